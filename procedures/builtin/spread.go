package builtin

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/spread"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:    "spread.seeds",
		Summary: "The nodes from which to spread the word",
		Details: "Method 1 takes the nodes of highest betweenness. Method 2 cuts the graph into count " +
			"Girvan-Newman communities, and takes the top node of each, scored within it. Method 3 does the same " +
			"with indicator betweenness. Direction, weights and self-loops are ignored.",
		Parameters: []engine.Parameter{
			{
				Name:     "count",
				Type:     engine.IntType,
				Required: true,
				Range:    engine.AtLeast(1),
				Summary:  "how many to choose",
			},
			{
				Name:    "method",
				Type:    engine.IntType,
				Default: engine.Int(1),
				Range:   &engine.Range{Min: 1, Max: 3},
				Summary: "Wang's method 1, 2 or 3",
			},
			{
				Name:    "measure",
				Type:    engine.TextType,
				Choices: betweennessMeasureNames,
				Summary: "the kind of betweenness; without it, indicator for method 3 and otherwise exact",
			},
			maxHoursParameter,
		},
		Columns:          []engine.Column{nodeColumn},
		IgnoresDirection: true,
		Memory:           perThread(340, 128),
	}, chooseSpreadSeeds)

	engine.RegisterTable(engine.Procedure{
		Name:    "spread.simulate",
		Summary: "How many nodes have heard the word after each step",
		Details: "The seeds know at step 0, and in each step all who know tell their neighbours. " +
			"Rows end when nobody new is told. Direction is ignored.",
		Parameters: []engine.Parameter{
			{Name: "sources", Type: engine.NodeListType, Summary: "the seeds"},
			{
				Name:    "count",
				Type:    engine.IntType,
				Range:   engine.AtLeast(1),
				Summary: "or how many seeds to take from the top of by",
			},
			{
				Name:    "by",
				Type:    engine.ResultType,
				Keyword: "random",
				Summary: "a named result, a procedure such as degree, or random for the mean of 20 draws",
			},
		},
		Columns: []engine.Column{
			{Name: "step", Type: engine.IntType, Summary: "from 0"},
			{Name: "reached", Type: engine.FloatType, Summary: "how many nodes know by then"},
		},
		IgnoresDirection: true,
		OneOff:           true,
	}, func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		reached, err := simulateSpread(ctx, c)
		return new(engine.Table).Ints("step", asInt64s(sequence(len(reached)))).Floats("reached", reached), err
	})
}

func chooseSpreadSeeds(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	byDefault := "exact"
	if c.Int("method") == 3 {
		byDefault = "indicator"
	}
	measure := cmp.Or(c.Text("measure"), byDefault)
	opts := spread.SeedOptions{
		Count:        c.Int("count"),
		Measure:      betweennessMeasures[measure],
		PerCommunity: c.Int("method") > 1,
		MaxHours:     c.Float("max_hours"),
	}
	seeds, err := spread.Seeds(ctx, c.Runner, looplessGraph(c), opts)
	if err != nil {
		return nil, adviseIfTooSlow(err, "method=1")
	}
	t := new(engine.Table).Nodes("node", seeds)
	if !opts.PerCommunity {
		return t, nil
	}
	if _, components := c.Graph.WeakComponents(); components > opts.Count {
		t.Warn("the graph has %d components, so only the largest %d have a seed", components, opts.Count)
	}
	return warnIfEstimated(t, measure), nil
}

func simulateSpread(ctx context.Context, c *engine.Call) ([]float64, error) {
	switch {
	case c.Has("sources") == c.Has("by") || c.Has("count") != c.Has("by"):
		return nil, engine.BadArguments("give either sources, or count with by, as in count=3 by=betweenness")
	case c.Has("sources") && len(c.Nodes("sources")) == 0:
		return nil, engine.BadArguments("the list of sources is empty")
	case c.Has("sources"):
		return spread.Reach(c.Runner, c.Graph, c.Nodes("sources")), nil
	case c.Result("by") == nil:
		return spread.RandomReach(ctx, c.Runner, c.Graph, c.Int("count"), c.Seed())
	}
	ranking, count := c.Result("by"), c.Int("count")
	column := slices.Index(ranking.Columns, "node")
	if column < 0 || slices.Contains(ranking.Columns, "community") {
		return nil, fmt.Errorf("%s does not rank nodes", c.Text("by"))
	}
	var seeds []int32
	chosen := make([]bool, c.Graph.Nodes())
	for _, row := range ranking.Rows {
		if v, found := c.FindNode(row[column].String()); found && !chosen[v] {
			chosen[v], seeds = true, append(seeds, v)
			if len(seeds) == count {
				return spread.Reach(c.Runner, c.Graph, seeds), nil
			}
		}
	}
	return nil, fmt.Errorf("cannot choose %d seeds among the %d nodes that %s has in this view",
		count, len(seeds), c.Text("by"))
}
