package graph

import (
	"slices"
	"sort"
)

// A row is the arcs that leave a node: those from first up to end, in some graph's arrays.
type row struct {
	in               *Graph
	node, first, end int32
}

func (g *Graph) row(u int32) row { return row{g, u, g.offsets[u], g.offsets[u+1]} }

// onlyRow takes all the arcs of a graph for the row of u.
func (g *Graph) onlyRow(u int32) row { return row{g, u, 0, int32(len(g.targets))} }

func (r row) targets() []int32    { return r.in.targets[r.first:r.end] }
func (r row) edge(arc int32) Edge { return r.in.edge(r.node, arc) }

// search returns the first arc that does not come before e.
func (r row) search(e Edge) int32 {
	notBefore := func(i int) bool { return compareEdges(r.edge(r.first+int32(i)), e) >= 0 }
	return r.first + int32(sort.Search(int(r.end-r.first), notBefore))
}

// to returns the part of the row that leads to v.
func (r row) to(v int32) row {
	first, _ := slices.BinarySearch(r.targets(), v)
	end, _ := slices.BinarySearch(r.targets(), v+1)
	return row{r.in, r.node, r.first + int32(first), r.first + int32(end)}
}

// simplified returns the row itself, unless there is something to merge or drop.
func (r row) simplified(how Simplification) row {
	var c census
	c.count(r.node, r.targets(), 1)
	if c.isSimple(how) {
		return r
	}
	simple := withRoom(r.in.kind, 0, len(r.targets()))
	simple.pushSimplified(r, how)
	return simple.onlyRow(r.node)
}

// compare visits the arcs that only r has, as removed, and those that only a later row of its node has.
func (r row) compare(later row, visit func(e Edge, removed bool)) {
	plain := !r.in.kind.Weighted && !r.in.kind.Costed
	i, j := r.first, later.first
	for i < r.end || j < later.end {
		order := 0
		switch {
		case j == later.end:
			order = -1
		case i == r.end:
			order = 1
		case !plain || r.in.targets[i] != later.in.targets[j]:
			order = compareEdges(r.edge(i), later.edge(j))
		}

		if order < 0 {
			visit(r.edge(i), true)
		} else if order > 0 {
			visit(later.edge(j), false)
		}
		if order <= 0 {
			i++
		}
		if order >= 0 {
			j++
		}
	}
}
