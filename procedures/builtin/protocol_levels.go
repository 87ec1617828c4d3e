package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

var viewLimitParameter = maxNodesParameter(30000, "the views take 3 bits for each pair of nodes")

func gossipMemory(c *engine.Call) int64 {
	n := int64(min(c.Graph.Nodes(), c.Int("max_nodes")))
	return 3*n*n/8 + 256*n + 32*int64(c.Graph.Arcs())
}

func init() {
	engine.Register(engine.Procedure{
		Name: "protocol.levels",
		Summary: "Degree, closeness, harmonic centrality and eccentricity, " +
			"from the level sets that neighbours exchange",
		Details: "Distances are from the node, in hops. Prefer harmonic unless the graph is strongly connected. " +
			"The summary has rounds, messages (one set each) and redone, the nodes whose levels the run had to find. " +
			"It starts again where resuming would send more messages.",
		Parameters: []engine.Parameter{viewLimitParameter},
		Columns: []engine.Column{
			nodeColumn,
			{Name: "degree", Type: engine.IntType, Summary: "its out-neighbours, itself aside"},
			{
				Name:    "closeness",
				Type:    engine.FloatType,
				Summary: "1 over the sum of its distances; 0 if it reaches nobody",
			},
			{Name: "harmonic", Type: engine.FloatType, Summary: "the sum of 1/distance"},
			{Name: "eccentricity", Type: engine.IntType, Summary: "its greatest distance to a node it reaches, or 0"},
		},
		RankBy: "harmonic",
		Memory: gossipMemory,
	}, engine.Algorithm[*protocol.Levels]{
		Compute: func(ctx context.Context, c *engine.Call) (*protocol.Levels, error) {
			if err := checkTableSize(c, "closeness or harmonic"); err != nil {
				return nil, err
			}
			return protocol.NewLevels(ctx, c.Runner, c.Graph)
		},
		Resume: func(ctx context.Context, c *engine.Call, l *protocol.Levels, d *graph.Delta) error {
			if err := checkTableSize(c, "closeness or harmonic"); err != nil {
				return err
			}
			if err := l.Resume(ctx, c.Runner, d); err != nil || d.Insist {
				return err
			}
			if sent, restart := l.Cost().Messages, l.RestartMessages(c.Graph); sent > restart {
				return state.Restart("resuming would send %d messages, and starting again sends %d", sent, restart)
			}
			return nil
		},
		Rows: func(c *engine.Call, l *protocol.Levels) (*engine.Table, error) {
			degree, closeness, harmonic := l.Measures()
			return c.PerNode().Ints("degree", degree).Floats("closeness", closeness).Floats("harmonic", harmonic).
				Ints("eccentricity", l.Eccentricities()).
				Summarize("rounds", engine.Int(l.Cost().Rounds)).
				Summarize("messages", engine.Int(l.Cost().Messages)).Summarize("redone", engine.Int(l.Redone())), nil
		},
	})
}
