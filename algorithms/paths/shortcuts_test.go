package paths

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// withTwins gives some nodes a copy, joined to them or not.
func withTwins(rng *rand.Rand, g *graph.Graph, copies int) *graph.Graph {
	for range copies {
		original := rng.Int32N(int32(g.Nodes()))
		twin := int32(g.Nodes())
		var edges []graph.Edge
		for _, e := range g.All() {
			edges = append(edges, e)
		}
		for _, v := range g.Out(original) {
			edges = append(edges, graph.Edge{From: twin, To: v})
		}
		if rng.IntN(2) == 0 {
			edges = append(edges, graph.Edge{From: twin, To: original})
		}
		if rng.IntN(2) == 0 { // A leaf makes the twins' weights differ.
			edges = append(edges, graph.Edge{From: original, To: twin + 1})
		}
		g = graph.New(g.Kind(), g.Nodes()+2, edges)
	}
	return g
}

func bothWays(g *graph.Graph) *graph.Graph {
	var arcs []graph.Edge
	for _, e := range g.All() {
		arcs = append(arcs, e, graph.Edge{From: e.To, To: e.From, Weight: e.Weight})
	}
	return graph.New(graph.Kind{Directed: true, Weighted: g.Weighted()}, g.Nodes(), arcs).Simplify(loopless)
}

func TestTwinsAndSymmetricGraphsMatchDefinitionAndResume(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for trial := range testgraph.Trials(30) {
			g := testgraph.Random(rng, kind, 20, loopless)
			if !kind.Weighted {
				g = withTwins(rng, g, 10)
			}
			if kind.Directed && trial%2 == 0 {
				g = bothWays(g)
			}
			for _, opts := range allBetweenness {
				b := mustBetweenness(t, g, opts)
				d := testgraph.Change(rng, g, loopless)
				testgraph.Agree(t, b.Scores(), newOracle(g).betweenness(opts), 1e-12)
				if err := b.Resume(t.Context(), new(task.Runner), d); err != nil {
					t.Fatal(err)
				}
				testgraph.Agree(t, b.Scores(), newOracle(d.Current).betweenness(opts), 1e-11)
			}
		}
	})
}

func TestLaneSearchMatchesDijkstraWhenEagernessFails(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	grid := testgraph.Grid(40)
	var edges []graph.Edge
	for _, e := range grid.All() {
		e.Weight = float64(1 + rng.IntN(9))
		edges = append(edges, e)
	}
	g := graph.New(graph.Kind{Weighted: true}, grid.Nodes(), edges)
	var sources []int32
	for _, v := range rng.Perm(g.Nodes())[:simd.Lanes] { // Far apart.
		sources = append(sources, int32(v))
	}
	for _, set := range simd.Available() {
		s := newLaneSearch(g, set)
		single := newSearch(g)
		s.from(sources)
		if s.eager || len(s.scans) > (eagerScans+simd.Lanes+1)*g.Nodes() {
			t.Errorf("%v: eager is %v after %d scans", set, s.eager, len(s.scans))
		}
		for lane, source := range sources {
			same := func(row simd.Row, want float64) bool { return row[lane] == want }
			if !slices.EqualFunc(s.distance, single.from(source), same) {
				t.Errorf("%v: the distances from %d differ", set, source)
			}
		}
	}
}

func TestALengthLostInRoundingIsNoEndlessTie(t *testing.T) {
	const n = 40
	var edges []graph.Edge
	for v := range int32(n) {
		edges = append(edges, graph.Edge{From: v, To: (v + 1) % n, Weight: 1})
	}
	edges[0].Weight = 1e-30
	g := graph.New(graph.Kind{Weighted: true}, n, edges)
	c, err := NewCloseness(t.Context(), new(task.Runner), g, ClosenessOptions{})
	if want := 2.0 * (19 * 20 / 2); err != nil || c.Sums()[0] != want { // It is a ring of 39, with node 0 doubled.
		t.Errorf("got %v, %v; want %v", c.Sums()[0], err, want)
	}
}
