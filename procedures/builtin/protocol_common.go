package builtin

import (
	"fmt"

	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/procedures/engine"
)

// What the procedures that simulate a network declare and report alike.

func maxNodesParameter(byDefault int, needs string) engine.Parameter {
	return engine.Parameter{
		Name:    "max_nodes",
		Type:    engine.IntType,
		Role:    engine.Display,
		Default: engine.Int(byDefault),
		Range:   engine.AtLeast(1),
		Summary: "refuse a larger graph; " + needs,
	}
}

// checkTableSize refuses a graph whose tables would be too large, and names the procedure that needs none.
func checkTableSize(c *engine.Call, instead string) error {
	if n := c.Graph.Nodes(); n > c.Int("max_nodes") {
		return fmt.Errorf(
			"the graph has %d nodes and the limit is %d, because every node keeps a table of all the others; "+
				"raise max_nodes, or use %s if the scores are all you need",
			n,
			c.Int("max_nodes"),
			instead,
		)
	}
	return nil
}

// withCost adds a run's cost to the summary, and warns if the limit of the given name ended it.
func withCost(t *engine.Table, unit string, cost protocol.Cost, limit string) *engine.Table {
	t.Summarize(unit, engine.Int(cost.Rounds)).
		Summarize("messages", engine.Int(cost.Messages)).
		Summarize("converged", engine.Bool(cost.Converged))
	if !cost.Converged {
		t.Warn("the run stopped after %d %s without converging, so the scores are not final; raise %s",
			cost.Rounds, unit, limit)
	}
	return t
}

// looplessEdgeScores is [Call.EdgeScores] for an undirected graph whose self-loops get no row.
func looplessEdgeScores(c *engine.Call, byArc []float64) *engine.Table {
	var sources, targets []int32
	var scores []float64
	for arc, e := range c.Graph.All() {
		if e.From != e.To {
			sources = append(sources, e.From)
			targets = append(targets, e.To)
			scores = append(scores, byArc[arc])
		}
	}
	return new(engine.Table).Nodes("source", sources).Nodes("target", targets).Floats("score", scores)
}
