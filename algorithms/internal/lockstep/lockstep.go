// Package lockstep drives protocols in which every node acts once a round, on
// what its neighbours held when the round before ended, and counts their cost.
package lockstep

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// An Outcome is what one round did.
type Outcome struct {
	Messages int64
	Changed  bool // The round counts, as one that merely finds the network quiet does not.
	Last     bool // No later round could change anything.
}

// A Cost is what a run took.
type Cost struct {
	Rounds    int64 // The last round that changed something.
	Messages  int64
	Converged bool
}

// Fields implements [state.Holder].
func (c *Cost) Fields() []state.Field {
	return []state.Field{
		state.Value("rounds", &c.Rounds),
		state.Value("messages", &c.Messages),
		state.Value("converged", &c.Converged),
	}
}

// Run calls round with 1, 2, ... until one is the last, or up to the limit.
func Run(ctx context.Context, limit int, round func(t int) (Outcome, error)) (cost Cost, err error) {
	for t := 1; t <= limit && !cost.Converged; t++ {
		if err := ctx.Err(); err != nil {
			return cost, err
		}
		o, err := round(t)
		if err != nil {
			return cost, err
		}
		cost.Messages += o.Messages
		cost.Converged = o.Last
		if o.Changed {
			cost.Rounds = int64(t)
		}
	}
	return cost, nil
}

// Spread shares one round's nodes among threads, in blocks, and adds up what act counts.
func Spread(
	ctx context.Context,
	r *task.Runner,
	nodes, block int,
	act func(first, end int32) int64,
) (total int64, err error) {
	if nodes <= block {
		return act(0, int32(nodes)), nil
	}

	counts := make([]int64, (nodes+block-1)/block)
	err = r.Each(ctx, len(counts), func(_ context.Context, _, b int) error {
		counts[b] = act(int32(b*block), int32(min(nodes, (b+1)*block)))
		return nil
	})
	for _, count := range counts {
		total += count
	}
	return total, err
}

// Simple returns g as protocols see it: without loops, and with the lightest of parallel edges.
func Simple(g *graph.Graph) *graph.Graph { return g.Simplify(graph.Simplification{DropLoops: true}) }

// Links returns who can talk to whom in a graph without loops: its edges, with direction ignored.
func Links(g *graph.Graph) *graph.Graph {
	if !g.Directed() {
		return g
	}
	edges := make([]graph.Edge, 0, g.Arcs())
	for _, e := range g.All() {
		edges = append(edges, e)
	}
	return Simple(graph.New(graph.Kind{}, g.Nodes(), edges))
}

// BackArcs returns, for each arc ij of a simple undirected graph, the arc ji.
func BackArcs(g *graph.Graph) []int32 {
	offsets, targets := g.Rows()
	back := make([]int32, len(targets))
	used := make([]int32, g.Nodes())
	for ij, j := range targets { // Rows are sorted, so the arcs into j come in the order of j's own.
		back[ij] = offsets[j] + used[j]
		used[j]++
	}
	return back
}
