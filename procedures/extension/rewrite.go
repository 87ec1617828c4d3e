package extension

import (
	"context"
	"slices"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/iterator"
	"github.com/cayleygraph/cayley/graph/refs"
	"github.com/cayleygraph/cayley/query/shape"
	"github.com/cayleygraph/quad"
)

// OptimizeShape is how scores get into a query. Cayley calls it on each part,
// from the leaves up. Only a step that names a score predicate is changed to read scores, so a bare out() meets none.
func (s *scope) OptimizeShape(ctx context.Context, part shape.Shape) (shape.Shape, bool) {
	switch part := part.(type) {
	case shape.QuadsAction: // It hides its parts.
		simple, _ := part.Simplify().Optimize(ctx, s)
		return simple, true
	case shape.Fixed:
		if slices.ContainsFunc(part, isScoreRef) {
			return s.resolve(part), true
		}
		if slices.ContainsFunc(part, s.refersToNumber) {
			return numbers{scope: s, refs: part}, true
		}
	case shape.Save:
		if p, ok := part.From.(predicates); ok {
			p.tags = slices.Concat(p.tags, part.Tags)
			return p, true
		}
	case shape.Filter:
		part.Filters = slices.Clone(part.Filters)
		for i, f := range part.Filters {
			if c, ok := f.(shape.Comparison); ok && isNumber(c.Val) {
				part.Filters[i] = numericComparison(c)
			}
		}
		if _, all := part.From.(shape.AllNodes); all {
			return s.checkedLast(part), true
		}
		return part, true
	case shape.Except:
		return s.checkedLast(part), true
	case shape.NodesFrom:
		return followScores(part)
	}
	return part, false
}

func isScoreRef(ref graph.Ref) bool {
	_, ok := ref.(scoreRef)
	return ok
}

func (s *scope) refersToNumber(ref graph.Ref) bool {
	v, _ := s.name(ref) // A fault will show when the query reads the value.
	return isNumber(v)
}

// settled is for shapes that need no more optimising.
type settled func(graph.QuadStore) iterator.Shape

func (s settled) BuildIterator(qs graph.QuadStore) iterator.Shape               { return s(qs) }
func (s settled) Optimize(context.Context, shape.Optimizer) (shape.Shape, bool) { return s, false }

// checkedLast is for a part that is cut from all nodes. It contains scores but cannot
// list them, so an intersection must list its other side, which Cayley decides by cost.
func (s *scope) checkedLast(part shape.Shape) shape.Shape {
	return settled(func(qs graph.QuadStore) iterator.Shape {
		if len(s.tables) == 0 {
			return part.BuildIterator(qs)
		}
		return costlyToList{part.BuildIterator(qs)}
	})
}

type costlyToList struct{ iterator.Shape }

func (c costlyToList) Optimize(ctx context.Context) (iterator.Shape, bool) {
	optimized, changed := c.Shape.Optimize(ctx)
	return costlyToList{optimized}, changed
}

func (c costlyToList) Stats(ctx context.Context) (iterator.Costs, error) {
	const whole = 1 << 50 // Above any real plan's cost, with room for the planner to multiply it.
	costs, err := c.Shape.Stats(ctx)
	costs.Size.Value = max(1, costs.Size.Value)
	costs.NextCost = whole / costs.Size.Value
	return costs, err
}

// predicates is a list of values, some of which are score predicates.
type predicates struct {
	stored shape.Fixed
	tables []*scoreTable
	tags   []string
}

func (p predicates) Optimize(context.Context, shape.Optimizer) (shape.Shape, bool) { return p, false }

// BuildIterator gives only the stored values, since a score predicate is no node.
func (p predicates) BuildIterator(qs graph.QuadStore) iterator.Shape {
	return shape.Save{From: p.stored, Tags: p.tags}.BuildIterator(qs)
}

func (s *scope) resolve(values shape.Fixed) predicates {
	var p predicates
	for _, ref := range values {
		score, ok := ref.(scoreRef)
		if !ok {
			p.stored = append(p.stored, ref)
		} else if t, err := s.table(score.predicate); err != nil {
			s.fail(err)
		} else {
			p.tables = append(p.tables, t)
		}
	}
	return p
}

// followScores turns a step along predicates into one step for those that are stored, and one for each score.
func followScores(step shape.NodesFrom) (shape.Shape, bool) {
	filters, _ := step.Quads.(shape.Quads)
	i := slices.IndexFunc(filters, func(f shape.QuadFilter) bool {
		_, ok := f.Values.(predicates)
		return ok && f.Dir == quad.Predicate
	})
	if i < 0 {
		return step, false
	}
	via := filters[i].Values.(predicates)
	var steps shape.Union
	if len(via.stored) > 0 {
		steps = append(steps, step)
	}
	others := slices.Delete(slices.Clone(filters), i, i+1)
	for _, table := range via.tables {
		steps = append(steps, settled(func(qs graph.QuadStore) iterator.Shape {
			scores := iterator.NewSave(newScoreStep(qs, table, step.Dir, others))
			for _, tag := range via.tags {
				scores.AddFixedTag(tag, refs.PreFetched(table.predicate))
			}
			return scores
		}))
	}
	return steps, true
}

// numbers is a list of values with numbers among them. Each stands for itself
// if it is stored, and for the scores that equal it, whole or not.
type numbers struct {
	scope *scope
	refs  shape.Fixed
}

func (n numbers) Optimize(context.Context, shape.Optimizer) (shape.Shape, bool) { return n, false }

// BuildIterator runs after all optimising, so the query's tables are loaded.
func (n numbers) BuildIterator(graph.QuadStore) iterator.Shape {
	fixed := iterator.NewFixed()
	for _, ref := range n.refs {
		v, err := n.scope.name(ref)
		var found []graph.Ref
		if _, unstored := ref.(refs.PreFetchedValue); !unstored {
			found = append(found, ref)
		}
		for _, table := range n.scope.tables {
			if rows := table.rowsWith(quad.Object, v); err == nil && rows != nil {
				var score graph.Ref
				score, err = table.ref(rows[0], quad.Object)
				if !slices.ContainsFunc(found, func(r graph.Ref) bool { return refs.ToKey(r) == refs.ToKey(score) }) {
					found = append(found, score)
				}
			}
		}
		if err != nil {
			return iterator.NewError(err)
		}
		for _, ref := range found {
			fixed.Add(ref)
		}
	}
	return fixed
}

// A numericComparison compares whole numbers with fractions. Cayley's own gt(1) matches no float.
type numericComparison shape.Comparison

func (c numericComparison) BuildIterator(qs graph.QuadStore, from iterator.Shape) iterator.Shape {
	bound, _ := numberOf(c.Val)
	wholeBound, boundIsWhole := c.Val.(quad.Int)
	return iterator.NewValueFilter(qs, from, func(v quad.Value) (bool, error) {
		if n, isWhole := v.(quad.Int); isWhole && boundIsWhole {
			return iterator.RunIntOp(n, c.Op, wholeBound), nil
		}
		x, ok := numberOf(v)
		return ok && iterator.RunFloatOp(quad.Float(x), c.Op, quad.Float(bound)), nil
	})
}
