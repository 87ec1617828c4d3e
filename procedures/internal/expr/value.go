package expr

import "math"

// A Kind is the type of a value.
type Kind uint8

// The kinds.
const (
	NullKind Kind = iota
	BoolKind
	IntKind
	FloatKind
	TextKind
	IDKind // A node's id. Only CALL has these.
	ListKind
	kindCount
)

var kindNames = [kindCount]string{"null", "boolean", "integer", "number", "text", "node", "list"}

func (k Kind) String() string { return kindNames[k] }

// A Value is what an expression gives. It never changes. The zero Value is null.
type Value struct {
	kind Kind
	bits uint64 // Of a truth value or a number.
	text string
	list *list
}

type list struct {
	items []Value
	bytes int64 // As if every item were written out.
}

var null Value

// Bool returns true or false.
func Bool(b bool) Value {
	if b {
		return Value{kind: BoolKind, bits: 1}
	}
	return Value{kind: BoolKind}
}

// Int returns a whole number.
func Int(n int64) Value { return Value{kind: IntKind, bits: uint64(n)} }

// Float returns a number.
func Float(x float64) Value { return Value{kind: FloatKind, bits: math.Float64bits(x)} }

// Text returns text.
func Text(text string) Value { return Value{kind: TextKind, text: text} }

// ID returns a node's id.
func ID(id string) Value { return Value{kind: IDKind, text: id} }

// List returns a list, which keeps the slice.
func List(items ...Value) Value {
	l := &list{items: items}
	for _, item := range items {
		l.bytes += itemBytes + item.bytes()
	}
	return Value{kind: ListKind, list: l}
}

// Kind returns the value's type.
func (v Value) Kind() Kind { return v.kind }

// IsNull reports whether there is no value.
func (v Value) IsNull() bool { return v.kind == NullKind }

// IsNumber reports whether the value is of either numeric kind.
func (v Value) IsNumber() bool { return v.kind == IntKind || v.kind == FloatKind }

func (v Value) isText() bool { return v.kind == TextKind || v.kind == IDKind }

// Bool reports whether the value is true.
func (v Value) Bool() bool { return v.kind == BoolKind && v.bits == 1 }

// Int returns a whole number, and 0 for any other value.
func (v Value) Int() int64 {
	if v.kind != IntKind {
		return 0
	}
	return int64(v.bits)
}

// Float returns a number of either kind, and 0 for any other value.
func (v Value) Float() float64 {
	if v.kind == FloatKind {
		return math.Float64frombits(v.bits)
	}
	return float64(v.Int())
}

// Text returns a text or an id, and "" for any other value.
func (v Value) Text() string { return v.text }

// List returns the items of a list. Do not write to them.
func (v Value) List() []Value {
	if v.list == nil {
		return nil
	}
	return v.list.items
}

// bytes is the size of a text or a list.
func (v Value) bytes() int64 {
	if v.list != nil {
		return v.list.bytes
	}
	return int64(len(v.text))
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// truncated drops a number's fraction, and reports whether an integer holds the rest.
func truncated(x float64) (n int64, fits bool) {
	if x >= -(1<<63) && x < 1<<63 {
		return int64(x), true
	}
	return 0, false
}
