package graph

import "slices"

// WeakComponents numbers the components of g, ignoring direction, in the order
// of their lowest nodes.
func (g *Graph) WeakComponents() (component []int32, count int) {
	component = slices.Repeat([]int32{-1}, g.Nodes())
	ways := []*Graph{g}
	if g.Directed() {
		ways = append(ways, g.Reverse())
	}

	var stack []int32
	for start := range int32(g.Nodes()) {
		if component[start] >= 0 {
			continue
		}
		component[start] = int32(count)
		stack = append(stack, start)
		for len(stack) > 0 {
			u := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, way := range ways {
				for _, v := range way.Out(u) {
					if component[v] < 0 {
						component[v] = int32(count)
						stack = append(stack, v)
					}
				}
			}
		}
		count++
	}
	return component, count
}

// StrongComponents numbers the strongly connected components of g so that
// every arc between two of them runs from the higher number to the lower.
//
// This is Tarjan's method ("Depth-first search and linear graph algorithms")
// with an explicit stack, since a road network is deeper than a call stack.
func (g *Graph) StrongComponents() (component []int32, count int) {
	type frame struct{ node, arc int32 }
	var (
		n       = g.Nodes()
		order   = make([]int32, n) // When a node was first visited, from 1.
		low     = make([]int32, n) // The earliest open node that it reaches.
		open    []int32
		path    []frame
		visited int32
	)
	component = slices.Repeat([]int32{-1}, n)
	enter := func(v int32) {
		visited++
		order[v], low[v] = visited, visited
		open = append(open, v)
		path = append(path, frame{v, g.offsets[v]})
	}

	for root := range int32(n) {
		if order[root] == 0 {
			enter(root)
		}
		for len(path) > 0 {
			top := &path[len(path)-1]
			u := top.node

			// Follow u's next arc, if it has one.
			if top.arc < g.offsets[u+1] {
				v := g.targets[top.arc]
				if order[v] == 0 {
					enter(v) // The arc is looked at again on the way back.
					continue
				}
				if component[v] < 0 {
					low[u] = min(low[u], low[v])
				}
				top.arc++
				continue
			}

			// If u reaches no earlier open node, it and the nodes opened since are a component.
			path = path[:len(path)-1]
			if low[u] == order[u] {
				for component[u] < 0 {
					component[open[len(open)-1]] = int32(count)
					open = open[:len(open)-1]
				}
				count++
			}
		}
	}
	return component, count
}
