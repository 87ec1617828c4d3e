package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(socProcedure(engine.Procedure{
		Name:    "soc.katz",
		Summary: "Katz centrality over the walks that a limited charge allows",
		Details: "The sum of alpha^hops over the feasible walks that leave the node, the empty one included. " +
			"A sum that diverges is an error. Lengths play no part. The summary gives alpha.",
		Parameters: []engine.Parameter{
			{
				Name:    "alpha",
				Type:    engine.FloatType,
				Range:   engine.Above(0),
				Summary: "the weight of a hop; by default 0.85 / the present spectral radius, or 0.1 if that is 0",
			},
			toleranceParameter(1e-9, "a bound on the relative error of every score"),
		},
		Columns: nodeScoreColumns("its weighted count of walks, at least 1"),
	}), engine.Algorithm[*soc.Katz]{
		Compute: func(ctx context.Context, c *engine.Call) (*soc.Katz, error) {
			return socWithModel(c, func(m soc.Model) (*soc.Katz, error) {
				return soc.NewKatz(ctx, c.Runner, c.Graph, socKatzOptions(c, m))
			})
		},
		Resume: func(ctx context.Context, c *engine.Call, k *soc.Katz, d *graph.Delta) error {
			_, err := socWithModel(c, func(m soc.Model) (*soc.Katz, error) {
				return k, k.Resume(ctx, c.Runner, d, socKatzOptions(c, m))
			})
			return err
		},
		Rows: func(c *engine.Call, k *soc.Katz) (*engine.Table, error) {
			t := c.PerNode().Floats("score", k.Scores()).Summarize("alpha", engine.Float(k.Alpha()))
			return socWarnOfRounding(c, t), nil
		},
	})

	engine.Register(socProcedure(engine.Procedure{
		Name:    "soc.betweenness",
		Summary: "How often the shortest trips that a limited charge allows visit each node",
		Details: "The sum, over feasible ordered pairs, of the mean number of visits by their shortest feasible " +
			"walks. A detour to refill can visit a node twice. The summary gives the feasible pairs and their share. " +
			"With samples, all of these are estimates: the sum over that many sources, scaled up to all of them.",
		Parameters: []engine.Parameter{
			{
				Name:    "endpoints",
				Type:    engine.TextType,
				Choices: []string{"none", "target", "both"},
				Default: engine.Text("none"),
				Summary: "which ends of a trip count as visits",
			},
			normalizedParameter,
			{
				Name:    "ordered",
				Type:    engine.BoolType,
				Role:    engine.Display,
				Default: engine.Bool(true),
				Summary: "changes nothing: a trip and its return always count apart",
			},
			socSamplesParameter,
		},
		Columns: append(nodeScoreColumns("its visits"), engine.Column{
			Name:     "error",
			Type:     engine.FloatType,
			Optional: true,
			Summary:  "with samples, the standard error of the score",
		}),
		Memory:     socSearchMemory,
		SlowAdvice: "samples=128 estimates it sooner; a larger energy_unit, or nodes= to narrow the graph, helps too",
	}), engine.Algorithm[*soc.Betweenness]{
		Compute: func(ctx context.Context, c *engine.Call) (*soc.Betweenness, error) {
			return socWithModel(c, func(m soc.Model) (*soc.Betweenness, error) {
				return soc.NewBetweenness(ctx, c.Runner, c.Graph, socBetweennessOptions(c, m))
			})
		},
		Resume: func(ctx context.Context, c *engine.Call, b *soc.Betweenness, d *graph.Delta) error {
			_, err := socWithModel(c, func(m soc.Model) (*soc.Betweenness, error) {
				return b, b.Resume(ctx, c.Runner, d, socBetweennessOptions(c, m))
			})
			return err
		},
		Rows: socBetweennessRows,
	})
}

func socBetweennessRows(c *engine.Call, b *soc.Betweenness) (*engine.Table, error) {
	among, scale := c.Graph.Nodes(), 1.0
	if c.Text("endpoints") == "none" {
		among--
	}
	if c.Bool("normalized") && among > 1 {
		scale = 1 / (float64(among) * float64(among-1))
	}
	t := c.PerNode().Floats("score", socScaled(b.Scores(), scale*socExpansion(c)))
	if c.Has("samples") {
		n, k := c.Graph.Nodes(), socSampleSize(c)
		standardErrors := make([]float64, n)
		for v, variance := range b.Variances() {
			standardErrors[v] = scale * standardError(n, k, variance)
		}
		t.Floats("error", standardErrors)
	}
	socWarnOfRounding(c, t)
	socWarnOfHops(c, t)
	return socSummarizeSources(c, t, b.Pairs()), nil
}

func socKatzOptions(c *engine.Call, m soc.Model) soc.KatzOptions {
	return soc.KatzOptions{
		Model:     m,
		Alpha:     c.Float("alpha"),
		Tolerance: c.Float("tolerance"),
		MaxMemory: c.MemoryLimit(),
	}
}

func socBetweennessOptions(c *engine.Call, m soc.Model) soc.BetweennessOptions {
	return soc.BetweennessOptions{
		Model:        m,
		CreditSource: c.Text("endpoints") == "both",
		CreditTarget: c.Text("endpoints") != "none",
		Sources:      socSample(c),
	}
}

// socSearchMemory allows for a few undominated states at each node.
func socSearchMemory(c *engine.Call) int64 { return perThread(1024, 128)(c) }

func socScaled(scores []float64, factor float64) []float64 {
	scaled := make([]float64, len(scores))
	for v, score := range scores {
		scaled[v] = score * factor
	}
	return scaled
}
