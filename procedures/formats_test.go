package procedures_test

import (
	"bytes"
	"errors"
	"flag"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// Each format has a fixture in testdata: a store and its backup, which are never written again once it is released.
var newFixture = flag.String("write-fixture", "", "write a fixture of today's format into this new `folder`")

const ringNodes = 600 // Enough for several blocks.

// Each fixture holds a ring with weights, and a value of each kind. After
// its results were saved, the ring gained a leaf, and the log has that change.
var format1Values = []quad.Value{
	quad.String("text"),
	quad.TypedString{Value: "P1D", Type: "urn:duration"},
	quad.LangString{Value: "été", Lang: "fr"},
	quad.Int(-7),
	quad.Float(2.5),
	quad.Bool(true),
	quad.Time(time.Date(2020, 2, 29, 12, 0, 0, 5, time.UTC)),
}

func format1Quad(value quad.Value) quad.Quad {
	return quad.Quad{Subject: quad.BNode("b"), Predicate: quad.IRI("has"), Object: value, Label: quad.IRI("source")}
}

type oldStore struct {
	*store.Store
	t *testing.T
}

func (s oldStore) must(err error) {
	s.t.Helper()
	if err != nil {
		s.t.Fatal(err)
	}
}

func openOldStore(t *testing.T, dir string) oldStore {
	opened, err := store.Open(t.Context(), dir, store.Options{Create: true})
	s := oldStore{opened, t}
	s.must(err)
	t.Cleanup(func() { s.must(s.Close()) })
	return s
}

func (s oldStore) call(text string) *procedures.Result {
	s.t.Helper()
	words, args := strings.Fields(text), procedures.Arguments{}
	for _, word := range words[1:] {
		name, value, _ := strings.Cut(word, "=")
		args[name] = procedures.Text(value)
	}
	result, err := procedures.New(s.Store, procedures.Options{}).
		Call(s.t.Context(), procedures.Request{Procedure: words[0], Arguments: args})
	s.must(err)
	return result
}

func ringEdge(from, to string, weight float64) ingest.Change {
	return ingest.Change{
		Source:     from,
		Target:     to,
		Undirected: true,
		Properties: []store.Property{{Name: "weight", Value: store.Float(weight)}},
	}
}

func (s oldStore) fill() {
	var ring []ingest.Change
	for i := range ringNodes {
		ring = append(ring, ringEdge(strconv.Itoa(i), strconv.Itoa((i+1)%ringNodes), 1+float64(i%4)/2))
	}
	_, err := ingest.Commit(s.t.Context(), s.Store, append(ring, ingest.Change{Source: "lone", Undirected: true})...)
	s.must(err)
	w, err := s.NewQuadWriter()
	s.must(err)
	for _, value := range format1Values {
		_, err = w.WriteQuads([]quad.Quad{format1Quad(value)})
		s.must(err)
	}
	s.must(w.Close())
	s.call("pagerank weight=weight tolerance=1e-10 name=rank")
	s.call("wcc")
	s.call("temporal_pagerank name=history tick=3")
	_, err = ingest.Commit(s.t.Context(), s.Store, ringEdge("7", "leaf", 9))
	s.must(err)
}

func (s oldStore) edges() (lines []string) {
	snapshot, err := s.Snapshot(s.t.Context())
	s.must(err)
	defer snapshot.Close()
	view, err := snapshot.View(s.t.Context(), store.Selection{Weight: "weight"})
	s.must(err)
	for _, e := range view.Graph().All() {
		lines = append(lines, fmt.Sprint(view.Nodes()[e.From], view.Nodes()[e.To], e.Weight))
	}
	return append(lines, fmt.Sprint(snapshot.Counts(), view.Graph().Kind()))
}

// sameAs compares what is read, and what is resumed, with a store that this release has just made.
func (s oldStore) sameAs(today oldStore, edges int) {
	ctx := s.t.Context()
	s.must(s.Check(ctx))
	if !slices.Equal(s.edges(), today.edges()) || len(s.edges()) != edges+1 {
		s.t.Errorf("the graph is %v", s.edges())
	}
	for _, value := range format1Values {
		ref, err := s.ValueOf(value)
		s.must(err)
		it := s.QuadIterator(quad.Object, ref).Iterate()
		var found []string
		for it.Next(ctx) {
			q, err := s.Quad(it.Result())
			s.must(err)
			found = append(found, q.NQuad())
		}
		s.must(it.Close())
		if !slices.Contains(found, format1Quad(value).NQuad()) {
			s.t.Errorf("%v is the object of %v", value, found)
		}
	}
	for _, c := range []struct{ call, afresh string }{
		{"pagerank weight=weight tolerance=1e-10", " fresh=true"},
		{"wcc", " fresh=true"},
		{"temporal_pagerank name=history tick=5", ""},
	} {
		got, want := s.call(c.call+" save=false"), today.call(c.call+c.afresh+" save=false")
		if got.Meta.Mode != procedures.Resumed || len(got.Rows) != ringNodes+2 {
			s.t.Errorf("%s: %d rows, %+v", c.call, len(got.Rows), got.Meta)
		}
		scores := map[string]float64{}
		for _, row := range want.Rows {
			scores[row[0].String()] = row[1].Float()
		}
		for _, row := range got.Rows {
			if !(math.Abs(row[1].Float()-scores[row[0].String()]) < 1e-6) {
				s.t.Fatalf("%s: got %v, want %v", c.call, row, scores[row[0].String()])
			}
		}
	}
	s.must(errors.Join(s.DropResult(ctx, "rank"), s.Check(ctx)))
}

// openFixture returns a copy of a fixture's store, and another restored from its backup.
func openFixture(t *testing.T, fixture string) []oldStore {
	restored := openOldStore(t, t.TempDir())
	backup, err := os.ReadFile(filepath.Join(fixture, "store.backup"))
	restored.must(err)
	_, err = store.Restore(t.Context(), restored.Store, bytes.NewReader(backup))
	restored.must(err)

	dir := t.TempDir()
	restored.must(os.CopyFS(dir, os.DirFS(filepath.Join(fixture, "store"))))
	return []oldStore{openOldStore(t, dir), restored}
}

func TestFormat1OpensAndResumes(t *testing.T) {
	today := openOldStore(t, t.TempDir())
	today.fill()
	for _, s := range openFixture(t, "testdata/format1") {
		s.sameAs(today, ringNodes+1)
		// That ended with a write, which changed its format.
		if !slices.Equal(s.edges(), today.edges()) || s.call("wcc").Meta.Mode != procedures.Resumed {
			t.Errorf("the graph is now %v", s.edges())
		}
	}
}

// Format 2 adds a parallel edge, with a value of each kind, and names that differ only in case.
func parallelEdge(label quad.BNode) (store.Quad, []store.Property) {
	properties := []store.Property{
		{Name: "weight", Value: store.Float(4)},
		{Name: "Weight", Value: store.Int(4)},
		{Name: "list", Value: store.TermOf(quad.TypedString{Value: `[1, 2.0, "a"]`, Type: "urn:list"})},
	}
	for i, value := range format1Values {
		properties = append(properties, store.Property{Name: fmt.Sprint("value", i), Value: store.TermOf(value)})
	}
	return store.QuadOf(quad.Make(quad.IRI("3"), quad.IRI("edge"), quad.IRI("4"), label)), properties
}

// fillFormat2 leaves two runs of tables and a journal, each of the last two with a deletion.
func fillFormat2(t *testing.T, dir string) oldStore {
	s := openOldStore(t, dir)
	saveFiller := func(bytes int) {
		state := []store.Section{{Name: "filler", Data: make([]byte, bytes)}}
		s.must(s.SaveResult(t.Context(), store.Result{Key: "filler", Version: 3}, state))
	}
	emptyJournal := func() { // Closing does that to one that is long.
		saveFiller(600 << 10)
		saveFiller(1)
		s.must(s.Close())
		s = openOldStore(t, dir)
	}
	put := func(label quad.BNode) {
		edge, properties := parallelEdge(label)
		_, err := s.Update(t.Context(), func(tx *store.Tx) error { return tx.Put(edge, properties...) })
		s.must(err)
	}

	s.fill()
	emptyJournal()
	put("in-a-table")
	emptyJournal()
	put("in-the-journal")
	s.must(s.DropResult(t.Context(), "filler"))
	return s
}

func TestFormat2OpensAndResumes(t *testing.T) {
	if *newFixture != "" {
		var backup bytes.Buffer
		today := openOldStore(t, t.TempDir())
		today.must(os.Mkdir(*newFixture, 0o777))
		s := fillFormat2(t, filepath.Join(*newFixture, "store"))
		s.must(errors.Join(s.Backup(t.Context(), &backup), s.Close()))
		s.must(os.WriteFile(filepath.Join(*newFixture, "store.backup"), backup.Bytes(), 0o600))
	}

	today := fillFormat2(t, t.TempDir())
	for _, s := range openFixture(t, "testdata/format2") {
		s.sameAs(today, ringNodes+3)
		snapshot, err := s.Snapshot(t.Context())
		s.must(err)
		for _, label := range []quad.BNode{"in-a-table", "in-the-journal"} {
			edge, want := parallelEdge(label)
			if got, err := snapshot.EdgeProperties(edge); err != nil || !slices.Equal(got, want) {
				t.Errorf("the edge %s has %v, %v", label, got, err)
			}
		}
		snapshot.Close()
	}
}
