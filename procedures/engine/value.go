package engine

import (
	"bytes"
	"cmp"
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A Type is the type of a value, a parameter or a column.
type Type uint8

// The types. Only parameters are of the last four.
const (
	NullType Type = iota
	BoolType
	IntType
	FloatType
	TextType
	NodeType
	ListType         // As a parameter, a set of texts.
	NodeListType     // A set of nodes.
	NodePropertyType // The name of a node property.
	EdgePropertyType // The name of an edge property.
	ResultType       // The name of a saved result or of a procedure; see [Call.Result].
)

var typeNames = [...]string{
	NullType:         "null",
	BoolType:         "boolean",
	IntType:          "integer",
	FloatType:        "number",
	TextType:         "text",
	NodeType:         "node",
	ListType:         "list",
	NodeListType:     "list of nodes",
	NodePropertyType: "node property",
	EdgePropertyType: "edge property",
	ResultType:       "result",
}

func (t Type) String() string { return typeNames[t] }

// MarshalJSON implements [json.Marshaler].
func (t Type) MarshalJSON() ([]byte, error) { return json.Marshal(t.String()) }

// UnmarshalJSON implements [json.Unmarshaler].
func (t *Type) UnmarshalJSON(data []byte) error {
	for *t = NullType; *t <= ResultType; *t++ {
		if string(data) == strconv.Quote(t.String()) {
			return nil
		}
	}
	*t = NullType
	return errors.New("unknown type " + string(data))
}

// A Value is an argument, a cell of a row or an entry of a summary. The zero Value is null.
type Value struct {
	kind  Type
	whole int64 // Also a truth value.
	float float64
	text  string
	list  []Value
}

// Bool returns true or false.
func Bool(b bool) Value {
	if b {
		return Value{kind: BoolType, whole: 1}
	}
	return Value{kind: BoolType}
}

// Int returns a whole number.
func Int[N int | int32 | int64](n N) Value { return Value{kind: IntType, whole: int64(n)} }

// Float returns a number.
func Float(x float64) Value { return Value{kind: FloatType, float: x} }

// Text returns text. As an argument it may spell a value of any type but a list.
func Text(text string) Value { return Value{kind: TextType, text: text} }

// Node returns a node's id.
func Node(id string) Value { return Value{kind: NodeType, text: id} }

// List returns a list.
func List(items ...Value) Value { return Value{kind: ListType, list: items} }

// Type returns the value's type.
func (v Value) Type() Type { return v.kind }

// IsNull reports whether there is no value.
func (v Value) IsNull() bool { return v.kind == NullType }

// IsNumber reports whether the value is of either numeric type.
func (v Value) IsNumber() bool { return v.kind == IntType || v.kind == FloatType }

// Bool reports whether the value is true.
func (v Value) Bool() bool { return v.kind == BoolType && v.whole == 1 }

// Int returns a whole number, and 0 for any other value.
func (v Value) Int() int64 { return v.whole }

// Float returns a number of either type, and 0 for any other value.
func (v Value) Float() float64 { return v.float + float64(v.whole) }

// List returns the items of a list.
func (v Value) List() []Value { return v.list }

// String returns the value as it would be typed on the command line; null is empty.
func (v Value) String() string {
	switch v.kind {
	case BoolType:
		return strconv.FormatBool(v.Bool())
	case IntType:
		return strconv.FormatInt(v.whole, 10)
	case FloatType:
		if size := math.Abs(v.float); size != 0 && (size < 1e-6 || size >= 1e21) {
			return strconv.FormatFloat(v.float, 'e', -1, 64)
		}
		return strconv.FormatFloat(v.float, 'f', -1, 64)
	case ListType:
		return strings.Join(v.texts(), ",")
	default:
		return v.text
	}
}

// asList makes a list of one value, and an empty one of null.
func (v Value) asList() Value {
	switch v.kind {
	case ListType:
		return v
	case NullType:
		return List()
	}
	return List(v)
}

// Term returns the value as a property would store it. Null, or a number that is not finite, is the zero Term.
func (v Value) Term() store.Term {
	switch {
	case v.IsNull() || !isFinite(v.float):
		return store.Term{}
	case v.kind == IntType:
		return store.Int(v.whole)
	case v.kind == FloatType:
		return store.Float(v.float)
	case v.kind == BoolType:
		return store.Bool(v.Bool())
	}
	return store.Text(v.String())
}

func (v Value) texts() []string {
	texts := make([]string, len(v.list))
	for i, item := range v.list {
		texts[i] = item.String()
	}
	return texts
}

// Compare orders values as rows are ordered: numbers to 12 digits, so that
// rounding decides nothing, nodes naturally, and null last.
func Compare(a, b Value) int {
	switch {
	case a.kind == IntType && b.kind == IntType:
		return cmp.Compare(a.whole, b.whole)
	case a.IsNumber() && b.IsNumber():
		x, y := a.Float(), b.Float()
		if math.Abs(x-y) > tieMargin*math.Abs(x) {
			return cmp.Compare(x, y)
		}
		return cmp.Compare(Significant(x), Significant(y))
	case a.kind != b.kind:
		return cmp.Compare(a.kind-1, b.kind-1) // Null wraps round to the end.
	case a.kind == NodeType:
		return store.Compare(store.IRI(a.text), store.IRI(b.text))
	}
	return cmp.Or(cmp.Compare(a.whole, b.whole), strings.Compare(a.text, b.text),
		slices.CompareFunc(a.list, b.list, Compare))
}

// tieMargin is a relative difference that rounding to 12 digits cannot hide.
const tieMargin = 2e-11

// Significant rounds to the 12 significant digits by which scores are ranked and compared.
func Significant(x float64) float64 {
	if math.Abs(x) < 1e-290 {
		return x
	}
	scale := math.Pow10(11 - int(math.Floor(math.Log10(math.Abs(x)))))
	return math.Round(x*scale) / scale
}

// MarshalJSON implements [json.Marshaler]. JSON has no infinity, so that is null.
func (v Value) MarshalJSON() ([]byte, error) { return v.appendJSON(nil), nil }

func (v Value) appendJSON(data []byte) []byte {
	switch v.kind {
	case NullType:
		return append(data, "null"...)
	case TextType, NodeType:
		return appendQuoted(data, v.text)
	case ListType:
		data = append(data, '[')
		for i, item := range v.list {
			if i > 0 {
				data = append(data, ',')
			}
			data = item.appendJSON(data)
		}
		return append(data, ']')
	default:
		if !isFinite(v.float) {
			return append(data, "null"...)
		}
		return append(data, v.String()...)
	}
}

func appendQuoted(data []byte, text string) []byte {
	quoted, _ := json.Marshal(text) // A string always encodes.
	// JSON allows DEL and the C1 controls bare, but a terminal would act on them.
	for _, c := range string(quoted) {
		if c >= 0x7f && c <= 0x9f {
			data = strconv.AppendInt(append(data, `\u00`...), int64(c), 16)
		} else {
			data = append(data, string(c)...)
		}
	}
	return data
}

// UnmarshalJSON implements [json.Unmarshaler].
func (v *Value) UnmarshalJSON(data []byte) error {
	*v = Value{}
	data = bytes.TrimSpace(data)
	switch data[0] {
	case 'n':
		return nil
	case 't', 'f':
		*v = Bool(data[0] == 't')
		return nil
	case '"':
		v.kind = TextType
		return json.Unmarshal(data, &v.text)
	case '[':
		v.kind = ListType
		return json.Unmarshal(data, &v.list)
	case '{':
		return errors.New("a value cannot be an object")
	}
	v.kind = IntType
	if json.Unmarshal(data, &v.whole) == nil {
		return nil
	}
	v.kind = FloatType
	return json.Unmarshal(data, &v.float)
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
