package store

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/cayleygraph/cayley/graph"
)

// DefaultPredicate holds the edges for which none is named.
const DefaultPredicate = "edge"

// MaxValueBytes bounds a term, and the properties of an edge.
const MaxValueBytes = 448 << 10

// A Quad is an edge if its object is an IRI or blank node, or both its ends are
// plain strings. Any other quad is a property of its subject.
type Quad struct {
	Subject, Predicate, Object Term
	Label                      Term // May be zero.
}

// IsEdge reports whether the quad joins two nodes.
func (q Quad) IsEdge() bool { return joinsNodes(classOf(q.Subject), classOf(q.Object)) }

// A Tx gathers the changes of one [Store.Update], which take effect in order.
// It is not safe for concurrent use.
type Tx struct {
	// Repeats applies to the whole transaction. Set it before adding edges.
	Repeats Repeats
	// RepeatRule does too, and stands in place of Repeats if it is set.
	RepeatRule RepeatRule

	ctx  context.Context
	from *Snapshot

	known    termCache
	newTerms []Term

	edits      []edit   // Keys are quads. The arg of a put is where its properties are in the arena, or 0.
	setAside   [][]edit // Edits that came before those, and that nothing has needed to read.
	arena      []byte
	codec      *propertyCodec
	predicates map[id]*predicateEdit
	recent     *predicateEdit // Saves two lookups an edge, since most come in runs of one predicate.
	pending    pendingIndex
	hasRecords bool // AddRecord has been called.
	keepsTypes bool // Of the properties of the record that is being added.

	propertyPredicates map[string]Term // By name in lower case.
	propertiesSet      map[[2]id]id    // The value last set, by predicate and node.

	review func(*Removal) error // Nil if nobody asked.
	kept   *keptFile            // Set if the review wrote a file.
}

// Summary says what a commit did.
type Summary struct {
	Counts
	Added   int64 `json:"added"`   // Edges.
	Removed int64 `json:"removed"` // Edges.
	Updated int64 `json:"updated"` // Edges whose properties changed.

	// Parallel counts the pairs whose records made several edges, and Duplicates the records that repeated another.
	Parallel   int64 `json:"parallel,omitempty"`
	Duplicates int64 `json:"duplicates,omitempty"`

	// Overridden counts the edges that were given different values of a property, of which the last
	// stood although no rule said so. FirstOverridden is one of them, and OverriddenProperty its property.
	Overridden         int64  `json:"-"`
	FirstOverridden    Quad   `json:"-"`
	OverriddenProperty string `json:"-"`
}

// Update commits what change does, or nothing if change returns an error. The
// version rises only if the graph differs afterwards. Other writes wait; reads do not.
func (s *Store) Update(ctx context.Context, change func(*Tx) error) (Summary, error) {
	if err := s.writing.Acquire(ctx, 1); err != nil {
		return Summary{}, err
	}
	defer s.writing.Release(1)
	var summary Summary
	var wantsSweep bool
	var kept *keptFile
	err := s.writeLocked(ctx, func(from *Snapshot, next *head, out *writeSet) (err error) {
		tx := newTx(ctx, from)
		if err := change(tx); err != nil {
			return err
		}
		summary, err = tx.commit(next, out)
		wantsSweep = next.wantsSweep()
		kept = tx.kept
		return err
	})
	if kept != nil {
		kept.settle(err)
	}
	if err == nil && wantsSweep {
		// The commit stands whatever happens, and the next one tries again.
		_ = s.writeLocked(ctx, func(from *Snapshot, next *head, out *writeSet) error {
			return from.sweepTerms(ctx, next, out)
		})
	}
	return summary, err
}

func newTx(ctx context.Context, from *Snapshot) *Tx {
	return &Tx{
		ctx:        ctx,
		from:       from,
		arena:      []byte{0},
		codec:      newPropertyCodec(),
		predicates: map[id]*predicateEdit{},
	}
}

func (tx *Tx) keyOf(q Quad) (k key, p *predicateEdit, err error) {
	if q.Subject.IsZero() || q.Object.IsZero() {
		return k, nil, errors.New("a quad needs a subject and an object")
	}
	if p, err = tx.predicate(q.Predicate); err != nil {
		return k, nil, err
	}
	k[atPredicate] = p.id
	k[atSubject], k[atObject] = tx.known.numberedPair(q.Subject, q.Object)
	if k[atSubject] == 0 || k[atObject] == 0 {
		if k[atSubject], err = tx.intern(q.Subject); err != nil {
			return k, nil, err
		}
		if k[atObject], err = tx.intern(q.Object); err != nil {
			return k, nil, err
		}
	}
	k[atLabel], err = tx.intern(q.Label)
	return k, p, err
}

// Add adds a quad if it is new. Properties, which only an edge can have, replace
// those of the same names and leave the others. Their values are stored as numbers,
// truth values or text, and a whole number as an integer; [Tx.Put] keeps any type.
func (tx *Tx) Add(q Quad, properties ...Property) error { return tx.add(&q, properties, oneQuad) }

func (tx *Tx) add(q *Quad, properties []Property, from origin) error {
	k, p, err := tx.keyOf(*q)
	if err != nil {
		return err
	}
	if len(tx.edits) == cap(tx.edits) {
		tx.growEdits()
	}
	e := edit{key: k}
	if !k.isEdge() {
		if len(properties) > 0 {
			return fmt.Errorf("%s cannot have edge properties, because %s is a value and not a node", *q, q.Object)
		}
		p.noteForm(q.Object)
		tx.edits = append(tx.edits, e)
		return nil
	}

	if !q.Label.IsZero() {
		p.noteLabel(q.Label)
	} else {
		e.origin = from
		if tx.countsRepeats() && findProperty(properties, WeightProperty) < 0 {
			properties = append([]Property{{WeightProperty, Int(1)}}, properties...)
		}
	}
	if len(properties) > 0 {
		encode := tx.codec.encodePlain
		if tx.keepsTypes {
			encode = tx.codec.encode
		}
		e.arg, err = tx.stash(k, encode(properties))
		if err != nil {
			return err
		}
		for _, property := range properties {
			p.noteProperty(property.Name)
		}
	}
	tx.edits = append(tx.edits, e)
	return nil
}

// stash copies an edge's encoded properties into the arena, and returns where they are.
func (tx *Tx) stash(edge key, encoded []byte) (at uint32, err error) {
	if len(encoded) > MaxValueBytes || int64(len(tx.arena)) > math.MaxUint32 {
		q, _ := quadOf(edge, tx.term) // It only names the place.
		return 0, fmt.Errorf("the properties of %s are over the limit: %d bytes an edge, and 4 GiB a commit",
			q, MaxValueBytes)
	}
	at = uint32(len(tx.arena))
	tx.arena = appendSized(tx.arena, encoded)
	return at, nil
}

// Has reports whether the quad exists at this point of the transaction.
func (tx *Tx) Has(q Quad) (bool, error) {
	k, p, err := tx.keyOf(q)
	if err != nil {
		return false, err
	}
	return tx.exists(p.orient(k))
}

// Remove removes a quad. If there is none, the error matches Cayley's graph.ErrQuadNotExist.
func (tx *Tx) Remove(q Quad) error {
	k, p, err := tx.keyOf(q)
	if err != nil {
		return err
	}
	exists, err := tx.exists(p.orient(k))
	if err != nil {
		return err
	}
	if !exists {
		return missingQuadError(q)
	}
	tx.edits = append(tx.edits, edit{key: k, action: drop})
	return nil
}

// RemoveAnyLabel is like Remove, but also removes the stored quads that differ from q only in their label.
func (tx *Tx) RemoveAnyLabel(q Quad) error {
	return tx.removeLabelled(q, func(id) (bool, error) { return true, nil })
}

// removeLabelled removes q, and the stored quads that differ from it only in a label that is chosen.
func (tx *Tx) removeLabelled(q Quad, isChosen func(label id) (bool, error)) error {
	k, p, err := tx.keyOf(q)
	if err != nil {
		return err
	}
	k = p.orient(k)
	tx.gatherEdits() // Now, and not between the counts below.
	candidates := []key{k}
	c := tx.from.cursor(byPredicate, k[:atLabel]...)
	for c.next() {
		chosen, err := isChosen(c.key[atLabel])
		if err != nil {
			return err
		}
		if chosen {
			candidates = append(candidates, c.key)
		}
	}
	before := len(tx.edits)
	for _, candidate := range candidates {
		exists, err := tx.exists(candidate)
		if err != nil {
			return err
		}
		if exists {
			tx.edits = append(tx.edits, edit{key: candidate, action: drop})
		}
	}
	if c.err == nil && len(tx.edits) == before {
		return missingQuadError(q)
	}
	return c.err
}

type missingQuadError Quad

func (e missingQuadError) Error() string { return fmt.Sprintf("there is no %s", Quad(e)) }
func (missingQuadError) Unwrap() error   { return graph.ErrQuadNotExist }

func (q Quad) String() string {
	if !q.IsEdge() {
		return fmt.Sprintf("property %s=%q of %q", q.Predicate, q.Object, q.Subject)
	}
	return fmt.Sprintf("edge from %q to %q in predicate %q", q.Subject, q.Object, q.Predicate)
}
