package store

import (
	"context"
	"errors"
	"maps"
	"slices"
	"strings"
)

// A PropertyCount says how many values of one node property there are.
type PropertyCount struct {
	Name   string `json:"name"`
	Values int64  `json:"values"`
}

// NodeProperties lists those that some node has, by name.
func (s *Snapshot) NodeProperties(ctx context.Context) ([]PropertyCount, error) {
	known, err := s.knownPredicates(ctx)
	if err != nil {
		return nil, err
	}
	counts := []PropertyCount{}
	for _, p := range known {
		uses, err := s.usage(p.id)
		if err != nil {
			return nil, err
		}
		if values := uses[atPredicate] - p.Edges; values > 0 && p.term != markerPredicate {
			counts = append(counts, PropertyCount{p.term.String(), values})
		}
	}
	slices.SortFunc(counts, func(a, b PropertyCount) int { return strings.Compare(a.Name, b.Name) })
	return counts, nil
}

// NodesWith returns the nodes that have a value of a property, as users would type it, in natural order.
// That costs a few lookups, but a pass over the values in RDF, where they may be of any language, or if there
// is none. The error is then an [*UnknownError] with the nearest value.
func (s *Snapshot) NodesWith(ctx context.Context, name, value string) ([]Term, error) {
	property, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	subjects := map[id]bool{}
	hasLanguages := false
	for _, t := range valueSpellings(value) {
		object, err := s.idOf(t)
		for _, predicate := range property.predicates {
			if err == nil && object != 0 {
				err = s.now().each(atObject, predicate, object, func(q key) error {
					subjects[q[atSubject]] = true
					hasLanguages = hasLanguages || t.kind == kindLang
					return nil
				})
			}
		}
		if err != nil {
			return nil, err
		}
	}

	// A value of some other type or language can be found only by how it prints.
	values := map[string]bool{}
	if len(subjects) == 0 || hasLanguages || property.isRDF {
		err = property.scan(ctx, s, func(node id, o offer) error {
			values[o.value.String()] = true
			if o.value.String() == value {
				subjects[node] = true
			}
			return nil
		})
	}
	nodes, namingErr := s.nodesAmong(subjects)
	if err = errors.Join(err, namingErr); err == nil && len(nodes) == 0 {
		delete(values, value)
		err = Unknown(name, value, slices.Values(slices.Sorted(maps.Keys(values))))
	}
	return nodes, err
}

// valueSpellings lists the literals that a user may mean by some text.
func valueSpellings(text string) []Term {
	terms := []Term{Text(text), joined(kindTyped, text, stringType), joined(kindLang, text, "en")}
	switch typed := ParseValue(text); typed.kind {
	case kindInt, kindFloat:
		x, _ := typed.Number()
		if float := Float(x); plain(float) == plain(typed) { // A long integer is not the float nearest to it.
			terms = append(terms, float)
		}
		return append(terms, plain(typed))
	case kindBool:
		return append(terms, typed)
	}
	return terms
}

// nodesAmong passes over the subjects that have only properties.
func (s *Snapshot) nodesAmong(subjects map[id]bool) (nodes []Term, err error) {
	for subject := range subjects {
		uses, err := s.usage(subject)
		if err != nil {
			return nil, err
		}
		if uses[asNode] == 0 {
			continue
		}
		node, err := s.term(subject)
		if err != nil {
			return nil, err
		}
		nodes = append(nodes, node)
	}
	slices.SortFunc(nodes, Compare)
	return nodes, nil
}
