package call

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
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
	return 0
}

// typeOf reports whether an expression has a value for every possible row, and if so of which types.
// It errs on one side only: what it does not know to be safe, it calls unsafe.
func (columns columnTypes) typeOf(e *expression) (types typeSet, safe bool) {
	switch e.form {
	case constantForm:
		return only(e.value.Type()), true
	case columnForm:
		types, safe = columns[e.name]
		return types, safe
	}

	operands := make([]typeSet, len(e.operands))
	for i, operand := range e.operands {
		operands[i], safe = columns.typeOf(operand)
		if !safe {
			return 0, false
		}
	}
	if e.form == chainForm {
		return truths, canCompareAll(e.comparisons, operands)
	}
	return resultType(e.name, operands)
}

func canCompareAll(comparisons []string, operands []typeSet) bool {
	for i, name := range comparisons {
		isEquality := name == "=" || name == "<>" || name == "!="
		if !isEquality && !canOrder(operands[i], operands[i+1]) {
			return false
		}
	}
	return true
}

// canOrder follows [compare], in which a node is ordered against anything.
func canOrder(a, b typeSet) bool {
	if a.within(nodes) || b.within(nodes) {
		return true
	}
	return slices.ContainsFunc([]typeSet{truths, numbers, texts, lists}, ((a | b) &^ nodes).within)
}

// resultType is [columnTypes.typeOf] for one of [operators] or [functions].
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
	case "[]":
		return lists, true
	case "+", "-", "*", "/", "%", "^", "negate", "abs", "ceil", "floor", "round", "sqrt", "exp", "log", "log10":
		return numbers, all.within(numbers) // Texts that + joins may be too long.
	case "tofloat", "tointeger", "size":
		return numbers, true
	case "tostring":
		return texts, all&lists == 0
	case "coalesce":
		return all, true
	}
	return 0, false
}
