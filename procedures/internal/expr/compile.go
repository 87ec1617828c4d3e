package expr

import (
	"fmt"
	"maps"
	"slices"

	"github.com/perron-graph/perron/algorithms/suggest"
)

// An Evaluator works out an expression for one of the host's rows.
type Evaluator[Row any] func(Row) (Value, error)

// A Scope says what the names in an expression mean. Any field may be nil. An error that one
// returns is placed at the name, unless it has a place already; see [Node.Locate].
type Scope[Row any] struct {
	// Name resolves a bare name, such as dist.
	Name func(name *Node) (Evaluator[Row], error)
	// Property resolves a property of a name, such as source.country. Each node has its word as its Name.
	Property func(owner, property *Node) (Evaluator[Row], error)
	// Parameter gives the value of a $name.
	Parameter func(name string) (Value, error)
	// Functions are the host's, by name in lower case. Each sees its arguments as syntax, and
	// must check them, and Distinct too.
	Functions map[string]func(call *Node) (Evaluator[Row], error)

	// Unlike is told when a comparison meets values that it cannot compare, once for each place and pair of kinds.
	Unlike func(Mismatch)
	// Lenient, if set, selects CALL's meaning.
	Lenient *Lenient
}

// Compile resolves an expression's names. The evaluator is not safe for concurrent use, so compile one for
// each goroutine. It gives a fault of the expression as an [*Error], and an error of the host's as it is.
func Compile[Row any](n *Node, scope Scope[Row]) (Evaluator[Row], error) {
	root, m, err := compileRoot(n, scope)
	if err != nil {
		return nil, err
	}
	return func(row Row) (Value, error) {
		m.made = 0
		return root(row)
	}, nil
}

// CompileCondition is [Compile] for an expression that must be true, false or null. Null is not true.
func CompileCondition[Row any](n *Node, scope Scope[Row]) (func(Row) (bool, error), error) {
	root, m, err := compileRoot(n, scope)
	if err != nil {
		return nil, err
	}
	return func(row Row) (bool, error) {
		m.made = 0
		v, err := root(row)
		if err == nil && !isTruth(v) {
			err = n.Locate(m.lenient.expected("true or false", v))
		}
		return v.Bool(), err
	}, nil
}

func compileRoot[Row any](n *Node, scope Scope[Row]) (Evaluator[Row], *machine, error) {
	c := &compiler[Row]{scope: scope, machine: new(machine)}
	if scope.Lenient != nil {
		c.machine = &scope.Lenient.machine
		c.lenient = scope.Lenient
	}
	root, err := c.compile(n)
	return root.evaluate, c.machine, err
}

type compiler[Row any] struct {
	*machine
	scope Scope[Row]
}

// A compiled expression is constant if its value is known without a row.
type compiled[Row any] struct {
	evaluate   Evaluator[Row]
	isConstant bool
	constant   Value
}

func constant[Row any](v Value) compiled[Row] {
	return compiled[Row]{func(Row) (Value, error) { return v, nil }, true, v}
}

func (c *compiler[Row]) compile(n *Node) (compiled[Row], error) {
	switch {
	case n.Form == LiteralForm:
		return constant[Row](n.Value), nil
	case n.Form == ParameterForm && c.scope.Parameter == nil:
		return compiled[Row]{}, n.Errorf("the parameter %q has no value", n.Name)
	case n.Form == ParameterForm:
		v, err := c.scope.Parameter(n.Name)
		return constant[Row](v), n.Locate(err)
	case n.Form == NameForm, n.Form == PropertyForm, n.Form == FunctionForm && c.scope.Functions[n.Name] != nil:
		evaluate, err := c.fromHost(n)
		return compiled[Row]{evaluate: evaluate}, n.Locate(err)
	case n.Form == FunctionForm:
		if err := c.checkCall(n); err != nil {
			return compiled[Row]{}, n.Locate(err)
		}
	}

	operands := make([]compiled[Row], len(n.Operands))
	allConstant := true
	for i, operand := range n.Operands {
		var err error
		if operands[i], err = c.compile(operand); err != nil {
			return compiled[Row]{}, err
		}
		allConstant = allConstant && operands[i].isConstant
	}
	evaluate, err := c.combine(&site{machine: c.machine, node: n, unlike: c.scope.Unlike}, operands)
	if err == nil && allConstant {
		return c.fold(evaluate), nil
	}
	return compiled[Row]{evaluate: evaluate}, err
}

func (c *compiler[Row]) fromHost(n *Node) (Evaluator[Row], error) {
	switch {
	case n.Form == FunctionForm:
		return c.scope.Functions[n.Name](n)
	case n.Form == NameForm && c.scope.Name != nil:
		return c.scope.Name(n)
	case n.Form == NameForm:
		return nil, fmt.Errorf("unknown name %q", n.Name)
	case n.Operands[0].Form == NameForm && c.scope.Property != nil:
		return c.scope.Property(n.Operands[0], n)
	}
	return nil, fmt.Errorf("%.40q has no properties", n.Operands[0].Written())
}

func (c *compiler[Row]) checkCall(n *Node) error {
	f, known := functions[n.Name]
	switch {
	case !known:
		names := slices.Concat(slices.Sorted(maps.Keys(c.scope.Functions)), slices.Sorted(maps.Keys(functions)))
		if nearest := suggest.Nearest(n.Name, slices.Values(names)); nearest != "" {
			return fmt.Errorf("unknown function %q; did you mean %q?", n.Name, nearest)
		}
		return fmt.Errorf("unknown function %q", n.Name)
	case !f.takes(len(n.Operands)):
		return fmt.Errorf("%s takes %s", n.Name, f.arity())
	case n.Distinct:
		return fmt.Errorf("DISTINCT is for aggregates, and %s is none", n.Name)
	}
	return nil
}

// fold works out a constant once. If that fails, the error is left for a row that reaches it.
func (c *compiler[Row]) fold(evaluate Evaluator[Row]) compiled[Row] {
	if !c.foldFailed {
		var none Row
		c.made = c.folded
		v, err := evaluate(none)
		if err == nil {
			c.folded = c.made
			return constant[Row](v)
		}
		c.foldFailed = true
	}
	return compiled[Row]{evaluate: evaluate}
}

func (c *compiler[Row]) combine(s *site, operands []compiled[Row]) (Evaluator[Row], error) {
	n := s.node
	isCypher := c.lenient == nil
	switch {
	case n.Form == CaseForm:
		return searchedCase(s, operands), nil
	case n.Form == SimpleCaseForm:
		return simpleCase(s, operands), nil
	case n.Form == ChainForm && len(operands) == 2 && isCypher:
		return singleComparison(s, operands[0].evaluate, operands[1]), nil
	case n.Form == ChainForm:
		return applied(s, chain(n.Comparisons), operands), nil
	case n.Name == "IN" && operands[1].constant.Kind() == ListKind:
		s.members = c.setOf(operands[1].constant)
	case n.Name == "=~" && operands[1].constant.Kind() == TextKind:
		c.made = c.folded
		if _, err := c.pattern(operands[1].constant.text); err != nil {
			return nil, n.Operands[1].Locate(err)
		}
		c.folded = c.made
	case (n.Name == "AND" || n.Name == "OR") && isCypher:
		return shortCircuit(s, operands)
	case n.Name == "coalesce" && isCypher:
		return firstPresent(operands), nil
	}
	return applied(s, c.operation(n), operands), nil
}

// applied evaluates every operand, and then the operation.
func applied[Row any](s *site, op operation, operands []compiled[Row]) Evaluator[Row] {
	values := make([]Value, len(operands))
	return func(row Row) (Value, error) {
		hasNull := false
		for i := range operands {
			v, err := operands[i].evaluate(row)
			if err != nil {
				return null, err
			}
			values[i] = v
			hasNull = hasNull || v.IsNull()
		}
		if hasNull && !op.seesNulls {
			return null, nil
		}
		v, err := op.apply(s, values)
		if err != nil {
			return null, s.node.Locate(err)
		}
		if s.lenient != nil {
			return s.lenient.admit(v)
		}
		return v, nil
	}
}
