package graph

import (
	"errors"
	"slices"
)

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
		return nil, errors.New("an edge to remove is not in the graph")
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
		u := n
		if len(removed) > 0 {
			u = removed[0].From
		}
		if len(added) > 0 {
			u = min(u, added[0].From)
		}
		p.copyRows(g, next, u)
		if u == n {
			break
		}

		// Merge its arcs with the added ones, and leave out the removed.
		for arc, end := g.Span(u); arc < end; arc++ {
			e := g.edge(u, arc)
			for len(added) > 0 && compareEdges(added[0], e) < 0 {
				p.push(added[0])
				added = added[1:]
			}
			if len(removed) > 0 && compareEdges(removed[0], e) == 0 {
				removed = removed[1:]
			} else {
				p.push(e)
			}
		}
		for len(added) > 0 && added[0].From == u {
			p.push(added[0])
			added = added[1:]
		}
		if len(removed) > 0 && removed[0].From == u {
			return nil
		}

		p.endRow()
		p.census.count(u, g.Out(u), -1)
		p.census.count(u, p.Out(u), 1)
		next = u + 1
	}
	return p
}

func (g *Graph) copyRows(source *Graph, from, to int32) {
	first, end := source.offsets[from], source.offsets[to]
	shift := int32(len(g.targets)) - first
	for _, offset := range source.offsets[from+1 : to+1] {
		g.offsets = append(g.offsets, offset+shift)
	}
	g.targets = append(g.targets, source.targets[first:end]...)
	if g.kind.Weighted {
		g.weights = append(g.weights, source.weights[first:end]...)
	}
	if g.kind.Costed {
		g.costs = append(g.costs, source.costs[first:end]...)
	}
}
