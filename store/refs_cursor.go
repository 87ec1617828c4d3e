package store

import (
	"math"
	"slices"
)

// A Cursor goes through some quads, in the order of one index.
type Cursor struct {
	cursor cursor
	part   int // That the index has first.
}

// Quads returns those that match a pattern, in which zero matches anything. The pattern must give a
// predicate, a subject or an object; with both ends, it must give the predicate. Its label is ignored.
func (r Refs) Quads(pattern QuadRefs) Cursor {
	part := atPredicate
	if pattern.Subject != 0 {
		part = atSubject
	} else if pattern.Object != 0 {
		part = atObject
	}
	x, q := indexes[part], pattern.key()
	prefix := [...]id{q[x.order[0]], q[x.order[1]], q[x.order[2]], 0}
	first, last := span(prefix[:slices.Index(prefix[:], 0)]...)
	return Cursor{cursor{snapshot: r.snapshot, table: x.table, resume: first, last: last}, part}
}

// Next moves to the next quad. When there is none, see [Cursor.Err].
func (c *Cursor) Next() bool { return c.cursor.next() }

// Quad returns the present one.
func (c *Cursor) Quad() QuadRefs {
	k := &c.cursor.key
	switch c.part {
	case atSubject:
		return QuadRefs{Subject: Ref(k[0]), Predicate: Ref(k[1]), Object: Ref(k[2]), Label: Ref(k[3])}
	case atObject:
		return QuadRefs{Object: Ref(k[0]), Predicate: Ref(k[1]), Subject: Ref(k[2]), Label: Ref(k[3])}
	}
	return QuadRefs{Predicate: Ref(k[0]), Subject: Ref(k[1]), Object: Ref(k[2]), Label: Ref(k[3])}
}

// SkipPredicate passes over the rest of the present predicate, among the quads of one subject or object.
func (c *Cursor) SkipPredicate() {
	at := &c.cursor
	next := successor(key{at.key[0], at.key[1], math.MaxUint32, math.MaxUint32})
	at.rest = recordsFrom(at.rest, next)
	if at.resume.compare(next) < 0 {
		at.resume = next
	}
}

// Err returns what ended the quads early.
func (c *Cursor) Err() error { return c.cursor.err }
