package procedures

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/structure"
)

func init() {
	componentColumns := nodeCommunityColumns("its component, numbered from 0 in the order of their lowest ids")
	Register(Procedure{
		Name:             "wcc",
		Summary:          "The connected components, with direction ignored",
		Details:          "A resumed answer equals a fresh one, numbers included, so a change can renumber components. The summary has communities.",
		Columns:          componentColumns,
		IgnoresDirection: true,
	}, Algorithm[*community.Components]{
		Compute: func(_ context.Context, c *Call) (*community.Components, error) {
			return community.NewComponents(c.Runner, c.Graph)
		},
		Resume: func(_ context.Context, c *Call, s *community.Components, d *graph.Delta) error {
			s.Resume(c.Runner, d)
			return nil
		},
		Rows: func(c *Call, s *community.Components) (*Table, error) { return groupRows(c, s.Groups()), nil },
	})

	RegisterTable(Procedure{
		Name:    "scc",
		Summary: "The strongly connected components",
		Details: "Two nodes share one if each can reach the other. The summary has communities.",
		Columns: componentColumns,
	}, func(_ context.Context, c *Call) (*Table, error) {
		group, _ := c.Graph.StrongComponents()
		community.Renumber(group)
		c.Runner.AddWork(int64(c.Graph.Arcs()))
		return groupRows(c, group), nil
	})

	RegisterTable(Procedure{
		Name:             "kcore",
		Summary:          "How deep in the graph's dense core each node lies",
		Details:          "The greatest k for which the node is in a subgraph where all have k neighbours or more. Direction and self-loops are ignored.",
		Columns:          []Column{nodeColumn, {Name: "score", Type: IntType, Summary: "its core number"}},
		IgnoresDirection: true,
	}, func(_ context.Context, c *Call) (*Table, error) {
		cores, err := structure.Cores(c.Runner, c.Graph)
		return c.PerNode().Ints("score", asInt64s(cores)), err
	})

	RegisterTable(Procedure{
		Name:    "clustering",
		Summary: "The share of possible edges among each node's neighbours that exist",
		Details: "Graphalytics' LCC: neighbours count in either direction, and the edges among them in each. " +
			"It is 0 with fewer than two neighbours. Self-loops are ignored.",
		Columns: nodeScoreColumns("its local clustering coefficient"),
	}, func(ctx context.Context, c *Call) (*Table, error) {
		scores, err := structure.Clustering(ctx, c.Runner, c.Graph)
		return c.PerNode().Floats("score", scores), err
	})
}

// groupRows presents groups that are numbered from 0 without gaps.
func groupRows(c *Call, group []int32) *Table {
	count := int32(0)
	if len(group) > 0 {
		count = slices.Max(group) + 1
	}
	return c.PerNode().Ints("community", asInt64s(group)).Summarize("communities", Int(count))
}
