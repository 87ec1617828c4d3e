package graph

import (
	"slices"

	"github.com/perron-graph/perron/store"
)

// A classIndex has the objects of class or rdf:type that stand for each label. It never changes.
type classIndex struct {
	objects *store.Objects
	byLabel map[string][]store.Ref
}

// classIndexOf takes a pass over the predicate the first time. From then on the change log keeps it current.
func (g *Graph) classIndexOf(p *predicate) (*classIndex, error) {
	g.cache.mu.Lock()
	known := g.cache.classes[p.Ref]
	g.cache.mu.Unlock()
	var earlier *store.Objects
	if known != nil {
		if earlier = known.objects; p.Changed <= earlier.Version && earlier.Version <= g.Version() {
			return known, nil
		}
	}

	objects, err := g.stored.Objects(g.ctx, p.Ref, earlier)
	if err != nil {
		return nil, err
	}
	index := &classIndex{objects: objects, byLabel: map[string][]store.Ref{}}
	for _, object := range objects.Refs {
		labels, err := g.labelsIn(object)
		if err != nil {
			return nil, err
		}
		for _, label := range labels {
			index.byLabel[label] = append(index.byLabel[label], object)
		}
	}

	if earlier == nil || earlier.Version < objects.Version {
		g.cache.mu.Lock()
		defer g.cache.mu.Unlock()
		put(&g.cache.classes, p.Ref, index)
	}
	return index, nil
}

func (g *Graph) labelPredicates() []*predicate {
	return slices.Concat(g.called(classPredicate), g.typePredicates())
}

// eachLabelSource visits patterns that between them match every stored quad which gives a label.
// The label's own text comes first, and needs no index, so that a query which stops early makes no pass.
func (g *Graph) eachLabelSource(label string, visit func(pattern store.QuadRefs) error) error {
	exact, err := g.stored.Of(store.Text(label))
	if err != nil {
		return err
	}
	for _, p := range g.labelPredicates() {
		if exact != 0 {
			if err := visit(store.QuadRefs{Predicate: p.Ref, Object: exact}); err != nil {
				return err
			}
		}
		index, err := g.classIndexOf(p)
		if err != nil {
			return err
		}
		for _, object := range index.byLabel[label] {
			if object == exact {
				continue
			}
			if err := visit(store.QuadRefs{Predicate: p.Ref, Object: object}); err != nil {
				return err
			}
		}
	}
	return nil
}

// givesLabels takes a quad of one of the [Graph.labelPredicates].
func (g *Graph) givesLabels(q store.QuadRefs) bool {
	return q.IsEdge() != (g.predicateOf(q.Predicate).Name == classPredicate)
}

// EachLabelled visits the nodes that have a label.
func (g *Graph) EachLabelled(label string, visit func(Node) error) error {
	offer := g.distinctNodes(new(NodeSet), func(node Node) error {
		if g.nodes[node] != nil {
			labels, err := g.labels(node)
			if err != nil || !slices.Contains(labels, label) {
				return err
			}
		}
		return visit(node)
	})
	err := g.eachLabelSource(label, func(pattern store.QuadRefs) error {
		return g.eachQuad(pattern, func(q store.QuadRefs) error {
			labels, err := g.labelsIn(q.Object)
			if err != nil || !g.givesLabels(q) || !slices.Contains(labels, label) {
				return err
			}
			return offer(q.Subject)
		})
	})
	if err != nil {
		return err
	}
	return eachOf(g.labelled[label], offer)
}

// CountLabelled estimates how many nodes have a label.
func (g *Graph) CountLabelled(label string) (count int64, err error) {
	err = g.eachLabelSource(label, func(pattern store.QuadRefs) error {
		uses, err := g.stored.Uses(pattern.Object)
		count += uses.AsObject
		return err
	})
	return count + int64(len(g.labelled[label])), err
}
