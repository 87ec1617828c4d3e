package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	declare := func(name, summary string, columns []engine.Column) engine.Procedure {
		return engine.Procedure{
			Name:    name,
			Summary: summary,
			Details: "Betweenness shares a pair among its shortest paths; this gives it whole to each. A pair " +
				"counts once. Direction, weights and self-loops are ignored. The cost grows with edges times the " +
				"square of nodes.",
			Parameters:       []engine.Parameter{normalizedParameter, orderedParameter},
			Columns:          columns,
			IgnoresDirection: true,
			Memory:           perThread(104, 28),
			SlowAdvice:       "ordinary betweenness is far quicker",
		}
	}
	compute := func(opts paths.IndicatorOptions) func(context.Context, *engine.Call) (*paths.Indicator, error) {
		return func(ctx context.Context, c *engine.Call) (*paths.Indicator, error) {
			return paths.NewIndicator(ctx, c.Runner, looplessGraph(c), opts)
		}
	}

	engine.Register(
		declare("indicator_betweenness", "How many pairs of other nodes have a shortest path through each node",
			nodeScoreColumns("its indicator betweenness"),
		),
		engine.Algorithm[*paths.Indicator]{
			Compute: compute(paths.IndicatorOptions{}),
			Rows: func(c *engine.Call, b *paths.Indicator) (*engine.Table, error) {
				return c.PerNode().Floats("score", scalePairs(c, b.Scores(), c.Graph.Nodes()-1)), nil
			},
		},
	)

	engine.Register(
		declare("indicator_edge_betweenness", "How many pairs of nodes have a shortest path along each edge",
			edgeScoreColumns("its indicator betweenness"),
		),
		engine.Algorithm[*paths.Indicator]{
			Compute: compute(paths.IndicatorOptions{Edges: true}),
			Rows: func(c *engine.Call, b *paths.Indicator) (*engine.Table, error) {
				loopless := *c // The scores go by the arcs of that graph.
				loopless.Graph = looplessGraph(c)
				return loopless.EdgeScores(scalePairs(c, b.Scores(), c.Graph.Nodes())), nil
			},
		},
	)
}
