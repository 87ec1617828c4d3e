package builtin

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	parameters := []engine.Parameter{
		{
			Name:    "net",
			Type:    engine.TextType,
			Choices: []string{"edge", "state", "none"},
			Default: engine.Text("edge"),
			Summary: "cancel opposite flows between two nodes, only between two states of charge, or not at all",
		},
		{Name: "source", Type: engine.NodeListType, Summary: "start only at this node, or these"},
		{Name: "target", Type: engine.NodeListType, Summary: "end only at this node, or these"},
		{
			Name:    "samples",
			Type:    engine.IntType,
			Range:   &engine.Range{Min: 1, Max: soc.MaxSamples},
			Summary: "estimate the sum from this many random pairs",
		},
	}
	const (
		details = "The walker picks uniformly among the edges that keep its target within reach. A node scores " +
			"the net flow through it, summed over pairs. All pairs are for graphs of a few hundred nodes; beyond " +
			"that, give samples, or source and target. "
		advice = "samples=100 estimates it sooner"
	)

	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:       "soc.random_walk",
		Summary:    "The flow of random walkers with a limited charge through each node",
		Details:    details + "Pairs are ordered, and lengths play no part.",
		Parameters: parameters,
		Columns:    nodeScoreColumns("its flow"),
		Memory:     socWalkMemory,
		SlowAdvice: advice,
	}), func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		flow, err := socWithModel(c, func(m soc.Model) (soc.Flow, error) { return socRandomWalk(ctx, c, m) })
		t := c.PerNode().Floats("score", flow.Scores)
		if flow.Pairs == 0 && c.Has("samples") {
			t.Warn("no pair that was drawn is feasible, so every score is 0")
		} else if flow.Pairs == 0 {
			t.Warn("no pair is feasible, so every score is 0")
		}
		return socWarnOfRounding(c, t), err
	})

	engine.Register(engine.Procedure{
		Name:    "random_walk_betweenness",
		Summary: "The flow of random walkers through each node, on directed graphs too",
		Details: details + "On an undirected graph this is Newman's measure, " +
			"and without source or target a pair counts once.",
		Parameters: append(slices.Clone(parameters), normalizedParameter, orderedParameter),
		Columns:    nodeScoreColumns("its flow"),
		Memory:     socWalkMemory,
		SlowAdvice: advice,
	}, engine.Algorithm[*plainScores]{
		Compute: func(ctx context.Context, c *engine.Call) (*plainScores, error) {
			flow, err := socRandomWalk(ctx, c, soc.Model{Capacity: 1, Refill: sequence(c.Graph.Nodes())})
			scores := flow.Scores
			if !c.Graph.Directed() && !c.Has("source") && !c.Has("target") {
				scores = socScaled(scores, 0.5)
			}
			return &plainScores{scores}, err
		},
		Rows: func(c *engine.Call, s *plainScores) (*engine.Table, error) {
			return c.PerNode().Floats("score", scalePairs(c, s.scores, c.Graph.Nodes()-1)), nil
		},
	})
}

var nettings = map[string]soc.Netting{"edge": soc.NetEdges, "state": soc.NetStates, "none": soc.NetNothing}

// socWalkMemory counts the drawn pairs, which are gathered and then copied. The kernel bounds its states itself.
func socWalkMemory(c *engine.Call) int64 { return socSearchMemory(c) + 16*int64(c.Int("samples")) }

func socRandomWalk(ctx context.Context, c *engine.Call, m soc.Model) (soc.Flow, error) {
	if err := socCheckLists(c, "source", "target"); err != nil {
		return soc.Flow{}, err
	}
	return soc.RandomWalkFlow(ctx, c.Runner, c.Graph, soc.RandomWalkOptions{
		Model:     m,
		Sources:   c.Nodes("source"),
		Targets:   c.Nodes("target"),
		Samples:   c.Int("samples"),
		Seed:      c.Seed(),
		MaxMemory: c.MemoryLimit(),
		Net:       nettings[c.Text("net")],
	})
}
