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
	MapKind
	NodeKind
	RelationshipKind
	PathKind
	kindCount
)

var kindNames = [kindCount]string{
	"null", "boolean", "integer", "number", "text", "node", "list", "map", "node", "relationship", "path",
}

func (k Kind) String() string { return kindNames[k] }

// A Value is what an expression gives. It never changes. The zero Value is null.
//
// It is four words long, which is the most that Go's compiler keeps in registers. That is
// why the kind shares a word with a list's items.
type Value struct {
	shape *shape // Nil for null.
	bits  uint64 // Of a truth value, a number, a node or a relationship.
	text  string // Also the group of a relationship.
}

// A shape is a kind, and for a list, a map or a path also its parts.
type shape struct {
	kind  Kind
	depth int32 // 1 for a list of numbers.
	parts []Value
	keys  []string // Of a map, sorted.
	bytes int64    // As if every part were written out.
}

var (
	boolShape  = shape{kind: BoolKind}
	intShape   = shape{kind: IntKind}
	floatShape = shape{kind: FloatKind}
	textShape  = shape{kind: TextKind}
	idShape    = shape{kind: IDKind}

	nodeShape         = shape{kind: NodeKind}
	relationshipShape = shape{kind: RelationshipKind}
)

var null Value

// Bool returns true or false.
func Bool(b bool) Value {
	if b {
		return Value{shape: &boolShape, bits: 1}
	}
	return Value{shape: &boolShape}
}

// Int returns a whole number.
func Int(n int64) Value { return Value{shape: &intShape, bits: uint64(n)} }

// Float returns a number.
func Float(x float64) Value { return Value{shape: &floatShape, bits: math.Float64bits(x)} }

// Text returns text.
func Text(text string) Value { return Value{shape: &textShape, text: text} }

// ID returns a node's id.
func ID(id string) Value { return Value{shape: &idShape, text: id} }

// GraphNode returns the node that the host knows by a number.
func GraphNode(number uint64) Value { return Value{shape: &nodeShape, bits: number} }

// Relationship returns the one that the host knows by a number within a group.
func Relationship(number uint64, group string) Value {
	return Value{shape: &relationshipShape, bits: number, text: group}
}

// Kind returns the value's type.
func (v Value) Kind() Kind {
	if v.shape == nil {
		return NullKind
	}
	return v.shape.kind
}

// IsNull reports whether there is no value.
func (v Value) IsNull() bool { return v.shape == nil }

// IsNumber reports whether the value is of either numeric kind.
func (v Value) IsNumber() bool { return v.shape == &intShape || v.shape == &floatShape }

func (v Value) isText() bool { return v.shape == &textShape || v.shape == &idShape }

// Bool reports whether the value is true.
func (v Value) Bool() bool { return v.shape == &boolShape && v.bits == 1 }

// Int returns a whole number, and 0 for any other value.
func (v Value) Int() int64 {
	if v.shape != &intShape {
		return 0
	}
	return int64(v.bits)
}

// Float returns a number of either kind, and 0 for any other value.
func (v Value) Float() float64 {
	if v.shape == &floatShape {
		return math.Float64frombits(v.bits)
	}
	return float64(v.Int())
}

// Text returns a text or an id, and "" for any other value.
func (v Value) Text() string {
	if v.shape == &relationshipShape {
		return ""
	}
	return v.text
}

// Identity returns what a node or a relationship was made from.
func (v Value) Identity() (number uint64, group string) { return v.bits, v.text }

func (v Value) isEntity() bool { return v.shape == &nodeShape || v.shape == &relationshipShape }

// Bytes is the size of a text, a list, a map or a path, as if what it shares were written out.
func (v Value) Bytes() int64 {
	if v.shape == nil || v.shape == &relationshipShape {
		return 0
	}
	return v.shape.bytes + int64(len(v.text))
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// truncated drops a number's fraction, and reports whether an integer holds the rest.
func truncated(x float64) (n int64, fits bool) {
	if x >= -(1<<63) && x < 1<<63 {
		return int64(x), true
	}
	return 0, false
}
