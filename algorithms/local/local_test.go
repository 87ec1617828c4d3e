package local

import (
	"math"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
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
			ends:  []int32{1, 2, 2, 3, 3, 4, 3, 5, 5, 6},
			nodes: []float64{0, 8, 13, 0, 8, 0}, edges: []float64{10, 16, 10, 16, 10}, farness: []float64{13, 9, 7, 11, 9, 13}, within: 0.01,
		},
		"cycle, with a loop": {
			ends:  []int32{1, 2, 2, 3, 3, 4, 4, 5, 5, 6, 6, 1, 3, 3},
			nodes: []float64{3, 3, 3, 3, 3, 3}, edges: []float64{8, 8, 8, 8, 8, 8}, farness: []float64{9, 9, 9, 9, 9, 9}, within: 0.01,
		},
		"house": {
			ends:  []int32{1, 2, 1, 4, 2, 3, 3, 4, 3, 5, 4, 5, 5, 6},
			nodes: []float64{2, 2, 4, 4, 8, 0}, edges: []float64{6, 8, 8, 6, 8, 8, 10}, farness: []float64{8, 8, 7, 7, 7, 11}, within: 0.01,
		},
		"infeasible": {
			ends:  []int32{1, 2, 1, 3, 1, 6, 2, 3, 2, 5, 3, 4, 4, 5, 6, 7},
			nodes: []float64{11.447, 6, 6, 3.368, 3.368, 8.701, 0}, within: 0.6, violation: 0.94,
		},
	} {
		var edges []graph.Edge
		for i := 0; i < len(c.ends); i += 2 {
			edges = append(edges, graph.Edge{From: c.ends[i] - 1, To: c.ends[i+1] - 1})
		}
		g := graph.New(graph.Kind{}, len(c.nodes), edges)
		e, err := New(t.Context(), new(task.Runner), g, Options{Tolerance: 1e-6, MaxSweeps: 20000})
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
