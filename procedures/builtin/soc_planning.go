package builtin

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:    "soc.route",
		Summary: "A shortest route that a limited charge allows",
		Details: "Rows follow the route, which may pass a node twice; if there is none, there are no rows. Of " +
			"equally short routes it is one that arrives with most charge. The summary gives the length, and how " +
			"many walks are as short.",
		Parameters: []engine.Parameter{
			{Name: "source", Type: engine.NodeType, Required: true, Summary: "where the trip starts"},
			{Name: "target", Type: engine.NodeType, Required: true, Summary: "where it ends"},
			{
				Name:    "start_charge",
				Type:    engine.IntType,
				Range:   engine.AtLeast(0),
				Summary: "the charge at the source, unless that refills; full by default",
			},
		},
		Columns: []engine.Column{
			nodeColumn,
			{Name: "charge", Type: engine.IntType, Summary: "on leaving, after any refill"},
			{Name: "distance", Type: engine.FloatType, Summary: "from the source"},
		},
		OneOff: true,
	}), socRoute)

	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:    "soc.reach",
		Summary: "How many nodes a limited charge reaches from each node",
		Details: "The summary gives the feasible ordered pairs, and their share of all pairs. Lengths play no part. " +
			"With samples, only the sampled nodes have rows, which are exact. The pairs and their share are then " +
			"estimates, and the summary's error is the standard error of the share.",
		Parameters: []engine.Parameter{socSamplesParameter},
		Columns:    nodeScoreColumns("the other nodes that it reaches"),
		SlowAdvice: "samples=128 estimates the share sooner; nodes= or predicate= would narrow the graph",
	}), socReach)

	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:    "soc.place",
		Summary: "Where to add refill nodes so that most trips become feasible",
		Details: "Greedy: each row is the node that adds most feasible pairs to the rows before it, " +
			"the lowest id on a tie. That need not be the best set. It takes up to 50,000 nodes, and not free_entry.",
		Parameters: []engine.Parameter{
			{
				Name:    "count",
				Type:    engine.IntType,
				Default: engine.Int(1),
				Range:   engine.AtLeast(1),
				Summary: "how many to add",
			},
			{Name: "candidates", Type: engine.NodeListType, Summary: "choose only among these nodes"},
		},
		Columns: []engine.Column{
			nodeColumn,
			{Name: "pairs", Type: engine.IntType, Summary: "feasible ordered pairs, with it and the nodes before it"},
			{Name: "share", Type: engine.FloatType, Summary: "those as a share of all pairs"},
		},
		Memory: func(c *engine.Call) int64 {
			return int64(c.Graph.Nodes())*int64(c.Graph.Nodes())/8 + perThread(64, 4)(c)
		},
		SlowAdvice: "candidates= would narrow the choice",
	}), socPlace)
}

func socRoute(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	opts := soc.RouteOptions{Source: c.Node("source"), Target: c.Node("target")}
	if c.Has("start_charge") {
		opts.Spent = c.Int("capacity") - c.Int("start_charge")
		if opts.Spent < 0 {
			return nil, engine.BadArguments("start_charge must be at most the capacity, %d, not %d",
				c.Int("capacity"), c.Int("start_charge"))
		}
	}
	route, err := socWithModel(c, func(m soc.Model) (soc.Route, error) {
		opts.Model = m
		return soc.FindRoute(ctx, c.Runner, c.Graph, opts)
	})
	t := new(engine.Table).Nodes("node", route.Nodes).Ints("charge", route.Charges).Floats("distance", route.Distances)
	if len(route.Nodes) > 0 {
		t.Summarize("length", engine.Float(route.Distances[len(route.Nodes)-1]))
	}
	socWarnOfRounding(c, t)
	socWarnOfHops(c, t)
	return t.Summarize("walks", engine.Float(route.Walks)), err
}

func socReach(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	sources, t := sequence(c.Graph.Nodes()), c.PerNode()
	if c.Has("samples") {
		sources = socSample(c)
		t = new(engine.Table).Nodes("node", sources)
	}
	reach, err := socWithModel(c, func(m soc.Model) ([]float64, error) {
		return soc.ReachFrom(ctx, c.Runner, c.Graph, m, sources)
	})
	if err != nil {
		return nil, err
	}
	t.Floats("score", reach)

	var pairs int64
	for _, others := range reach {
		pairs += int64(others)
	}
	if c.Has("samples") {
		errorOfPairs := standardError(c.Graph.Nodes(), len(sources), sampleVariance(reach))
		t.Summarize("error", engine.Float(errorOfPairs/socAllPairs(c)))
	}
	socWarnOfRounding(c, t)
	return socSummarizeSources(c, t, pairs), nil
}

func socPlace(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	if c.Bool("free_entry") {
		return nil, engine.BadArguments("soc.place needs edges into refill nodes to be paid for; leave out free_entry")
	}
	if err := socCheckLists(c, "candidates"); err != nil {
		return nil, err
	}
	p, err := socWithModel(c, func(m soc.Model) (soc.Placement, error) {
		opts := soc.PlaceOptions{Model: m, Count: c.Int("count"), Candidates: c.Nodes("candidates")}
		return soc.Place(ctx, c.Runner, c.Graph, opts)
	})
	if err != nil {
		return nil, err
	}
	shares := make([]float64, len(p.Pairs))
	for i, pairs := range p.Pairs {
		shares[i] = socShare(c, pairs)
	}
	t := new(engine.Table).Nodes("node", p.Nodes).Ints("pairs", p.Pairs).Floats("share", shares)
	history := append([]int64{p.Before}, p.Pairs...)
	final := history[len(p.Pairs)]
	if useful := slices.Index(history, final); useful < len(p.Nodes) {
		t.Warn("from row %d on, the nodes make no further pair feasible", useful+1)
	}
	if len(p.Nodes) < c.Int("count") {
		t.Warn("count is %d, but the candidates that do not refill already number %d", c.Int("count"), len(p.Nodes))
	}
	if c.Has("weight") {
		t.Warn("soc.place ignores weight, and counts a trip however far round it goes; soc.plan limits the detour")
	}
	socWarnOfRounding(c, t)
	return socSummarizePairs(c, t, final).Summarize("pairs_before", engine.Int(p.Before)), nil
}
