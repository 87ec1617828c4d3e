// Package locality orders sources for the kernels that search from many at once.
package locality

import (
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// Order lists the nodes for which include holds so that each run of size of
// them lies close together. Sources that are close reach a node at the same few
// levels, which is what lets one pass over an edge serve many of them.
func Order(g *graph.Graph, size int, include func(v int32) bool) []int32 {
	placed := make([]bool, g.Nodes())
	for v := range placed {
		placed[v] = !include(int32(v))
	}

	seeds := breadthFirstOrder(g, slices.Clone(placed))
	order := make([]int32, 0, len(seeds))
	for _, seed := range seeds {
		if placed[seed] {
			continue
		}
		// A ball that is walled in early is topped up from the next seeds, which are its neighbours' neighbours.
		end := (len(order)/size + 1) * size
		placed[seed] = true
		order = grow(g, append(order, seed), placed, end)
	}
	return order
}

// breadthFirstOrder lists the nodes not yet placed, starting at the greatest hub.
func breadthFirstOrder(g *graph.Graph, placed []bool) []int32 {
	order := make([]int32, 0, g.Nodes())
	start := func(v int32) {
		if !placed[v] {
			placed[v] = true
			order = grow(g, append(order, v), placed, g.Nodes())
		}
	}

	hub := int32(0)
	for v := range int32(g.Nodes()) {
		if g.Degree(v) > g.Degree(hub) {
			hub = v
		}
	}

	if g.Nodes() > 0 {
		start(hub)
	}
	for v := range int32(g.Nodes()) {
		start(v)
	}
	return order
}

// grow extends order, breadth first from its last node, to at most limit nodes.
func grow(g *graph.Graph, order []int32, placed []bool, limit int) []int32 {
	for next := len(order) - 1; next < len(order); next++ {
		for _, v := range g.Out(order[next]) {
			if len(order) == limit {
				return order
			}
			if !placed[v] {
				placed[v] = true
				order = append(order, v)
			}
		}
	}
	return order
}
