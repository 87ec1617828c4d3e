package paths

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

var allCloseness = []struct {
	opts ClosenessOptions
	term func(float64) float64
}{
	{ClosenessOptions{Term: Distance}, func(d float64) float64 { return d }},
	{ClosenessOptions{Term: Reciprocal}, func(d float64) float64 { return 1 / d }},
	{ClosenessOptions{Term: Exponential, Base: 2}, func(d float64) float64 { return math.Exp2(-d) }},
}

func TestClosenessMatchesDefinitionAndResumes(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range testgraph.Trials(120) {
			size := 20
			if i == 0 && !testing.Short() {
				size = 700 // Several wide passes.
			}
			g := testgraph.Random(rng, kind, size, loopless)
			measure := allCloseness[i%3]
			c, err := NewCloseness(t.Context(), new(task.Runner), g, measure.opts)
			for step := 0; ; step++ {
				if err != nil {
					t.Fatal(err)
				}
				sums, reached := newOracle(g).closeness(measure.term)
				testgraph.Agree(t, c.Sums(), sums, 1e-12)
				testgraph.Agree(t, c.reached, reached, 0)
				if step == 3 {
					break
				}
				d := testgraph.Change(rng, g, loopless)
				saved := c
				c = new(Closeness)
				g = d.Current
				testgraph.Copy(t, c, saved)
				err = c.Resume(t.Context(), new(task.Runner), d)
			}
		}
	})
}

func TestWideClosenessOnEachInstructionSet(t *testing.T) {
	const n = 600
	edges := testgraph.Edges(rand.New(rand.NewPCG(2, 2)), n, 3*n)
	g := graph.New(graph.Kind{Directed: true}, n, edges).Simplify(loopless)
	want, _ := newOracle(g).closeness(allCloseness[0].term)
	eachInstructionSet(t, func(t *testing.T) {
		c, err := NewCloseness(t.Context(), new(task.Runner), g, ClosenessOptions{})
		if err != nil {
			t.Fatal(err)
		}
		testgraph.Agree(t, c.Sums(), want, 0)
	})
}

func TestCancellingAHugeTermLeavesTheRestExact(t *testing.T) {
	kind := graph.Kind{Directed: true, Weighted: true}
	edges := []graph.Edge{
		{From: 0, To: 1, Weight: 1e-9},
		{From: 3, To: 0, Weight: 1e-9},
		{From: 0, To: 2, Weight: 1e12},
	}
	old := graph.New(kind, 4, edges)
	c, err := NewCloseness(t.Context(), new(task.Runner), old, ClosenessOptions{})
	if err == nil {
		err = c.Resume(t.Context(), new(task.Runner), graph.Diff(old, graph.New(kind, 4, edges[:2]), nil, nil))
	}
	if err != nil {
		t.Fatal(err)
	}
	testgraph.Agree(t, c.Sums(), []float64{1e-9, 0, 0, 3e-9}, 1e-12)
}

func TestShortestPathIsAPathOfTheRightLength(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 100 {
			g := testgraph.Random(rng, kind, 20, loopless)
			source := rng.Int32N(int32(g.Nodes()))
			target := rng.Int32N(int32(g.Nodes()))
			want := newOracle(g).dist[source][target] / 10
			nodes, distances := ShortestPath(new(task.Runner), g, source, target)
			if math.IsInf(want, 1) {
				if nodes != nil || !math.IsInf(Distances(new(task.Runner), g, source)[target], 1) {
					t.Fatalf("found %v where there is no path", nodes)
				}
				continue
			}
			length := 0.0
			for i := 1; i < len(nodes); i++ {
				arc, ok := g.Find(nodes[i-1], nodes[i])
				length += g.Weight(arc)
				if !ok || math.Abs(length-distances[i]) > 1e-12 {
					t.Fatalf("%v at %v is no path", nodes, distances)
				}
			}
			if nodes[0] != source || nodes[len(nodes)-1] != target || math.Abs(length-want) > 1e-12 {
				t.Fatalf("%v has length %v, want %v from %d to %d", nodes, length, want, source, target)
			}
		}
	})
}
