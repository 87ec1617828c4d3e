package store

import (
	"errors"
	"fmt"
	"strings"
)

// Declare keeps a node in the views of a predicate even while it has no edge there.
func (tx *Tx) Declare(node, predicate Term) error {
	p, err := tx.predicate(predicate)
	if err != nil {
		return err
	}
	p.ForEdges = true
	return tx.Add(Quad{Subject: node, Predicate: markerPredicate, Object: markerObject, Label: predicate})
}

// RemoveNode removes a node with its edges and properties, in every predicate.
// If it has none, the error is an [*UnknownError].
func (tx *Tx) RemoveNode(node Term) error {
	of, err := tx.find(node)
	if err != nil {
		return err
	}
	quads, err := tx.quadsAt(of)
	if err != nil {
		return err
	}
	if len(quads) == 0 {
		if _, err := tx.from.Node(tx.ctx, node.String()); err != nil {
			return err
		}
		return &UnknownError{Kind: "node", Name: node.String()} // This transaction removed it already.
	}
	for _, q := range quads {
		tx.edits = append(tx.edits, edit{key: q, action: drop, arg: asStored})
	}
	return nil
}

const stringType = "http://www.w3.org/2001/XMLSchema#string"

// SetProperty gives a node's property one value in place of any that it had. The zero Term clears it.
func (tx *Tx) SetProperty(node Term, property Property) error {
	predicate, err := tx.propertyPredicate(property.Name)
	if err != nil {
		return err
	}
	p, err := tx.predicate(predicate)
	if err != nil {
		return err
	}
	subject, err := tx.intern(node)
	if err != nil {
		return err
	}
	c := tx.from.cursor(byPredicate, p.id, subject)
	for c.next() {
		if !c.key.isEdge() {
			tx.edits = append(tx.edits, edit{key: c.key, action: drop})
		}
	}
	if earlier := tx.propertiesSet[[2]id{p.id, subject}]; earlier != 0 {
		tx.edits = append(tx.edits, edit{key: key{p.id, subject, earlier}, action: drop})
	}
	if c.err != nil || property.Value.IsZero() {
		return c.err
	}

	if err := tx.AddValue(node, predicate, property.Value); err != nil {
		return err
	}
	tx.propertiesSet[[2]id{p.id, subject}] = tx.edits[len(tx.edits)-1].key[atObject]
	return nil
}

// AddValue gives a node's property a value beside any that it has.
func (tx *Tx) AddValue(node, predicate, value Term) error {
	q := Quad{Subject: node, Predicate: predicate, Object: value}
	if q.IsEdge() { // Two plain strings would make an edge of it.
		q.Object = joined(kindTyped, q.Object.String(), stringType)
	}
	return tx.Add(q)
}

// propertyPredicate keeps to the letter case in which a property was first stored.
func (tx *Tx) propertyPredicate(name string) (Term, error) {
	if name == "" || name == MarkerPredicate {
		return Term{}, fmt.Errorf("%q cannot name a property", name)
	}
	if tx.propertyPredicates == nil {
		known, err := tx.from.knownPredicates(tx.ctx)
		if err != nil {
			return Term{}, err
		}
		tx.propertyPredicates, tx.propertiesSet = map[string]Term{}, map[[2]id]id{}
		for _, p := range known {
			tx.propertyPredicates[strings.ToLower(p.term.String())] = p.term
		}
	}
	folded := strings.ToLower(name)
	if _, known := tx.propertyPredicates[folded]; !known {
		tx.propertyPredicates[strings.Clone(folded)] = IRI(strings.Clone(name))
	}
	return tx.propertyPredicates[folded], nil
}

// Before returns the store as it stood when the transaction began. Do not close it.
func (tx *Tx) Before() *Snapshot { return tx.from }

// Node returns the stored node that users know by a name, or else a new IRI.
func (tx *Tx) Node(name string) (Term, error) {
	if name == "" {
		return Term{}, errors.New("a node's id cannot be empty")
	}
	node, err := tx.from.findNode(name)
	if node.IsZero() {
		node = IRI(name)
	}
	return node, err
}

// Predicate returns the stored predicate that users know by a name, or else a new IRI.
func (tx *Tx) Predicate(name string) (Term, error) {
	if name == "" || name == MarkerPredicate {
		return Term{}, fmt.Errorf("%q cannot name a predicate", name)
	}
	for _, t := range spellings(name) {
		found, err := tx.from.idOf(t)
		if err != nil {
			return Term{}, err
		}
		if info, err := tx.from.predicateInfo(found); err != nil || info.ForEdges {
			return t, err
		}
	}
	return IRI(name), nil
}

// Edge returns the edge between two named nodes. In a graph of plain strings,
// as Cayley's quad.Make writes them, a new node is a plain string too.
func (tx *Tx) Edge(source, target string, predicate Term) (q Quad, err error) {
	q.Predicate = predicate
	if q.Subject, err = tx.Node(source); err != nil {
		return q, err
	}
	if q.Object, err = tx.Node(target); err != nil {
		return q, err
	}
	for _, ends := range [][2]*Term{{&q.Subject, &q.Object}, {&q.Object, &q.Subject}} {
		if end, other := ends[0], ends[1]; end.kind == kindIRI && other.kind == kindString {
			stored, err := tx.from.findNode(end.text)
			if err != nil {
				return q, err
			}
			if stored.IsZero() {
				*end = Text(end.text)
			}
		}
	}
	if !q.IsEdge() {
		return q, fmt.Errorf(
			"no edge can lead from %s to %s: a target must be an IRI or blank node, unless both ends are plain strings",
			q.Subject.Value(),
			q.Object.Value(),
		)
	}
	return q, nil
}
