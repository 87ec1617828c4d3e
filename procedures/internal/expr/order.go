package expr

import (
	"cmp"
	"encoding/binary"
	"math"
	"slices"
	"strings"
)

// ranks order values of unlike kinds.
var ranks = [kindCount]uint8{
	MapKind: 0, NodeKind: 1, RelationshipKind: 2, ListKind: 3, PathKind: 4,
	IDKind: 5, TextKind: 6, BoolKind: 7, IntKind: 8, FloatKind: 8, NullKind: 9,
}

// Order is Cypher's orderability, a total order, and gives -1, 0 or 1. Maps come first, and then nodes,
// relationships, lists, paths, text, booleans, numbers, NaN and null. It gives 0 just for equivalent values.
func Order(a, b Value) int {
	switch {
	case a.shape == &intShape && b.shape == &intShape:
		return cmp.Compare(int64(a.bits), int64(b.bits))
	case a.IsNumber() && b.IsNumber():
		return orderWithNaN(a, b)
	case a.Kind() != b.Kind():
		return cmp.Compare(ranks[a.Kind()], ranks[b.Kind()])
	case !a.hasParts():
		return cmp.Or(cmp.Compare(a.bits, b.bits), strings.Compare(a.text, b.text))
	}
	left, right := a.shape, b.shape
	if byKeys := cmp.Or(
		cmp.Compare(len(left.keys), len(right.keys)),
		slices.Compare(left.keys, right.keys),
	); byKeys != 0 {
		return byKeys
	}
	return slices.CompareFunc(left.parts, right.parts, Order)
}

func orderWithNaN(a, b Value) int {
	switch orderNumbers(a, b) {
	case less:
		return -1
	case same:
		return 0
	case greater:
		return 1
	}
	return -cmp.Compare(a.Float(), b.Float()) // Which has NaN first.
}

// AppendKey encodes a value for DISTINCT and grouping. Two values have the same key just if they are equivalent:
// null with null, NaN with NaN, 1 with 1.0. No key starts with another, so those of a row can be joined.
func AppendKey(data []byte, v Value) []byte {
	if v.Kind() == FloatKind {
		v = canonicalNumber(v)
	}
	data = append(data, byte(v.Kind()))
	switch v.Kind() {
	case NullKind:
		return data
	case BoolKind, IntKind, FloatKind, NodeKind:
		return binary.AppendUvarint(data, v.bits)
	case TextKind, IDKind:
		return appendSized(data, v.text)
	case RelationshipKind:
		return appendSized(binary.AppendUvarint(data, v.bits), v.text)
	}

	data = binary.AppendUvarint(data, uint64(len(v.shape.parts)))
	for _, key := range v.shape.keys {
		data = appendSized(data, key)
	}
	for _, part := range v.shape.parts {
		data = AppendKey(data, part)
	}
	return data
}

func appendSized(data []byte, text string) []byte {
	return append(binary.AppendUvarint(data, uint64(len(text))), text...)
}

// canonicalNumber gives a float as the integer that equals it, and every NaN as the same one.
func canonicalNumber(v Value) Value {
	x := v.Float()
	if n, fits := truncated(x); fits && float64(n) == x {
		return Int(n)
	}
	if math.IsNaN(x) {
		return Float(math.NaN())
	}
	return v
}
