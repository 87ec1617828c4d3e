package expr

import "math"

// Lenient is CALL's dialect. Its arithmetic is done in floats, and gives null where there is no finite answer.
// Any value serves as text, and as an id beside an id. Unlike kinds cannot be ordered, and AND, OR and coalesce
// evaluate every operand.
//
// Values compare and are spelt as in the host's rows, so the host sets every field. All the expressions
// of a query share one Lenient, and with it the limit on their constants.
type Lenient struct {
	// Compare orders any two values, and gives -1, 0 or 1.
	Compare func(a, b Value) int
	// Round gives the digits by which Compare tells numbers apart, unless both are integers.
	Round func(float64) float64
	// Spell gives any value as text.
	Spell func(Value) string
	// Allow is told the size of each operation's result, and may end the evaluation.
	Allow func(bytes int64) error

	machine machine
}

// lenientOperations stand in for those of [operators] and [functions].
var lenientOperations = map[string]operation{
	"IN":   {apply: lenientIn},
	"+":    {apply: lenientAdd},
	"-":    inFloats(true, subtractFloats),
	"*":    inFloats(true, multiplyFloats),
	"/":    inFloats(true, divideFloats),
	"%":    inFloats(true, math.Mod),
	"^":    inFloats(false, math.Pow),
	Negate: lenientMaths(true, func(x float64) float64 { return 0 - x }),

	"abs":   lenientMaths(true, math.Abs),
	"ceil":  lenientMaths(false, math.Ceil),
	"floor": lenientMaths(false, math.Floor),
	"round": {apply: lenientRound},
	"sqrt":  lenientMaths(false, math.Sqrt),
	"exp":   lenientMaths(false, math.Exp),
	"log":   lenientMaths(false, math.Log),
	"log10": lenientMaths(false, math.Log10),

	"tofloat":   spelledNumber(false),
	"tointeger": spelledNumber(true),
	"tostring":  {apply: lenientToString},
}

// admit passes the result of an operation.
func (l *Lenient) admit(v Value) (Value, error) {
	if !isFinite(v.Float()) {
		v = null
	}
	return v, l.Allow(v.Bytes())
}

func (l *Lenient) spell(v Value) string {
	if v.isText() {
		return v.text
	}
	return l.Spell(v)
}

// expected also serves Cypher, for which l is nil.
func (l *Lenient) expected(wanted string, v Value) error {
	if l == nil {
		return TypeFault.Errorf("expected %s, but this is %s", wanted, Describe(v))
	}
	return TypeFault.Errorf("expected %s, but this is the %s %.40q", wanted, v.Kind(), l.spell(v))
}

// compare takes any value beside an id for an id, so that node = 7 finds the node "7".
func (l *Lenient) compare(a, b Value) (order int, ordered bool) {
	if a.Kind() == IDKind || b.Kind() == IDKind {
		a = ID(l.spell(a))
		b = ID(l.spell(b))
	}
	return l.Compare(a, b), alike(a, b)
}

func (l *Lenient) test(holds outcome, a, b Value) (truth, error) {
	if a.IsNull() || b.IsNull() {
		return unknown, nil
	}
	order, ordered := l.compare(a, b)
	if !ordered && holds != same && holds != different {
		return unknown, TypeFault.Errorf(
			"a value of type %s cannot be ordered against one of type %s", a.Kind(), b.Kind())
	}
	return known(outcomeOf(order)&holds != 0), nil
}

func lenientIn(s *site, v []Value) (Value, error) {
	if v[1].Kind() != ListKind {
		return null, s.lenient.expected("a list", v[1])
	}
	return in(s, v)
}

// lenientNumber returns null for what is not finite, and an integer if asked for one that a float holds exactly.
func lenientNumber(x float64, whole bool) Value {
	switch {
	case !isFinite(x):
		return null
	case whole && math.Abs(x) < 1<<53:
		return Int(int64(x))
	}
	return Float(x)
}

// Sum adds numbers as CALL's + does, but gives an integer only if all are integers.
func (l *Lenient) Sum(values []Value) (Value, error) {
	whole, err := l.areWhole(values)
	total := 0.0
	for _, v := range values {
		total += v.Float()
	}
	return lenientNumber(total, whole), err
}

// areWhole fails unless all are numbers.
func (l *Lenient) areWhole(values []Value) (bool, error) {
	whole := true
	for _, v := range values {
		if !v.IsNumber() {
			return false, l.expected("a number", v)
		}
		whole = whole && v.Kind() == IntKind
	}
	return whole, nil
}

// inFloats gives an integer for integers if keepsWhole is set, so 7 / 2 is 3. With one operand, y is x.
func inFloats(keepsWhole bool, f func(x, y float64) float64) operation {
	return operation{apply: func(s *site, v []Value) (Value, error) {
		whole, err := s.lenient.areWhole(v)
		return lenientNumber(f(v[0].Float(), v[len(v)-1].Float()), whole && keepsWhole), err
	}}
}

func lenientMaths(keepsWhole bool, f func(float64) float64) operation {
	return inFloats(keepsWhole, func(x, _ float64) float64 { return f(x) })
}

var (
	addInFloats   = inFloats(true, addFloats)
	roundFromZero = lenientMaths(false, math.Round)
)

func lenientRound(s *site, v []Value) (Value, error) {
	if len(v) == 1 {
		return roundFromZero.apply(s, v)
	}
	return round(s, v)
}

func lenientAdd(s *site, v []Value) (Value, error) {
	if v[0].Kind() != TextKind && v[1].Kind() != TextKind {
		return addInFloats.apply(s, v)
	}
	return joinedText(s.lenient.spell(v[0]) + s.lenient.spell(v[1]))
}

func joinedText(joined string) (Value, error) {
	if len(joined) > maxJoinedBytes {
		return null, MemoryFault.Errorf("the joined text is over the limit of 4 KiB")
	}
	return Text(joined), nil
}

// spelledNumber parses a value's text, and gives null if that is no number.
func spelledNumber(whole bool) operation {
	return operation{apply: func(s *site, v []Value) (Value, error) {
		x, isNumber := parseFinite(s.lenient.spell(v[0]))
		if !isNumber {
			return null, nil
		}
		return lenientNumber(x, whole), nil
	}}
}

func lenientToString(s *site, v []Value) (Value, error) {
	if v[0].Kind() == ListKind {
		return joinedText(s.lenient.spell(v[0]))
	}
	return Text(s.lenient.spell(v[0])), nil
}
