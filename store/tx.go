package store

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/cayleygraph/cayley/graph"
)

// DefaultPredicate holds the edges for which none is named.
const DefaultPredicate = "edge"

// maxValueBytes bounds a term, and the properties of an edge.
const maxValueBytes = 448 << 10

// A Quad is an edge if its object is an IRI or blank node, or both its ends are
// plain strings. Any other quad is a property of its subject.
type Quad struct {
	Subject, Predicate, Object Term
	Label                      Term // May be zero.
}

// IsEdge reports whether the quad joins two nodes.
func (q Quad) IsEdge() bool { return joinsNodes(classOf(q.Subject), classOf(q.Object)) }

// Repeats says which weight an edge gets when one transaction adds it more than once.
type Repeats uint8

// The rules for repeats. Under SumRepeats an edge without a weight weighs 1.
const (
	LastRepeat Repeats = iota
	SumRepeats
	MinRepeat
	MaxRepeat
)

// A Tx gathers the changes of one [Store.Update], which take effect in order.
// It is not safe for concurrent use.
type Tx struct {
	// Repeats applies to the whole transaction. Set it before adding edges.
	Repeats Repeats

	ctx  context.Context
	from *Snapshot

	iris     map[string]id // Apart from the other terms, because string keys are the quickest.
	others   map[Term]id
	newTerms []Term

	edits      []edit // Keys are quads. The arg of a put is where its properties are in the arena, or 0.
	arena      []byte
	codec      *propertyCodec
	predicates map[id]*predicateEdit
	recent     *predicateEdit // Saves two lookups an edge, since most come in runs of one predicate.
	pending    pendingIndex

	propertyPredicates map[string]Term // By name in lower case.
	propertiesSet      map[[2]id]id    // The value last set, by predicate and node.
}

// A predicateEdit is a predicate as the transaction will leave it.
type predicateEdit struct {
	knownPredicate
	stored   predicateInfo
	replaced bool
}

// Summary says what a commit did.
type Summary struct {
	Counts
	Added   int64 `json:"added"`   // Edges.
	Removed int64 `json:"removed"` // Edges.
	Updated int64 `json:"updated"` // Edges whose properties changed.

	// Overridden counts the edges that were given different weights under
	// [LastRepeat]; FirstOverridden is one of them.
	Overridden      int64 `json:"-"`
	FirstOverridden Quad  `json:"-"`
}

// Update commits what change does, or nothing if change returns an error. The
// version rises only if the graph differs afterwards. Other writes wait; reads do not.
func (s *Store) Update(ctx context.Context, change func(*Tx) error) (Summary, error) {
	var summary Summary
	err := s.write(ctx, func(from *Snapshot, next *head, out *writeSet) (err error) {
		tx := newTx(ctx, from)
		if err := change(tx); err != nil {
			return err
		}
		summary, err = tx.commit(next, out)
		return err
	})
	return summary, err
}

func newTx(ctx context.Context, from *Snapshot) *Tx {
	return &Tx{
		ctx: ctx, from: from, iris: map[string]id{}, others: map[Term]id{},
		arena: []byte{0}, codec: newPropertyCodec(), predicates: map[id]*predicateEdit{},
	}
}

// find returns 0 for a term that is neither stored nor added.
func (tx *Tx) find(t Term) (id, error) {
	var found id
	if t.kind == kindIRI {
		found = tx.iris[t.text]
	} else if !t.IsZero() {
		found = tx.others[t]
	}
	if found != 0 || t.IsZero() {
		return found, nil
	}
	found, err := tx.from.idOf(t)
	if found != 0 && err == nil {
		tx.remember(t, found)
	}
	return found, err
}

// remember copies the term's text, which may be part of a much longer string.
func (tx *Tx) remember(t Term, as id) Term {
	if t.text = strings.Clone(t.text); t.kind == kindIRI {
		tx.iris[t.text] = as
	} else {
		tx.others[t] = as
	}
	return t
}

func (tx *Tx) intern(t Term) (id, error) {
	if found, err := tx.find(t); found != 0 || err != nil || t.IsZero() {
		return found, err
	}
	serial := tx.from.head.Serial + uint32(len(tx.newTerms)) + 1
	switch {
	case len(t.text) > maxValueBytes:
		return 0, fmt.Errorf("a name or value of %d bytes is over the limit of %d", len(t.text), maxValueBytes)
	case serial > maxSerial:
		return 0, fmt.Errorf("the store has reached its limit of %d distinct terms", maxSerial)
	}
	fresh := serial<<classBits | classOf(t)
	tx.newTerms = append(tx.newTerms, tx.remember(t, fresh))
	return fresh, nil
}

func (tx *Tx) term(of id) (Term, error) {
	if serial := of >> classBits; serial > tx.from.head.Serial {
		return tx.newTerms[serial-tx.from.head.Serial-1], nil
	}
	return tx.from.term(of)
}

func (tx *Tx) predicate(t Term) (*predicateEdit, error) {
	if tx.recent != nil && tx.recent.term == t {
		return tx.recent, nil
	}
	if t.IsZero() {
		return nil, errors.New("a quad needs a predicate")
	}
	of, err := tx.intern(t)
	if err != nil {
		return nil, err
	}
	tx.recent, err = tx.predicateByID(of)
	return tx.recent, err
}

func (tx *Tx) predicateByID(of id) (*predicateEdit, error) {
	if p := tx.predicates[of]; p != nil {
		return p, nil
	}
	info, err := tx.from.predicateInfo(of)
	if err != nil {
		return nil, err
	}
	t, err := tx.term(of)
	if err != nil {
		return nil, err
	}
	tx.predicates[of] = &predicateEdit{knownPredicate: knownPredicate{of, t, info}, stored: info}
	return tx.predicates[of], nil
}

func (tx *Tx) keyOf(q Quad) (k key, p *predicateEdit, err error) {
	if q.Subject.IsZero() || q.Object.IsZero() {
		return k, nil, errors.New("a quad needs a subject and an object")
	}
	if p, err = tx.predicate(q.Predicate); err != nil {
		return k, nil, err
	}
	k[atPredicate] = p.id
	if k[atSubject], err = tx.intern(q.Subject); err != nil {
		return k, nil, err
	}
	if k[atObject], err = tx.intern(q.Object); err != nil {
		return k, nil, err
	}
	k[atLabel], err = tx.intern(q.Label)
	return k, p, err
}

// orient gives an undirected edge its one stored form, in which the older term is the subject.
func (p *predicateEdit) orient(q key) key {
	if p.Undirected && q[atSubject] > q[atObject] && class(q[atSubject]) == class(q[atObject]) && q.isEdge() {
		q[atSubject], q[atObject] = q[atObject], q[atSubject]
	}
	return q
}

// Add adds a quad if it is new. Properties, which only an edge can have, replace
// those of the same names and leave the others.
func (tx *Tx) Add(q Quad, properties ...Property) error {
	k, p, err := tx.keyOf(q)
	if err != nil {
		return err
	}
	e := edit{key: k}
	if !k.isEdge() {
		if len(properties) > 0 {
			return fmt.Errorf("%s cannot have edge properties, because %s is a value and not a node", q, q.Object)
		}
		tx.edits = append(tx.edits, e)
		return nil
	}

	if !q.Label.IsZero() {
		if _, weighs := q.Label.Number(); weighs {
			p.noteProperty(WeightProperty)
		}
	} else if tx.Repeats == SumRepeats && findProperty(properties, WeightProperty) < 0 {
		properties = append([]Property{{WeightProperty, Int(1)}}, properties...)
	}
	if len(properties) > 0 {
		encoded := tx.codec.encode(properties)
		if len(encoded) > maxValueBytes || int64(len(tx.arena)) > math.MaxUint32 {
			return fmt.Errorf("the properties of %s are over the limit: %d bytes an edge, and 4 GiB a commit", q, maxValueBytes)
		}
		e.arg, tx.arena = uint32(len(tx.arena)), appendSized(tx.arena, encoded)
		for _, property := range properties {
			p.noteProperty(property.Name)
		}
	}
	tx.edits = append(tx.edits, e)
	return nil
}

func (p *predicateEdit) noteProperty(name string) {
	if !p.hasProperty(name) {
		p.Properties = append(p.Properties, strings.Clone(name))
	}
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
	if exists, err := tx.exists(p.orient(k)); err != nil {
		return err
	} else if !exists {
		return missingQuadError(q)
	}
	tx.edits = append(tx.edits, edit{key: k, action: drop})
	return nil
}

// RemoveAnyLabel is like Remove, but also removes the stored quads that differ from q only in their label.
func (tx *Tx) RemoveAnyLabel(q Quad) error {
	k, p, err := tx.keyOf(q)
	if err != nil {
		return err
	}
	k = p.orient(k)
	candidates := []key{k}
	c := tx.from.cursor(byPredicate, k[:atLabel]...)
	for c.next() {
		candidates = append(candidates, c.key)
	}
	before := len(tx.edits)
	for _, candidate := range candidates {
		if exists, err := tx.exists(candidate); err != nil {
			return err
		} else if exists {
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

// Stored describes a predicate as it stood when the transaction began.
func (tx *Tx) Stored(predicate Term) (Predicate, error) {
	p, err := tx.predicate(predicate)
	if err != nil {
		return Predicate{}, err
	}
	return p.stored.describe(predicate), nil
}

// SetUndirected says whether a-b and b-a are the same edge of a predicate, for
// all of this transaction and later ones. A predicate that has edges can change
// only if it is replaced.
func (tx *Tx) SetUndirected(predicate Term, undirected bool) error {
	p, err := tx.predicate(predicate)
	if err != nil {
		return err
	}
	if undirected != p.stored.Undirected && p.stored.Edges > 0 && !p.replaced {
		kinds := map[bool]string{false: "directed", true: "undirected"}
		return fmt.Errorf("predicate %q holds %s edges, and these are %s; load them into another predicate, or replace it",
			predicate, kinds[!undirected], kinds[undirected])
	}
	if p.ForEdges = true; p.Undirected != undirected {
		p.Undirected, tx.pending = undirected, pendingIndex{}
	}
	return nil
}

// Replace makes a predicate hold only the quads and declared nodes that this
// transaction adds. Only the difference counts as a change. Call it before adding to the predicate.
func (tx *Tx) Replace(predicate Term) error {
	p, err := tx.predicate(predicate)
	if err != nil || p.replaced {
		return err
	}
	p.replaced, p.Properties = true, nil
	marker, err := tx.find(markerPredicate)
	if err != nil {
		return err
	}
	return errors.Join(tx.dropStored(atPredicate, p.id), tx.dropStored(atLabel, p.id, marker))
}

// dropStored removes the stored quads that begin with prefix in the index of a part.
func (tx *Tx) dropStored(part int, prefix ...id) error {
	return tx.from.scan(tx.ctx, indexes[part].table, prefix, func(records []record) error {
		for _, r := range records {
			tx.edits = append(tx.edits, edit{key: indexes[part].quadOf(r.key), action: drop, arg: asStored})
		}
		return nil
	})
}

// asStored, as the arg of a drop, says that its key must not be oriented: the predicate may have changed direction.
const asStored = 1
