package plan

import (
	"cmp"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// isRowByRow reports whether a clause makes the same of a row, whatever other rows there are.
func (s *sequence) isRowByRow(clause check.Clause) bool {
	switch action := clause.Action.(type) {
	case *check.Match, *check.Unwind, *check.Call:
		return true
	case *check.Projection:
		return len(action.Aggregates) == 0 && action.Skip == nil && action.Limit == nil && !action.Distinct &&
			!s.hasRandomKey(action)
	}
	return false
}

func (s *sequence) hasRandomKey(p *check.Projection) bool {
	return slices.ContainsFunc(
		p.Keys,
		func(key check.Item) bool { return key.Value != nil && s.IsRandom(key.Value) },
	)
}

// laterConditions are those of the next clauses, which the present one may use to find its rows.
// They are still tested in their own place.
func (s *sequence) laterConditions() (conditions []*expr.Node) {
	for _, clause := range s.ahead {
		if !s.isRowByRow(clause) {
			break
		}
		switch action := clause.Action.(type) {
		case *check.Match:
			if !action.Optional {
				conditions = append(conditions, action.Conditions...)
			}
		case *check.Projection:
			conditions = append(conditions, syntax.Terms(action.Where, "AND")...)
		case *check.Call:
			conditions = append(conditions, syntax.Terms(action.Where, "AND")...)
		}
	}
	return conditions
}

// ignoresRepeats reports whether the answer is the same however often the present clause gives one row.
func (s *sequence) ignoresRepeats() bool {
	next := slices.IndexFunc(s.ahead, func(clause check.Clause) bool { return !s.isRowByRow(clause) })
	if next < 0 {
		return s.onlyExistence
	}
	p, isProjection := s.ahead[next].Action.(*check.Projection)
	switch {
	case !isProjection || s.hasRandomKey(p):
		return false
	case len(p.Aggregates) == 0:
		return p.Distinct
	}
	return !slices.ContainsFunc(p.Aggregates, func(a check.Item) bool {
		return !a.Value.Distinct && a.Value.Name != "min" && a.Value.Name != "max"
	})
}

func (s *sequence) call(c *check.Call) {
	step := &Call{Call: c}
	s.findJoin(step, slices.Concat(syntax.Terms(c.Where, "AND"), s.laterConditions()))

	ranking := rankingOf(c)
	if len(s.ahead) > 0 && c.Where == nil {
		p, isProjection := s.ahead[0].Action.(*check.Projection)
		keepsRows := isProjection && len(p.Aggregates) == 0 && !p.Distinct
		if keepsRows && (p.Order == nil || (len(p.Order) == 1 && s.isRankOrder(p.Order[0], ranking))) {
			step.Top = Window{p.Skip, p.Limit}
		}
	}
	if s.isSingle {
		s.rankedBy = ranking
	}
	s.add(step)
	s.filter(c.Where)
	s.isSingle = false
}

// rankingOf returns the variable of the column by which a procedure orders its rows, or nil.
func rankingOf(c *check.Call) *check.Variable {
	for _, yield := range c.Yields {
		if c.Procedure != nil && yield.Column.Name == cmp.Or(c.Procedure.RankBy, "score") {
			return yield.Variable
		}
	}
	return nil
}

// findJoin looks for a column that must equal something known before the call.
func (s *sequence) findJoin(step *Call, conditions []*expr.Node) {
	places := make(map[*check.Variable]int, len(step.Yields))
	for i, yield := range step.Yields {
		places[yield.Variable] = i
	}
	for _, condition := range conditions {
		for column, value := range sidesOf(condition) {
			i, isYielded := places[s.Bindings[column]]
			if !isYielded || s.IsRandom(value) {
				continue
			}
			isLater := func(v *check.Variable) bool { return v.Number >= step.Yields[0].Number }
			if !slices.ContainsFunc(s.Uses(value), isLater) {
				step.JoinColumn, step.JoinValue = i, value
				return
			}
		}
	}
}
