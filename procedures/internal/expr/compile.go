package expr

import (
	"fmt"
	"maps"
	"slices"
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

	// Override is asked first about every node but a literal, and returns nil, nil to decline.
	// What it gives is never taken for a constant.
	Override func(n *Node) (Evaluator[Row], error)
	// Local says how to set a variable that an iteration binds. Its uses go to Name.
	Local func(variable *Node) func(Row, Value)
	// Graph reads nodes and relationships. It is for a scope without Property.
	Graph Graph
	// Budget lets one evaluation make up to what is left of it, and keeps the expression's constants.
	Budget *Budget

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
	c := &compiler[Row]{scope: scope, machine: &machine{budget: scope.Budget, graph: scope.Graph}}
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

func (c *compiler[Row]) compile(n *Node) (compiled[Row], error) {
	if n.Form == LiteralForm {
		return constant[Row](n.Value), nil
	}
	if c.scope.Override != nil {
		if evaluate, err := c.scope.Override(n); evaluate != nil || err != nil {
			return compiled[Row]{evaluate: c.overridden(n, evaluate)}, n.Locate(err)
		}
	}

	switch {
	case n.Form == IterationForm:
		evaluate, err := c.iteration(n)
		return compiled[Row]{evaluate: evaluate}, err
	case n.Form == HostForm, n.Form == LabelForm && c.scope.Property != nil:
		return compiled[Row]{}, n.Errorf("%.40q is only for Cypher queries", n.Written())
	case n.Form == ParameterForm && c.scope.Parameter == nil:
		return compiled[Row]{}, n.Errorf("the parameter %q has no value", n.Name)
	case n.Form == ParameterForm:
		v, err := c.scope.Parameter(n.Name)
		return constant[Row](v), n.Locate(err)
	case n.Form == NameForm, n.Form == PropertyForm && c.scope.Property != nil,
		n.Form == FunctionForm && c.scope.Functions[n.Name] != nil:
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
		return c.fold(evaluate, operands), nil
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
	case n.Operands[0].Form == NameForm:
		return c.scope.Property(n.Operands[0], n)
	}
	return nil, fmt.Errorf("%.40q has no properties", n.Operands[0].Written())
}

// overridden counts what the evaluation has made as kept while the host runs a query within it.
func (c *compiler[Row]) overridden(n *Node, evaluate Evaluator[Row]) Evaluator[Row] {
	if n.Form != HostForm || c.budget == nil {
		return evaluate
	}
	m := c.machine
	return func(row Row) (Value, error) {
		if err := m.budget.Keep(m.made); err != nil {
			return null, n.Locate(err)
		}
		v, err := evaluate(row)
		m.budget.Release(m.made)
		if err != nil || !v.hasParts() {
			return v, err
		}
		return v, n.Locate(m.charge(v.Bytes()))
	}
}

func (c *compiler[Row]) checkCall(n *Node) error {
	f, known := functions[n.Name]
	switch {
	case !known:
		return unknownFunction(n.Name, slices.Sorted(maps.Keys(c.scope.Functions)))
	case f.ofGraph && c.scope.Property != nil:
		return fmt.Errorf("the function %q is only for Cypher queries", n.Name)
	}
	return f.checkCall(n)
}

func (c *compiler[Row]) combine(s *site, operands []compiled[Row]) (Evaluator[Row], error) {
	n := s.node
	isCypher := c.lenient == nil
	switch {
	case n.Form == PropertyForm:
		return property(s, operands[0].evaluate), nil
	case n.Form == LabelForm:
		return applied(s, operation{apply: hasLabels}, operands), nil
	case n.Form == MapForm:
		return applied(s, makeMap(n.Keys), operands), nil
	case n.Form == ProjectionForm:
		return applied(s, project(n), operands), nil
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
		if c.budget == nil {
			c.folded = c.made
		}
	case (n.Name == "AND" || n.Name == "OR") && isCypher:
		return shortCircuit(s, operands)
	case n.Name == "coalesce" && isCypher:
		return firstPresent(operands), nil
	}
	return applied(s, c.operation(n), operands), nil
}
