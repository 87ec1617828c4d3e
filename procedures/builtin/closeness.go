package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	registerCloseness(engine.Procedure{
		Name:    "closeness",
		Summary: "How near each node is to the nodes that it reaches",
		Details: "(r-1)/farness, where farness sums the distances from the node, and r counts the nodes that it " +
			"reaches, itself included. NetworkX measures distances towards a node: direction=in does the same.",
		Parameters: []engine.Parameter{{
			Name:    "scaled",
			Type:    engine.BoolType,
			Role:    engine.Display,
			Default: engine.Bool(true),
			Summary: "multiply by (r-1)/(n-1), so that a small component does not win",
		}},
	}, paths.Distance)

	registerCloseness(engine.Procedure{
		Name:    "harmonic",
		Summary: "The sum of 1/distance to every other node",
		Details: "Distances are from the node. " +
			"One that cannot be reached adds nothing, so the graph need not be connected.",
	}, paths.Reciprocal)

	registerCloseness(engine.Procedure{
		Name:    "exponential_closeness",
		Summary: "The sum of alpha^-distance to every other node",
		Details: "Distances are from the node. One that cannot be reached adds nothing.",
		Parameters: []engine.Parameter{
			{
				Name:    "alpha",
				Type:    engine.FloatType,
				Default: engine.Float(2),
				Range:   engine.Above(1),
				Summary: "how fast a node's worth falls with distance",
			},
		},
	}, paths.Exponential)
}

func registerCloseness(p engine.Procedure, term paths.Term) {
	p.Columns, p.Edges, p.Memory = nodeScoreColumns("its closeness"), engine.Lengths, perThread(350, 4)
	p.SlowAdvice = "nodes= or predicate= would narrow the graph"
	engine.Register(p, engine.Algorithm[*paths.Closeness]{
		Compute: func(ctx context.Context, c *engine.Call) (*paths.Closeness, error) {
			opts := paths.ClosenessOptions{Term: term}
			if term == paths.Exponential {
				opts.Base = c.Float("alpha")
			}
			return paths.NewCloseness(ctx, c.Runner, c.Graph, opts)
		},
		Resume: func(ctx context.Context, c *engine.Call, s *paths.Closeness, d *graph.Delta) error {
			return s.Resume(ctx, c.Runner, d)
		},
		Rows: func(c *engine.Call, s *paths.Closeness) (*engine.Table, error) {
			if term == paths.Distance {
				return c.PerNode().Floats("score", closenessFromFarness(s, c.Bool("scaled"))), nil
			}
			return c.PerNode().Floats("score", s.Sums()), nil
		},
	})
}

func closenessFromFarness(s *paths.Closeness, scaled bool) []float64 {
	scores := make([]float64, len(s.Sums()))
	for v, farness := range s.Sums() {
		if others := float64(s.Reached(int32(v))); others > 0 {
			scores[v] = others / farness
			if scaled {
				scores[v] *= others / float64(len(scores)-1)
			}
		}
	}
	return scores
}
