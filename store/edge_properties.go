package store

import (
	"fmt"
	"slices"
)

// Put adds an edge if it is new, and gives it these properties and no others. Unlike [Tx.Add] it
// keeps each value exactly: 1.0 stays a float, and a time or a typed literal, such as a list, keeps
// its type. Names may differ only in case. Parallel edges are quads that differ in their label.
func (tx *Tx) Put(edge Quad, properties ...Property) error {
	if !edge.IsEdge() {
		return fmt.Errorf("%s is not an edge", edge)
	}
	for i, property := range properties {
		sameName := func(earlier Property) bool { return earlier.Name == property.Name }
		if property.Value.IsZero() || slices.ContainsFunc(properties[:i], sameName) {
			return fmt.Errorf("the property %q of the %s needs exactly one value", property.Name, edge)
		}
	}
	k, p, err := tx.keyOf(edge)
	if err != nil {
		return err
	}

	e := edit{key: k}
	if len(properties) > 0 {
		e.arg, err = tx.stash(k, tx.codec.encode(properties))
		if err != nil {
			return err
		}
	}
	p.noteLabel(edge.Label)
	for _, property := range properties {
		p.noteProperty(property.Name)
	}
	tx.edits = append(tx.edits, edit{key: k, action: drop}, e)
	return nil
}

// EdgeProperties reads the properties of one edge, from the one block that holds it. An undirected
// edge may be given from either end. If there is no such edge, the error matches Cayley's graph.ErrQuadNotExist.
func (s *Snapshot) EdgeProperties(edge Quad) ([]Property, error) {
	var k key
	terms := [...]Term{atPredicate: edge.Predicate, atSubject: edge.Subject, atObject: edge.Object, atLabel: edge.Label}
	for part, t := range terms {
		if t.IsZero() {
			continue
		}
		found, err := s.idOf(t)
		if err != nil {
			return nil, err
		}
		if found == 0 {
			return nil, missingQuadError(edge)
		}
		k[part] = found
	}

	predicate, err := s.predicateInfo(k[atPredicate])
	if err != nil {
		return nil, err
	}
	encoded, found, err := s.lookup(byPredicate, predicate.orient(k))
	if err != nil {
		return nil, err
	}
	if !found {
		return nil, missingQuadError(edge)
	}
	return decodeProperties(nil, encoded)
}
