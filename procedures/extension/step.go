package extension

import (
	"context"
	"errors"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/iterator"
	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/cayley/query/shape"
	"github.com/cayleygraph/quad"
)

// A scoreStep yields the nodes or the scores of the rows whose two ends pass their filters.
type scoreStep struct {
	table           *scoreTable
	yields          quad.Direction
	subject, object iterator.Shape // Nil lets all pass.
}

func newScoreStep(qs graph.QuadStore, table *scoreTable, yields quad.Direction, filters shape.Quads) iterator.Shape {
	step := &scoreStep{table: table, yields: yields}
	for _, f := range filters {
		switch f.Dir {
		case quad.Subject:
			step.subject = both(step.subject, f.Values.BuildIterator(qs))
		case quad.Object:
			step.object = both(step.object, f.Values.BuildIterator(qs))
		default: // A label context does not hide scores, which have no label.
		}
	}
	return step
}

func both(a, b iterator.Shape) iterator.Shape {
	if a == nil {
		return b
	}
	return iterator.NewAnd(a, b)
}

func (s *scoreStep) String() string {
	return "Scores(" + string(s.table.predicate) + ")"
}
func (s *scoreStep) Optimize(context.Context) (iterator.Shape, bool) { return s, false }
func (s *scoreStep) SubIterators() []iterator.Shape                  { return nil }

func (s *scoreStep) Stats(context.Context) (iterator.Costs, error) {
	return iterator.Costs{ContainsCost: 2, NextCost: 2, Size: refs.Size{Value: int64(len(s.table.nodes))}}, nil
}

// Iterate follows the subjects where they are given, and else goes down the table, best first.
func (s *scoreStep) Iterate() iterator.Scanner {
	run := &scoreRun{scoreStep: s}
	if s.subject != nil {
		run.subjects = s.subject.Iterate()
		run.parts = append(run.parts, run.subjects)
	} else {
		run.rows = make([]int, len(s.table.nodes))
		for row := range run.rows {
			run.rows[row] = row
		}
	}
	run.check(quad.Object, s.object)
	return run
}

func (s *scoreStep) Lookup() iterator.Index {
	run := &scoreRun{scoreStep: s, isLookup: true}
	run.check(quad.Subject, s.subject)
	run.check(quad.Object, s.object)
	return run
}

// A scoreRun is one pass over a scoreStep.
type scoreRun struct {
	*scoreStep
	isLookup bool
	subjects iterator.Scanner
	checks   []check
	parts    []iterator.Base // The subjects and the checks, which hold the tags.

	rows   []int // Still to try.
	result graph.Ref
	err    error
}

type check struct {
	end quad.Direction
	iterator.Index
}

func (r *scoreRun) check(end quad.Direction, filter iterator.Shape) {
	if filter == nil {
		return
	}
	index := filter.Lookup()
	r.checks = append(r.checks, check{end, index})
	r.parts = append(r.parts, index)
}

func (r *scoreRun) Next(ctx context.Context) bool {
	for !r.nextRow(ctx) {
		if r.err != nil || r.subjects == nil || !r.subjects.Next(ctx) {
			return false
		}
		r.find(quad.Subject, r.subjects.Result())
	}
	return true
}

func (r *scoreRun) Contains(ctx context.Context, ref graph.Ref) bool {
	r.find(r.yields, ref)
	return r.nextRow(ctx)
}

func (r *scoreRun) find(end quad.Direction, ref graph.Ref) {
	var v quad.Value
	v, r.err = r.table.scope.name(ref)
	r.rows = r.table.rowsWith(end, v)
}

func (r *scoreRun) nextRow(ctx context.Context) bool {
	for len(r.rows) > 0 && r.err == nil {
		row := r.rows[0]
		r.rows = r.rows[1:]
		r.err = r.table.scope.spend(r.table.scope.budget.perHop)
		if r.err == nil && r.passes(ctx, row) {
			r.result, r.err = r.table.ref(row, r.yields)
			return r.err == nil
		}
	}
	return false
}

func (r *scoreRun) passes(ctx context.Context, row int) bool {
	for _, c := range r.checks {
		var ref graph.Ref
		ref, r.err = r.table.ref(row, c.end)
		if r.err != nil || !c.Contains(ctx, ref) {
			return false
		}
	}
	return true
}

// NextPath finds another way to the same result: through a filter or, in a lookup, by another row.
func (r *scoreRun) NextPath(ctx context.Context) bool {
	for _, part := range r.parts {
		if part.NextPath(ctx) {
			return true
		}
	}
	return r.isLookup && r.nextRow(ctx)
}

func (r *scoreRun) Result() graph.Ref { return r.result }

func (r *scoreRun) TagResults(tags map[string]graph.Ref) {
	for _, part := range r.parts {
		part.TagResults(tags)
	}
}

func (r *scoreRun) Err() error {
	err := r.err
	for _, part := range r.parts {
		err = errors.Join(err, part.Err())
	}
	return err
}

func (r *scoreRun) Close() (err error) {
	for _, part := range r.parts {
		err = errors.Join(err, part.Close())
	}
	return err
}
