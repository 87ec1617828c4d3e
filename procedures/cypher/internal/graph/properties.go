package graph

import (
	"maps"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/literal"
	"github.com/perron-graph/perron/store"
)

// IDKey is the property that a node has without storing it, unless it is blank.
const IDKey = "id"

// predicateName returns where nodes store a property.
func predicateName(key string) (name string, isProperty bool) {
	if key == classPredicate {
		return ownClassPredicate, true
	}
	return key, key != ownClassPredicate && key != store.MarkerPredicate
}

// keyOf undoes [predicateName].
func keyOf(predicateName string) (key string, isProperty bool) {
	if predicateName == ownClassPredicate {
		return classPredicate, true
	}
	return predicateName, predicateName != classPredicate && predicateName != store.MarkerPredicate
}

// Property is null if the entity has none of that name.
func (g *Graph) Property(entity expr.Value, key string) (expr.Value, error) {
	if err := g.checkExists(entity); err != nil {
		return expr.Value{}, err
	}
	if entity.Kind() == expr.RelationshipKind {
		value, err := g.edgeProperty(EdgeOf(entity), key)
		return literal.Value(value), err
	}
	v, err := g.ownProperty(NodeOf(entity), key)
	if key == IDKey && v.IsNull() && err == nil {
		return g.impliedID(NodeOf(entity))
	}
	return v, err
}

func (g *Graph) impliedID(node Node) (expr.Value, error) {
	if node == g.lastNamed.node {
		return expr.Text(g.lastNamed.id), nil
	}
	t, err := g.Term(node)
	if err != nil || isBlank(t) {
		return expr.Value{}, err
	}
	return expr.Text(t.String()), nil
}

// ownProperty is what has been stored or written.
func (g *Graph) ownProperty(node Node, key string) (expr.Value, error) {
	if g.writtenKeys[key] || g.deletedNodes > 0 { // Only a deletion hides what is stored.
		if edit := g.nodes[node]; edit != nil {
			if written, isWritten := edit.properties[key]; isWritten || edit.startsBare {
				return written.value, nil
			}
		}
	}
	var few [2]store.Term
	values := few[:0]
	for _, p := range g.predicatesOf(key) {
		quads := g.stored.Quads(store.QuadRefs{Subject: node, Predicate: p.Ref})
		for p.Values > 0 && !g.isNew(node) && quads.Next() {
			if q := quads.Quad(); !q.IsEdge() {
				t, err := g.stored.Term(q.Object)
				if err != nil {
					return expr.Value{}, err
				}
				values = append(values, t)
			}
		}
		if err := quads.Err(); err != nil {
			return expr.Value{}, err
		}
	}
	return valueOfAll(values), nil
}

func (g *Graph) predicatesOf(key string) []*predicate {
	name, isProperty := predicateName(key)
	if !isProperty {
		return nil
	}
	return g.called(name)
}

// valueOfAll reads several values as a list, in natural order.
func valueOfAll(terms []store.Term) expr.Value {
	if len(terms) > 1 {
		slices.SortFunc(terms, store.Compare)
		terms = slices.Compact(terms)
	}
	switch len(terms) {
	case 0:
		return expr.Value{}
	case 1:
		return literal.Value(terms[0])
	}
	items := make([]expr.Value, len(terms))
	for i, t := range terms {
		items[i] = literal.Value(t)
	}
	return expr.List(items...)
}

// Properties gives a map.
func (g *Graph) Properties(entity expr.Value) (expr.Value, error) {
	all, err := g.PropertiesByKey(entity)
	keys := slices.Collect(maps.Keys(all))
	values := make([]expr.Value, len(keys))
	for i, key := range keys {
		values[i] = all[key]
	}
	return expr.Map(keys, values), err
}

// PropertiesByKey is like [Graph.Properties]. The map is the caller's.
func (g *Graph) PropertiesByKey(entity expr.Value) (all map[string]expr.Value, err error) {
	if err := g.checkExists(entity); err != nil {
		return nil, err
	}
	if entity.Kind() == expr.NodeKind {
		all, err = g.nodeProperties(NodeOf(entity))
	} else {
		var properties []store.Property
		properties, err = g.edgeProperties(EdgeOf(entity))
		for _, p := range properties {
			put(&all, p.Name, literal.Value(p.Value))
		}
	}
	maps.DeleteFunc(all, func(_ string, v expr.Value) bool { return v.IsNull() })
	return all, err
}

func (g *Graph) nodeProperties(node Node) (all map[string]expr.Value, err error) {
	g.readsProperties = true
	all = map[string]expr.Value{}
	edit := g.nodes[node]
	if edit == nil || !edit.startsBare {
		stored, err := g.storedProperties(node)
		if err != nil {
			return nil, err
		}
		for key, terms := range stored {
			all[key] = valueOfAll(terms)
		}
	}
	if edit != nil {
		for key, written := range edit.properties {
			all[key] = written.value
		}
	}
	if all[IDKey].IsNull() {
		all[IDKey], err = g.impliedID(node)
	}
	return all, err
}

func (g *Graph) storedProperties(node Node) (map[string][]store.Term, error) {
	stored := map[string][]store.Term{}
	quads := g.stored.Quads(store.QuadRefs{Subject: node})
	for quads.Next() {
		q := quads.Quad()
		p := g.catalog.byRef[q.Predicate]
		key, isProperty := keyOf(p.Name)
		if p.Values == 0 || !isProperty {
			quads.SkipPredicate() // So that a hub costs no more than any node.
			continue
		}
		if q.IsEdge() {
			continue
		}
		t, err := g.stored.Term(q.Object)
		if err != nil {
			return nil, err
		}
		stored[key] = append(stored[key], t)
	}
	return stored, quads.Err()
}

func (g *Graph) edgeProperty(e Edge, key string) (store.Term, error) {
	edit := g.edges[e]
	if edit == nil {
		return g.stored.EdgeProperty(e, key)
	}
	if i := edit.find(key); i >= 0 {
		return edit.properties[i].Value, nil
	}
	return store.Term{}, nil
}

func (g *Graph) edgeProperties(e Edge) ([]store.Property, error) {
	if edit := g.edges[e]; edit != nil {
		return edit.properties, nil
	}
	return g.stored.EdgeProperties(e)
}
