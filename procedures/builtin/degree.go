package builtin

import (
	"context"

	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.RegisterTable(engine.Procedure{
		Name:    "degree",
		Summary: "How many edges each node has, or their total weight",
		Details: "Counts the edges that leave a node, or with direction=in those that arrive. With " +
			"direction=both, edges each way between two nodes merge into one. An undirected self-loop counts twice, " +
			"as in NetworkX and igraph.",
		Columns: nodeScoreColumns("its degree"),
		Edges:   engine.SignedStrengths,
	}, func(_ context.Context, c *engine.Call) (*engine.Table, error) {
		g := c.Graph
		scores := make([]float64, g.Nodes())
		for v := range int32(len(scores)) {
			scores[v] = g.Strength(v)
			if loop, ok := g.Find(v, v); ok && !g.Directed() {
				scores[v] += g.Weight(loop)
			}
		}
		c.Runner.AddWork(int64(g.Arcs()))
		return c.PerNode().Floats("score", scores), nil
	})
}
