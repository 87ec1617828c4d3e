package local

import (
	"math"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// The optima are those of an interior-point solver on the explicit matrices, for ordered pairs.
func TestWorkedOptima(t *testing.T) {
	for name, c := range map[string]struct {
		ends                  []int32
		nodes, edges, farness []float64
		within, violation     float64
	}{
		"tree": {
			ends:    []int32{1, 2, 2, 3, 3, 4, 3, 5, 5, 6},
			nodes:   []float64{0, 8, 13, 0, 8, 0},
			edges:   []float64{10, 16, 10, 16, 10},
			farness: []float64{13, 9, 7, 11, 9, 13},
			within:  0.01,
		},
		"cycle, with a loop": {
			ends:    []int32{1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 1, 3, 3},
			nodes:   []float64{3, 3, 3, 3, 3, 3},
			edges:   []float64{8, 8, 8, 8, 8, 8},
			farness: []float64{9, 9, 9, 9, 9, 9},
			within:  0.01,
		},
		"house": {
			ends:    []int32{1, 2, 1, 4, 2, 3, 3, 4, 3, 5, 4, 5, 5, 6},
			nodes:   []float64{2, 2, 4, 4, 8, 0},
			edges:   []float64{6, 8, 8, 6, 8, 8, 10},
			farness: []float64{8, 8, 7, 7, 7, 11},
			within:  0.01,
		},
		"infeasible": {
			ends:      []int32{1, 2, 1, 3, 1, 6, 2, 3, 2, 5, 3, 4, 4, 5, 6, 7},
			nodes:     []float64{11.447, 6, 6, 3.368, 3.368, 8.701, 0},
			within:    0.6,
			violation: 0.94,
		},
	} {
		var edges []graph.Edge
		for i := 0; i < len(c.ends); i += 2 {
			edges = append(edges, graph.Edge{From: c.ends[i] - 1, To: c.ends[i+1] - 1})
		}
		g := graph.New(graph.Kind{}, len(c.nodes), edges)
		e, err := New(t.Context(), new(task.Runner), g, precise)
		if err != nil {
			t.Fatal(err)
		}
		near := func(what string, i int, got, want, within float64) {
			if !(math.Abs(got-want) <= within) {
				t.Errorf("%s: %s %d is %v, want %v", name, what, i+1, got, want)
			}
		}
		near("violation", 0, e.Violation(), c.violation, c.within)
		for v, want := range c.nodes {
			near("node", v, 2*e.Betweenness()[v], want, c.within)
		}
		for i, want := range c.edges {
			arc, _ := g.Find(edges[i].From, edges[i].To)
			near("edge", i, 2*e.EdgeBetweenness(g)[arc], want, c.within)
		}
		for v, farness := range c.farness {
			near("closeness", v, e.Closeness()[v], 5/farness, 0.001)
		}
	}
}

var precise = Options{Tolerance: 1e-6, MaxSweeps: 20000}

// resumeWithout estimates g, and then resumes a saved copy with one edge gone.
func resumeWithout(t *testing.T, g *graph.Graph, gone graph.Edge) *Estimate {
	t.Helper()
	saved, err := New(t.Context(), new(task.Runner), g, precise)
	if err != nil {
		t.Fatal(err)
	}
	less, err := g.Patch([]graph.Edge{gone}, nil)
	if err != nil {
		t.Fatal(err)
	}
	e := new(Estimate)
	testgraph.Copy(t, e, saved)
	if err := e.Resume(t.Context(), new(task.Runner), graph.Diff(g, less, nil, nil), precise); err != nil {
		t.Fatal(err)
	}
	return e
}

// On a forest the estimates are exact.
func TestResumingSplitsAPath(t *testing.T) {
	edges := []graph.Edge{{To: 1}, {From: 1, To: 2}, {From: 2, To: 3}, {From: 3, To: 4}, {From: 4, To: 5}}
	path := graph.New(graph.Kind{}, 6, edges)
	e := resumeWithout(t, path, graph.Edge{From: 2, To: 3})
	testgraph.Agree(t, e.Betweenness(), []float64{0, 1, 0, 0, 1, 0}, 0.01)
	testgraph.Agree(t, e.Closeness(), []float64{2.0 / 3, 1, 2.0 / 3, 2.0 / 3, 1, 2.0 / 3}, 0.01)
}

func TestANodeLeftAloneLosesItsScores(t *testing.T) {
	path := graph.New(graph.Kind{}, 3, []graph.Edge{{From: 0, To: 1}, {From: 1, To: 2}})
	e, err := New(t.Context(), new(task.Runner), path, precise)
	if err != nil {
		t.Fatal(err)
	}
	testgraph.Agree(t, e.Betweenness(), []float64{0, 1, 0}, 0.01)

	d := graph.Diff(path, graph.New(graph.Kind{}, 3, nil), nil, nil)
	if err := e.Resume(t.Context(), new(task.Runner), d, precise); err != nil {
		t.Fatal(err)
	}
	for _, scores := range [][]float64{e.Betweenness(), e.Closeness(), e.RelativeFarness()} {
		testgraph.Agree(t, scores, []float64{0, 0, 0}, 0)
	}
}

// The edge that goes comes first, so the arcs of the other component all get new numbers.
func TestAnUntouchedComponentResumesAtItsOptimum(t *testing.T) {
	edges := []graph.Edge{{From: 0, To: 1}}
	for _, pair := range [][2]int32{{2, 3}, {2, 5}, {3, 4}, {4, 5}, {4, 6}, {5, 6}, {6, 7}} {
		edges = append(edges, graph.Edge{From: pair[0], To: pair[1]})
	}
	e := resumeWithout(t, graph.New(graph.Kind{}, 8, edges), edges[0])
	testgraph.Agree(t, e.Betweenness(), []float64{0, 0, 1, 1, 2, 2, 4, 0}, 0.01) // The house of the worked optima.

	fresh, err := New(t.Context(), new(task.Runner), graph.New(graph.Kind{}, 8, edges[1:]), precise)
	if err != nil {
		t.Fatal(err)
	}
	if e.Sweeps() > fresh.Sweeps()/4 {
		t.Errorf("it took %d sweeps, and a fresh run %d", e.Sweeps(), fresh.Sweeps())
	}
}
