package soc

import (
	"bytes"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// visitsFrom counts one source's part in each score, walk by walk.
func (c trial) visitsFrom(s int32, opts BetweennessOptions) []float64 {
	visits := make([]float64, c.g.Nodes())
	for target, walks := range c.shortestWalks(c.full(s)) {
		if target == s {
			continue
		}
		for _, walk := range walks {
			for i, at := range walk {
				if (i > 0 || opts.CreditSource) && (i < len(walk)-1 || opts.CreditTarget) {
					visits[at.node] += 1 / float64(len(walks))
				}
			}
		}
	}
	return visits
}

func randomSources(rng *rand.Rand, n int) (sources []int32) {
	for _, v := range rng.Perm(n)[:2+rng.IntN(n-1)] {
		sources = append(sources, int32(v))
	}
	return sources
}

func TestSamplesAgainstEveryWalk(t *testing.T) {
	eachTrial(t, 100, 6, func(t *testing.T, c trial, rng *rand.Rand) {
		r, n := new(task.Runner), c.g.Nodes()
		opts := BetweennessOptions{Model: c.Model, CreditSource: rng.IntN(3) == 0, CreditTarget: rng.IntN(3) == 0}

		// The first sample is computed, and each later one resumed from saved bytes with other refill nodes.
		opts.Sources = randomSources(rng, n)
		b := must(NewBetweenness(t.Context(), r, c.g, opts))
		for range 3 {
			k := float64(len(opts.Sources))
			sums, variances := make([]float64, n), make([]float64, n)
			var reach []float64
			for _, s := range opts.Sources {
				reach = append(reach, float64(len(c.reached(c.full(s)))-1))
				for v, x := range c.visitsFrom(s, opts) {
					sums[v] += x
				}
			}
			for _, s := range opts.Sources {
				for v, x := range c.visitsFrom(s, opts) {
					variances[v] += (x - sums[v]/k) * (x - sums[v]/k) / (k - 1)
				}
			}
			near(t, b.Scores(), sums, 1e-12)
			near(t, b.Variances(), variances, 1e-12)
			near(t, []float64{float64(b.Pairs())}, []float64{total(reach)}, 0)
			near(t, must(ReachFrom(t.Context(), r, c.g, c.Model, opts.Sources)), reach, 0)

			saved := state.Marshal(b.Fields())
			b = new(Betweenness)
			must(b, state.Unmarshal(saved, b.Fields()))
			c.Refill = randomNodes(rng, n)
			opts.Model, opts.Sources = c.Model, randomSources(rng, n)
			d := graph.Diff(c.g, c.g, nil, nil)
			d.Insist = true
			must(b, b.Resume(t.Context(), r, d, opts))
		}
	})
}

func TestEqualPartsHaveNoVariance(t *testing.T) {
	// Each of seven sources reaches node 10 through one of three nodes, which get a third each.
	var edges []graph.Edge
	for middle := int32(7); middle < 10; middle++ {
		edges = append(edges, graph.Edge{From: middle, To: 10})
		for s := range int32(7) {
			edges = append(edges, graph.Edge{From: s, To: middle})
		}
	}
	g := graph.New(graph.Kind{Directed: true}, 11, edges)
	for k := 2; k <= 7; k++ {
		opts := BetweennessOptions{Model: Model{Capacity: 2}, Sources: everyNode(g)[:k]}
		variances := must(NewBetweenness(t.Context(), new(task.Runner), g, opts)).Variances()
		if !slices.Equal(variances, make([]float64, 11)) {
			t.Errorf("%d sources give the variances %v", k, variances)
		}
	}
}

func TestExactStateKeepsItsReleasedFields(t *testing.T) {
	b := must(NewBetweenness(t.Context(), new(task.Runner), testgraph.Grid(3), BetweennessOptions{
		Model: Model{Capacity: 2},
	}))
	slack := make([]float64, 9)
	released := state.Marshal([]state.Field{
		state.Slice("value", &b.scores.Value),
		state.Slice("slack", &slack),
		state.Value("pairs", &b.pairs),
		state.Slice("refill", &b.refill),
	})
	if got := state.Marshal(b.Fields()); !bytes.Equal(got, released) {
		t.Errorf("the state is %q, want %q", got, released)
	}
}
