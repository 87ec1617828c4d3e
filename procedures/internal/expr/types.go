package expr

import "strings"

// A Type is what is known of an expression's values before it runs: the kinds that they may have, and
// likewise for the items of lists. Any value may also be null. The zero Type is that of a literal null.
type Type struct {
	// levels are the kinds of the value, of its items, of theirs, and so on. Deeper items may be anything.
	// Invariant: a level is empty unless the one before it has lists.
	levels [4]kindSet
}

type kindSet uint16

const (
	allKinds  kindSet = (1<<kindCount - 1) &^ (1<<NullKind | 1<<IDKind)
	onlyLists kindSet = 1 << ListKind
)

// AnyType is that of an expression of which nothing is known.
var AnyType = Type{[...]kindSet{allKinds, allKinds, allKinds, allKinds}}

var (
	boolType         = TypeOfKind(BoolKind)
	intType          = TypeOfKind(IntKind)
	floatType        = TypeOfKind(FloatKind)
	textType         = TypeOfKind(TextKind)
	listType         = TypeOfKind(ListKind)
	mapType          = TypeOfKind(MapKind)
	nodeType         = TypeOfKind(NodeKind)
	relationshipType = TypeOfKind(RelationshipKind)
	pathType         = TypeOfKind(PathKind)

	numberType = intType.Or(floatType)
	scalarType = numberType.Or(boolType).Or(textType)
	sizedType  = textType.Or(listType)
	entityType = nodeType.Or(relationshipType)
	keyedType  = entityType.Or(mapType)
)

// TypeOfKind returns the type of values of any of some kinds. A list's items may be anything.
func TypeOfKind(kinds ...Kind) Type {
	var t Type
	for _, kind := range kinds {
		switch kind {
		case NullKind:
		case ListKind:
			t = t.Or(ListOf(AnyType))
		case IDKind:
			t.levels[0] |= 1 << TextKind
		default:
			t.levels[0] |= 1 << kind
		}
	}
	return t
}

// ListOf returns the type of lists with such items.
func ListOf(item Type) Type {
	t := Type{[len(item.levels)]kindSet{onlyLists}}
	copy(t.levels[1:], item.levels[:])
	return t
}

// Item returns the type of a list's items, or [AnyType] if t has no lists.
func (t Type) Item() Type {
	if !t.has(ListKind) {
		return AnyType
	}
	var item Type
	last := copy(item.levels[:], t.levels[1:])
	if t.levels[last]&onlyLists != 0 {
		item.levels[last] = allKinds
	}
	return item
}

func (t Type) has(k Kind) bool { return t.levels[0]&(1<<k) != 0 }

func (t Type) isNull() bool { return t.levels[0] == 0 }

// Allows reports whether the expression may stand where a kind is wanted. A null may stand anywhere.
func (t Type) Allows(k Kind) bool {
	return k == NullKind || t.isNull() || t.has(k) || (k == IDKind && t.has(TextKind))
}

// meets reports whether the expression may stand where a type is wanted.
func (t Type) meets(wanted Type) bool { return t.isNull() || t.levels[0]&wanted.levels[0] != 0 }

// Or returns the type of what is of either.
func (t Type) Or(other Type) Type {
	for i, kinds := range other.levels {
		t.levels[i] |= kinds
	}
	return t
}

// String describes the type for a message, as in "a node or a relationship".
func (t Type) String() string {
	switch t.levels[0] {
	case 0:
		return "null"
	case allKinds:
		return "any value"
	}
	var names []string
	for kind := range kindCount {
		switch {
		case !t.has(kind), kind == IntKind && t.has(FloatKind):
		case kind == IntKind:
			names = append(names, "an integer")
		case kind == FloatKind && !t.has(IntKind):
			names = append(names, "a float")
		case kind == TextKind:
			names = append(names, "text")
		default:
			names = append(names, "a "+kind.String())
		}
	}
	last := len(names) - 1
	if last == 0 {
		return names[0]
	}
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
