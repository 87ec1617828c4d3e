package call

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

type row = []value

// An evaluator works out an expression for one row. It is not safe for concurrent use.
type evaluator func(row) (value, error)

// A scope is the names that an expression may use, and where in a row each is.
type scope struct {
	budget     *budget
	dialect    *dialect
	properties *properties

	columns []column
	// reads collects the properties that the clause needs.
	reads *[]propertyRead
	// aggregate, where aggregates are allowed, finds a place in the row for one's value.
	aggregate func(e *expression) (slot int, err error)
	// ungrouped has the input's columns where rows are merged. Those not among columns are out of reach,
	// but for the properties of theirs that are in shared.
	ungrouped []column
	shared    []propertyRead
}

type column struct {
	name   string
	slot   int
	isNode bool
	origin int // For a node, its slot in the clause's input.
}

func newScope(q *query, b *budget) scope {
	q.dialect.lenient.Allow = b.allow
	return scope{budget: b, dialect: q.dialect, properties: &properties{budget: b}}
}

func findColumn(columns []column, name string) (column, bool) {
	i := slices.IndexFunc(columns, func(c column) bool { return c.name == name })
	if i < 0 {
		return column{}, false
	}
	return columns[i], true
}

func (s scope) find(name string) (column, bool) { return findColumn(s.columns, name) }

func (s scope) names() (names []string) {
	for _, c := range s.columns {
		if !slices.Contains(names, c.name) {
			names = append(names, c.name)
		}
	}
	return names
}

func slotEvaluator(slot int) evaluator { return func(r row) (value, error) { return r[slot], nil } }

func (s scope) compile(e *expression) (evaluator, error) {
	if c, found := s.find(e.Name); found && e.Form == expr.NameForm {
		return slotEvaluator(c.slot), nil
	}
	evaluate, err := expr.Compile(e, s.host())
	if err != nil {
		return nil, err
	}
	return func(r row) (value, error) {
		v, err := evaluate(r)
		return s.dialect.cellOf(v), err
	}, nil
}

// host is the scope as package expr sees it.
func (s scope) host() expr.Scope[row] {
	host := expr.Scope[row]{
		Name:      s.compileColumn,
		Property:  s.compileProperty,
		Functions: map[string]func(*expression) (expr.Evaluator[row], error){},
		Lenient:   &s.dialect.lenient,
	}
	for name := range aggregates {
		host.Functions[name] = s.compileAggregate
	}
	return host
}

func (s scope) column(e *expression) (column, error) {
	if c, found := s.find(e.Name); found {
		return c, nil
	}
	if _, merged := findColumn(s.ungrouped, e.Name); merged {
		return column{}, e.Errorf(
			"%q can differ among rows that RETURN merges; return it too, or put it in an aggregate", e.Name)
	}
	return column{}, e.Locate(store.Unknown("column", e.Name, slices.Values(s.names())))
}

func (s scope) compileColumn(e *expression) (expr.Evaluator[row], error) {
	c, err := s.column(e)
	return s.dialect.reader(c.slot), err
}

func (s scope) compileProperty(owner, name *expression) (expr.Evaluator[row], error) {
	p := s.properties.called(name)
	c, err := s.column(owner)
	if err != nil {
		merged, found := findColumn(s.ungrouped, owner.Name)
		if !found || !slices.Contains(s.shared, propertyRead{p, merged.origin}) {
			return nil, err
		}
		c = merged
	}
	if !c.isNode {
		return nil, owner.Errorf("%q is not a column of nodes that a call yields, so it has no properties", c.name)
	}

	if read := (propertyRead{p, c.origin}); !slices.Contains(*s.reads, read) {
		*s.reads = append(*s.reads, read)
	}
	return func(r row) (expr.Value, error) { return p.of(r[c.slot]), nil }, nil
}

func (s scope) compileAggregate(e *expression) (expr.Evaluator[row], error) {
	switch {
	case len(e.Operands) != 1:
		return nil, fmt.Errorf("%s takes one argument", e.Name)
	case s.aggregate == nil:
		return nil, fmt.Errorf("%s is an aggregate, which belongs in RETURN and not inside another", e.Name)
	}
	slot, err := s.aggregate(e)
	return s.dialect.reader(slot), err
}

// keepAll evaluates values that are held until the query ends, and counts each before it makes the next.
func keepAll(b *budget, evaluators []evaluator, r, into row) error {
	for i, evaluate := range evaluators {
		v, err := evaluate(r)
		if err != nil {
			return err
		}
		into[i] = v
		if err := b.keep(v); err != nil {
			return err
		}
	}
	return nil
}
