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
		return s.rewriteFilter(part), true
	case shape.Except:
		return s.checkedLast(part), true
	case shape.NodesFrom:
		return followScores(part)
	}
	return part, false
}

// rewriteFilter lets a filter compare scores.
func (s *scope) rewriteFilter(part shape.Filter) shape.Shape {
	part.Filters = slices.Clone(part.Filters)
	for i, f := range part.Filters {
		c, isComparison := f.(shape.Comparison)
		if isComparison && isNumber(c.Val) {
			part.Filters[i] = numericComparison(c)
		}
	}
	if _, all := part.From.(shape.AllNodes); all {
		return s.checkedLast(part)
	}
	return part
}

func isScoreRef(ref graph.Ref) bool {
	_, ok := ref.(scoreRef)
	return ok
}

func (s *scope) refersToNumber(ref graph.Ref) bool {
	v, _ := s.name(ref) // A fault will show when the query reads the value.
	return isNumber(v)
}

// A finalShape needs no more optimising.
type finalShape func(graph.QuadStore) iterator.Shape

func (s finalShape) BuildIterator(qs graph.QuadStore) iterator.Shape               { return s(qs) }
func (s finalShape) Optimize(context.Context, shape.Optimizer) (shape.Shape, bool) { return s, false }

// checkedLast is for a part that is filtered from all nodes. Such a part contains scores but cannot list them,
// so an intersection must list its other side. Cayley chooses by cost, so this side is made to look dear.
func (s *scope) checkedLast(part shape.Shape) shape.Shape {
	return finalShape(func(qs graph.QuadStore) iterator.Shape {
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

// resolve loads the table of each score predicate in a list.
func (s *scope) resolve(values shape.Fixed) predicates {
	var p predicates
	for _, ref := range values {
		score, isScore := ref.(scoreRef)
		if !isScore {
			p.stored = append(p.stored, ref)
			continue
		}
		t, err := s.table(score.predicate)
		if err != nil {
			s.fail(err) // An optimiser cannot return one.
			continue
		}
		p.tables = append(p.tables, t)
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
		steps = append(steps, finalShape(func(qs graph.QuadStore) iterator.Shape {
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
		equal, err := n.scope.refsEqualTo(ref)
		if err != nil {
			return iterator.NewError(err)
		}
		for _, match := range equal {
			fixed.Add(match)
		}
	}
	return fixed
}

// refsEqualTo returns a value's own reference if it is stored, and those of the scores that equal it, once each.
func (s *scope) refsEqualTo(ref graph.Ref) ([]graph.Ref, error) {
	v, err := s.name(ref)
	if err != nil {
		return nil, err
	}
	var found []graph.Ref
	if _, unstored := ref.(refs.PreFetchedValue); !unstored {
		found = append(found, ref)
	}

	for _, table := range s.tables {
		rows := table.rowsWith(quad.Object, v)
		if rows == nil {
			continue
		}
		score, err := table.ref(rows[0], quad.Object)
		if err != nil {
			return nil, err
		}
		isSame := func(other graph.Ref) bool { return refs.ToKey(other) == refs.ToKey(score) }
		if !slices.ContainsFunc(found, isSame) {
			found = append(found, score)
		}
	}
	return found, nil
}

// A numericComparison compares whole numbers with fractions. Cayley's own gt(1) matches no float.
type numericComparison shape.Comparison

func (c numericComparison) BuildIterator(qs graph.QuadStore, from iterator.Shape) iterator.Shape {
	bound, _ := numberOf(c.Val)
	wholeBound, boundIsWhole := c.Val.(quad.Int)
	return iterator.NewValueFilter(qs, from, func(v quad.Value) (bool, error) {
		n, isWhole := v.(quad.Int)
		if isWhole && boundIsWhole { // As floats, large ones would lose digits.
			return iterator.RunIntOp(n, c.Op, wholeBound), nil
		}
		x, ok := numberOf(v)
		return ok && iterator.RunFloatOp(quad.Float(x), c.Op, quad.Float(bound)), nil
	})
}
