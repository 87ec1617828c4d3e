package quads

import (
	"encoding/json"
	"errors"
	"slices"
	"strings"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// Remove removes the one stored quad that the statement most likely names.
func (s Statement) Remove(tx *store.Tx) error {
	var parts [4][]store.Term
	for i, d := range quad.Directions {
		meanings := s.syntax.meanings(s.texts[i])
		v := s.quad.Get(d)
		if v != nil {
			meanings = append(meanings, s.toStore(v), v) // Earlier releases stored an IRI's escapes as they came.
		}
		terms, err := storedAmong(tx, meanings)
		if err != nil {
			return err
		}
		parts[i] = terms
	}

	var missing error
	for _, q := range combinations(parts) {
		err := tx.Remove(q)
		if !errors.Is(err, graph.ErrQuadNotExist) {
			return err
		}
		if missing == nil {
			missing = err
		}
	}
	return missing
}

// RemoveNode removes the node that one value in a format names. It reports whether data is such a value.
func RemoveNode(tx *store.Tx, format *quad.Format, data []byte) (isValue bool, err error) {
	meanings := nodeMeanings(format, data)
	if meanings == nil {
		return false, nil
	}
	terms, err := storedAmong(tx, meanings)
	if err != nil {
		return true, err
	}
	return true, tx.RemoveNode(terms[0])
}

// nodeMeanings lists the values that data may name, likeliest first.
func nodeMeanings(format *quad.Format, data []byte) (meanings []quad.Value) {
	switch format.Name {
	case "nquads":
		terms := splitLine("<s> <p> " + strings.TrimSpace(string(data)) + " .")
		if terms[3] == "" {
			meanings = inNQuads.meanings(terms[2])
		}
	case "json":
		var text string
		err := json.Unmarshal(data, &text)
		if err == nil && text != "" {
			meanings = append(inJSON.meanings(text), cayleysJSON(text))
		}
	}

	v, err := format.UnmarshalValue(data)
	if err == nil && v != nil {
		meanings = append(meanings, v)
	}
	return meanings
}

// storedAmong narrows a choice of values to those that the store has. It returns at least one term.
func storedAmong(tx *store.Tx, values []quad.Value) ([]store.Term, error) {
	var terms []store.Term
	for _, v := range values {
		term := store.TermOf(v)
		if !slices.Contains(terms, term) {
			terms = append(terms, term)
		}
	}
	switch len(terms) {
	case 0:
		return []store.Term{{}}, nil
	case 1:
		return terms, nil
	}

	var stored []store.Term
	for _, term := range terms {
		ref, err := tx.Before().QuadStore().ValueOf(term.Value())
		if err != nil {
			return nil, err
		}
		if ref != nil {
			stored = append(stored, term)
		}
	}
	if stored == nil {
		return terms[:1], nil
	}
	return stored, nil
}

func combinations(parts [4][]store.Term) (all []store.Quad) {
	for _, subject := range parts[0] {
		for _, predicate := range parts[1] {
			for _, object := range parts[2] {
				for _, label := range parts[3] {
					all = append(all, store.Quad{Subject: subject, Predicate: predicate, Object: object, Label: label})
				}
			}
		}
	}
	return all
}
