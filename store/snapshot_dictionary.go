package store

import (
	"context"
	"encoding/binary"
	"errors"
)

// A term keeps its id for as long as a quad or the log has it, so a node that leaves
// and returns is the same node in the log. A term that no quad uses is invisible.

// term returns the term with an id, or the zero Term for 0.
func (s *Snapshot) term(of id) (Term, error) {
	if of == 0 {
		return Term{}, nil
	}
	data, found, err := s.lookup(termNames, key{of})
	if err != nil {
		return Term{}, err
	}
	if !found {
		return Term{}, damaged("term %d is missing from the dictionary", of)
	}
	return decodeTerm(data)
}

// idOf returns 0 if the term was never stored.
func (s *Snapshot) idOf(t Term) (id, error) {
	if s.head.Serial == 0 {
		return 0, nil
	}
	c := s.cursor(termHashes, uint32(t.hash()))
	for c.next() {
		if stored, err := s.term(c.key[1]); err != nil || stored == t {
			return c.key[1], err
		}
	}
	return 0, c.err
}

// A usage counts the quads that have a term in each of their four parts, and
// then the edge ends and markers that make it a node.
type usage [5]int64

const asNode = 4

func (u usage) encode() []byte {
	data := make([]byte, 0, 8)
	for _, count := range u {
		data = binary.AppendUvarint(data, uint64(count))
	}
	return data
}

func decodeUsage(data []byte) (u usage) {
	r := reader{data: data}
	for i := range u {
		u[i] = int64(r.uvarint())
	}
	return u
}

func (s *Snapshot) usage(of id) (usage, error) {
	data, _, err := s.lookup(termUses, key{of})
	return decodeUsage(data), err
}

// Node returns the node that users know by a name, or an [*UnknownError].
func (s *Snapshot) Node(ctx context.Context, name string) (Term, error) {
	node, err := s.findNode(name)
	if err != nil || !node.IsZero() {
		return node, err
	}
	var failure error
	unknown := Unknown("node", name, func(yield func(string) bool) {
		failure = s.scan(ctx, termUses, nil, func(records []record) error {
			for _, r := range records {
				if decodeUsage(r.value)[asNode] == 0 {
					continue
				}
				node, err := s.term(r.key[0])
				if err != nil {
					return err
				}
				yield(node.String()) // Unknown reads every name.
			}
			return nil
		})
	})
	return Term{}, errors.Join(unknown, failure)
}

// findNode returns the zero Term if there is no such node.
func (s *Snapshot) findNode(name string) (Term, error) {
	for _, t := range spellings(name) {
		found, err := s.idOf(t)
		if err != nil {
			return Term{}, err
		}
		if u, err := s.usage(found); err != nil || u[asNode] > 0 {
			return t, err
		}
	}
	return Term{}, nil
}

// quadOf looks up the terms of a quad's key.
func quadOf(k key, term func(id) (Term, error)) (Quad, error) {
	var terms [len(k)]Term
	for part, of := range k {
		var err error
		if terms[part], err = term(of); err != nil {
			return Quad{}, err
		}
	}
	return Quad{terms[atSubject], terms[atPredicate], terms[atObject], terms[atLabel]}, nil
}
