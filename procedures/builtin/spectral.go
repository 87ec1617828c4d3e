package builtin

import (
	"context"
	"errors"
	"fmt"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/spectral"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "katz",
		Summary: "How many walks arrive at each node, long ones counting less",
		Details: "beta times the sum over arriving walks of alpha^steps, the empty walk included; not normalised. " +
			"The sum converges only if alpha is below one over the spectral radius. " +
			"The summary gives the alpha used. " +
			"Give alpha if the graph changes often: the default moves with every edge, so no update is local.",
		Parameters: []engine.Parameter{
			{
				Name:  "alpha",
				Type:  engine.FloatType,
				Range: engine.Above(0),
				Summary: "what each step multiplies by; " +
					"without it 0.85 / the present spectral radius, or 0.1 if that is 0",
			},
			{
				Name:    "beta",
				Type:    engine.FloatType,
				Role:    engine.Display,
				Default: engine.Float(1),
				Range:   engine.Above(0),
				Summary: "what every node starts with",
			},
			toleranceParameter(1e-9, "a bound on each score's relative error"),
		},
		Columns: nodeScoreColumns("its Katz centrality"),
		Edges:   engine.Strengths,
	}, engine.Algorithm[*spectral.Katz]{
		Compute: func(ctx context.Context, c *engine.Call) (*spectral.Katz, error) {
			return spectral.NewKatz(ctx, c.Runner, c.Graph, katzOptions(c))
		},
		Resume: func(ctx context.Context, c *engine.Call, k *spectral.Katz, d *graph.Delta) error {
			return k.Resume(ctx, c.Runner, d, katzOptions(c))
		},
		Rows: func(c *engine.Call, k *spectral.Katz) (*engine.Table, error) {
			scores := make([]float64, c.Graph.Nodes())
			beta := c.Float("beta")
			for v, walks := range k.Scores() {
				scores[v] = beta * walks
			}
			return c.PerNode().Floats("score", scores).Summarize("alpha", engine.Float(k.Alpha())), nil
		},
		Live: &engine.Live[*spectral.Katz]{
			Renumber: (*spectral.Katz).Renumbered,
			Follow: func(c *engine.Call, k *spectral.Katz, g *graph.Live) engine.Follower {
				if live := k.Live(g, katzOptions(c)); live != nil {
					return liveKatz{live}
				}
				return nil
			},
		},
	})

	registerEigenvector(engine.Procedure{
		Name:    "eigenvector",
		Summary: "How central the nodes are that point to each node",
		Details: "The leading eigenvector of the adjacency matrix, of unit length. " +
			"It is zero outside the dominant component and what that reaches. The summary gives the eigenvalue.",
		Columns: nodeScoreColumns("its entry in the eigenvector"),
	}, false)

	registerEigenvector(engine.Procedure{
		Name:    "hits",
		Summary: "Hubs, which point to good authorities, and authorities, which good hubs point to",
		Details: "The leading singular vectors of the adjacency matrix, each of unit length. " +
			"Rows come best authority first.",
		Columns: []engine.Column{
			nodeColumn,
			{Name: "hub", Type: engine.FloatType, Summary: "how good the nodes are that it points to"},
			{Name: "authority", Type: engine.FloatType, Summary: "how good the hubs are that point to it"},
		},
		RankBy: "authority",
	}, true)
}

type liveKatz struct{ *spectral.LiveKatz }

func (f liveKatz) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	return f.LiveKatz.Update(c.Runner, d)
}

func (f liveKatz) Rows(c *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	alpha, beta := c.Value("alpha"), c.Float("beta")
	return func(nodes []int32) *engine.Table {
		return scoreRows(nodes, func(v int32) float64 { return beta * values.Of(v) }).Summarize("alpha", alpha)
	}
}

func katzOptions(c *engine.Call) spectral.KatzOptions {
	return spectral.KatzOptions{Alpha: c.Float("alpha"), Tolerance: c.Float("tolerance")}
}

func registerEigenvector(p engine.Procedure, hits bool) {
	p.Parameters, p.Edges = []engine.Parameter{
		toleranceParameter(1e-9, "the length of the error to aim for"),
	}, engine.Strengths
	options := func(c *engine.Call) spectral.EigenvectorOptions {
		return spectral.EigenvectorOptions{HITS: hits, Tolerance: c.Float("tolerance")}
	}
	explain := func(err error) error {
		switch {
		case !errors.Is(err, spectral.ErrNoCycle):
			return err
		case hits:
			return errors.New("the graph has no edges, so it has no hubs or authorities")
		}
		return fmt.Errorf("%w; katz or pagerank can rank it", err)
	}
	engine.Register(p, engine.Algorithm[*spectral.Eigenvector]{
		Compute: func(ctx context.Context, c *engine.Call) (*spectral.Eigenvector, error) {
			e, err := spectral.NewEigenvector(ctx, c.Runner, c.Graph, options(c))
			return e, explain(err)
		},
		Resume: func(ctx context.Context, c *engine.Call, e *spectral.Eigenvector, d *graph.Delta) error {
			return explain(e.Resume(ctx, c.Runner, d, options(c)))
		},
		Rows: func(c *engine.Call, e *spectral.Eigenvector) (*engine.Table, error) {
			t := c.PerNode()
			if e.Leaders() > 1 {
				t.Warn(
					"%d components tie for the leading eigenvalue, so the scores compare nodes only within each; "+
						"katz or pagerank compare them all",
					e.Leaders(),
				)
			}
			if !hits {
				return t.Floats("score", e.Scores()).Summarize("eigenvalue", engine.Float(e.Radius())), nil
			}
			hubs, authorities := e.HubsAndAuthorities()
			return t.Floats("hub", hubs).Floats("authority", authorities), nil
		},
	})
}
