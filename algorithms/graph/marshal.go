package graph

import (
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/state"
)

// Arrays are the memory of a graph.
type Arrays struct {
	Kind             Kind
	Offsets, Targets []int32
	Weights, Costs   []float64
	Census           [3]int64 // Counts that would take a pass over the arcs to find again.
}

// Arrays returns the graph's own arrays. Do not write to them.
func (g *Graph) Arrays() Arrays {
	c := g.census
	return Arrays{g.kind, g.offsets, g.targets, g.weights, g.costs, [3]int64{c.loops, c.repeats, c.repeatedLoops}}
}

// Graph returns the graph of an exact copy of what [Graph.Arrays] gave. It keeps the slices, and checks nothing.
func (a Arrays) Graph() *Graph {
	return &Graph{
		kind:    a.Kind,
		offsets: a.Offsets,
		targets: a.Targets,
		weights: a.Weights,
		costs:   a.Costs,
		census:  census{a.Census[0], a.Census[1], a.Census[2]},
	}
}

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
