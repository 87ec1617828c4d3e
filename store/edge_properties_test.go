package store

import (
	"errors"
	"math"
	"slices"
	"testing"
	"time"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/quad"
)

var everyKind = []Property{
	{"whole", Int(1)}, {"float", Float(1)}, {"zero", Float(math.Copysign(0, -1))}, {"truth", Bool(true)},
	{"name", Text("lower")}, {"Name", Text("upper")}, {"link", IRI("urn:x")},
	{"blank", TermOf(quad.BNode("b"))},
	{"french", TermOf(quad.LangString{Value: "été", Lang: "fr"})},
	{"list", TermOf(quad.TypedString{Value: `[1, 2.0, "a"]`, Type: "urn:list"})},
	{"time", TermOf(quad.Time(time.Date(2020, 2, 29, 12, 0, 0, 5, time.UTC)))},
}

func wantProperties(t *testing.T, s *Store, q Quad, want ...Property) {
	t.Helper()
	snapshot := snapshotOf(t, s)
	defer snapshot.Close()
	if got, err := snapshot.EdgeProperties(q); err != nil || !slices.Equal(got, want) {
		t.Errorf("the %s has %#v, %v; want %#v", q, got, err, want)
	}
}

func TestPutKeepsValuesExactly(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	twin := edge(1, 2)
	twin.Label = TermOf(quad.BNode("2"))
	put := func(tx *Tx) error {
		return errors.Join(tx.SetUndirected(IRI("edge"), true), tx.Put(edge(1, 2), everyKind...), tx.Put(twin))
	}
	if first, again := update(t, s, put), update(t, s, put); first.Added != 2 || again.Version != first.Version {
		t.Errorf("%+v, then %+v", first, again)
	}
	wantProperties(t, s, edge(2, 1), everyKind...)
	wantProperties(t, s, twin)

	update(t, s, func(tx *Tx) error { return tx.Add(edge(1, 2), Property{"Name", Text("changed")}) })
	changed := slices.Clone(everyKind)
	changed[5].Value = Text("changed")
	wantProperties(t, s, edge(1, 2), changed...)

	summary := update(t, s, func(tx *Tx) error { return tx.Put(edge(2, 1), Property{"whole", Float(1)}) })
	wantProperties(t, s, edge(1, 2), Property{"whole", Float(1)})
	if summary.Updated != 1 || summary.Added+summary.Removed != 0 {
		t.Errorf("got %+v", summary)
	}
}

func TestAddStoresPlainValues(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, func(tx *Tx) error {
		tx.Repeats = SumRepeats
		return errors.Join(
			tx.Add(edge(1, 2), Property{"weight", Float(0.5)}, everyKind[1], everyKind[8]),
			tx.Add(edge(1, 2), Property{"weight", Float(1.5)}))
	})
	wantProperties(t, s, edge(1, 2),
		Property{"weight", Int(2)}, Property{"float", Int(1)}, Property{"french", Text("été")})
}

func TestEdgesThatCannotBePutOrRead(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	update(t, s, addPath(0, 2))
	labelled := edge(0, 1)
	labelled.Label = Text("unknown")
	for _, q := range []Quad{edge(1, 0), edge(0, 9), labelled, {}} {
		if _, err := snapshotOf(t, s).EdgeProperties(q); !errors.Is(err, graph.ErrQuadNotExist) {
			t.Errorf("the %s gave %v", q, err)
		}
	}
	update(t, s, func(tx *Tx) error {
		for _, err := range []error{
			tx.Put(Quad{Subject: IRI("1"), Predicate: IRI("age"), Object: Int(3)}),
			tx.Put(edge(0, 1), Property{"a", Int(1)}, Property{"a", Int(2)}),
			tx.Put(edge(0, 1), Property{Name: "a"}),
		} {
			if err == nil {
				t.Error("a bad edge was accepted")
			}
		}
		return nil
	})
}
