package graph

import (
	"errors"
	"slices"
)

var errNoSuchEdge = errors.New("an edge to remove is not in the graph")

// Patch returns the graph less the removed edges, which must match in weight
// and cost, and with the added ones. Untouched rows are copied in bulk.
func (g *Graph) Patch(removed, added []Edge) (*Graph, error) {
	if len(removed)+len(added) == 0 {
		return g, nil
	}
	patched := g.deriveBoth(func(g *Graph, reversed bool) *Graph {
		return g.patch(g.arcsOf(removed, reversed), g.arcsOf(added, reversed))
	})
	if patched == nil {
		return nil, errNoSuchEdge
	}
	return patched, nil
}

// arcsOf returns the arcs that stand for the edges in g, sorted.
func (g *Graph) arcsOf(edges []Edge, reversed bool) []Edge {
	arcs := make([]Edge, 0, len(edges))
	for _, e := range edges {
		if !g.kind.Weighted {
			e.Weight = 1
		}
		if !g.kind.Costed {
			e.Cost = 1
		}
		if !reversed {
			arcs = append(arcs, e)
		}
		if reversed || (!g.kind.Directed && e.From != e.To) {
			e.From, e.To = e.To, e.From
			arcs = append(arcs, e)
		}
	}
	slices.SortFunc(arcs, compareEdges)
	return arcs
}

// patch returns nil if a removed arc is missing.
func (g *Graph) patch(removed, added []Edge) *Graph {
	n := int32(g.Nodes())
	p := withRoom(g.kind, g.Nodes(), g.Arcs()+len(added))
	p.census = g.census
	for next := int32(0); next < n; {
		// Copy the rows up to the next one that changes.
		u := firstRow(removed, added, n)
		p.copyRows(g, next, u)
		if u == n {
			break
		}

		var rowRemoved, rowAdded []Edge
		rowRemoved, removed = cutRow(removed, u)
		rowAdded, added = cutRow(added, u)
		if !p.pushPatched(g.row(u), rowRemoved, rowAdded) {
			return nil
		}
		p.endRow()
		p.census.count(u, g.Out(u), -1)
		p.census.count(u, p.Out(u), 1)
		next = u + 1
	}
	return p
}

// firstRow returns the lowest node that any of the sorted arcs leaves, or n if there are none.
func firstRow(removed, added []Edge, n int32) int32 {
	if len(removed) > 0 {
		n = removed[0].From
	}
	if len(added) > 0 {
		n = min(n, added[0].From)
	}
	return n
}

// cutRow takes the arcs that leave u off the front of sorted arcs.
func cutRow(arcs []Edge, u int32) (row, rest []Edge) {
	i := 0
	for i < len(arcs) && arcs[i].From == u {
		i++
	}
	return arcs[:i], arcs[i:]
}

// pushPatched pushes a row less the removed arcs and with the added ones. It is false if a removed one is missing.
func (g *Graph) pushPatched(old row, removed, added []Edge) bool {
	for len(removed)+len(added) > 0 {
		adding := len(removed) == 0 || (len(added) > 0 && compareEdges(added[0], removed[0]) < 0)
		edits := &removed
		if adding {
			edits = &added
		}
		e := (*edits)[0]
		*edits = (*edits)[1:]

		place := old.search(e)
		g.pushArcs(old.in, old.first, place)
		old.first = place
		switch {
		case adding:
			g.push(e)
		case place < old.end && compareEdges(old.edge(place), e) == 0:
			old.first++
		default:
			return false
		}
	}
	g.pushArcs(old.in, old.first, old.end)
	return true
}

func (g *Graph) copyRows(source *Graph, from, to int32) {
	first, end := source.offsets[from], source.offsets[to]
	shift := int32(len(g.targets)) - first
	for _, offset := range source.offsets[from+1 : to+1] {
		g.offsets = append(g.offsets, offset+shift)
	}
	g.pushArcs(source, first, end)
}

func (g *Graph) pushArcs(source *Graph, first, end int32) {
	g.targets = append(g.targets, source.targets[first:end]...)
	if g.kind.Weighted {
		g.weights = append(g.weights, source.weights[first:end]...)
	}
	if g.kind.Costed {
		g.costs = append(g.costs, source.costs[first:end]...)
	}
}
