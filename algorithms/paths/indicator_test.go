package paths

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// pairsAcross counts the pairs s, t with a shortest path that runs s..u, a length further to v, and v..t.
func pairsAcross(distance [][]float64, u, v int32, length float64) (pairs float64) {
	for s, toU := range distance[u] {
		for t, fromV := range distance[v] {
			if whole := distance[s][t]; !math.IsInf(whole, 1) && toU+length+fromV <= whole*(1+tie) {
				pairs++
			}
		}
	}
	return pairs
}

func checkIndicator(t *testing.T, g *graph.Graph, b *Indicator, every int32) {
	t.Helper()
	distance := make([][]float64, g.Nodes())
	for v := range distance {
		distance[v] = Distances(new(task.Runner), g, int32(v))
	}
	for arc, e := range g.All() {
		if !b.arcs || arc%every != 0 {
			continue
		}
		if want := pairsAcross(distance, e.From, e.To, e.Weight); b.Scores()[arc] != want {
			t.Fatalf("edge %v has %v, want %v", e, b.Scores()[arc], want)
		}
	}
	for v := int32(0); !b.arcs && int(v) < g.Nodes(); v += every {
		ended := -1.0 // The ordered pairs that v ends, itself with itself included.
		for _, d := range distance[v] {
			if !math.IsInf(d, 1) {
				ended += 2
			}
		}
		if want := (pairsAcross(distance, v, v, 0) - ended) / 2; b.Scores()[v] != want {
			t.Fatalf("node %d has %v, want %v", v, b.Scores()[v], want)
		}
	}
}

func TestIndicatorAgainstItsDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	simple := graph.Simplification{DropLoops: true}
	for round := range testgraph.Trials(100) {
		g := testgraph.Random(rng, graph.Kind{Weighted: round%4 > 1}, 25, simple)
		every := int32(1)
		if round < 2 && !testing.Short() {
			g = testgraph.Grid(24) // More than one block of targets.
			every = 37
		}
		b, err := NewIndicator(t.Context(), new(task.Runner), g, IndicatorOptions{Edges: round%2 == 0})
		if err != nil {
			t.Fatal(err)
		}
		checkIndicator(t, g, b, every)
		d := testgraph.Change(rng, g, simple)
		if err := b.Resume(t.Context(), new(task.Runner), d); err != nil {
			t.Fatal(err)
		}
		checkIndicator(t, d.Current, b, every)
	}
}
