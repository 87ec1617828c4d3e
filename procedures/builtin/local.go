package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/local"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	registerEstimator(engine.Procedure{
		Name:    "local.betweenness",
		Summary: "An estimate of betweenness from constraints among neighbours",
		Details: "An estimate, whose size is unreliable. Its ranking beats degree on small geometric graphs and " +
			"on graphs made of overlapping cliques, such as collaborations; on other real graphs it does not, and it " +
			"costs more than betweenness itself.",
		Parameters: []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:    nodeScoreColumns("its estimated betweenness"),
	}, false, func(c *engine.Call, e *local.Estimate) *engine.Table {
		return c.PerNode().Floats("score", scalePairs(c, e.Betweenness(), c.Graph.Nodes()-1))
	})

	registerEstimator(engine.Procedure{
		Name:    "local.edge_betweenness",
		Summary: "An estimate of edge betweenness from constraints among neighbours",
		Details: "An estimate, which ranks pendant edges too high. It beats the product of the ends' degrees on " +
			"small or clique-rich graphs, but not on large sparse ones, and it costs more than edge_betweenness " +
			"itself.",
		Parameters: []engine.Parameter{normalizedParameter, orderedParameter},
		Columns:    edgeScoreColumns("its estimated betweenness"),
	}, false, func(c *engine.Call, e *local.Estimate) *engine.Table {
		return looplessEdgeScores(c, scalePairs(c, e.EdgeBetweenness(c.Graph), c.Graph.Nodes()))
	})

	registerEstimator(engine.Procedure{
		Name:    "local.closeness",
		Summary: "An estimate of closeness from constraints among neighbours",
		Details: "An estimate of closeness within each component, whose level is set by one search from the most " +
			"central node. Its ranking beats degree on small geometric and preferential-attachment graphs, but has " +
			"not on any real graph tried.",
		Columns: nodeScoreColumns("its estimated closeness"),
	}, true, func(c *engine.Call, e *local.Estimate) *engine.Table {
		return c.PerNode().Floats("score", e.Closeness())
	})
}

func registerEstimator(p engine.Procedure, closenessOnly bool, rows func(*engine.Call, *local.Estimate) *engine.Table) {
	exact := p.Name[len("local."):]
	p.Details += " On a forest, tree." + exact + " is exact. The summary has sweeps, converged and violation, " +
		"the most by which a constraint is broken."
	p.IgnoresDirection, p.SlowAdvice = true, exact+" is exact, and usually sooner"
	p.Memory = func(c *engine.Call) int64 { return 400 * int64(c.Graph.Nodes()+2*c.Graph.Arcs()) }
	p.Parameters = append(p.Parameters, estimatorParameters...)
	options := func(c *engine.Call) local.Options {
		return local.Options{
			Tolerance:     c.Float("tolerance"),
			MaxSweeps:     maxSweeps(c),
			ClosenessOnly: closenessOnly,
			Rho:           c.Float("rho"),
			Gamma:         c.Float("gamma"),
			Flow:          isFlow(c),
			Step:          c.Float("step"),
		}
	}
	engine.Register(p, engine.Algorithm[*local.Estimate]{
		Compute: func(ctx context.Context, c *engine.Call) (*local.Estimate, error) {
			return local.New(ctx, c.Runner, c.Graph, options(c))
		},
		Resume: func(ctx context.Context, c *engine.Call, e *local.Estimate, d *graph.Delta) error {
			return e.Resume(ctx, c.Runner, d, options(c))
		},
		Rows: func(c *engine.Call, e *local.Estimate) (*engine.Table, error) {
			if c.Has("step") && !isFlow(c) {
				return nil, engine.BadArguments("step is for method=flow")
			}
			t := rows(c, e).Summarize("sweeps", engine.Int(e.Sweeps())).
				Summarize("converged", engine.Bool(e.Converged())).
				Summarize("violation", engine.Float(e.Violation()))
			switch {
			case e.Converged():
			case isFlow(c):
				t.Warn("the flow stopped after %d sweeps without converging; it needs more max_sweeps, "+
					"or a smaller gamma/rho, and method=solver finds where it would end", e.Sweeps())
			default:
				t.Warn(
					"the solver stopped after %d sweeps without converging; raise max_sweeps to continue",
					e.Sweeps(),
				)
			}
			return t, nil
		},
	})
}

var estimatorParameters = []engine.Parameter{
	toleranceParameter(1e-4, "how nearly the solver must reach its optimum; not a bound on the error of the estimate"),
	{
		Name:    "max_sweeps",
		Type:    engine.IntType,
		Role:    engine.Input,
		Default: engine.Int(5000),
		Range:   engine.AtLeast(1),
		Summary: "the most sweeps for each stage of the solver; " +
			"unless it is given, the flow takes up to a million on a small graph",
	},
	{
		Name:    "method",
		Type:    engine.TextType,
		Default: engine.Text("solver"),
		Choices: []string{"solver", "flow"},
		Summary: "flow is the paper's gradient flow, which converges only where gamma/rho is small",
	},
	{
		Name:    "rho",
		Type:    engine.FloatType,
		Default: engine.Float(1e-3),
		Range:   &engine.Range{Min: 1e-12, Max: 1e12},
		Summary: "the weight of the squares of the unknowns, which makes the optimum unique",
	},
	{
		Name:    "gamma",
		Type:    engine.FloatType,
		Default: engine.Float(1e6),
		Range:   &engine.Range{Min: 1e-12, Max: 1e12},
		Summary: "the weight of the squares of the violations",
	},
	{
		Name:    "step",
		Type:    engine.FloatType,
		Role:    engine.Input,
		Range:   engine.Above(0),
		Summary: "the length of one of the flow's Euler steps; by default a stable one",
	},
}

func isFlow(c *engine.Call) bool { return c.Text("method") == "flow" }

// maxSweeps gives the flow, whose sweeps gain far less than the solver's, a few seconds' worth on a small graph.
func maxSweeps(c *engine.Call) int {
	const visits, most = 100_000_000, 1_000_000
	if !isFlow(c) || c.Given("max_sweeps") {
		return c.Int("max_sweeps")
	}
	return max(c.Int("max_sweeps"), min(most, visits/(1+c.Graph.Nodes()+c.Graph.Arcs())))
}
