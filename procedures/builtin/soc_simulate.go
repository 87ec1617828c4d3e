package builtin

import (
	"cmp"
	"context"

	"github.com/perron-graph/perron/algorithms/soc"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:    "soc.epidemic",
		Summary: "Simulated outbreaks that a limited charge carries from each node",
		Details: "In each round, every newly infected node tries each edge that its charge allows, and recovers. " +
			"A node hit twice in a round keeps the higher charge. soc.katz predicts the ranking.",
		Parameters: []engine.Parameter{
			{
				Name:    "alpha",
				Type:    engine.FloatType,
				Default: engine.Float(0.03),
				Range:   &engine.Range{Min: 0, Max: 1, ExcludeMin: true},
				Summary: "the chance that an edge passes the infection on",
			},
			{
				Name:    "runs",
				Type:    engine.IntType,
				Default: engine.Int(1000),
				Range:   engine.AtLeast(1),
				Summary: "outbreaks from each node",
			},
		},
		Columns:    nodeScoreColumns("the mean size of its outbreaks, itself included"),
		SlowAdvice: "fewer runs would be sooner",
	}), func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		sizes, err := socWithModel(c, func(m soc.Model) ([]float64, error) {
			opts := soc.EpidemicOptions{Model: m, Alpha: c.Float("alpha"), Runs: c.Int("runs"), Seed: c.Seed()}
			return soc.Epidemic(ctx, c.Runner, c.Graph, opts)
		})
		return socWarnOfRounding(c, c.PerNode().Floats("score", sizes)), err
	})

	engine.RegisterTable(socProcedure(engine.Procedure{
		Name:    "soc.traffic",
		Summary: "Simulated traffic on the shortest or random trips that a limited charge allows",
		Details: "Every second tick a particle sets out between a random feasible pair, unless its origin is " +
			"occupied. A node holds one particle, and others wait. soc.betweenness with endpoints=both predicts the " +
			"ranking, or with walk=random, soc.random_walk with net=none. The summary gives the ticks and the " +
			"dropped trips, and with walk=random those abandoned after 10 million moves.",
		Parameters: []engine.Parameter{
			{
				Name:    "trips",
				Type:    engine.IntType,
				Default: engine.Int(10000),
				Range:   engine.AtLeast(1),
				Summary: "how many trips to start",
			},
			{
				Name:    "walk",
				Type:    engine.TextType,
				Choices: []string{"shortest", "random"},
				Default: engine.Text("shortest"),
				Summary: "follow a shortest feasible walk, or wander as in soc.random_walk, whatever the lengths",
			},
			{
				Name:    "particles",
				Type:    engine.IntType,
				Range:   engine.AtLeast(1),
				Summary: "the next trip waits while this many are under way; no limit by default",
			},
		},
		Columns:    nodeScoreColumns("the share of ticks for which it was occupied"),
		Memory:     socTrafficMemory,
		SlowAdvice: "fewer trips would be sooner, and so would fewer particles if they jam",
	}), socTraffic)
}

func socTraffic(ctx context.Context, c *engine.Call) (*engine.Table, error) {
	opts := soc.TrafficOptions{
		Trips:       c.Int("trips"),
		Seed:        c.Seed(),
		RandomWalks: c.Text("walk") == "random",
		Particles:   c.Int("particles"),
	}
	traffic, err := socWithModel(c, func(m soc.Model) (soc.Traffic, error) {
		opts.Model = m
		return soc.SimulateTraffic(ctx, c.Runner, c.Graph, opts)
	})
	t := c.PerNode().
		Floats("score", traffic.Occupied).
		Summarize("ticks", engine.Int(traffic.Ticks)).
		Summarize("dropped", engine.Int(traffic.Dropped))
	if traffic.Ticks == 0 {
		t.Warn("no pair is feasible, so there was no traffic")
	}
	if opts.RandomWalks {
		t.Summarize("abandoned", engine.Int(traffic.Abandoned))
	} else {
		socWarnOfHops(c, t)
	}
	if traffic.Abandoned > 0 {
		t.Warn("%d of the random walks were abandoned after 10 million moves, so their visits are undercounted",
			traffic.Abandoned)
	}
	return socWarnOfRounding(c, t), err
}

// socTrafficMemory adds, for each random walker under way, the charge that each node needs to reach its target.
func socTrafficMemory(c *engine.Call) int64 {
	if c.Text("walk") != "random" {
		return socSearchMemory(c)
	}
	n, trips := c.Graph.Nodes(), c.Int("trips")
	inOneRun := min(n, cmp.Or(c.Int("particles"), n))
	underWay := min(trips, inOneRun*c.Runner.Parallelism(trips))
	return socSearchMemory(c) + 4*int64(n)*int64(underWay)
}
