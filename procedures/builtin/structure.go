package builtin

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/structure"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	componentColumns := nodeCommunityColumns("its component, numbered from 0 in the order of their lowest ids")
	engine.Register(engine.Procedure{
		Name:    "wcc",
		Summary: "The connected components, with direction ignored",
		Details: "A resumed answer equals a fresh one, numbers included, " +
			"so a change can renumber components. The summary has communities.",
		Columns:          componentColumns,
		IgnoresDirection: true,
	}, engine.Algorithm[*community.Components]{
		Compute: func(_ context.Context, c *engine.Call) (*community.Components, error) {
			return community.NewComponents(c.Runner, c.Graph)
		},
		Resume: func(_ context.Context, c *engine.Call, s *community.Components, d *graph.Delta) error {
			s.Resume(c.Runner, d)
			return nil
		},
		Rows: func(c *engine.Call, s *community.Components) (*engine.Table, error) {
			return groupRows(c, s.Groups()), nil
		},
		Live: &engine.Live[*community.Components]{
			Renumber: (*community.Components).Renumbered,
			Follow: func(_ *engine.Call, s *community.Components, _ *graph.Live) engine.Follower {
				return liveComponents{s.Live()}
			},
		},
	})

	engine.RegisterTable(engine.Procedure{
		Name:    "scc",
		Summary: "The strongly connected components",
		Details: "Two nodes share one if each can reach the other. The summary has communities.",
		Columns: componentColumns,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		group, _ := c.Graph.StrongComponents()
		community.Renumber(group)
		c.Runner.AddWork(int64(c.Graph.Arcs()))
		return groupRows(c, group), nil
	})

	engine.RegisterTable(engine.Procedure{
		Name:    "kcore",
		Summary: "How deep in the graph's dense core each node lies",
		Details: "The greatest k for which the node is in a subgraph where all have k neighbours or more. " +
			"Direction and self-loops are ignored.",
		Columns: []engine.Column{
			nodeColumn,
			{Name: "score", Type: engine.IntType, Summary: "its core number"},
		},
		IgnoresDirection: true,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		cores, err := structure.Cores(c.Runner, c.Graph)
		return c.PerNode().Ints("score", asInt64s(cores)), err
	})

	engine.RegisterTable(engine.Procedure{
		Name:    "clustering",
		Summary: "The share of possible edges among each node's neighbours that exist",
		Details: "Graphalytics' LCC: neighbours count in either direction, and the edges among them in each. " +
			"It is 0 with fewer than two neighbours. Self-loops are ignored.",
		Columns: nodeScoreColumns("its local clustering coefficient"),
	}, func(ctx context.Context, c *engine.Call) (*engine.Table, error) {
		scores, err := structure.Clustering(ctx, c.Runner, c.Graph)
		return c.PerNode().Floats("score", scores), err
	})
}

type liveComponents struct{ *community.LiveComponents }

func (f liveComponents) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	return f.LiveComponents.Update(c.Runner, d)
}

func (f liveComponents) Rows(_ *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	count := f.Count()
	numbering := community.NewNumbering(values.Nodes(), func(v int32) int32 { return int32(values.Of(v)) })
	return func(nodes []int32) *engine.Table { return communityRows(nodes, count, numbering.Of) }
}

// countGroups takes groups that are numbered from 0 without gaps.
func countGroups(group []int32) int {
	if len(group) == 0 {
		return 0
	}
	return int(slices.Max(group)) + 1
}

func groupRows(c *engine.Call, group []int32) *engine.Table {
	return c.PerNode().Ints("community", asInt64s(group)).Summarize("communities", engine.Int(countGroups(group)))
}
