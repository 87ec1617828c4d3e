package tree

import (
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/task"
)

func randomTree(rng *rand.Rand, n int, kind graph.Kind) *graph.Graph {
	var edges []graph.Edge
	for v := int32(1); v < int32(n); v++ {
		e := graph.Edge{From: rng.Int32N(v), To: v}
		if rng.IntN(2) == 0 {
			e.From, e.To = e.To, e.From
		}
		edges = append(edges, e)
	}
	return graph.New(kind, n, edges)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestAnyStartIsExactWithinTheBoundOnRounds(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	r := new(task.Runner)
	for range 60 {
		g := randomTree(rng, 2+rng.IntN(40), graph.Kind{})
		var diameter int64
		closeness := make([]float64, g.Nodes())
		for v := range closeness {
			distances := paths.Distances(r, g, int32(v))
			diameter = max(diameter, int64(slices.Max(distances)))
			closeness[v] = float64(g.Nodes()-1) / sum(distances)
		}
		betweenness := must(paths.NewBetweenness(t.Context(), r, g, paths.BetweennessOptions{})).Scores()
		base3 := paths.ClosenessOptions{Term: paths.Exponential, Base: 3}
		exponential := must(paths.NewCloseness(t.Context(), r, g, base3)).Sums()
		for _, c := range []struct {
			opts   Options
			rounds int64
			want   []float64
		}{
			{Options{}, diameter, betweenness},
			{Options{Variant: KnownSize}, (diameter + 1) / 2, betweenness},
			{Options{Variant: Asynchronous}, diameter, betweenness},
			{Options{Measure: Closeness}, diameter + 1, closeness},
			{Options{Measure: Exponential, Alpha: 3}, diameter, exponential},
		} {
			b := new(Branches)
			for _, values := range b.needed(c.opts.Measure) {
				for range g.Arcs() {
					*values = append(*values, float64(rng.IntN(100)))
				}
			}
			if err := b.run(t.Context(), r, g, c.opts); err != nil || !b.Converged() || b.Rounds() > c.rounds {
				t.Fatalf("%+v took %d rounds, want at most %d: %v", c.opts, b.Rounds(), c.rounds, err)
			}
			testgraph.Agree(t, b.Scores(g), c.want, 1e-12)
		}
	}
}

func TestOrientedAgreesWithBrandes(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	r := new(task.Runner)
	for range 30 {
		g := randomTree(rng, 1+rng.IntN(40), graph.Kind{Directed: true})
		want := must(paths.NewBetweenness(t.Context(), r, g, paths.BetweennessOptions{})).Scores()
		testgraph.Agree(t, must(NewOriented(t.Context(), r, g, Options{})).Scores(), want, 1e-12)
	}
}

func TestThreadsShareALargeTree(t *testing.T) {
	g := randomTree(rand.New(rand.NewPCG(3, 1)), 3*nodesPerBlock, graph.Kind{})
	want := must(paths.NewBetweenness(t.Context(), new(task.Runner), g, paths.BetweennessOptions{})).Scores()
	testgraph.Agree(t, must(New(t.Context(), &task.Runner{Threads: 3}, g, Options{})).Scores(g), want, 1e-12)
}

func TestEdgeScoresAgreeWithBrandes(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 1))
	r := new(task.Runner)
	for range 30 {
		g := randomTree(rng, 2+rng.IntN(40), graph.Kind{})
		want := must(paths.NewBetweenness(t.Context(), r, g, paths.BetweennessOptions{Edges: true})).Scores()
		testgraph.Agree(t, must(New(t.Context(), r, g, Options{})).EdgeScores(g), want, 1e-12)
	}
}

// A new leaf changes one count on each old edge, the one that points towards it, and its own edge has two.
func TestResumingSendsOnlyTheCountsThatChange(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 1))
	r := new(task.Runner)
	for range 30 {
		n := 2 + rng.Int32N(40)
		g := randomTree(rng, int(n), graph.Kind{})
		edges := []graph.Edge{{From: rng.Int32N(n), To: n}}
		for _, e := range g.All() {
			edges = append(edges, e)
		}
		grown := graph.New(graph.Kind{}, int(n)+1, edges)

		b := new(Branches)
		testgraph.Copy(t, b, must(New(t.Context(), r, g, Options{})))
		if err := b.Resume(t.Context(), r, graph.Diff(g, grown, []int32{n}, nil), Options{}); err != nil {
			t.Fatal(err)
		}
		want := must(paths.NewBetweenness(t.Context(), r, grown, paths.BetweennessOptions{})).Scores()
		testgraph.Agree(t, b.Scores(grown), want, 1e-12)
		if b.Messages() != int64(g.Edges()+2) {
			t.Fatalf("%d messages for %d old edges", b.Messages(), g.Edges())
		}
	}
}
