package store

import (
	"context"
	"slices"
	"strings"
)

// A Predicate describes the edges of one kind.
type Predicate struct {
	Name       string   `json:"name"`
	Undirected bool     `json:"undirected"`
	Edges      int64    `json:"edges"`
	Properties []string `json:"properties"` // That its edges have had since it was last replaced.
}

// predicateInfo is the stored record of a predicate, of edges or of node properties.
type predicateInfo struct {
	ForEdges   bool     `msgpack:"for_edges"` // It has had edges, or declared nodes.
	Undirected bool     `msgpack:"undirected"`
	Edges      int64    `msgpack:"edges"`
	Properties []string `msgpack:"properties"`
	Changed    uint64   `msgpack:"changed"`            // The last version to change one of its quads or markers.
	Redirected uint64   `msgpack:"redirected"`         // The last version to change Undirected.
	Parallel   bool     `msgpack:"parallel,omitempty"` // It has had parallel edges.

	Forms      []Term `msgpack:"forms,omitempty"` // That its values have had; see formOf.
	KnowsForms bool   `msgpack:"knows_forms,omitempty"`
}

func (p *predicateInfo) hasProperty(name string) bool {
	return slices.ContainsFunc(p.Properties, func(known string) bool { return strings.EqualFold(known, name) })
}

// checkProperties returns an [*UnknownError] for the first name that its edges have not had.
func (p *predicateInfo) checkProperties(names []string) error {
	for _, name := range names {
		if !p.hasProperty(name) {
			known := slices.Compact(slices.Sorted(slices.Values(p.Properties)))
			return Unknown("edge property", name, slices.Values(known))
		}
	}
	return nil
}

func (p *predicateInfo) describe(name Term) Predicate {
	return Predicate{
		Name:       name.String(),
		Undirected: p.Undirected,
		Edges:      p.Edges,
		Properties: append([]string{}, p.Properties...),
	}
}

type knownPredicate struct {
	id   id
	term Term
	predicateInfo
}

func (s *Snapshot) predicateInfo(of id) (predicateInfo, error) {
	data, found, err := s.lookup(predicates, key{of})
	if !found {
		return predicateInfo{KnowsForms: true}, err
	}
	return unmarshal[predicateInfo](data)
}

// knownPredicates lists every predicate that was ever stored.
func (s *Snapshot) knownPredicates(ctx context.Context) (known []knownPredicate, err error) {
	c := s.cursor(predicates)
	for c.next() {
		p := knownPredicate{id: c.key[0]}
		if p.predicateInfo, err = unmarshal[predicateInfo](c.value); err != nil {
			return nil, err
		}
		if p.term, err = s.term(p.id); err != nil {
			return nil, err
		}
		known = append(known, p)
	}
	if c.err != nil {
		return nil, c.err
	}
	return known, ctx.Err()
}

// edgePredicates returns the predicates with the given names, or all of them if none is given.
func (s *Snapshot) edgePredicates(ctx context.Context, names []string) ([]knownPredicate, error) {
	all, err := s.knownPredicates(ctx)
	all = slices.DeleteFunc(all, func(p knownPredicate) bool { return !p.ForEdges })
	if err != nil || len(names) == 0 {
		return all, err
	}
	for _, name := range names {
		if !slices.ContainsFunc(all, func(p knownPredicate) bool { return p.isCalled(name) }) {
			return nil, Unknown("predicate", name, predicateNames(all))
		}
	}
	return slices.DeleteFunc(all, func(p knownPredicate) bool { return !slices.ContainsFunc(names, p.isCalled) }), nil
}

func (p knownPredicate) isCalled(name string) bool {
	return slices.Contains(spellings(name), p.term) || p.term == inFull(name)
}

// namespaces are those whose usual prefixes may stand for them in the name of a predicate.
var namespaces = map[string]string{
	"rdf":  "http://www.w3.org/1999/02/22-rdf-syntax-ns#",
	"rdfs": "http://www.w3.org/2000/01/rdf-schema#",
	"owl":  "http://www.w3.org/2002/07/owl#",
}

// inFull returns the IRI that a name such as rdf:type stands for, or the zero Term.
func inFull(name string) Term {
	prefix, local, found := strings.Cut(name, ":")
	if !found || namespaces[prefix] == "" {
		return Term{}
	}
	return IRI(namespaces[prefix] + local)
}

func predicateNames(known []knownPredicate) func(yield func(string) bool) {
	return func(yield func(string) bool) {
		for _, p := range known {
			if !yield(p.term.String()) {
				return
			}
		}
	}
}

// Predicates describes the predicates that have, or have had, edges or declared nodes.
func (s *Snapshot) Predicates(ctx context.Context) ([]Predicate, error) {
	return s.PredicatesCalled(ctx, nil)
}

// PredicatesCalled is like [Snapshot.Predicates], for those that a [Selection] with these names has.
func (s *Snapshot) PredicatesCalled(ctx context.Context, names []string) ([]Predicate, error) {
	known, err := s.edgePredicates(ctx, names)
	list := make([]Predicate, len(known))
	for i, p := range known {
		list[i] = p.describe(p.term)
	}
	slices.SortFunc(list, func(a, b Predicate) int { return strings.Compare(a.Name, b.Name) })
	return list, err
}
