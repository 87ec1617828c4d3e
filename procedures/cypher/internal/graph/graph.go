// Package graph shows a snapshot of quads as nodes and relationships, under an overlay of one transaction's writes.
//
// A node is the number of its term, and a relationship is those of its quad. A term that the
// snapshot lacks gets the number that it will have if no other commit comes first.
//
// Nothing may be written while one of the Each methods is under way.
package graph

import (
	"context"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

type (
	// A Node is never zero.
	Node = store.Ref
	// An Edge is a relationship.
	Edge = store.QuadRefs
)

// A Graph is for one goroutine. It implements [expr.Graph].
type Graph struct {
	snapshot *store.Snapshot
	stored   store.Refs
	cache    *Cache
	catalog  *catalog

	ctx    context.Context // Of the query that is running, as are budget and changes.
	budget *expr.Budget
	overlay
	footprint

	classes      map[store.Ref][]string // The labels that each value of class or rdf:type stands for.
	byName       map[string][]Node
	lastNamed    namedNode // Found by its id, which a filter is about to read.
	recentLabels recentLabels
	groups       relationshipGroups
}

// New reads a snapshot, which the caller closes.
func New(ctx context.Context, snapshot *store.Snapshot, cache *Cache) (*Graph, error) {
	g := &Graph{
		snapshot: snapshot,
		stored:   snapshot.Refs(),
		cache:    cache,
		classes:  map[store.Ref][]string{},
	}
	g.used = map[string][]*predicate{}
	g.firstNew = g.stored.Next(store.IRI(""), 0)
	var err error
	g.catalog, err = cache.catalogOf(ctx, snapshot)
	return g, err
}

// Enter says whose work comes next. Writes are charged to the budget, and counted in changes.
func (g *Graph) Enter(ctx context.Context, budget *expr.Budget, changes *Changes) {
	g.ctx, g.budget, g.changes = ctx, budget, changes
}

// Version is that of the snapshot.
func (g *Graph) Version() uint64 { return g.snapshot.Version() }

func (g *Graph) isNew(of store.Ref) bool { return of >= g.firstNew }

// find returns zero for a term that has no number.
func (g *Graph) find(t store.Term) (store.Ref, error) {
	if found := g.newRefs[t]; found != 0 || t.IsZero() {
		return found, nil
	}
	return g.stored.Of(t)
}

// Term returns what a number stands for.
func (g *Graph) Term(of store.Ref) (store.Term, error) {
	if g.isNew(of) {
		return g.newTerms[of], nil
	}
	return g.stored.Term(of)
}

// IsNode takes any number.
func (g *Graph) IsNode(of store.Ref) (bool, error) {
	if edit := g.nodes[of]; edit != nil {
		return !edit.deleted, nil
	}
	if of == 0 || g.isNew(of) {
		return false, nil
	}
	uses, err := g.stored.Uses(of)
	return uses.IsNode, err
}

// A NodeSet is ready for use when it is zero. It allocates nothing for one node.
type NodeSet struct {
	first Node
	words map[Node]uint64
}

// Add reports whether the node was not there before.
func (s *NodeSet) Add(node Node) bool {
	switch {
	case s.first == 0:
		s.first = node
		return true
	case s.first == node:
		return false
	case s.words == nil:
		s.words = map[Node]uint64{}
	}
	word, bit := s.words[node/64], uint64(1)<<(node%64)
	s.words[node/64] = word | bit
	return word&bit == 0
}
