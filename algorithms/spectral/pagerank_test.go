package spectral

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

var summed = graph.Simplification{SumWeights: true}

// slowPageRank is the textbook power method, with dead ends restarting.
func slowPageRank(g *graph.Graph, opts PageRankOptions, steps int) []float64 {
	n := g.Nodes()
	sources := opts.Sources
	for v := range int32(n) {
		if len(opts.Sources) == 0 {
			sources = append(sources, v)
		}
	}
	x := slices.Repeat([]float64{1 / float64(n)}, n)
	for range steps {
		next := make([]float64, n)
		restarting := 1 - opts.Damping
		for u := range int32(n) {
			if g.Degree(u) == 0 {
				restarting += opts.Damping * x[u]
			}
			first, _ := g.Span(u)
			for i, v := range g.Out(u) {
				next[v] += opts.Damping * x[u] * g.Weight(first+int32(i)) / g.Strength(u)
			}
		}
		for _, v := range sources {
			next[v] += restarting / float64(len(sources))
		}
		x = next
	}
	return x
}

func l1(a, b []float64) (sum float64) {
	for i := range a {
		sum += math.Abs(a[i] - b[i])
	}
	return sum
}

func TestPageRankKeepsItsErrorBound(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range testgraph.Trials(120) {
			g := testgraph.Random(rng, kind, 60, summed)
			opts := PageRankOptions{
				Damping:   []float64{0.85, 0, 0.5, 0.95}[i%4],
				Tolerance: []float64{1e-3, 1e-6, 1e-12}[i%3],
			}
			if i%5 == 0 {
				opts.Sources = []int32{0}
			}
			p, err := NewPageRank(t.Context(), new(task.Runner), g, opts)
			for range 4 {
				if err != nil {
					t.Fatal(err)
				}
				if off := l1(p.Scores(), slowPageRank(g, opts, 700)); !(off <= opts.Tolerance) {
					t.Fatalf("off by %v with %+v", off, opts)
				}
				d := testgraph.Change(rng, g, summed)
				saved := p
				if opts.Sources != nil && slices.Contains(d.Arrived, 0) {
					break // Node 0 is now another node.
				}
				p = new(PageRank)
				g = d.Current
				testgraph.Copy(t, p, saved)
				err = p.Resume(t.Context(), new(task.Runner), d, opts)
			}
		}
	})
}

func TestPowerSteps(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for steps := range 10 {
			g := testgraph.Random(rng, kind, 30, summed)
			opts := PageRankOptions{Damping: 0.85}
			p, err := PowerSteps(t.Context(), new(task.Runner), g, opts, steps)
			if err != nil {
				t.Fatal(err)
			}
			testgraph.Agree(t, p.Scores(), slowPageRank(g, opts, steps), 1e-13)
		}
	})
}

func TestPageRankIgnoresThreads(t *testing.T) {
	const n = 100_000
	edges := testgraph.Edges(rand.New(rand.NewPCG(1, 1)), n, waves*chunkArcs*6/10)
	g := graph.New(graph.Kind{}, n, edges).Simplify(summed)
	opts := PageRankOptions{Damping: 0.85, Tolerance: 1e-2}
	var scores [2][]float64
	for i, threads := range []int{1, 3} {
		p, err := NewPageRank(t.Context(), &task.Runner{Threads: threads}, g, opts)
		if err != nil {
			t.Fatal(err)
		}
		scores[i] = p.Scores()
	}
	if !slices.Equal(scores[0], scores[1]) {
		t.Error("three threads differ from one")
	}
}
