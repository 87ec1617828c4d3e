package call

import (
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

type value = procedures.Value

var null value

// A dialect is where one query meets package expr. It converts between the cells of rows and
// the operands of expressions, and does not copy a list again each time that the query names it.
type dialect struct {
	lenient        expr.Lenient
	parameterLists map[expr.Value]value
	readers        map[int]expr.Evaluator[row] // By slot.
}

func newDialect() *dialect {
	d := &dialect{parameterLists: map[expr.Value]value{}, readers: map[int]expr.Evaluator[row]{}}
	d.lenient.Compare = d.compare
	d.lenient.Round = engine.Significant
	d.lenient.Spell = func(v expr.Value) string { return d.cellOf(v).String() }
	return d
}

// compare is [procedures.Compare], without converting the items that it would not look at.
func (d *dialect) compare(a, b expr.Value) int {
	switch aIsList, bIsList := a.Kind() == expr.ListKind, b.Kind() == expr.ListKind; {
	case aIsList && bIsList:
		return slices.CompareFunc(a.List(), b.List(), d.compare)
	case aIsList:
		return procedures.Compare(procedures.List(), d.cellOf(b))
	case bIsList:
		return -d.compare(b, a)
	}
	return procedures.Compare(d.cellOf(a), d.cellOf(b))
}

func (d *dialect) parameter(v value) expr.Value {
	operand := operandOf(v)
	if operand.Kind() == expr.ListKind {
		d.parameterLists[operand] = v
	}
	return operand
}

// reader returns the operand in a slot of the row.
func (d *dialect) reader(slot int) expr.Evaluator[row] {
	if d.readers[slot] != nil {
		return d.readers[slot]
	}
	var lastItems []value
	var last expr.Value
	d.readers[slot] = func(r row) (expr.Value, error) {
		items := r[slot].List()
		if len(items) == 0 {
			return operandOf(r[slot]), nil
		}
		if len(items) != len(lastItems) || &items[0] != &lastItems[0] {
			lastItems, last = items, operandOf(r[slot])
		}
		return last, nil
	}
	return d.readers[slot]
}

func operandOf(v value) expr.Value {
	switch v.Type() {
	case procedures.BoolType:
		return expr.Bool(v.Bool())
	case procedures.IntType:
		return expr.Int(v.Int())
	case procedures.FloatType:
		return expr.Float(v.Float())
	case procedures.TextType:
		return expr.Text(v.String())
	case procedures.NodeType:
		return expr.ID(v.String())
	case procedures.ListType:
		return expr.List(operandsOf(v.List())...)
	}
	return expr.Value{}
}

func operandsOf(values []value) []expr.Value {
	operands := make([]expr.Value, len(values))
	for i, v := range values {
		operands[i] = operandOf(v)
	}
	return operands
}

func (d *dialect) cellOf(v expr.Value) value {
	switch v.Kind() {
	case expr.NullKind:
		return null
	case expr.BoolKind:
		return procedures.Bool(v.Bool())
	case expr.IntKind:
		return procedures.Int(v.Int())
	case expr.FloatKind:
		return procedures.Float(v.Float())
	case expr.TextKind:
		return procedures.Text(v.Text())
	case expr.IDKind:
		return procedures.Node(v.Text())
	}
	if given, isParameter := d.parameterLists[v]; isParameter {
		return given
	}
	items := make([]value, len(v.List()))
	for i, item := range v.List() {
		items[i] = d.cellOf(item)
	}
	return procedures.List(items...)
}
