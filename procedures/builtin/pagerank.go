package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/spectral"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

var dampingParameter = engine.Parameter{
	Name:    "damping",
	Type:    engine.FloatType,
	Default: engine.Float(0.85),
	Range:   &engine.Range{Min: 0, Max: 1, ExcludeMax: true},
	Summary: "the chance of following an edge rather than restarting",
}

func init() {
	engine.Register(engine.Procedure{
		Name:    "pagerank",
		Summary: "The share of time that a random surfer spends at each node",
		Details: "Scores sum to 1. At a dead end the surfer restarts. A self-loop is one edge, as in NetworkX.",
		Parameters: []engine.Parameter{
			dampingParameter,
			toleranceParameter(1e-6, "a bound on the sum of all the scores' errors"),
			{
				Name:    "sources",
				Type:    engine.NodeListType,
				Summary: "restart only at these nodes, which personalises the ranking",
			},
			{
				Name:    "iterations",
				Type:    engine.IntType,
				Range:   engine.AtLeast(0),
				Summary: "run exactly this many power steps from 1/n, whatever the error",
			},
		},
		Columns: nodeScoreColumns("its PageRank"),
		Edges:   engine.Strengths,
	}, engine.Algorithm[*spectral.PageRank]{
		Compute: func(ctx context.Context, c *engine.Call) (*spectral.PageRank, error) {
			switch {
			case c.Has("sources") && len(c.Nodes("sources")) == 0:
				return nil, engine.BadArguments("the list of sources is empty; leave it out to restart everywhere")
			case c.Has("iterations"):
				return spectral.PowerSteps(ctx, c.Runner, c.Graph, pageRankOptions(c), c.Int("iterations"))
			}
			return spectral.NewPageRank(ctx, c.Runner, c.Graph, pageRankOptions(c))
		},
		Resume: func(ctx context.Context, c *engine.Call, p *spectral.PageRank, d *graph.Delta) error {
			if c.Has("iterations") {
				return state.Restart("a fixed number of iterations always starts from 1/n")
			}
			return p.Resume(ctx, c.Runner, d, pageRankOptions(c))
		},
		Rows: func(c *engine.Call, p *spectral.PageRank) (*engine.Table, error) {
			return c.PerNode().Floats("score", p.Scores()), nil
		},
		Live: &engine.Live[*spectral.PageRank]{
			Renumber: (*spectral.PageRank).Renumbered,
			Follow: func(c *engine.Call, p *spectral.PageRank, g *graph.Live) engine.Follower {
				if c.Has("iterations") {
					return nil
				}
				return livePageRank{p.Live(g, pageRankOptions(c))}
			},
		},
	})
}

type livePageRank struct{ *spectral.LivePageRank }

func (f livePageRank) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	return f.LivePageRank.Update(c.Runner, d)
}

func (f livePageRank) Rows(_ *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	total := f.Total()
	return func(nodes []int32) *engine.Table {
		return scoreRows(nodes, func(v int32) float64 { return values.Of(v) / total })
	}
}

func pageRankOptions(c *engine.Call) spectral.PageRankOptions {
	return spectral.PageRankOptions{
		Damping:   c.Float("damping"),
		Tolerance: c.Float("tolerance"),
		Sources:   c.Nodes("sources"),
	}
}
