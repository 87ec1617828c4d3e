package expr

import (
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/suggest"
)

// A signature says what an operator, a function or an aggregate takes, and what it gives.
type signature struct {
	parameters  []Type // Any further argument may be anything.
	least, most int    // How many arguments.
	result      func(arguments []Type) Type
}

func takes(parameters ...Type) signature {
	return signature{parameters: parameters, least: len(parameters), most: len(parameters)}
}

func takesMany() signature { return signature{most: math.MaxInt} }

// optional lets the last few arguments be left out.
func (t signature) optional(count int) signature {
	t.least -= count
	return t
}

func (t signature) gives(result Type) signature {
	return t.givesBy(func([]Type) Type { return result })
}

func (t signature) givesBy(result func([]Type) Type) signature {
	t.result = result
	return t
}

// by completes an operation that gives null for any null operand, and checks the types of the others itself.
func (t signature) by(apply implementation) operation { return operation{signature: t, apply: apply} }

func (t signature) evenOfNulls(apply implementation) operation {
	return operation{signature: t, apply: apply, seesNulls: true}
}

// checked is [signature.by] for an implementation that leaves the checking of types to its signature.
func (t signature) checked(apply implementation) operation {
	return t.by(func(s *site, v []Value) (Value, error) {
		if err := t.checkValues(s.node, v); err != nil {
			return null, err
		}
		return apply(s, v)
	})
}

func (t signature) checkValues(n *Node, arguments []Value) error {
	for i, v := range arguments {
		if !t.parameters[i].Allows(v.Kind()) {
			return TypeFault.Errorf("%s takes %s, but was given %s", n.spoken(), t.parameters[i], Describe(v))
		}
	}
	return nil
}

// checkCall checks all of a call but its types.
func (t signature) checkCall(n *Node) error {
	switch {
	case len(n.Operands) < t.least || len(n.Operands) > t.most:
		return fmt.Errorf("%s takes %s", n.Name, t.arity())
	case n.Distinct && !IsAggregate(n.Name):
		return fmt.Errorf("DISTINCT is for aggregates, and %s is none", n.Name)
	}
	return nil
}

func (t signature) arity() string {
	counts := [...]string{"no", "one", "two", "three"}
	switch {
	case t.most > t.least+1:
		return fmt.Sprintf("%s to %s arguments", counts[t.least], counts[t.most])
	case t.most > t.least:
		return fmt.Sprintf("%s or %s arguments", counts[t.least], counts[t.most])
	case t.least == 1:
		return "one argument"
	}
	return counts[t.least] + " arguments"
}

// unknownFunction suggests the nearest of the built-in functions and some others.
func unknownFunction(name string, others []string) error {
	names := slices.Concat(others, slices.Sorted(maps.Keys(functions)))
	if nearest := suggest.Nearest(name, slices.Values(names)); nearest != "" {
		return fmt.Errorf("unknown function %q; did you mean %q?", name, nearest)
	}
	return fmt.Errorf("unknown function %q", name)
}

// The results that depend on the arguments.

func firstType(arguments []Type) Type { return arguments[0] }

func itemType(arguments []Type) Type { return arguments[0].Item() }

func listOfAll(arguments []Type) Type { return ListOf(anyOf(arguments)) }

func anyOf(arguments []Type) (t Type) {
	for _, argument := range arguments {
		t = t.Or(argument)
	}
	return t
}

func arithmeticType(operands []Type) (t Type) {
	a, b := operands[0], operands[1]
	if a.has(IntKind) && b.has(IntKind) {
		t = intType
	}
	if (a.has(FloatKind) && b.meets(numberType)) || (b.has(FloatKind) && a.meets(numberType)) {
		t = t.Or(floatType)
	}
	return t
}

// sumType follows [add]. It is null if no two values of those types can be added.
func sumType(operands []Type) Type {
	t := arithmeticType(operands)
	for i, one := range operands {
		other := operands[1-i]
		if one.has(TextKind) && other.meets(numberType.Or(textType)) {
			t = t.Or(textType)
		}
		if one.has(ListKind) {
			appended := Type{[len(t.levels)]kindSet{other.levels[0] &^ onlyLists}}
			t = t.Or(ListOf(one.Item().Or(appended)))
		}
	}
	return t
}

func indexedType(operands []Type) Type {
	if operands[0].meets(keyedType) {
		return AnyType
	}
	return operands[0].Item()
}
