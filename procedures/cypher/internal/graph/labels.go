package graph

import (
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// labelSeparator stands between the labels that a file gave one node.
const labelSeparator = ";"

// Labels returns a node's, which the caller must not change.
func (g *Graph) Labels(node expr.Value) ([]string, error) {
	if err := g.checkExists(node); err != nil {
		return nil, err
	}
	return g.labels(NodeOf(node))
}

// HasLabel takes a relationship's type for its label.
func (g *Graph) HasLabel(entity expr.Value, label string) (bool, error) {
	if entity.Kind() == expr.RelationshipKind {
		name, err := g.Type(entity)
		return name == label, err
	}
	labels, err := g.Labels(entity)
	return slices.Contains(labels, label), err
}

func (g *Graph) labels(node Node) ([]string, error) {
	recent := g.recentLabels.placeOf(node)
	if recent.node == node {
		return recent.labels, nil
	}
	labels, err := g.classLabels(node)
	if err == nil {
		err = g.eachTypeEdge(node, func(_ Edge, label []string) { labels = united(labels, label) })
	}
	if err == nil {
		*recent = nodeLabels{node, labels}
	}
	return labels, err
}

// classLabels are those that do not come from rdf:type.
func (g *Graph) classLabels(node Node) (labels []string, err error) {
	if edit := g.nodes[node]; edit != nil && (edit.isRelabelled || edit.startsBare) {
		return edit.labels, nil
	}
	err = g.eachValueQuad(node, g.called(classPredicate), func(q store.QuadRefs) error {
		more, err := g.labelsIn(q.Object)
		labels = united(labels, more)
		return err
	})
	return labels, err
}

// eachValueQuad visits the stored quads that give a node its values under some predicates.
func (g *Graph) eachValueQuad(node Node, predicates []*predicate, visit func(store.QuadRefs) error) error {
	for _, p := range predicates {
		err := g.eachQuad(store.QuadRefs{Subject: node, Predicate: p.Ref}, func(q store.QuadRefs) error {
			if q.IsEdge() {
				return nil
			}
			return visit(q)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func (g *Graph) typePredicates() (types Types) {
	for _, name := range typePredicates {
		types = append(types, g.called(name)...)
	}
	return types
}

func (g *Graph) eachTypeEdge(node Node, visit func(e Edge, labels []string)) error {
	for _, p := range g.typePredicates() {
		err := g.eachOnSide(node, 0, p.Ref, side{leaves: true}, func(e Edge, class Node) error {
			labels, err := g.labelsIn(class)
			visit(e, labels)
			return err
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// labelsIn returns those that a value of class stands for, or the object of rdf:type.
func (g *Graph) labelsIn(class store.Ref) ([]string, error) {
	labels, isKnown := g.classes[class]
	if isKnown {
		return labels, nil
	}
	t, err := g.Term(class)
	if err != nil {
		return nil, err
	}
	text := t.String()
	if t == store.IRI(text) {
		text = text[strings.LastIndexAny(text, "#/:")+1:]
	}
	for label := range strings.SplitSeq(text, labelSeparator) {
		if label != "" && !isBlank(t) {
			labels = united(labels, []string{label})
		}
	}
	g.classes[class] = labels
	return labels, nil
}

// united changes neither list, and may return either.
func united(labels, more []string) []string {
	if len(labels) == 0 {
		return more
	}
	for _, label := range more {
		if !slices.Contains(labels, label) {
			labels = append(slices.Clip(labels), label)
		}
	}
	return labels
}

type nodeLabels struct {
	node   Node
	labels []string
}

// recentLabels save reading a node's again each time that a pattern reaches it. They grow with their use.
type recentLabels struct {
	places []nodeLabels
	asked  int
}

func (r *recentLabels) placeOf(node Node) *nodeLabels {
	const least, most, growth = 16, 1 << 16, 16
	if r.asked++; r.asked > len(r.places) && len(r.places) < most {
		r.places = make([]nodeLabels, max(least, growth*len(r.places)))
	}
	const fibonacci = 0x9e3779b1 // Spreads numbers that rise in even steps.
	return &r.places[uint64(uint32(node)*fibonacci)*uint64(len(r.places))>>32]
}

func (r *recentLabels) forget(node Node) { *r.placeOf(node) = nodeLabels{} }
