package call

import (
	"fmt"
	"maps"
	"slices"

	"github.com/perron-graph/perron/store"
)

type row = []value

// An evaluator works out an expression for one row. It is not safe for concurrent use.
type evaluator func(row) (value, error)

// A scope is the names that an expression may use, and where in a row each is.
type scope struct {
	text    string // The query, for errors.
	budget  *budget
	columns []column
	// aggregate, where aggregates are allowed, finds a place in the row for one's value.
	aggregate func(e *expression) (slot int, err error)
	// ungrouped names the input's columns where rows are merged. Those not among columns are out of reach.
	ungrouped []string
}

type column struct {
	name string
	slot int
}

func (s scope) find(name string) (column, bool) {
	i := slices.IndexFunc(s.columns, func(c column) bool { return c.name == name })
	if i < 0 {
		return column{}, false
	}
	return s.columns[i], true
}

func (s scope) names() (names []string) {
	for _, c := range s.columns {
		if !slices.Contains(names, c.name) {
			names = append(names, c.name)
		}
	}
	return names
}

func (s scope) errorAt(e *expression, err error) error { return errorAt(s.text, e.at.offset, err) }

func (s scope) errorf(e *expression, format string, args ...any) error {
	return s.errorAt(e, fmt.Errorf(format, args...))
}

func slotEvaluator(slot int) evaluator { return func(r row) (value, error) { return r[slot], nil } }

func (s scope) compile(e *expression) (evaluator, error) {
	switch e.form {
	case constantForm:
		return func(row) (value, error) { return e.value, nil }, nil
	case operatorForm:
		return s.compileOperation(e, operators[e.name])
	case chainForm:
		return s.compileOperation(e, chain(e.comparisons))
	case functionForm:
		return s.compileFunction(e)
	default:
		return s.compileColumn(e)
	}
}

func (s scope) compileColumn(e *expression) (evaluator, error) {
	c, found := s.find(e.name)
	switch {
	case found:
		return slotEvaluator(c.slot), nil
	case slices.Contains(s.ungrouped, e.name):
		return nil, s.errorf(e,
			"%q can differ among rows that RETURN merges; return it too, or put it in an aggregate", e.name)
	}
	return nil, s.errorAt(e, store.Unknown("column", e.name, slices.Values(s.names())))
}

func (s scope) compileFunction(e *expression) (evaluator, error) {
	f, isScalar := functions[e.name]
	_, isAggregate := aggregates[e.name]
	switch {
	case !isScalar && !isAggregate:
		names := slices.Concat(slices.Sorted(maps.Keys(aggregates)), slices.Sorted(maps.Keys(functions)))
		return nil, s.errorAt(e, store.Unknown("function", e.name, slices.Values(names)))
	case len(e.operands) != 1 && !f.variadic:
		return nil, s.errorf(e, "%s takes one argument", e.name)
	case isScalar && e.distinct:
		return nil, s.errorf(e, "DISTINCT is for aggregates, and %s is none", e.name)
	case isScalar:
		return s.compileOperation(e, f)
	case s.aggregate == nil:
		return nil, s.errorf(e, "%s is an aggregate, which belongs in RETURN and not inside another", e.name)
	}

	slot, err := s.aggregate(e)
	return slotEvaluator(slot), err
}

func (s scope) compileOperation(e *expression, op operation) (evaluator, error) {
	operands, err := s.compileAll(e.operands)
	if err != nil {
		return nil, err
	}

	values := make(row, len(operands))
	return func(r row) (value, error) {
		if err := evaluateAll(operands, r, values); err != nil {
			return null, err
		}
		if !op.seesNulls && slices.ContainsFunc(values, value.IsNull) {
			return null, nil
		}
		v, err := op.apply(values)
		if err != nil {
			return null, s.errorAt(e, err)
		}
		return v, s.budget.allow(contentBytes(row{v}, s.budget.limit))
	}, nil
}

func (s scope) compileAll(expressions []*expression) ([]evaluator, error) {
	evaluators := make([]evaluator, len(expressions))
	for i, e := range expressions {
		compiled, err := s.compile(e)
		if err != nil {
			return nil, err
		}
		evaluators[i] = compiled
	}
	return evaluators, nil
}

func evaluateAll(evaluators []evaluator, r, into row) error {
	for i, evaluate := range evaluators {
		v, err := evaluate(r)
		if err != nil {
			return err
		}
		into[i] = v
	}
	return nil
}

func (e *expression) hasAggregate() bool {
	_, isAggregate := aggregates[e.name]
	return (isAggregate && e.form == functionForm) || slices.ContainsFunc(e.operands, (*expression).hasAggregate)
}
