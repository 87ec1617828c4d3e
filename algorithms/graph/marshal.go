package graph

import (
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/state"
)

// Marshal returns the graph as bytes, for another process. Equal graphs give equal bytes.
func Marshal(g *Graph) []byte { return state.Marshal(Fields("graph", &g)) }

// Unmarshal rebuilds a graph. It checks that every arc lies within it, since
// the kernels in assembly check no bounds.
func Unmarshal(data []byte) (*Graph, error) {
	var g *Graph
	if err := state.Unmarshal(data, Fields("graph", &g)); err != nil {
		return nil, err
	}

	n, arcs := g.Nodes(), g.Arcs()
	switch {
	case n < 0 || g.offsets[0] != 0 || int(g.offsets[n]) != arcs || !slices.IsSorted(g.offsets):
		return nil, errors.New("the graph's rows do not cover its arcs")
	case slices.ContainsFunc(g.targets, func(v int32) bool { return v < 0 || int(v) >= n }):
		return nil, errors.New("an arc leads out of the graph")
	case (g.kind.Weighted && len(g.weights) != arcs) || (g.kind.Costed && len(g.costs) != arcs):
		return nil, errors.New("the graph lacks a weight or a cost for some arc")
	}
	return g, nil
}
