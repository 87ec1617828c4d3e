package graph

import "github.com/perron-graph/perron/store"

// A Walk says which relationships to follow, and which way. One of an undirected predicate goes either way.
type Walk struct {
	Types               Types
	Forwards, Backwards bool
}

// Types are those of relationships. Nil stands for all.
type Types []*predicate

// Types takes distinct names. What it returns also serves for relationships that are created later.
func (g *Graph) Types(names []string) (types Types, err error) {
	for _, name := range names {
		if _, err := g.writable(name); err != nil {
			return nil, err
		}
		types = append(types, g.called(name)...)
	}
	return types, nil
}

// Reversed returns the walk that comes back.
func (w Walk) Reversed() Walk { return Walk{w.Types, w.Backwards, w.Forwards} }

// A side is the relationships that leave a node, or those that arrive at it.
type side struct {
	leaves         bool
	onlyUndirected bool
	skipsLoops     bool
}

// fewTypes can each be looked up between two nodes quicker than a node's relationships are read.
const fewTypes = 16

// EachEdge visits the relationships that a walk takes from a node, with where each leads. If to
// is not zero they must lead there. A loop comes once.
func (g *Graph) EachEdge(from, to Node, w Walk, visit func(Edge, Node) error) error {
	sides := [...]side{
		{leaves: w.Forwards},
		{leaves: !w.Forwards, onlyUndirected: w.Forwards != w.Backwards, skipsLoops: true},
	}
	types := w.Types
	if types == nil {
		g.readsAll = true
		if to != 0 && len(g.catalog.ofEdges) <= fewTypes && len(g.edges) == 0 {
			types = g.catalog.ofEdges
		}
	}

	for _, s := range sides {
		if types == nil && (!s.onlyUndirected || g.catalog.hasUndirected) {
			if err := g.eachOnSide(from, to, 0, s, visit); err != nil {
				return err
			}
		}
		for _, p := range types {
			if s.onlyUndirected && !p.Undirected {
				continue
			}
			if err := g.eachOnSide(
				from,
				to,
				p.Ref,
				side{leaves: s.leaves, skipsLoops: s.skipsLoops},
				visit,
			); err != nil {
				return err
			}
		}
	}
	return nil
}

// eachOnSide takes zero for any far end or any predicate.
func (g *Graph) eachOnSide(from, to Node, predicate store.Ref, s side, visit func(Edge, Node) error) error {
	if err := g.budget.Tick(); err != nil {
		return err
	}
	if !g.isNew(from) && !g.isNew(to) && !g.isNew(predicate) {
		if err := g.eachStoredOnSide(from, to, predicate, s, visit); err != nil {
			return err
		}
	}
	for _, e := range g.createdOnSide(from, to, s.leaves) {
		near, far := s.ends(e)
		isWanted := near == from && (to == 0 || far == to) && (predicate == 0 || e.Predicate == predicate)
		if !isWanted || (s.skipsLoops && near == far) || g.isDeletedEdge(e) {
			continue
		}
		if s.onlyUndirected && !g.predicateOf(e.Predicate).Undirected {
			continue
		}
		if err := g.budget.Tick(); err != nil {
			return err
		}
		if err := visit(e, far); err != nil {
			return err
		}
	}
	return nil
}

func (s side) ends(e Edge) (near, far Node) {
	if s.leaves {
		return e.Subject, e.Object
	}
	return e.Object, e.Subject
}

func (g *Graph) eachStoredOnSide(from, to Node, predicate store.Ref, s side, visit func(Edge, Node) error) error {
	pattern := Edge{Predicate: predicate, Subject: from}
	if predicate != 0 {
		pattern.Object = to
	}
	if !s.leaves {
		pattern.Subject, pattern.Object = pattern.Object, pattern.Subject
	}

	quads := g.stored.Quads(pattern)
	for quads.Next() {
		e := quads.Quad()
		if s.onlyUndirected && !g.catalog.byRef[e.Predicate].Undirected {
			quads.SkipPredicate()
			continue
		}
		if err := g.budget.Tick(); err != nil {
			return err
		}
		_, far := s.ends(e)
		if !e.IsEdge() || (to != 0 && far != to) || (s.skipsLoops && far == from) || g.isDeletedEdge(e) {
			continue
		}
		if err := visit(e, far); err != nil {
			return err
		}
	}
	return quads.Err()
}

// createdOnSide returns the shorter of two lists, either of which has all the new relationships that may be wanted.
func (g *Graph) createdOnSide(from, to Node, leaves bool) []Edge {
	near := g.nodes[from].created(leaves)
	if to == 0 || len(near) == 0 {
		return near
	}
	if far := g.nodes[to].created(!leaves); len(far) < len(near) {
		return far
	}
	return near
}

// EachEdgeOf visits every relationship of some types, once.
func (g *Graph) EachEdgeOf(types Types, visit func(Edge) error) error {
	stored := types
	if types == nil {
		stored, g.readsAll = g.catalog.ofEdges, true
	}
	offer := func(e Edge) error {
		if err := g.budget.Tick(); err != nil || !e.IsEdge() || g.isDeletedEdge(e) {
			return err
		}
		return visit(e)
	}
	for _, p := range stored {
		if p.Edges == 0 {
			continue
		}
		if err := g.eachQuad(Edge{Predicate: p.Ref}, offer); err != nil {
			return err
		}
	}
	for _, e := range g.edgeOrder {
		if !g.edges[e].isCreated || !types.has(e.Predicate) {
			continue
		}
		if err := offer(e); err != nil {
			return err
		}
	}
	return nil
}

func (t Types) has(predicate store.Ref) bool {
	for _, p := range t {
		if p.Ref == predicate {
			return true
		}
	}
	return t == nil
}

// Follows reports whether a walk can take a relationship from a node.
func (g *Graph) Follows(w Walk, e Edge, from Node) bool {
	if !w.Types.has(e.Predicate) || g.isDeletedEdge(e) {
		return false
	}
	either := g.predicateOf(e.Predicate).Undirected
	return (e.Subject == from && (w.Forwards || either)) || (e.Object == from && (w.Backwards || either))
}

// eachQuad visits the stored ones that match a pattern.
func (g *Graph) eachQuad(pattern store.QuadRefs, visit func(store.QuadRefs) error) error {
	quads := g.stored.Quads(pattern)
	for quads.Next() {
		if err := visit(quads.Quad()); err != nil {
			return err
		}
	}
	return quads.Err()
}
