// Package literal says what value a stored term stands for, so that filters, rows and queries agree.
package literal

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

// Value keeps a number, a truth value or a list, also one typed as in RDF, and gives anything else as text.
// A number that is not finite is null, as it is in JSON. It is called for every edge, so the usual kinds come first.
func Value(t store.Term) expr.Value {
	if n, is := t.Int(); is {
		return expr.Int(n)
	}
	if text, is := t.Text(); is {
		return expr.Text(text)
	}
	if x, is := t.Float(); is {
		return finite(x)
	}

	stored := t.Value()
	if typed, isTyped := stored.(quad.TypedString); isTyped {
		if number, isNumber := schemaNumber(typed); isNumber {
			return number
		}
		if list, isList := parseList(typed); isList {
			return list
		}
		if parsed, err := typed.ParseValue(); err == nil {
			stored = parsed
		}
	}
	switch v := stored.(type) {
	case nil:
		return expr.Value{}
	case quad.Int:
		return expr.Int(int64(v))
	case quad.Bool:
		return expr.Bool(bool(v))
	case quad.Float:
		return finite(float64(v))
	}
	return expr.Text(t.String())
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func finite(x float64) expr.Value {
	if !isFinite(x) {
		return expr.Value{}
	}
	return expr.Float(x)
}

// The numeric types of XML Schema, of which Cayley knows only a few.
var (
	schemaFractions = []string{"decimal", "float", "double"}
	schemaIntegers  = []string{
		"integer", "nonNegativeInteger", "positiveInteger", "nonPositiveInteger", "negativeInteger",
		"long", "int", "short", "byte", "unsignedLong", "unsignedInt", "unsignedShort", "unsignedByte",
	}
)

func schemaNumber(literal quad.TypedString) (expr.Value, bool) {
	kind := strings.TrimPrefix(strings.TrimPrefix(string(literal.Type), "http://www.w3.org/2001/XMLSchema#"), "xsd:")
	isWhole := slices.Contains(schemaIntegers, kind)
	if !isWhole && !slices.Contains(schemaFractions, kind) {
		return expr.Value{}, false
	}
	text := strings.TrimSpace(string(literal.Value))
	if n, err := strconv.ParseInt(text, 10, 64); err == nil && isWhole {
		return expr.Int(n), true
	}
	x, isNumber := store.Text(text).Number()
	return expr.Float(x), isNumber
}
