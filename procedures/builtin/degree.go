package builtin

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "degree",
		Summary: "How many edges each node has, or their total weight",
		Details: "Counts the edges that leave a node, or with direction=in those that arrive. With " +
			"direction=both, edges each way between two nodes merge into one. An undirected self-loop counts twice, " +
			"as in NetworkX and igraph.",
		Columns: nodeScoreColumns("its degree"),
		Edges:   engine.SignedStrengths,
	}, engine.Algorithm[*noDegrees]{
		Compute: func(_ context.Context, c *engine.Call) (*noDegrees, error) {
			c.Runner.AddWork(int64(c.Graph.Arcs()))
			return new(noDegrees), nil
		},
		Resume: func(_ context.Context, c *engine.Call, _ *noDegrees, _ *graph.Delta) error {
			c.Runner.AddWork(int64(c.Graph.Arcs()))
			return nil
		},
		Rows: func(c *engine.Call, _ *noDegrees) (*engine.Table, error) {
			all := &degrees{graph.NewLive(c.Graph)}
			scores := make([]float64, c.Graph.Nodes())
			for v := range scores {
				scores[v] = all.Value(int32(v))
			}
			return c.PerNode().Floats("score", scores), nil
		},
		Live: &engine.Live[*noDegrees]{
			Renumber:      func(s *noDegrees, _ []int32) *noDegrees { return s },
			Follow:        func(_ *engine.Call, _ *noDegrees, g *graph.Live) engine.Follower { return &degrees{g} },
			ValuesAreRows: true,
		},
	})
}

// noDegrees is the state, since degrees are read off the graph.
type noDegrees struct{}

// Fields are those of the table that the first release saved, so that such a result is still cached.
// They are written empty, which that release takes for unusable, and computes again.
func (*noDegrees) Fields() (fields []state.Field) {
	for _, field := range new(engine.Table).Fields() {
		field.Encode = func() []byte { return nil }
		field.Decode = func([]byte) error { return nil }
		fields = append(fields, field)
	}
	return fields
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
