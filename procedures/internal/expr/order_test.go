package expr

import (
	"bytes"
	"cmp"
	"math"
	"slices"
	"testing"
	"unsafe"
)

// ascending has groups of equivalent values, each before the next.
func ascending(t *testing.T) (groups [][]Value) {
	for _, group := range mustEvaluate(t, `[
		[{}], [{a: 1}, {a: 1.0}], [{a: null}], [{b: 0}], [{a: 0, b: 0}], [ann], [bob], [knows],
		[[]], [[ann, knows, bob]], [[[]]], [[[], []]], [['a']], [['a', 1]], [['a', null]],
		[[1], [1.0]], [[null]],
		[path], [''], ['1'], ['a'], ['é'], [false], [true],
		[-1 / 0.0], [-9223372036854775808, -2 ^ 63], [-0.5], [0, 0.0, -0.0], [1, 1.0],
		[9007199254740992, 2 ^ 53], [9007199254740993], [9223372036854775807], [2 ^ 63], [1 / 0.0],
		[0.0 / 0, -(0.0 / 0), sqrt(-1)], [null]
	]`).List() {
		groups = append(groups, group.List())
	}
	afterKnows := 1 + slices.IndexFunc(groups, func(group []Value) bool { return group[0] == knows })
	return slices.Insert(groups, afterKnows, []Value{Relationship(0, "other")})
}

func TestOrderKeysAndEqualityAgree(t *testing.T) {
	groups := ascending(t)
	for i, left := range groups {
		for j, right := range groups {
			for _, a := range left {
				for _, b := range right {
					if got := Order(a, b); got != cmp.Compare(i, j) {
						t.Errorf("Order(%s, %s) is %d", a, b, got)
					}
					if bytes.HasPrefix(AppendKey(nil, a), AppendKey(nil, b)) != (i == j) {
						t.Errorf("the keys of %s and %s are %q and %q", a, b, AppendKey(nil, a), AppendKey(nil, b))
					}
					isPlain := !Equal(a, a).IsNull() && !math.IsNaN(a.Float())
					if Equal(a, b).Bool() != (i == j && isPlain) {
						t.Errorf("%s = %s is %s", a, b, Equal(a, b))
					}
				}
			}
		}
	}
}

func TestMapsSortACopy(t *testing.T) {
	keys, values := []string{"b", "a", "b"}, []Value{Int(1), Int(2), Int(3)}
	m := Map(keys, values)
	if m.String() != "{a: 2, b: 3}" || m.Get("b") != Int(3) || !m.Get("c").IsNull() || m.Bytes() != 2*itemBytes+2 {
		t.Errorf("got %s, of %d bytes", m, m.Bytes())
	}
	if keys[0] != "b" || values[0] != Int(1) {
		t.Errorf("the slices are now %q and %s", keys, values)
	}
}

func TestValuesAreSmallAndKeepTheirKindsApart(t *testing.T) {
	if size := unsafe.Sizeof(null); size > 4*8 {
		t.Errorf("a value takes %d bytes", size)
	}
	if number, group := knows.Identity(); number != 0 || group != "group" || knows.Text() != "" || knows.Bytes() != 0 {
		t.Errorf("a relationship is %d in %q, with text %q and %d bytes", number, group, knows.Text(), knows.Bytes())
	}
	if Path(ann).List() != nil || List(ann).Elements() != nil || mustEvaluate(t, "{a: 1}").List() != nil {
		t.Error("the parts of one kind are given as another's")
	}
}
