package builtin

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	source := engine.Parameter{Name: "source", Type: engine.NodeType, Required: true, Summary: "the node to start from"}
	columns := []engine.Column{nodeColumn, {Name: "distance", Type: engine.FloatType, Summary: "from the source"}}

	engine.RegisterTable(engine.Procedure{
		Name:    "shortest_path",
		Summary: "A shortest path between two nodes",
		Details: "Rows follow the path. If there is none, there are no rows. A length may be zero.",
		Parameters: []engine.Parameter{
			source,
			{Name: "target", Type: engine.NodeType, Required: true, Summary: "the node to reach"},
		},
		Columns:          columns,
		Edges:            engine.Lengths,
		AllowsZeroLength: true,
		OneOff:           true,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		nodes, distances := paths.ShortestPath(c.Runner, c.Graph, c.Node("source"), c.Node("target"))
		return new(engine.Table).Nodes("node", nodes).Floats("distance", distances), nil
	})

	engine.RegisterTable(engine.Procedure{
		Name:             "distances",
		Summary:          "The distance from one node to each that it reaches",
		Details:          "Rows come nearest first, beginning with the source. A length may be zero.",
		Parameters:       []engine.Parameter{source},
		Columns:          columns,
		Edges:            engine.Lengths,
		AllowsZeroLength: true,
		OneOff:           true,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		all := paths.Distances(c.Runner, c.Graph, c.Node("source"))
		nodes := slices.DeleteFunc(sequence(len(all)), func(v int32) bool { return math.IsInf(all[v], 1) })
		slices.SortStableFunc(nodes, func(u, v int32) int {
			return engine.Compare(engine.Float(all[u]), engine.Float(all[v]))
		})
		// Others may be at no distance either.
		at := slices.Index(nodes, c.Node("source"))
		nodes = slices.Insert(slices.Delete(nodes, at, at+1), 0, c.Node("source"))
		distances := make([]float64, len(nodes))
		for i, v := range nodes {
			distances[i] = all[v]
		}
		return new(engine.Table).Nodes("node", nodes).Floats("distance", distances), nil
	})
}
