package store

import (
	"cmp"
	"context"
	"slices"
	"strings"
)

// A nodeProperty is the predicates that give nodes their value for one name.
type nodeProperty struct {
	predicates []id   // Those that spell the name, and then the fallbacks.
	spelt      int    // How many spell it.
	isRDF      bool   // One of them is an IRI with a scheme or prefix.
	changed    uint64 // The last version to change any of them.
}

// nodeProperty returns an [*UnknownError] if none of that name was ever stored. For the label, rdfs:label falls in.
func (s *Snapshot) nodeProperty(ctx context.Context, name string) (*nodeProperty, error) {
	known, err := s.knownPredicates(ctx)
	if err != nil {
		return nil, err
	}
	property := new(nodeProperty)
	take := func(matches func(knownPredicate) bool) {
		for _, p := range known {
			if matches(p) {
				property.predicates = append(property.predicates, p.id)
				property.isRDF = property.isRDF || strings.Contains(p.term.text, ":")
				property.changed = max(property.changed, p.Changed)
			}
		}
	}
	full := cmp.Or(inFull(name).text, name)
	take(func(p knownPredicate) bool {
		return strings.EqualFold(p.term.String(), name) || strings.EqualFold(p.term.String(), full)
	})
	property.spelt = len(property.predicates)
	if strings.EqualFold(name, LabelProperty) {
		take(func(p knownPredicate) bool { return p.isCalled("rdfs:label") })
	}

	if property.predicates == nil {
		return nil, s.unknownNodeProperty(ctx, name)
	}
	return property, nil
}

// CheckNodeProperty returns an [*UnknownError] unless some node has a property now. The name
// matches in any letter case. Unlike [Snapshot.NodeValues], it refuses one that all nodes have lost.
func (s *Snapshot) CheckNodeProperty(ctx context.Context, name string) error {
	_, err := s.presentNodeProperty(ctx, name)
	return err
}

func (s *Snapshot) presentNodeProperty(ctx context.Context, name string) (*nodeProperty, error) {
	property, err := s.nodeProperty(ctx, name)
	if err != nil {
		return nil, err
	}
	for _, predicate := range property.predicates {
		c := s.cursor(byPredicate, predicate)
		for c.next() {
			if class(c.key[atObject]) != classResource {
				return property, nil
			}
		}
		if c.err != nil {
			return nil, c.err
		}
	}
	return nil, s.unknownNodeProperty(ctx, name)
}

func (s *Snapshot) unknownNodeProperty(ctx context.Context, name string) error {
	counts, err := s.NodeProperties(ctx)
	if err != nil {
		return err
	}
	names := make([]string, len(counts))
	for i, count := range counts {
		names[i] = count.Name
	}
	return Unknown("node property", name, slices.Values(names))
}

// An offer is what one predicate has for a node's value.
type offer struct {
	value      Term
	isFallback bool
}

// consider takes the first of several values in natural order. Of a fallback it prefers no language, and then English.
func (o *offer) consider(object id, term func(id) (Term, error)) error {
	if class(object) == classResource {
		return nil
	}
	value, err := term(object)
	if err != nil || o.value.IsZero() {
		o.value = value
		return err
	}
	order := Compare(value, o.value)
	if o.isFallback {
		order = cmp.Or(languageRank(value)-languageRank(o.value), order)
	}
	if order < 0 {
		o.value = value
	}
	return nil
}

// over returns a node's value, given the one that earlier predicates offered, if any.
func (o offer) over(earlier Term) Term {
	if earlier.IsZero() || (!o.isFallback && !o.value.IsZero() && Compare(o.value, earlier) < 0) {
		return o.value
	}
	return earlier
}

func languageRank(t Term) int {
	if t.kind != kindLang {
		return 0
	}
	switch language := strings.ToLower(t.text[t.bits:]); {
	case language == "en":
		return 1
	case strings.HasPrefix(language, "en-"):
		return 2
	}
	return 3
}

// of returns the zero Term if the node has no value.
func (p *nodeProperty) of(at *moment, node id) (value Term, err error) {
	for i, predicate := range p.predicates {
		o := offer{isFallback: i >= p.spelt}
		err := at.each(atSubject, predicate, node, func(q key) error { return o.consider(q[atObject], at.term) })
		if err != nil {
			return Term{}, err
		}
		value = o.over(value)
	}
	return value, nil
}

// scan visits what each predicate offers each node.
func (p *nodeProperty) scan(ctx context.Context, s *Snapshot, visit func(node id, o offer) error) error {
	term := s.recentTerms()
	for i, predicate := range p.predicates {
		var node id
		o := offer{isFallback: i >= p.spelt}
		flush := func() error {
			if o.value.IsZero() {
				return nil
			}
			return visit(node, o)
		}
		err := s.scan(ctx, byPredicate, []id{predicate}, func(records []record) error {
			for _, r := range records {
				if r.key[atSubject] != node {
					if err := flush(); err != nil {
						return err
					}
					node, o.value = r.key[atSubject], Term{}
				}
				if err := o.consider(r.key[atObject], term); err != nil {
					return err
				}
			}
			return nil
		})
		if err == nil {
			err = flush()
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// recentTerms looks terms up, and remembers a few. Most properties have few values, which nodes then share.
func (s *Snapshot) recentTerms() func(id) (Term, error) {
	type known struct {
		id   id
		term Term
	}
	recent := make([]known, 1024)
	return func(of id) (Term, error) {
		k := &recent[int(of>>classBits)%len(recent)]
		if k.id != of {
			t, err := s.term(of)
			if err != nil {
				return t, err
			}
			*k = known{of, t}
		}
		return k.term, nil
	}
}
