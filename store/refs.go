package store

import (
	"cmp"
	"context"
	"maps"
	"slices"
)

// A Ref is a term's number in one store. It lasts for as long as a quad has the term. Zero stands for none.
type Ref uint32

// QuadRefs are a quad by the numbers of its terms.
type QuadRefs struct {
	Predicate, Subject, Object, Label Ref
}

// IsEdge is like [Quad.IsEdge].
func (q QuadRefs) IsEdge() bool { return joinsNodes(class(id(q.Subject)), class(id(q.Object))) }

func (q QuadRefs) key() key { return key{id(q.Predicate), id(q.Subject), id(q.Object), id(q.Label)} }

// Refs reads a snapshot by the numbers of its terms, for a query engine. Nothing
// here costs more than a few blocks and what it returns, unless it takes a context.
type Refs struct{ snapshot *Snapshot }

// Refs returns a way to read the snapshot until it is closed.
func (s *Snapshot) Refs() Refs { return Refs{s} }

// Of returns zero for a term that is not in the dictionary.
func (r Refs) Of(t Term) (Ref, error) {
	found, err := r.snapshot.idOf(t)
	return Ref(found), err
}

// Term returns the term with a number that is in the dictionary.
func (r Refs) Term(of Ref) (Term, error) { return r.snapshot.term(id(of)) }

// Next returns the number that [Tx.Ref] would give a new term, in a transaction
// that began at this snapshot and has added so many others before it.
func (r Refs) Next(t Term, earlier int) Ref {
	return Ref((r.snapshot.head.Serial+1+uint32(earlier))<<classBits | classOf(t))
}

// Ref returns the number that a term will have after the commit.
func (tx *Tx) Ref(t Term) (Ref, error) {
	found, err := tx.intern(t)
	return Ref(found), err
}

// Uses say what the quads make of a term.
type Uses struct {
	AsSubject, AsObject int64
	IsNode              bool
}

// Uses takes any number.
func (r Refs) Uses(of Ref) (Uses, error) {
	u, err := r.snapshot.usage(id(of))
	return Uses{AsSubject: u[atSubject], AsObject: u[atObject], IsNode: u[asNode] > 0}, err
}

// Spellings lists the terms that a user may mean by a node's id, in the order that [Snapshot.Node] tries them.
func Spellings(id string) []Term { return spellings(id) }

// EachNode visits the nodes in the order of their numbers, until visit returns an error.
func (r Refs) EachNode(ctx context.Context, visit func(Ref) error) error {
	return r.snapshot.eachRecord(ctx, termUses, func(use record) error {
		if decodeUsage(use.value)[asNode] == 0 {
			return nil
		}
		return visit(Ref(use.key[0]))
	})
}

// eachRecord reads through the cache, since its callers often stop after a few records.
func (s *Snapshot) eachRecord(ctx context.Context, t table, visit func(record) error) error {
	c := s.cursor(t)
	for c.next() {
		if len(c.rest) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		if err := visit(c.record); err != nil {
			return err
		}
	}
	return c.err
}

// EdgeProperties returns those of an edge that is given the way round that it is stored.
func (r Refs) EdgeProperties(edge QuadRefs) ([]Property, error) {
	encoded, _, err := r.snapshot.lookup(byPredicate, edge.key())
	if err != nil {
		return nil, err
	}
	return decodeProperties(nil, encoded)
}

// EdgeProperty is like EdgeProperties, for the one with exactly a name. It returns the zero Term for none.
func (r Refs) EdgeProperty(edge QuadRefs, name string) (value Term, err error) {
	encoded, _, err := r.snapshot.lookup(byPredicate, edge.key())
	if err != nil {
		return Term{}, err
	}
	var properties propertyReader
	properties.open(encoded)
	for value.IsZero() && properties.next() {
		if string(properties.name) == name {
			value = properties.term()
		}
	}
	return value, properties.err()
}

// A PredicateRef describes a predicate, of edges or of node properties or both.
type PredicateRef struct {
	Predicate
	Ref     Ref
	Term    Term
	Values  int64  // Its quads that are no edges.
	Changed uint64 // The last version to change any of its quads.
}

// Orient returns one of the predicate's edges the way round that it is stored.
func (p PredicateRef) Orient(edge QuadRefs) QuadRefs {
	stored := (&predicateInfo{Undirected: p.Undirected}).orient(edge.key())
	edge.Subject, edge.Object = Ref(stored[atSubject]), Ref(stored[atObject])
	return edge
}

// Predicates lists every one that was ever stored.
func (r Refs) Predicates(ctx context.Context) ([]PredicateRef, error) {
	known, err := r.snapshot.knownPredicates(ctx)
	if err != nil {
		return nil, err
	}
	list := make([]PredicateRef, len(known))
	for i, p := range known {
		uses, err := r.snapshot.usage(p.id)
		if err != nil {
			return nil, err
		}
		list[i] = PredicateRef{
			Predicate: p.describe(p.term),
			Ref:       Ref(p.id),
			Term:      p.term,
			Values:    uses[atPredicate] - p.Edges,
			Changed:   p.Changed,
		}
	}
	return list, nil
}

// Objects are the distinct ones of a predicate, and perhaps some that only other predicates still have.
type Objects struct {
	Refs    []Ref // In order.
	Version uint64
}

// Objects takes a pass over the predicate, unless the log leads here from what an earlier call returned.
func (r Refs) Objects(ctx context.Context, predicate Ref, earlier *Objects) (*Objects, error) {
	s := r.snapshot
	found := map[Ref]bool{}
	note := func(records []record) error {
		for _, q := range records {
			if q.key[atPredicate] == id(predicate) {
				found[Ref(q.key[atObject])] = true
			}
		}
		return ctx.Err()
	}

	var err error
	if earlier == nil || earlier.Version < s.head.LogAfter || earlier.Version > s.head.Version {
		err = s.scan(ctx, byPredicate, []id{id(predicate)}, note)
	} else {
		for _, object := range earlier.Refs {
			found[object] = true
		}
		err = s.readLog(ctx, earlier.Version, func(_ uint64, _ entry, records []record) bool {
			return note(records) == nil
		})
	}
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return nil, err
	}

	objects := &Objects{Version: s.head.Version}
	for _, object := range slices.Sorted(maps.Keys(found)) {
		uses, err := r.Uses(object)
		if err != nil {
			return nil, err
		}
		if uses.AsObject > 0 {
			objects.Refs = append(objects.Refs, object)
		}
	}
	return objects, nil
}
