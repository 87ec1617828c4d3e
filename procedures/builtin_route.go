package procedures

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/paths"
)

func init() {
	source := Parameter{Name: "source", Type: NodeType, Required: true, Summary: "the node to start from"}
	columns := []Column{nodeColumn, {Name: "distance", Type: FloatType, Summary: "from the source"}}

	RegisterTable(Procedure{
		Name:       "shortest_path",
		Summary:    "A shortest path between two nodes",
		Details:    "Rows follow the path. If there is none, there are no rows.",
		Parameters: []Parameter{source, {Name: "target", Type: NodeType, Required: true, Summary: "the node to reach"}},
		Columns:    columns,
		Edges:      Lengths,
		OneOff:     true,
	}, func(_ context.Context, c *Call) (*Table, error) {
		nodes, distances := paths.ShortestPath(c.Runner, c.Graph, c.Node("source"), c.Node("target"))
		return new(Table).Nodes("node", nodes).Floats("distance", distances), nil
	})

	RegisterTable(Procedure{
		Name:       "distances",
		Summary:    "The distance from one node to each that it reaches",
		Details:    "Rows come nearest first, beginning with the source.",
		Parameters: []Parameter{source},
		Columns:    columns,
		Edges:      Lengths,
		OneOff:     true,
	}, func(_ context.Context, c *Call) (*Table, error) {
		all := paths.Distances(c.Runner, c.Graph, c.Node("source"))
		nodes := slices.DeleteFunc(sequence(len(all)), func(v int32) bool { return math.IsInf(all[v], 1) })
		slices.SortStableFunc(nodes, func(u, v int32) int { return Compare(Float(all[u]), Float(all[v])) })
		distances := make([]float64, len(nodes))
		for i, v := range nodes {
			distances[i] = all[v]
		}
		return new(Table).Nodes("node", nodes).Floats("distance", distances), nil
	})
}
