package expr

import (
	"errors"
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
	"IN":          {apply: in, seesNulls: true},
	"CONTAINS":    textTest(strings.Contains),
	"STARTS WITH": textTest(strings.HasPrefix),
	"ENDS WITH":   textTest(strings.HasSuffix),
	"=~":          {apply: matches},

	"+":    {apply: add},
	"-":    arithmetic(subtractInts, subtractFloats),
	"*":    arithmetic(multiplyInts, multiplyFloats),
	"/":    arithmetic(divideInts, divideFloats),
	"%":    arithmetic(remainderOfInts, math.Mod),
	"^":    arithmetic(nil, math.Pow),
	Negate: {apply: negate},
	Plus:   {apply: plus},

	MakeList: {apply: makeList, seesNulls: true},
	Index:    {apply: index},
	Slice:    {apply: slice},
}

func nullTest(wanted bool) operation {
	return operation{seesNulls: true, apply: func(_ *site, v []Value) (Value, error) {
		return Bool(v[0].IsNull() == wanted), nil
	}}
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
	return operation{apply: func(s *site, v []Value) (Value, error) {
		switch {
		case s.lenient != nil:
			return Bool(holds(s.lenient.spell(v[0]), s.lenient.spell(v[1]))), nil
		case s.areTexts(v[0], v[1]):
			return Bool(holds(v[0].text, v[1].text)), nil
		}
		return null, nil
	}}
}

var (
	errOverflow     = errors.New("the result is too large for an integer; use toFloat")
	errDivideByZero = errors.New("an integer is divided by zero")
	errNotNumber    = errors.New("not a number")
)

// arithmetic gives an integer for two integers, unless onInts is nil.
func arithmetic(onInts func(a, b int64) (int64, error), onFloats func(x, y float64) float64) operation {
	return operation{apply: func(s *site, v []Value) (Value, error) {
		a, b := v[0], v[1]
		switch {
		case a.Kind() == IntKind && b.Kind() == IntKind && onInts != nil:
			n, err := onInts(a.Int(), b.Int())
			return Int(n), err
		case a.IsNumber() && b.IsNumber():
			return Float(onFloats(a.Float(), b.Float())), nil
		}
		return null, s.wrongTypes("numbers", a, b)
	}}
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
		if err := s.charge(a.bytes() + b.bytes() + itemBytes); err != nil {
			return null, err
		}
		return List(slices.Concat(asItems(a), asItems(b))...), nil
	case a.Kind() == BoolKind || b.Kind() == BoolKind:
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
