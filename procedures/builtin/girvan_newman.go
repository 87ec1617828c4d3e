package builtin

import (
	"context"
	"errors"
	"fmt"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures/engine"
)

var (
	betweennessMeasures = map[string]community.Measure{
		"exact": community.Exact(), "indicator": community.Indicator(), "estimated": community.Estimated(),
	}
	betweennessMeasureNames = []string{"exact", "indicator", "estimated"}

	maxHoursParameter = engine.Parameter{
		Name:    "max_hours",
		Type:    engine.FloatType,
		Role:    engine.Display,
		Default: engine.Float(1),
		Range:   engine.Above(0),
		Summary: "refuse a Girvan-Newman run that, by the size of the graph, could take longer on one core",
	}
)

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:    "girvan_newman",
		Summary: "Communities left by cutting the edges of highest betweenness",
		Details: "It cuts the top edge, scores the rest again, and repeats, so it suits graphs of some thousands " +
			"of edges. Direction, weights and self-loops are ignored. The summary has modularity and communities.",
		Parameters: []engine.Parameter{
			{
				Name:    "communities",
				Type:    engine.IntType,
				Range:   engine.AtLeast(1),
				Summary: "stop at this many; without it, the split of best modularity",
			},
			{
				Name:    "measure",
				Type:    engine.TextType,
				Choices: betweennessMeasureNames,
				Default: engine.Text("exact"),
				Summary: "the kind of edge betweenness",
			},
			maxHoursParameter,
		},
		Columns:          nodeCommunityColumns("its community, numbered from 0 in the order of their lowest ids"),
		IgnoresDirection: true,
		Memory:           perThread(320, 128),
	}, func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		g, wanted := looplessGraph(c), c.Int("communities")
		group, err := community.GirvanNewman(ctx, c.Runner, g, community.GirvanNewmanOptions{
			Measure:     betweennessMeasures[c.Text("measure")],
			Communities: wanted,
			MaxHours:    c.Float("max_hours"),
		})
		if err != nil {
			return nil, adviseIfTooSlow(err, "leiden")
		}
		t := groupRows(c, group).Summarize("modularity", engine.Float(community.Modularity(g, group, 1)))
		found := countGroups(group)
		if wanted > 0 && found > wanted {
			t.Warn("the graph already has %d components, so nothing was cut", found)
		}
		return warnIfEstimated(t, c.Text("measure")), nil
	})
}

func looplessGraph(c *engine.Call) *graph.Graph {
	return c.Graph.Simplify(graph.Simplification{DropLoops: true})
}

func adviseIfTooSlow(err error, instead string) error {
	if _, slow := errors.AsType[*community.TooSlowError](err); slow {
		return fmt.Errorf("%w; use %s, narrow the graph with nodes=, or raise max_hours", err, instead)
	}
	return err
}

func warnIfEstimated(t *engine.Table, measure string) *engine.Table {
	if measure == "estimated" {
		t.Warn(
			"the estimator ranks the edges of leaves highest, so cuts tend to peel off single nodes; " +
				"measure=indicator is what it estimates",
		)
	}
	return t
}
