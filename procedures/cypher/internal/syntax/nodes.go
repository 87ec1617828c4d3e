package syntax

import "github.com/perron-graph/perron/procedures/internal/expr"

// Derived returns an expression that the text only implies. Its faults are placed at another.
func Derived(at *expr.Node, form expr.Form, name string, operands ...*expr.Node) *expr.Node {
	n := at.Place()
	n.Form, n.Name, n.Operands = form, name, operands
	return n
}

// Literal is like [Derived], for a value.
func Literal(at *expr.Node, v expr.Value) *expr.Node {
	n := at.Place()
	n.Value = v
	return n
}

// Terms returns what a chain of one operator joins, from left to right. Anything else is its own one term.
func Terms(n *expr.Node, operator string) []*expr.Node { return appendTerms(nil, n, operator) }

func appendTerms(terms []*expr.Node, n *expr.Node, operator string) []*expr.Node {
	switch {
	case n == nil:
		return terms
	case n.Form != expr.OperatorForm || n.Name != operator:
		return append(terms, n)
	}
	for _, operand := range n.Operands {
		terms = appendTerms(terms, operand, operator)
	}
	return terms
}

// Names returns the [Terms] of some labels that are names, and whether all of them are.
func Names(labels *expr.Node, operator string) (names []string, isPlain bool) {
	terms := Terms(labels, operator)
	for _, term := range terms {
		if term.Form == expr.NameForm {
			names = append(names, term.Name)
		}
	}
	return names, len(names) == len(terms)
}
