package expr

import (
	"math"
	"slices"
)

func in(s *site, v []Value) (Value, error) {
	wanted, among := v[0], v[1]
	switch {
	case among.IsNull():
		return null, nil
	case among.Kind() != ListKind:
		return null, s.wrongTypes("a list", among)
	}

	var found truth
	if s.members != nil && s.members.canFind(wanted) {
		found = s.lookUp(s.members, wanted)
	} else {
		found = s.search(among.List(), wanted)
	}
	if found != yes && s.unlike != nil && !wanted.IsNull() {
		s.checkAnyAlike(wanted, among.List())
	}
	return found.value(), nil
}

// search is the definition of IN: the OR of = with each item.
func (m *machine) search(items []Value, wanted Value) truth {
	if wanted.IsNull() && len(items) > 0 {
		return unknown
	}
	found := no
	for _, item := range items {
		if found = max(found, m.equal(wanted, item)); found == yes {
			break
		}
	}
	return found
}

func (s *site) checkAnyAlike(wanted Value, items []Value) {
	if s.members != nil {
		items = s.members.samples
	}
	if slices.ContainsFunc(items, func(item Value) bool { return alike(wanted, item) }) {
		return
	}
	for _, item := range items {
		s.checkAlike(wanted, item)
	}
}

// A set finds a value among those items of a constant list that are not null and have no parts.
//
// Invariant: one of a value's probes is among an item's keys just when = holds between the two.
type set struct {
	keys    map[key]struct{}
	samples []Value // One item of each kind.
	has     [kindCount]bool
}

type key struct {
	class keyClass
	bits  uint64
	text  string
}

type keyClass uint32

// The classes below these are the kinds.
const (
	spellingClass   = keyClass(kindCount) + iota // Of any item, for an id to find.
	roundedIntClass                              // Of an integer, for a float to find.
)

// setOf returns nil if the budget has no room for one.
func (m *machine) setOf(v Value) *set {
	if known := m.sets[v.shape]; known != nil {
		return known
	}
	if m.budget != nil && m.budget.Keep(itemBytes*int64(len(v.List()))) != nil {
		return nil
	}
	members := &set{keys: make(map[key]struct{}, len(v.List()))}
	for _, item := range v.List() {
		if !members.has[item.Kind()] {
			members.has[item.Kind()] = true
			members.samples = append(members.samples, item)
		}
		switch {
		case item.IsNull() || item.hasParts():
		case m.lenient != nil:
			m.lenient.addKeys(members, item)
		case !math.IsNaN(item.Float()):
			members.add(exactKey(item))
		}
	}
	if m.sets == nil {
		m.sets = map[*shape]*set{}
	}
	m.sets[v.shape] = members
	return members
}

// canFind is false for a value that may equal a list, as an id does that spells one.
func (s *set) canFind(wanted Value) bool {
	return !wanted.IsNull() && !wanted.hasParts() && (wanted.Kind() != IDKind || !s.has[ListKind])
}

func (s *set) add(k key) { s.keys[k] = struct{}{} }

func (s *set) contains(k key) bool {
	_, found := s.keys[k]
	return found
}

// exactKey is the same for 1 and 1.0.
func exactKey(v Value) key {
	if v.Kind() == FloatKind {
		v = canonicalNumber(v)
	}
	return key{keyClass(v.Kind()), v.bits, v.text}
}

func (m *machine) lookUp(members *set, wanted Value) truth {
	switch {
	case m.lenient == nil && members.contains(exactKey(wanted)), m.lenient != nil && m.lenient.finds(members, wanted):
		return yes
	case members.has[NullKind]:
		return unknown
	}
	return no
}

func (l *Lenient) roundedKey(class keyClass, v Value) key {
	x := l.Round(v.Float())
	if x == 0 {
		x = 0 // Not -0.
	}
	return key{class: class, bits: math.Float64bits(x)}
}

// addKeys and finds follow [Lenient.compare].
func (l *Lenient) addKeys(members *set, item Value) {
	members.add(key{class: spellingClass, text: l.spell(item)})
	switch item.Kind() {
	case FloatKind:
		members.add(l.roundedKey(keyClass(FloatKind), item))
	case IntKind:
		members.add(l.roundedKey(roundedIntClass, item))
		members.add(exactKey(item))
	default:
		members.add(exactKey(item))
	}
}

func (l *Lenient) finds(members *set, wanted Value) bool {
	switch {
	case wanted.Kind() == IDKind:
		return members.contains(key{class: spellingClass, text: wanted.text})
	case members.has[IDKind] && members.contains(exactKey(ID(l.spell(wanted)))):
		return true
	case wanted.IsNumber() && members.contains(l.roundedKey(keyClass(FloatKind), wanted)):
		return true
	case wanted.Kind() == FloatKind:
		return members.contains(l.roundedKey(roundedIntClass, wanted))
	}
	return members.contains(exactKey(wanted))
}
