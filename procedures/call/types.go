package call

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// A typeSet has the types that an expression's values may have. Null is left out: every operation takes it.
type typeSet uint16

const (
	truths  typeSet = 1 << procedures.BoolType
	numbers typeSet = 1<<procedures.IntType | 1<<procedures.FloatType
	texts   typeSet = 1 << procedures.TextType
	nodes   typeSet = 1 << procedures.NodeType
	lists   typeSet = 1 << procedures.ListType
)

var literalTypes = map[expr.Kind]typeSet{
	expr.BoolKind:  truths,
	expr.IntKind:   only(procedures.IntType),
	expr.FloatKind: only(procedures.FloatType),
	expr.TextKind:  texts,
	expr.IDKind:    nodes,
	expr.ListKind:  lists,
}

func only(t procedures.Type) typeSet {
	if t == procedures.NullType {
		return 0
	}
	return 1 << t
}

func (s typeSet) within(other typeSet) bool { return s&^other == 0 }

// columnTypes are by the name that an expression would use.
type columnTypes map[string]typeSet

// declaredType is that of a column that a procedure may yield.
func declaredType(p *procedures.Procedure, name string) typeSet {
	i := slices.IndexFunc(p.Columns, func(c procedures.Column) bool { return c.Name == name })
	switch {
	case i >= 0:
		return only(p.Columns[i].Type)
	case name == store.LabelProperty:
		return texts
	}
	return truths | numbers | texts // It shows a property.
}

// typeOf reports whether an expression has a value for every possible row, and if so of which types.
// It errs on one side only: what it does not know to be safe, it calls unsafe.
func (columns columnTypes) typeOf(e *expression) (types typeSet, safe bool) {
	switch e.Form {
	case expr.LiteralForm:
		return literalTypes[e.Value.Kind()], true
	case expr.NameForm:
		types, safe = columns[e.Name]
		return types, safe
	case expr.PropertyForm:
		return truths | numbers | texts, true
	}

	operands := make([]typeSet, len(e.Operands))
	for i, operand := range e.Operands {
		operands[i], safe = columns.typeOf(operand)
		if !safe {
			return 0, false
		}
	}
	switch {
	case e.Form == expr.ChainForm:
		return truths, canCompareAll(e.Comparisons, operands)
	case e.Form == expr.CaseForm:
		return caseType(operands, truths)
	case e.Form == expr.SimpleCaseForm:
		return caseType(operands[1:], ^typeSet(0))
	case e.Name == "=~":
		return truths, e.Operands[1].Form == expr.LiteralForm // It has been compiled.
	}
	return resultType(e.Name, operands)
}

// caseType takes pairs of WHEN and THEN, and then ELSE.
func caseType(operands []typeSet, allowedInWhen typeSet) (types typeSet, safe bool) {
	for ; len(operands) > 1; operands = operands[2:] {
		if !operands[0].within(allowedInWhen) {
			return 0, false
		}
		types |= operands[1]
	}
	return types | operands[0], true
}

func canCompareAll(comparisons []string, operands []typeSet) bool {
	for i, name := range comparisons {
		isEquality := name == "=" || name == "<>"
		if !isEquality && !canOrder(operands[i], operands[i+1]) {
			return false
		}
	}
	return true
}

// canOrder follows [expr.Lenient], in which a node is ordered against anything.
func canOrder(a, b typeSet) bool {
	if a.within(nodes) || b.within(nodes) {
		return true
	}
	return slices.ContainsFunc([]typeSet{truths, numbers, texts, lists}, ((a | b) &^ nodes).within)
}

// resultType is [columnTypes.typeOf] for an operator or a function.
func resultType(name string, operands []typeSet) (types typeSet, safe bool) {
	var all typeSet
	for _, operand := range operands {
		all |= operand
	}

	switch name {
	case "OR", "AND", "XOR", "NOT":
		return truths, all.within(truths)
	case "IS NULL", "IS NOT NULL", "CONTAINS", "STARTS WITH", "ENDS WITH":
		return truths, true
	case "IN":
		return truths, operands[1].within(lists)
	case expr.MakeList:
		return lists, true
	case "+", "-", "*", "/", "%", "^", expr.Negate, "abs", "ceil", "floor", "sqrt", "exp", "log", "log10":
		return numbers, all.within(numbers) // Texts that + joins may be too long.
	case "round":
		return numbers, all.within(numbers) && len(operands) == 1
	case "tofloat", "tointeger", "size":
		return numbers, true
	case "tostring":
		return texts, all&lists == 0
	case "coalesce":
		return all, true
	}
	return 0, false
}
