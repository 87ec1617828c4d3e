package structure

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

func joined(g *graph.Graph, u, v int32) bool {
	_, found := g.Find(u, v)
	return found && u != v
}

func TestCoresAgainstTheDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 100 {
		g := testgraph.Random(rng, graph.Kind{}, 30, graph.Simplification{})
		n := int32(g.Nodes())
		want := slices.Repeat([]int32{n}, g.Nodes())
		for lowered := true; lowered; { // Lower each claim until enough neighbours share it.
			lowered = false
			for v := range n {
				support := int32(0)
				for _, u := range g.Out(v) {
					if u != v && want[u] >= want[v] {
						support++
					}
				}
				if support < want[v] {
					want[v] -= 1
					lowered = true
				}
			}
		}
		if got, err := Cores(new(task.Runner), g); err != nil || !slices.Equal(got, want) {
			t.Fatalf("got %v, %v; want %v", got, err, want)
		}
	}
}

func TestClusteringAgainstTheDefinition(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 50 {
			g := testgraph.Random(rng, kind, 20, graph.Simplification{})
			want := make([]float64, g.Nodes())
			for v := range int32(g.Nodes()) {
				var neighbours []int32
				for u := range int32(g.Nodes()) {
					if joined(g, u, v) || joined(g, v, u) {
						neighbours = append(neighbours, u)
					}
				}
				for _, a := range neighbours {
					for _, b := range neighbours {
						if joined(g, a, b) {
							want[v] += 1 / float64(len(neighbours)*(len(neighbours)-1))
						}
					}
				}
			}
			got, err := Clustering(t.Context(), new(task.Runner), g)
			if err != nil {
				t.Fatal(err)
			}
			testgraph.Agree(t, got, want, 1e-12)
		}
	})
}
