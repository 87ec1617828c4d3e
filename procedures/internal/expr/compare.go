package expr

import (
	"cmp"
	"math"
	"slices"
	"strings"
)

// An outcome is how two values stand to each other. A comparison is the set of those for which it holds.
type outcome uint8

const (
	less outcome = 1 << iota
	same
	greater
	unordered    // They differ, and neither is the greater, as with NaN.
	incomparable // One is null, or they are of unlike kinds.
)

const different = less | greater | unordered

var comparisons = map[string]outcome{
	"=": same, "<>": different, "<": less, "<=": less | same, ">": greater, ">=": greater | same,
}

func outcomeOf(order int) outcome { return less << (order + 1) }

func alike(a, b Value) bool { return a.Kind() == b.Kind() || (a.IsNumber() && b.IsNumber()) }

func (s *site) checkAlike(a, b Value) {
	if !alike(a, b) && !a.IsNull() && !b.IsNull() {
		s.noteUnlike(a.Kind(), b.Kind())
	}
}

// order is Cypher's comparability. Lists are ordered by their first items that are not the same.
func order(a, b Value) outcome {
	switch {
	case a.Kind() == IntKind && b.Kind() == IntKind:
		return outcomeOf(cmp.Compare(int64(a.bits), int64(b.bits)))
	case a.IsNumber() && b.IsNumber():
		return orderNumbers(a, b)
	case a.Kind() != b.Kind() || a.IsNull():
		return incomparable
	case a.Kind() == BoolKind:
		return outcomeOf(cmp.Compare(a.bits, b.bits))
	case a.isText():
		return outcomeOf(strings.Compare(a.text, b.text))
	case a.Kind() != ListKind:
		return incomparable
	}
	left, right := a.List(), b.List()
	for i := range min(len(left), len(right)) {
		if o := order(left[i], right[i]); o != same {
			return o
		}
	}
	return outcomeOf(cmp.Compare(len(left), len(right)))
}

// orderNumbers is exact, also for an integer that no float holds. One of the two is a float.
func orderNumbers(a, b Value) outcome {
	x, y := a.Float(), b.Float()
	switch {
	case math.IsNaN(x) || math.IsNaN(y):
		return unordered
	case x != y || a.Kind() == b.Kind():
		return outcomeOf(cmp.Compare(x, y))
	case a.Kind() == IntKind:
		return outcomeOf(compareWithRounded(a.Int(), y))
	}
	return outcomeOf(-compareWithRounded(b.Int(), x))
}

// compareWithRounded compares an integer with the float that it rounds to.
func compareWithRounded(n int64, rounded float64) int {
	whole, fits := truncated(rounded)
	if !fits {
		return -1
	}
	return cmp.Compare(n, whole)
}

// Equal is the operator =, which gives true, false or null.
func Equal(a, b Value) Value { return equal(a, b).value() }

func equal(a, b Value) truth {
	switch {
	case a.IsNull() || b.IsNull():
		return unknown
	case a.IsNumber() && b.IsNumber():
		return known(order(a, b) == same)
	case a.Kind() != b.Kind():
		return no
	case !a.hasParts():
		return known(a.bits == b.bits && a.text == b.text)
	case len(a.shape.parts) != len(b.shape.parts) || !slices.Equal(a.shape.keys, b.shape.keys):
		return no
	}
	all := yes
	for i, part := range a.shape.parts {
		if all = min(all, equal(part, b.shape.parts[i])); all == no {
			break
		}
	}
	return all
}

// equal is = in the machine's dialect.
func (m *machine) equal(a, b Value) truth {
	if m.lenient == nil || a.IsNull() || b.IsNull() {
		return equal(a, b)
	}
	order, _ := m.lenient.compare(a, b)
	return known(order == 0)
}

// test applies a comparison, with Cypher's meaning.
func (s *site) test(holds outcome, a, b Value) truth {
	if a.Kind() != b.Kind() {
		s.checkAlike(a, b)
	}
	switch holds {
	case same:
		return s.equal(a, b)
	case different:
		return -s.equal(a, b)
	}
	o := order(a, b)
	if o == incomparable {
		return unknown
	}
	return known(o&holds != 0)
}

// singleComparison is the commonest filter, so it does without the slice of operands that a [chain] has.
func singleComparison[Row any](s *site, left Evaluator[Row], right compiled[Row]) Evaluator[Row] {
	holds := comparisons[s.node.Comparisons[0]]
	return func(row Row) (Value, error) {
		a, err := left(row)
		if err != nil {
			return null, err
		}
		b := right.constant
		if !right.isConstant {
			if b, err = right.evaluate(row); err != nil {
				return null, err
			}
		}
		switch {
		case a.Kind() == IntKind && b.Kind() == IntKind:
			return Bool(outcomeOf(cmp.Compare(int64(a.bits), int64(b.bits)))&holds != 0), nil
		case a.IsNumber() && b.IsNumber():
			return Bool(orderNumbers(a, b)&holds != 0), nil
		case a.Kind() == TextKind && b.Kind() == TextKind:
			return Bool(outcomeOf(strings.Compare(a.text, b.text))&holds != 0), s.worked(int64(len(a.text)))
		}
		return s.test(holds, a, b).value(), s.worked(a.Bytes())
	}
}

// chain makes a < b <= c mean a < b AND b <= c, with b worked out only once.
func chain(names []string) operation {
	links := make([]outcome, len(names))
	for i, name := range names {
		links[i] = comparisons[name]
	}
	return operation{seesNulls: true, apply: func(s *site, v []Value) (Value, error) {
		all := yes
		for i := 0; i < len(links) && all != no; i++ {
			if s.lenient == nil {
				all = min(all, s.test(links[i], v[i], v[i+1]))
				if err := s.worked(v[i].Bytes()); err != nil {
					return null, err
				}
				continue
			}
			t, err := s.lenient.test(links[i], v[i], v[i+1])
			if err != nil {
				return null, err
			}
			all = min(all, t)
		}
		return all.value(), nil
	}}
}
