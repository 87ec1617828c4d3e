package store

import (
	"fmt"
	"iter"
	"slices"
	"strings"
)

// find returns 0 for a term that is neither stored nor added.
func (tx *Tx) find(t Term) (id, error) {
	if found := tx.known.get(t); found != 0 || t.IsZero() {
		return found, nil
	}
	found, err := tx.from.idOf(t)
	if found != 0 && err == nil {
		tx.known.put(t, found)
	}
	return found, err
}

func (tx *Tx) intern(t Term) (id, error) {
	if found, err := tx.find(t); found != 0 || err != nil || t.IsZero() {
		return found, err
	}
	serial := tx.from.head.Serial + uint32(len(tx.newTerms)) + 1
	switch {
	case len(t.text) > MaxValueBytes:
		return 0, fmt.Errorf("a name or value of %d bytes is over the limit of %d", len(t.text), MaxValueBytes)
	case serial > maxSerial:
		return 0, fmt.Errorf("the store has reached its limit of %d distinct terms", maxSerial)
	}
	fresh := serial<<classBits | classOf(t)
	if len(tx.newTerms) == cap(tx.newTerms) {
		tx.newTerms = slices.Grow(tx.newTerms, len(tx.newTerms))
	}
	tx.newTerms = append(tx.newTerms, tx.known.put(t, fresh))
	return fresh, nil
}

func (tx *Tx) term(of id) (Term, error) {
	if serial := of >> classBits; serial > tx.from.head.Serial {
		return tx.newTerms[serial-tx.from.head.Serial-1], nil
	}
	return tx.from.term(of)
}

// Named yields the ids that the transaction has been given, in no order, but for the predicates.
// It may leave out those that are small numbers.
func (tx *Tx) Named() iter.Seq[Term] {
	return func(yield func(Term) bool) {
		for t, of := range tx.known.others {
			if t.kind == kindIRI && tx.predicates[of] == nil && !yield(t) {
				return
			}
		}
	}
}

// A termCache holds the ids that a transaction has looked up. Most files number
// their nodes, and for those an array is several times quicker than a map.
type termCache struct {
	numbered []id
	others   map[Term]id
}

// smallNumber returns the number that an IRI spells in the one usual way, or -1.
func smallNumber(t Term) (n int) {
	const maxDigits = 7
	if t.kind != kindIRI || t.text == "" || len(t.text) > maxDigits || (t.text[0] == '0' && len(t.text) > 1) {
		return -1
	}
	for i := range len(t.text) {
		digit := t.text[i] - '0'
		if digit > 9 {
			return -1
		}
		n = 10*n + int(digit)
	}
	return n
}

// numberedPair returns 0 for a term that the array lacks. In a large load both
// reads miss the processor's cache, and side by side they wait together.
func (c *termCache) numberedPair(a, b Term) (id, id) {
	if i, j := smallNumber(a), smallNumber(b); min(i, j) >= 0 && max(i, j) < len(c.numbered) {
		return c.numbered[i], c.numbered[j]
	}
	return 0, 0
}

func (c *termCache) get(t Term) id {
	if n := smallNumber(t); n >= 0 && n < len(c.numbered) {
		if c.numbered[n] == 0 {
			c.numbered[n] = c.others[t] // It may have come before the array reached it.
		}
		return c.numbered[n]
	}
	if t.IsZero() {
		return 0
	}
	return c.others[t]
}

// put returns the term with its own copy of its text, which may have been part of a much longer string.
func (c *termCache) put(t Term, as id) Term {
	t.text = strings.Clone(t.text)
	// The array must not be vast for the sake of a few terms.
	if n := smallNumber(t); n >= 0 && n < 1024*(1+len(c.others))+2*len(c.numbered) {
		if n >= len(c.numbered) {
			c.numbered = append(c.numbered, make([]id, n+1-len(c.numbered))...)
		}
		c.numbered[n] = as
		return t
	}
	if c.others == nil {
		c.others = map[Term]id{}
	}
	c.others[t] = as
	return t
}
