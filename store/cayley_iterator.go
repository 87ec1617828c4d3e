package store

import (
	"context"
	"fmt"

	"github.com/cayleygraph/cayley/graph/iterator"
	"github.com/cayleygraph/cayley/graph/refs"
)

// A shape is a set for Cayley to iterate: every term, every quad, or the quads that have a term in one part.
type shape struct {
	reader quadReader
	terms  bool
	part   int // Whose index is read.
	term   id  // 0 for all.
}

func (s *shape) String() string {
	switch {
	case s.terms:
		return "PerronNodes"
	case s.term == 0:
		return "PerronQuads"
	}
	return fmt.Sprintf("PerronQuads(%c=%d)", indexes[s.part].table, s.term)
}

func (s *shape) Iterate() iterator.Scanner                       { return &run{shape: s} }
func (s *shape) Lookup() iterator.Index                          { return &run{shape: s} }
func (s *shape) Optimize(context.Context) (iterator.Shape, bool) { return s, false }
func (s *shape) SubIterators() []iterator.Shape                  { return nil }

func (s *shape) Stats(context.Context) (iterator.Costs, error) {
	size, err := read(s.reader, s.sizeIn)
	return iterator.Costs{ContainsCost: 1, NextCost: 2, Size: refs.Size{Value: size, Exact: true}}, err
}

func (s *shape) sizeIn(snapshot *Snapshot) (int64, error) {
	switch {
	case s.terms:
		return snapshot.head.Terms, nil
	case s.term == 0:
		return snapshot.head.Quads, nil
	}
	u, err := snapshot.usage(s.term)
	return u[s.part], err
}

// A run is one pass over a shape. It sees the version at its first Next.
type run struct {
	*shape
	cursor   *cursor // Nil before the first Next and after the last.
	finished bool
	found    int64
	result   refs.Ref
	err      error
}

func (r *run) Next(ctx context.Context) bool {
	r.result = nil
	if r.finished || (r.cursor == nil && !r.start()) {
		return false
	}
	r.err = ctx.Err()
	if r.err != nil {
		r.finish()
		return false
	}
	if !r.cursor.next() {
		r.err = r.confirmEnd()
		r.cursor.snapshot.remember(r.err)
		r.finish()
		return false
	}
	r.found++
	if r.terms {
		r.result = termRef(r.cursor.key[0])
	} else {
		r.result = quadRef(indexes[r.part].quadOf(r.cursor.key))
	}
	return true
}

// confirmEnd makes sure that the cursor stopped because it had read everything.
func (r *run) confirmEnd() error {
	if r.cursor.err != nil {
		return r.cursor.err
	}
	size, err := r.sizeIn(r.cursor.snapshot)
	if err != nil {
		return err
	}
	return compareFound("entries in an index", size, r.found)
}

func (r *run) start() bool {
	snapshot, err := r.reader.open()
	switch {
	case err != nil:
		r.err, r.finished = err, true
	case r.terms:
		r.cursor = snapshot.cursor(termUses)
	case r.term == 0:
		r.cursor = snapshot.cursor(indexes[r.part].table)
	default:
		r.cursor = snapshot.cursor(indexes[r.part].table, r.term)
	}
	return err == nil
}

func (r *run) finish() {
	if r.cursor != nil {
		r.reader.done(r.cursor.snapshot)
	}
	r.cursor, r.finished = nil, true
}

// Contains needs no read for a quad, whose reference holds all its parts.
func (r *run) Contains(_ context.Context, ref refs.Ref) bool {
	r.result = nil
	var contained bool
	if r.terms {
		contained, r.err = read(r.reader, func(s *Snapshot) (bool, error) {
			term, err := s.termID(ref)
			if term == 0 || err != nil {
				return false, err
			}
			u, err := s.usage(term)
			return u != usage{}, err
		})
	} else if q, ok := ref.(quadRef); ok {
		contained = r.term == 0 || q[r.part] == r.term
	}
	if contained {
		r.result = ref
	}
	return contained
}

func (r *run) Result() refs.Ref               { return r.result }
func (r *run) TagResults(map[string]refs.Ref) {}
func (r *run) NextPath(context.Context) bool  { return false }
func (r *run) Err() error                     { return r.err }

func (r *run) Close() error {
	r.finish()
	return nil
}
