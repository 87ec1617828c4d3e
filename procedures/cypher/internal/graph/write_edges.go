package graph

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// CreateEdge makes a relationship, beside any others between the two nodes.
func (g *Graph) CreateEdge(source, target expr.Value, typeName string, properties expr.Value) (Edge, error) {
	e, err := g.pairFor(source, target, typeName)
	if err != nil {
		return e, err
	}
	if e.Label, err = g.freeLabel(e); err != nil {
		return e, err
	}
	if err := g.addEdgeEdit(e, &edgeEdit{isCreated: true}); err != nil {
		return e, err
	}
	from, err := g.editNode(e.Subject)
	if err != nil {
		return e, err
	}
	to, err := g.editNode(e.Object)
	if err != nil {
		return e, err
	}
	from.out = append(from.out, e)
	to.in = append(to.in, e)
	g.changes.RelationshipsCreated++

	if slices.Contains(typePredicates, typeName) {
		labels, err := g.labelsIn(e.Object)
		if err == nil {
			err = eachOf(labels, func(label string) error { return g.noteLabelled(e.Subject, label) })
		}
		if err != nil {
			return e, err
		}
	}
	return e, g.AddProperties(g.EdgeValue(e), properties)
}

// pairFor returns the first relationship between two nodes, the way round that it would be stored.
func (g *Graph) pairFor(source, target expr.Value, typeName string) (Edge, error) {
	if err := eachOf([]expr.Value{source, target}, g.checkExists); err != nil {
		return Edge{}, err
	}
	if err := checkName("type", typeName); err != nil {
		return Edge{}, err
	}
	p, err := g.writable(typeName)
	if err != nil {
		return Edge{}, err
	}
	e := Edge{Predicate: p.Ref, Subject: NodeOf(source), Object: NodeOf(target)}
	if !e.IsEdge() {
		return e, expr.ArgumentFault.Errorf(
			"a relationship must lead to an IRI or a blank node, unless both its ends are plain strings")
	}
	return p.Orient(e), nil
}

// checkName refuses one that cannot be a predicate.
func checkName(kind, name string) error {
	if name == "" || strings.HasPrefix(name, reservedPrefix) {
		return expr.ArgumentFault.Errorf("%.80q cannot name a %s, since it is empty or begins with %s",
			name, kind, reservedPrefix)
	}
	_, err := storable(expr.Text(name))
	return err
}

// freeLabel never gives that of a relationship which the transaction deleted, so that the two stay apart.
func (g *Graph) freeLabel(pair Edge) (store.Ref, error) {
	taken, err := g.storedLabelsOf(pair)
	if err != nil {
		return 0, err
	}

	for number := g.lastParallel[pair] + 1; ; number++ {
		e := pair
		if e.Label, err = g.intern(store.ParallelLabel(number)); err != nil {
			return 0, err
		}
		if taken[e.Label] || g.edges[e] != nil {
			continue
		}
		if number > 1 {
			put(&g.lastParallel, pair, number)
		}
		return e.Label, nil
	}
}

// storedLabelsOf remembers those of a pair that has many, since a batch may add as many again.
func (g *Graph) storedLabelsOf(pair Edge) (labels map[store.Ref]bool, err error) {
	const many, labelBytes = 16, 16
	if labels = g.crowdedPairs[pair]; labels != nil || g.isNew(pair.Subject) || g.isNew(pair.Object) {
		return labels, nil
	}
	err = g.eachQuad(pair, func(e Edge) error {
		put(&labels, e.Label, true)
		return g.budget.Tick()
	})
	if err != nil || len(labels) < many {
		return labels, err
	}
	put(&g.crowdedPairs, pair, labels)
	return labels, g.charge(labelBytes * int64(len(labels)))
}

// DeleteEdge does nothing to one that is deleted already.
func (g *Graph) DeleteEdge(e Edge) error {
	edit := g.edges[e]
	if edit == nil {
		edit = new(edgeEdit)
		if err := g.addEdgeEdit(e, edit); err != nil {
			return err
		}
	}
	if edit.deleted {
		return nil
	}
	edit.deleted = true
	g.deletedEdges++
	g.changes.RelationshipsDeleted++

	if slices.Contains(typePredicates, g.predicateOf(e.Predicate).Name) {
		g.recentLabels.forget(e.Subject)
		_, err := g.editNode(e.Subject) // So that a search by label looks at it again.
		return err
	}
	return nil
}
