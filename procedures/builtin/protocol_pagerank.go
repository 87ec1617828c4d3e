package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/protocol"
	"github.com/perron-graph/perron/procedures/engine"
)

// stepwiseParameters steer the solvers that protocol.pagerank and temporal_pagerank share.
var stepwiseParameters = []engine.Parameter{
	{
		Name:    "method",
		Type:    engine.TextType,
		Role:    engine.Input,
		Default: engine.Text("push"),
		Choices: []string{"push", "projection", "printed"},
		Summary: "push passes residuals on; projection and printed are Kaczmarz steps under a random surfer, " +
			"the latter too slow beyond a few hundred nodes",
	},
	{
		Name:    "omega",
		Type:    engine.FloatType,
		Role:    engine.Input,
		Default: engine.Float(0.15),
		Range:   &engine.Range{Min: 0, Max: 1},
		Summary: "the surfer's chance of jumping to any node",
	},
	{
		Name:    "max_steps",
		Type:    engine.IntType,
		Role:    engine.Input,
		Default: engine.Int(100_000_000),
		Range:   engine.AtLeast(1),
		Summary: "the most steps in one run; a step is one node's update",
	},
	toleranceParameter(1e-6, "a bound on the sum of all the scores' errors"),
}

func init() {
	engine.Register(engine.Procedure{
		Name:    "protocol.pagerank",
		Summary: "PageRank by steps at one node at a time, even when no node knows the size of the network",
		Details: "Scores sum to 1, and self-loops are ignored. The summary has steps, messages, converged and " +
			"error_bound. With known_size=false the method is projection unless printed is asked for, the surfer " +
			"never jumps, the graph must be connected, and the run takes all of max_steps, since the error falls " +
			"only with their square root.",
		Parameters: append([]engine.Parameter{
			dampingParameter,
			{
				Name:    "known_size",
				Type:    engine.BoolType,
				Default: engine.Bool(true),
				Summary: "whether nodes know how many they are, or estimate it from the surfer's visits",
			},
		}, stepwiseParameters...),
		Columns: append(
			nodeScoreColumns("its PageRank"),
			engine.Column{
				Name:    "size_estimate",
				Type:    engine.FloatType,
				Summary: "how many nodes it takes the network to have; 0 if the surfer has yet to tell it",
			},
		),
		Edges:      engine.Strengths,
		SlowAdvice: "pagerank gives the same scores far sooner",
	}, engine.Algorithm[*protocol.PageRank]{
		Compute: func(ctx context.Context, c *engine.Call) (*protocol.PageRank, error) {
			opts, err := surferOptions(c, c.Bool("known_size"))
			if err != nil {
				return nil, err
			}
			return protocol.NewPageRank(ctx, c.Runner, c.Graph, opts)
		},
		Resume: func(ctx context.Context, c *engine.Call, p *protocol.PageRank, d *graph.Delta) error {
			opts, err := surferOptions(c, c.Bool("known_size"))
			if err != nil {
				return err
			}
			return p.Resume(ctx, c.Runner, d, opts)
		},
		Rows: func(c *engine.Call, p *protocol.PageRank) (*engine.Table, error) {
			// A default that is spelt out finds the cached result.
			if _, err := surferOptions(c, c.Bool("known_size")); err != nil {
				return nil, err
			}
			t := c.PerNode().Floats("score", p.Scores()).Floats("size_estimate", p.SizeEstimates())
			return withCost(
					t,
					"steps",
					p.Cost(),
					"max_steps",
				).Summarize("error_bound", engine.Float(p.ErrorBound())),
				nil
		},
	})
}

var stepwiseMethods = map[string]protocol.Method{
	"push":       protocol.Push,
	"projection": protocol.Projection,
	"printed":    protocol.Printed,
}

func stepwiseOptions(c *engine.Call) protocol.PageRankOptions {
	return protocol.PageRankOptions{
		Method:    stepwiseMethods[c.Text("method")],
		Damping:   c.Float("damping"),
		Tolerance: c.Float("tolerance"),
		MaxSteps:  c.Value("max_steps").Int(),
		Omega:     c.Float("omega"),
		Seed:      c.Seed(),
	}
}

// surferOptions replaces the defaults that need the size, when that is unknown.
func surferOptions(c *engine.Call, knowsSize bool) (protocol.PageRankOptions, error) {
	opts := stepwiseOptions(c)
	switch {
	case knowsSize:
		return opts, nil
	case c.Given("method") && opts.Method == protocol.Push:
		return opts, engine.BadArguments(
			"method=push needs the size of the network; with known_size=false use projection or printed",
		)
	case c.Given("omega") && opts.Omega > 0:
		return opts, engine.BadArguments(
			"a jump to any node needs the size of the network; with known_size=false leave out omega",
		)
	case opts.Method == protocol.Push:
		opts.Method = protocol.Projection
	}
	opts.UnknownSize, opts.Omega = true, 0
	return opts, nil
}
