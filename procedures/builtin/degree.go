package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	// Degrees are read off the graph, so the state is an empty table. That of the first release, which had the rows,
	// still decodes as one.
	engine.Register(engine.Procedure{
		Name:    "degree",
		Summary: "How many edges each node has, or their total weight",
		Details: "Counts the edges that leave a node, or with direction=in those that arrive. With " +
			"direction=both, edges each way between two nodes merge into one. An undirected self-loop counts twice, " +
			"as in NetworkX and igraph.",
		Columns: nodeScoreColumns("its degree"),
		Edges:   engine.SignedStrengths,
	}, engine.Algorithm[*engine.Table]{
		Compute: func(_ context.Context, c *engine.Call) (*engine.Table, error) {
			c.Runner.AddWork(int64(c.Graph.Arcs()))
			return new(engine.Table), nil
		},
		Resume: func(_ context.Context, c *engine.Call, s *engine.Table, _ *graph.Delta) error {
			c.Runner.AddWork(int64(c.Graph.Arcs()))
			*s = engine.Table{}
			return nil
		},
		Rows: func(c *engine.Call, _ *engine.Table) (*engine.Table, error) {
			all := &degrees{graph.NewLive(c.Graph)}
			scores := make([]float64, c.Graph.Nodes())
			for v := range scores {
				scores[v] = all.Value(int32(v))
			}
			return c.PerNode().Floats("score", scores), nil
		},
		Live: &engine.Live[*engine.Table]{
			Renumber: func(*engine.Table, []int32) *engine.Table { return new(engine.Table) },
			Follow:   func(_ *engine.Call, _ *engine.Table, g *graph.Live) engine.Follower { return &degrees{g} },
		},
	})
}

type degrees struct{ g *graph.Live }

func (f *degrees) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	f.g = d.After
	for _, change := range d.Changes {
		changed = append(changed, change.From, change.To)
	}
	c.Runner.AddWork(int64(len(d.Changes)))
	return changed, true
}

func (f *degrees) Value(v int32) float64 {
	if f.g.Kind().Directed {
		return f.g.Strength(v)
	}
	loop, _ := f.g.Weight(v, v)
	return f.g.Strength(v) + loop
}

func (f *degrees) Rows(_ *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	return func(nodes []int32) *engine.Table {
		return scoreRows(nodes, values.Of)
	}
}
