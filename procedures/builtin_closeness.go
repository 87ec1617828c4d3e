package procedures

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
)

func init() {
	registerCloseness(Procedure{
		Name:    "closeness",
		Summary: "How near each node is to the nodes that it reaches",
		Details: "(r-1)/farness, where farness sums the distances from the node, and r counts the nodes that it reaches, itself included. " +
			"NetworkX measures distances towards a node: direction=in does the same.",
		Parameters: []Parameter{{
			Name: "scaled", Type: BoolType, Role: Display, Default: Bool(true),
			Summary: "multiply by (r-1)/(n-1), so that a small component does not win",
		}},
	}, paths.Distance)

	registerCloseness(Procedure{
		Name:    "harmonic",
		Summary: "The sum of 1/distance to every other node",
		Details: "Distances are from the node. One that cannot be reached adds nothing, so the graph need not be connected.",
	}, paths.Reciprocal)

	registerCloseness(Procedure{
		Name:    "exponential_closeness",
		Summary: "The sum of alpha^-distance to every other node",
		Details: "Distances are from the node. One that cannot be reached adds nothing.",
		Parameters: []Parameter{
			{
				Name:    "alpha",
				Type:    FloatType,
				Default: Float(2),
				Range:   Above(1),
				Summary: "how fast a node's worth falls with distance",
			},
		},
	}, paths.Exponential)
}

func registerCloseness(p Procedure, term paths.Term) {
	p.Columns, p.Edges, p.Memory = nodeScoreColumns("its closeness"), Lengths, perThread(350, 4)
	p.SlowAdvice = "nodes= or predicate= would narrow the graph"
	Register(p, Algorithm[*paths.Closeness]{
		Compute: func(ctx context.Context, c *Call) (*paths.Closeness, error) {
			opts := paths.ClosenessOptions{Term: term}
			if term == paths.Exponential {
				opts.Base = c.Float("alpha")
			}
			return paths.NewCloseness(ctx, c.Runner, c.Graph, opts)
		},
		Resume: func(ctx context.Context, c *Call, s *paths.Closeness, d *graph.Delta) error {
			return s.Resume(ctx, c.Runner, d)
		},
		Rows: func(c *Call, s *paths.Closeness) (*Table, error) {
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
