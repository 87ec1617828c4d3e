package expr

import (
	"math"
	"slices"
	"strings"
)

// operators have Cypher's meaning. The comparisons are in [comparisons].
var operators = map[string]operation{
	"OR":  logic(func(a, b truth) truth { return max(a, b) }),
	"AND": logic(func(a, b truth) truth { return min(a, b) }),
	"XOR": logic(func(a, b truth) truth { return -a * b }),
	"NOT": logic(func(a, _ truth) truth { return -a }),

	"IS NULL":     nullTest(true),
	"IS NOT NULL": nullTest(false),
	"IN":          takes(AnyType, listType).gives(boolType).evenOfNulls(in),
	"CONTAINS":    textTest(strings.Contains),
	"STARTS WITH": textTest(strings.HasPrefix),
	"ENDS WITH":   textTest(strings.HasSuffix),
	"=~":          ofAnyTwo.by(matches),

	"+":    takes(AnyType, AnyType).givesBy(sumType).by(add),
	"-":    arithmetic(subtractInts, subtractFloats),
	"*":    arithmetic(multiplyInts, multiplyFloats),
	"/":    arithmetic(divideInts, divideFloats),
	"%":    arithmetic(remainderOfInts, math.Mod),
	"^":    arithmetic(nil, math.Pow),
	Negate: takes(numberType).givesBy(firstType).by(negate),
	Plus:   takes(numberType).givesBy(firstType).by(plus),

	MakeList: takesMany().givesBy(listOfAll).evenOfNulls(makeList),
	Index:    takes(AnyType, AnyType).givesBy(indexedType).by(index),
	Slice:    takes(listType, intType, intType).givesBy(firstType).by(slice),
}

// ofAnyTwo is a test that gives null, and no error, for operands of the wrong types.
var ofAnyTwo = takes(AnyType, AnyType).gives(boolType)

func nullTest(wanted bool) operation {
	return takes(AnyType).gives(boolType).evenOfNulls(func(_ *site, v []Value) (Value, error) {
		return Bool(v[0].IsNull() == wanted), nil
	})
}

// areTexts notes a mismatch if they are not.
func (s *site) areTexts(a, b Value) bool {
	both := a.isText() && b.isText()
	if !both {
		s.noteUnlike(a.Kind(), b.Kind())
	}
	return both
}

func textTest(holds func(text, part string) bool) operation {
	return ofAnyTwo.by(func(s *site, v []Value) (Value, error) {
		switch {
		case s.lenient != nil:
			return Bool(holds(s.lenient.spell(v[0]), s.lenient.spell(v[1]))), nil
		case s.areTexts(v[0], v[1]):
			return Bool(holds(v[0].text, v[1].text)), nil
		}
		return null, nil
	})
}

var (
	errOverflow     = ArithmeticFault.Errorf("the result is too large for an integer; use toFloat")
	errDivideByZero = ArithmeticFault.Errorf("an integer is divided by zero")
	errNotNumber    = TypeFault.Errorf("not a number")
)

// arithmetic gives an integer for two integers, unless onInts is nil.
func arithmetic(onInts func(a, b int64) (int64, error), onFloats func(x, y float64) float64) operation {
	typed := takes(numberType, numberType).givesBy(arithmeticType)
	if onInts == nil {
		typed = typed.gives(floatType)
	}
	return typed.by(func(s *site, v []Value) (Value, error) {
		a, b := v[0], v[1]
		switch {
		case a.Kind() == IntKind && b.Kind() == IntKind && onInts != nil:
			n, err := onInts(a.Int(), b.Int())
			return Int(n), err
		case a.IsNumber() && b.IsNumber():
			return Float(onFloats(a.Float(), b.Float())), nil
		}
		return null, s.wrongTypes("numbers", a, b)
	})
}

func addFloats(x, y float64) float64      { return x + y }
func subtractFloats(x, y float64) float64 { return x - y }
func multiplyFloats(x, y float64) float64 { return x * y }
func divideFloats(x, y float64) float64   { return x / y }

func addInts(a, b int64) (int64, error) {
	if sum := a + b; (sum > a) == (b > 0) {
		return sum, nil
	}
	return 0, errOverflow
}

func subtractInts(a, b int64) (int64, error) {
	if difference := a - b; (difference < a) == (b > 0) {
		return difference, nil
	}
	return 0, errOverflow
}

func multiplyInts(a, b int64) (int64, error) {
	product := a * b
	if a != 0 && (product/a != b || (a == -1 && b == math.MinInt64)) {
		return 0, errOverflow
	}
	return product, nil
}

func divideInts(a, b int64) (int64, error) {
	switch {
	case b == 0:
		return 0, errDivideByZero
	case a == math.MinInt64 && b == -1:
		return 0, errOverflow
	}
	return a / b, nil
}

func remainderOfInts(a, b int64) (int64, error) {
	if b == 0 {
		return 0, errDivideByZero
	}
	return a % b, nil
}

var addNumbers = arithmetic(addInts, addFloats)

func add(s *site, v []Value) (Value, error) {
	a, b := v[0], v[1]
	switch {
	case a.IsNumber() && b.IsNumber():
		return addNumbers.apply(s, v)
	case a.Kind() == ListKind || b.Kind() == ListKind:
		if err := s.charge(a.Bytes() + b.Bytes() + itemBytes); err != nil {
			return null, err
		}
		return s.admit(List(slices.Concat(asItems(a), asItems(b))...))
	case !a.isText() && !a.IsNumber(), !b.isText() && !b.IsNumber():
		return null, s.wrongTypes("numbers, text or lists", a, b)
	}
	left, right := scalarText(a), scalarText(b)
	if err := s.charge(int64(len(left) + len(right))); err != nil {
		return null, err
	}
	return Text(left + right), nil
}

func asItems(v Value) []Value {
	if v.Kind() == ListKind {
		return v.List()
	}
	return []Value{v}
}

func negated(v Value) (Value, error) {
	switch v.Kind() {
	case IntKind:
		n, err := subtractInts(0, v.Int())
		return Int(n), err
	case FloatKind:
		return Float(-v.Float()), nil
	}
	return null, errNotNumber
}

func negate(s *site, v []Value) (Value, error) {
	if !v[0].IsNumber() {
		return null, s.wrongTypes("a number", v[0])
	}
	return negated(v[0])
}

func plus(s *site, v []Value) (Value, error) {
	if !v[0].IsNumber() {
		return null, s.wrongTypes("a number", v[0])
	}
	return v[0], nil
}
