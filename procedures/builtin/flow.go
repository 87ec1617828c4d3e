package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "edge_betweenness",
		Summary: "How many shortest paths run along each edge",
		Details: "The sum, over pairs of nodes, of the share of their shortest paths that use the edge. " +
			"An undirected pair counts once. Self-loops have no row.",
		Parameters: []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:    edgeScoreColumns("its betweenness"),
		Edges:      engine.Lengths,
		Memory:     perThread(320, 64),
		SlowAdvice: "nodes= or predicate= would narrow the graph",
	}, engine.Algorithm[*paths.Betweenness]{
		Compute: func(ctx context.Context, c *engine.Call) (*paths.Betweenness, error) {
			return paths.NewBetweenness(ctx, c.Runner, c.Graph, paths.BetweennessOptions{Edges: true})
		},
		Resume: func(ctx context.Context, c *engine.Call, b *paths.Betweenness, d *graph.Delta) error {
			return b.Resume(ctx, c.Runner, d)
		},
		Rows: func(c *engine.Call, b *paths.Betweenness) (*engine.Table, error) {
			return c.EdgeScores(scalePairs(c, b.Scores(), c.Graph.Nodes())), nil
		},
	})

	engine.Register(engine.Procedure{
		Name:    "load",
		Summary: "The traffic through each node when flow splits evenly over next hops",
		Details: "Every node sends one unit to every other along shortest paths, as a routing protocol would. " +
			"Where shortest paths are unique this is betweenness. An undirected pair counts once, as the mean of its " +
			"two directions.",
		Parameters: []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:    nodeScoreColumns("its load"),
		Edges:      engine.Lengths,
		Memory:     perThread(56, 12),
		SlowAdvice: "betweenness with epsilon=0.01 estimates a close relative far sooner",
	}, engine.Algorithm[*plainScores]{
		Compute: func(ctx context.Context, c *engine.Call) (*plainScores, error) {
			load, err := paths.Load(ctx, c.Runner, c.Graph)
			return &plainScores{load}, err
		},
		Rows: func(c *engine.Call, s *plainScores) (*engine.Table, error) {
			return c.PerNode().Floats("score", scalePairs(c, s.scores, c.Graph.Nodes()-1)), nil
		},
	})
}

// plainScores is the state of a procedure that does not resume, but whose display parameters rescale it.
type plainScores struct {
	scores []float64
}

func (s *plainScores) Fields() []state.Field { return []state.Field{state.Slice("scores", &s.scores)} }
