package expr

import (
	"slices"
	"unicode/utf8"
)

// makeList charges nothing for the items, which are made already, nor for their slots, which the source bounds.
func makeList(s *site, v []Value) (Value, error) { return s.admit(List(slices.Clone(v)...)) }

// position counts a negative index from the end.
func position(items []Value, index int64) int64 {
	if index < 0 {
		return index + int64(len(items))
	}
	return index
}

// item is null past either end.
func item(items []Value, index int64) Value {
	at := position(items, index)
	if at < 0 || at >= int64(len(items)) {
		return null
	}
	return items[at]
}

func index(s *site, v []Value) (Value, error) {
	hasKeys := keyedType.Allows(v[0].Kind())
	switch {
	case v[0].Kind() == ListKind && v[1].Kind() == IntKind:
		return item(v[0].List(), v[1].Int()), nil
	case hasKeys && v[1].Kind() == TextKind:
		return s.property(v[0], v[1].text)
	case hasKeys:
		return null, s.wrongTypes("text for a key", v[1])
	}
	return null, s.wrongTypes("a list and an integer", v...)
}

func itemAt(index int64) operation {
	return takes(listType).givesBy(itemType).by(func(s *site, v []Value) (Value, error) {
		if v[0].Kind() != ListKind {
			return null, s.wrongTypes("a list", v[0])
		}
		return item(v[0].List(), index), nil
	})
}

func slice(s *site, v []Value) (Value, error) {
	for _, bound := range v[1:] {
		if bound.Kind() != IntKind {
			return null, s.wrongTypes("integers for its bounds", bound)
		}
	}
	return s.part(v[0], v[1].Int(), v[2].Int())
}

func tail(s *site, v []Value) (Value, error) { return s.part(v[0], 1, sliceEnd.Int()) }

// part copies the items, or it would hold on to more than its Bytes.
func (s *site) part(of Value, from, to int64) (Value, error) {
	if of.Kind() != ListKind {
		return null, s.wrongTypes("a list", of)
	}
	items := of.List()
	end := min(max(position(items, to), 0), int64(len(items)))
	start := min(max(position(items, from), 0), end)
	if err := s.charge((end - start) * itemBytes); err != nil {
		return null, err
	}
	return List(slices.Clone(items[start:end])...), nil
}

const sized = "text or a list"

func size(s *site, v []Value) (Value, error) {
	switch {
	case v[0].Kind() == ListKind:
		return Int(int64(len(v[0].List()))), nil
	case v[0].isText():
		return Int(int64(utf8.RuneCountInString(v[0].text))), nil
	case s.lenient != nil:
		return Int(int64(utf8.RuneCountInString(s.lenient.spell(v[0])))), nil
	}
	return null, s.wrongTypes(sized, v[0])
}

func isEmpty(s *site, v []Value) (Value, error) {
	if v[0].Kind() != ListKind && v[0].Kind() != MapKind && !v[0].isText() {
		return null, s.wrongTypes(sized, v[0])
	}
	return Bool(v[0].Bytes() == 0), nil
}

func reverse(s *site, v []Value) (Value, error) {
	if err := s.charge(v[0].Bytes()); err != nil {
		return null, err
	}
	switch {
	case v[0].isText():
		return Text(reversedText(v[0].text)), nil
	case v[0].Kind() != ListKind:
		return null, s.wrongTypes(sized, v[0])
	}
	items := slices.Clone(v[0].List())
	slices.Reverse(items)
	return List(items...), nil
}

// makeRange includes both ends.
func makeRange(s *site, v []Value) (Value, error) {
	for _, argument := range v {
		if argument.Kind() != IntKind {
			return null, s.refuse(ArgumentFault, "integers", argument)
		}
	}
	first, last, step := v[0].Int(), v[1].Int(), int64(1)
	if len(v) == 3 {
		step = v[2].Int()
	}

	var steps uint64 // Unsigned, which holds the distance between any two integers.
	switch {
	case step == 0:
		return null, ArgumentFault.Errorf("the step of a range cannot be 0")
	case step > 0 && first <= last:
		steps = uint64(last-first) / uint64(step)
	case step < 0 && first >= last:
		steps = uint64(first-last) / uint64(-step)
	default:
		return List(), nil
	}
	count := int64(min(steps, mostBytes/itemBytes)) + 1
	if err := s.charge(count * itemBytes); err != nil {
		return null, err
	}
	items := make([]Value, count)
	for i := range count {
		items[i] = Int(first + i*step)
	}
	return List(items...), nil
}
