package store

import (
	"errors"
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/quad"
)

// A model is the graph as a plain map. Predicate "u" is undirected, and "d" directed.
type model struct {
	weights  map[modelEdge]int64
	declared map[[2]string]bool // Predicate and node.
}

type modelEdge struct{ predicate, from, to string }

func (m model) mutate(t *testing.T, rng *rand.Rand, tx *Tx, nodes int) {
	e := modelEdge{[]string{"u", "d"}[rng.IntN(2)], strconv.Itoa(rng.IntN(nodes)), strconv.Itoa(rng.IntN(nodes))}
	q := Quad{Subject: IRI(e.from), Predicate: IRI(e.predicate), Object: IRI(e.to)}
	if e.predicate == "u" && e.from > e.to {
		e.from, e.to = e.to, e.from
	}
	switch roll := rng.IntN(100); {
	case roll < 60:
		m.weights[e] = rng.Int64N(3) + 1
		must(t, tx.Add(q, Property{"weight", Int(m.weights[e])}))
	case roll < 94:
		_, exists := m.weights[e]
		if err := tx.Remove(q); (err == nil) != exists || (err != nil && !errors.Is(err, graph.ErrQuadNotExist)) {
			t.Fatalf("removing %v, which exists=%v: %v", e, exists, err)
		}
		delete(m.weights, e)
	case roll < 99:
		m.declared[[2]string{e.predicate, e.from}] = true
		must(t, tx.Declare(IRI(e.from), q.Predicate))
	default:
		before := len(m.weights) + len(m.declared)
		maps.DeleteFunc(m.weights, func(other modelEdge, _ int64) bool {
			return other.from == e.from || other.to == e.from
		})
		maps.DeleteFunc(m.declared, func(d [2]string, _ bool) bool { return d[1] == e.from })
		if err := tx.RemoveNode(IRI(e.from)); (err == nil) != (len(m.weights)+len(m.declared) < before) {
			t.Fatalf("removing node %s: %v", e.from, err)
		}
	}
}

// view lists the nodes and arcs of one predicate, or of both.
func (m model) view(predicate string) []string {
	var lines []string
	nodes := map[string]bool{}
	for e, w := range m.weights {
		if predicate == "" || e.predicate == predicate {
			nodes[e.from], nodes[e.to] = true, true
			lines = append(lines, fmt.Sprint(e.from, ">", e.to, ":", w))
			if e.predicate == "u" && e.from != e.to {
				lines = append(lines, fmt.Sprint(e.to, ">", e.from, ":", w))
			}
		}
	}
	for d := range m.declared {
		if predicate == "" || d[0] == predicate {
			nodes[d[1]] = true
		}
	}
	return slices.Sorted(slices.Values(slices.AppendSeq(lines, maps.Keys(nodes))))
}

func describe(v *View) []string {
	var lines []string
	for u, node := range v.Nodes() {
		lines = append(lines, node.String())
		first, _ := v.Graph().Span(int32(u))
		for i, to := range v.Graph().Out(int32(u)) {
			lines = append(
				lines,
				fmt.Sprint(node.String(), ">", v.Nodes()[to].String(), ":", v.Graph().Weight(first+int32(i))),
			)
		}
	}
	slices.Sort(lines)
	return lines
}

func TestStoreFollowsAModel(t *testing.T) {
	for _, size := range []struct{ nodes, batch, commits int }{{6, 4, 150}, {90, 2500, 12}} {
		rng, dir := rand.New(rand.NewPCG(uint64(size.nodes), 0)), t.TempDir()
		s := openTest(t, dir, Options{})
		m := model{map[modelEdge]int64{}, map[[2]string]bool{}}
		version := update(t, s, func(tx *Tx) error {
			return errors.Join(tx.SetUndirected(IRI("u"), true), tx.SetUndirected(IRI("d"), false))
		}).Version
		views := map[string]*View{}
		for range size.commits {
			if rng.IntN(10) == 0 {
				must(t, s.Close())
				s = openTest(t, dir, Options{})
			}
			summary := update(t, s, func(tx *Tx) error {
				if rng.IntN(8) == 0 {
					maps.DeleteFunc(m.weights, func(e modelEdge, _ int64) bool { return e.predicate == "u" })
					maps.DeleteFunc(m.declared, func(d [2]string, _ bool) bool { return d[0] == "u" })
					must(t, tx.Replace(IRI("u")))
				}
				for range 1 + rng.IntN(size.batch) {
					m.mutate(t, rng, tx, size.nodes)
				}
				return nil
			})
			snapshot := snapshotOf(t, s)
			for _, predicate := range []string{"", "u", "d"} {
				views[predicate] = checkView(t, snapshot, m, predicate, views[predicate], version)
			}
			if summary.Edges != int64(len(m.weights)) || summary.Nodes != int64(len(views[""].Nodes())) {
				t.Fatalf("%+v, but the model has %d edges and %d nodes",
					summary, len(m.weights), len(views[""].Nodes()))
			}
			checkIndexes(t, s, len(m.weights)+len(m.declared))
			must(t, s.Check(t.Context()))
			snapshot.Close()
			version = summary.Version
		}
	}
}

// checkView compares the view with the model, and with the last view patched, in both directions.
func checkView(t *testing.T, s *Snapshot, m model, predicate string, last *View, since uint64) *View {
	t.Helper()
	selection := Selection{Weight: "weight"}
	if predicate != "" {
		selection.Predicates = []string{predicate}
	}
	view, err := s.View(t.Context(), selection)
	must(t, err)
	if got, want := describe(view), m.view(predicate); !slices.Equal(got, want) {
		t.Fatalf("view %q is\n%v, want\n%v", predicate, got, want)
	}
	if last == nil || last.Graph().Kind() != view.Graph().Kind() {
		return view
	}
	changes, err := s.Changes(t.Context(), selection, since, 1<<20)
	must(t, err)
	for _, step := range []struct {
		from, to *View
		changes  Changes
	}{{last, view, changes}, {view, last, changes.Undo()}} {
		patched, err := step.from.Apply(step.changes)
		must(t, err)
		if !slices.Equal(describe(patched), describe(step.to)) || !slices.Equal(patched.Nodes(), step.to.Nodes()) ||
			patched.Digest() != step.to.Digest() {
			t.Fatalf("view %q patched is\n%v, want\n%v", predicate, describe(patched), describe(step.to))
		}
	}
	if !slices.Equal(describe(last), describe(view)) && last.Digest() == view.Digest() {
		t.Fatal("different views have one digest")
	}
	return view
}

// checkIndexes finds every quad through each of its parts, as Cayley would.
func checkIndexes(t *testing.T, s *Store, quads int) {
	t.Helper()
	for _, d := range []quad.Direction{quad.Subject, quad.Predicate, quad.Object} {
		total := 0
		for terms := s.NodesAllIterator().Iterate(); terms.Next(t.Context()); {
			found := int64(0)
			for it := s.QuadIterator(d, terms.Result()).Iterate(); it.Next(t.Context()); {
				found++
			}
			if size, err := s.QuadIteratorSize(t.Context(), d, terms.Result()); err != nil || size.Value != found {
				t.Fatalf("found %d quads, but the count is %v, %v", found, size, err)
			}
			total += int(found)
		}
		if total != quads {
			t.Fatalf("found %d quads by %v, want %d", total, d, quads)
		}
	}
}
