package call

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

type value = procedures.Value

var null value

// An operation is an operator or a function of one row.
type operation struct {
	variadic  bool // Otherwise a function takes one operand.
	seesNulls bool // Otherwise a null operand makes the result null, as in Cypher.
	apply     func(operands []value) (value, error)
}

// maxJoinedBytes bounds a text that a query puts together.
const maxJoinedBytes = 1 << 12

var operators = map[string]operation{
	"OR":  logic(func(a, b truth) truth { return max(a, b) }),
	"AND": logic(func(a, b truth) truth { return min(a, b) }),
	"XOR": logic(func(a, b truth) truth { return -a * b }),
	"NOT": logic(func(a, _ truth) truth { return -a }),

	"=":  comparison(true, func(order int) bool { return order == 0 }),
	"<>": comparison(true, func(order int) bool { return order != 0 }),
	"!=": comparison(true, func(order int) bool { return order != 0 }),
	"<":  comparison(false, func(order int) bool { return order < 0 }),
	"<=": comparison(false, func(order int) bool { return order <= 0 }),
	">":  comparison(false, func(order int) bool { return order > 0 }),
	">=": comparison(false, func(order int) bool { return order >= 0 }),

	"IS NULL":     {apply: isNull, seesNulls: true},
	"IS NOT NULL": {apply: isNotNull, seesNulls: true},
	"IN":          {apply: in},
	"CONTAINS":    textTest(strings.Contains),
	"STARTS WITH": textTest(strings.HasPrefix),
	"ENDS WITH":   textTest(strings.HasSuffix),
	"[]":          {apply: makeList, seesNulls: true},

	"+":      {apply: add},
	"-":      {apply: arithmetic(true, func(x, y float64) float64 { return x - y })},
	"*":      {apply: arithmetic(true, func(x, y float64) float64 { return x * y })},
	"/":      {apply: arithmetic(true, func(x, y float64) float64 { return x / y })},
	"%":      {apply: arithmetic(true, math.Mod)},
	"^":      {apply: arithmetic(false, math.Pow)},
	"negate": {apply: arithmetic(true, func(x, _ float64) float64 { return 0 - x })},
}

// A truth is -1, 0 for unknown, or 1; then AND is the least, and OR the greatest.
type truth int

func truthOf(v value) (truth, error) {
	switch {
	case v.IsNull():
		return 0, nil
	case v.Type() != procedures.BoolType:
		return 0, wrongType("true or false", v)
	case v.Bool():
		return 1, nil
	}
	return -1, nil
}

func wrongType(wanted string, v value) error {
	return fmt.Errorf("expected %s, but this is the %s %.40q", wanted, v.Type(), v.String())
}

// logic makes an operator of one operand or two. With one, b is the same as a.
func logic(combine func(a, b truth) truth) operation {
	return operation{seesNulls: true, apply: func(v []value) (value, error) {
		a, err := truthOf(v[0])
		if err != nil {
			return null, err
		}
		b, err := truthOf(v[len(v)-1])
		if err != nil {
			return null, err
		}

		result := combine(a, b)
		if result == 0 {
			return null, nil
		}
		return procedures.Bool(result > 0), nil
	}}
}

func isNull(v []value) (value, error) { return procedures.Bool(v[0].IsNull()), nil }

func isNotNull(v []value) (value, error) { return procedures.Bool(!v[0].IsNull()), nil }

// makeList copies the operands, whose slice is used again for the next row.
func makeList(v []value) (value, error) { return procedures.List(slices.Clone(v)...), nil }

// compare takes a number or text beside a node for an id, so that node = 7 finds the node "7".
func compare(a, b value) (order int, ordered bool) {
	if a.Type() == procedures.NodeType || b.Type() == procedures.NodeType {
		a = procedures.Node(a.String())
		b = procedures.Node(b.String())
	}
	ordered = a.Type() == b.Type() || (a.IsNumber() && b.IsNumber())
	return procedures.Compare(a, b), ordered
}

func comparison(equality bool, holds func(order int) bool) operation {
	return operation{apply: func(v []value) (value, error) {
		order, ordered := compare(v[0], v[1])
		if !ordered && !equality {
			return null, fmt.Errorf("a value of type %s cannot be ordered against one of type %s",
				v[0].Type(), v[1].Type())
		}
		return procedures.Bool(holds(order)), nil
	}}
}

// chain makes a < b <= c mean a < b AND b <= c, with b worked out only once.
func chain(comparisons []string) operation {
	return operation{seesNulls: true, apply: func(v []value) (value, error) {
		all := procedures.Bool(true)
		for i, name := range comparisons {
			if v[i].IsNull() || v[i+1].IsNull() {
				all = null // Unless a later one is false.
				continue
			}
			holds, err := operators[name].apply(v[i : i+2])
			if err != nil || !holds.Bool() {
				return holds, err
			}
		}
		return all, nil
	}}
}

func in(v []value) (value, error) {
	wanted, list := v[0], v[1]
	if list.Type() != procedures.ListType {
		return null, wrongType("a list", list)
	}

	result := procedures.Bool(false)
	for _, item := range list.List() {
		if item.IsNull() {
			result = null // Unless another item matches.
		} else if sameValue(wanted, item) {
			return procedures.Bool(true), nil
		}
	}
	return result, nil
}

func textTest(holds func(text, part string) bool) operation {
	return operation{
		apply: func(v []value) (value, error) { return procedures.Bool(holds(v[0].String(), v[1].String())), nil },
	}
}

var addNumbers = arithmetic(true, func(x, y float64) float64 { return x + y })

func add(v []value) (value, error) {
	if v[0].Type() != procedures.TextType && v[1].Type() != procedures.TextType {
		return addNumbers(v)
	}
	return joinedText(v[0].String() + v[1].String())
}

func joinedText(joined string) (value, error) {
	if len(joined) > maxJoinedBytes {
		return null, errors.New("the joined text is over the limit of 4 KiB")
	}
	return procedures.Text(joined), nil
}

// number returns null for what is not finite, and an integer if asked for one that a float holds exactly.
func number(x float64, whole bool) value {
	switch {
	case math.IsNaN(x) || math.IsInf(x, 0):
		return null
	case whole && math.Abs(x) < 1<<53:
		return procedures.Int(int64(x))
	}
	return procedures.Float(x)
}

// arithmetic gives an integer for integers if keepsWhole is set, so 7 / 2 is 3, as in Cypher.
func arithmetic(keepsWhole bool, f func(x, y float64) float64) func([]value) (value, error) {
	return func(v []value) (value, error) {
		whole := keepsWhole
		for _, operand := range v {
			if !operand.IsNumber() {
				return null, wrongType("a number", operand)
			}
			whole = whole && operand.Type() == procedures.IntType
		}
		return number(f(v[0].Float(), v[len(v)-1].Float()), whole), nil
	}
}
