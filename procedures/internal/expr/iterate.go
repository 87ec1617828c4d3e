package expr

// A loop is a compiled [IterationForm].
//
// Invariant: between two turns, the machine counts as made only what it did before the first, and what the loop holds.
type loop[Row any] struct {
	*machine
	node           *Node
	operands       []Evaluator[Row]
	setItem        func(Row, Value)
	setAccumulator func(Row, Value)
}

func (c *compiler[Row]) iteration(n *Node) (Evaluator[Row], error) {
	if c.scope.Local == nil {
		return nil, n.Errorf("%s is only for Cypher queries", n.iterationName())
	}
	l := &loop[Row]{machine: c.machine, node: n, setItem: c.scope.Local(n.Variables[0])}
	if n.Name == Reduce {
		l.setAccumulator = c.scope.Local(n.Variables[1])
	}
	for _, operand := range n.Operands {
		part, err := c.compile(operand)
		if err != nil {
			return nil, err
		}
		l.operands = append(l.operands, part.evaluate)
	}

	switch n.Name {
	case Comprehension:
		return l.over(l.comprehend), nil
	case Reduce:
		return l.over(l.reduce), nil
	}
	return l.over(l.quantify), nil
}

func (n *Node) iterationName() string {
	if n.Name == Comprehension {
		return "a list comprehension"
	}
	return n.Name
}

// over evaluates the list, and gives null for null.
func (l *loop[Row]) over(run func(Row, []Value) (Value, error)) Evaluator[Row] {
	return func(row Row) (Value, error) {
		before := l.made
		list, err := l.operands[0](row)
		switch {
		case err != nil || list.IsNull():
			return null, err
		case list.Kind() != ListKind:
			return null, l.node.Operands[0].Locate(
				TypeFault.Errorf("%s takes a list, but was given %s", l.node.iterationName(), Describe(list)))
		}

		v, err := run(row, list.List())
		l.setItem(row, null)
		if l.setAccumulator != nil {
			l.setAccumulator(row, null)
		}
		l.made = min(l.made, before+v.Bytes())
		return v, err
	}
}

// holds binds an item, and evaluates the condition.
func (l *loop[Row]) holds(row Row, item Value) (truth, error) {
	if err := l.tick(); err != nil {
		return no, err
	}
	l.setItem(row, item)
	before := l.made
	v, err := l.operands[1](row)
	l.made = before
	switch {
	case err != nil:
		return no, err
	case !isTruth(v):
		return no, notCondition(l.node.Operands[1], "WHERE", v)
	}
	return truthOf(v), nil
}

// hold drops what a turn has made, and charges for what stays of it.
func (l *loop[Row]) hold(before, bytes int64) error {
	l.made = before
	return l.node.Locate(l.charge(bytes))
}

func (l *loop[Row]) comprehend(row Row, items []Value) (Value, error) {
	var results []Value
	for _, item := range items {
		holds, err := l.holds(row, item)
		if err != nil {
			return null, err
		}
		if holds != yes {
			continue
		}
		before := l.made
		v, err := l.operands[2](row)
		if err != nil {
			return null, err
		}
		if err := l.hold(before, itemBytes+v.Bytes()); err != nil {
			return null, err
		}
		results = append(results, v)
	}
	list := List(results...)
	return list, l.node.Locate(CheckDepth(list))
}

func (l *loop[Row]) reduce(row Row, items []Value) (Value, error) {
	before := l.made
	total, err := l.operands[1](row)
	if err != nil {
		return null, err
	}
	for _, item := range items {
		if err := l.tick(); err != nil {
			return null, err
		}
		l.setAccumulator(row, total)
		l.setItem(row, item)
		if total, err = l.operands[2](row); err != nil {
			return null, err
		}
		if err := l.hold(before, total.Bytes()); err != nil {
			return null, err
		}
	}
	return total, nil
}

// quantify stops once the answer is known. It is null if items whose condition is null could change it.
func (l *loop[Row]) quantify(row Row, items []Value) (Value, error) {
	name := l.node.Name
	sought, enough := yes, 1
	switch name {
	case "all":
		sought = no
	case "single":
		enough = 2
	}

	found, isUnsure := 0, false
	for _, item := range items {
		holds, err := l.holds(row, item)
		switch {
		case err != nil:
			return null, err
		case holds == unknown:
			isUnsure = true
		case holds == sought:
			found++
		}
		if found == enough {
			return Bool(name == "any"), nil
		}
	}
	switch {
	case isUnsure:
		return null, nil
	case name == "single":
		return Bool(found == 1), nil
	}
	return Bool(name != "any"), nil
}
