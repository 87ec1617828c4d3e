package graph

import (
	"context"

	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/store"
)

// A footprint is what a transaction has read or written.
//
// Invariant: if no later commit changed any of it, the transaction would do just the same at the
// later version. So commits are serialisable (Kung and Robinson, "On optimistic methods for concurrency control").
type footprint struct {
	used            map[string][]*predicate // By name, also where there is none.
	readsAll        bool
	readsProperties bool                // Under any key.
	sought          map[store.Term]bool // Whether each was a node. Nil unless others may commit meanwhile.
	showedNewNumber bool
}

// ExpectOthers says that other commits may come before this one. Call it before any query.
func (g *Graph) ExpectOthers() { g.sought = map[store.Term]bool{} }

// DependOnAll says that the transaction has read the graph in some other way.
func (g *Graph) DependOnAll() { g.readsAll = true }

func (g *Graph) noteSought(t store.Term, isNode bool) {
	const most = 1 << 16 // Beyond this, a transaction depends on much of the graph anyway.
	switch {
	case g.sought == nil || g.readsAll:
	case len(g.sought) == most:
		g.readsAll = true
	default:
		g.sought[t] = isNode
	}
}

func outdated(what string) error {
	return status.Outdated.Errorf("the transaction was not committed, since another %s; run it again", what)
}

func (g *Graph) checkCurrent(ctx context.Context, now *store.Snapshot) error {
	if now.Version() == g.Version() {
		return nil
	}
	predicates, err := now.Refs().Predicates(ctx)
	if err != nil {
		return err
	}
	for _, p := range predicates {
		if p.Changed > g.Version() && g.dependsOn(p) {
			return outdated("changed what it read or wrote")
		}
	}

	for t, wasNode := range g.sought {
		if err := checkIsNode(now.Refs(), t, wasNode); err != nil {
			return err
		}
	}
	return eachOf(g.nodeOrder, func(node Node) error {
		t, err := g.Term(node)
		if err != nil {
			return err
		}
		edit := g.nodes[node]
		return checkIsNode(now.Refs(), t, !edit.isCreated || edit.replaces)
	})
}

func (g *Graph) dependsOn(now predicate) bool {
	if _, isUsed := g.used[now.Name]; isUsed || g.readsAll {
		return true
	}
	_, isProperty := keyOf(now.Name)
	before := g.catalog.byRef[now.Ref]
	return g.readsProperties && isProperty && (now.Values > 0 || (before != nil && before.Values > 0))
}

func checkIsNode(now store.Refs, t store.Term, expected bool) error {
	found, err := now.Of(t)
	if err != nil {
		return err
	}
	uses, err := now.Uses(found)
	if err == nil && uses.IsNode != expected {
		return outdated("added or removed a node that it used")
	}
	return err
}
