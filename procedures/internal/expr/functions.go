package expr

import (
	"fmt"
	"math"
	"strconv"
	"strings"
)

// functions have Cypher's meaning, and their names in lower case. Each gives the same value for the same
// arguments, which is what lets constants be folded and filtered views be saved.
var functions = map[string]operation{
	"abs":      function(1, 1, absolute),
	"sign":     function(1, 1, sign),
	"round":    function(1, 2, round),
	"ceil":     ofFloat(math.Ceil),
	"floor":    ofFloat(math.Floor),
	"sqrt":     ofFloat(math.Sqrt),
	"exp":      ofFloat(math.Exp),
	"log":      ofFloat(math.Log),
	"log10":    ofFloat(math.Log10),
	"sin":      ofFloat(math.Sin),
	"cos":      ofFloat(math.Cos),
	"tan":      ofFloat(math.Tan),
	"cot":      ofFloat(func(x float64) float64 { return 1 / math.Tan(x) }),
	"asin":     ofFloat(math.Asin),
	"acos":     ofFloat(math.Acos),
	"atan":     ofFloat(math.Atan),
	"atan2":    function(2, 2, arithmetic(nil, math.Atan2).apply),
	"degrees":  ofFloat(func(x float64) float64 { return x * 180 / math.Pi }),
	"radians":  ofFloat(func(x float64) float64 { return x * math.Pi / 180 }),
	"haversin": ofFloat(func(x float64) float64 { return (1 - math.Cos(x)) / 2 }),
	"isnan":    function(1, 1, isNaN),
	"pi":       fixed(math.Pi),
	"e":        fixed(math.E),

	"tolower":   recase(strings.ToLower),
	"toupper":   recase(strings.ToUpper),
	"trim":      trim(strings.TrimFunc),
	"ltrim":     trim(strings.TrimLeftFunc),
	"rtrim":     trim(strings.TrimRightFunc),
	"left":      function(2, 2, leftPart),
	"right":     function(2, 2, rightPart),
	"substring": function(2, 3, substring),
	"replace":   function(3, 3, replace),
	"split":     function(2, 2, split),

	"size":    function(1, 1, size),
	"isempty": function(1, 1, isEmpty),
	"reverse": function(1, 1, reverse),
	"head":    itemAt(0),
	"last":    itemAt(-1),
	"tail":    function(1, 1, tail),
	"range":   function(2, 3, makeRange),

	"tointeger": function(1, 1, toInteger),
	"tofloat":   function(1, 1, toFloat),
	"tostring":  function(1, 1, toString),
	"toboolean": function(1, 1, toBoolean),

	"coalesce": {most: math.MaxInt, seesNulls: true, apply: coalesce},
	"nullif":   {least: 2, most: 2, seesNulls: true, apply: nullIf},
}

func function(least, most int, apply func(*site, []Value) (Value, error)) operation {
	return operation{least: least, most: most, apply: apply}
}

func (op operation) takes(arguments int) bool { return op.least <= arguments && arguments <= op.most }

func (op operation) arity() string {
	counts := [...]string{"no", "one", "two", "three"}
	switch {
	case op.least != op.most:
		return fmt.Sprintf("%s or %s arguments", counts[op.least], counts[op.most])
	case op.least == 1:
		return "one argument"
	}
	return counts[op.least] + " arguments"
}

func coalesce(_ *site, values []Value) (Value, error) {
	for _, v := range values {
		if !v.IsNull() {
			return v, nil
		}
	}
	return null, nil
}

func nullIf(s *site, v []Value) (Value, error) {
	if s.equal(v[0], v[1]) == yes {
		return null, nil
	}
	return v[0], nil
}

const convertible = "a number, a boolean or text"

func toInteger(s *site, v []Value) (Value, error) {
	x := v[0].Float()
	switch v[0].Kind() {
	case ListKind:
		return null, s.wrongTypes(convertible, v[0])
	case IntKind, BoolKind:
		return Int(int64(v[0].bits)), nil
	case TextKind, IDKind:
		text := strings.TrimSpace(v[0].text)
		if n, err := strconv.ParseInt(text, 10, 64); err == nil {
			return Int(n), nil
		}
		var isNumber bool
		if x, isNumber = parseDecimal(text); !isNumber {
			return null, nil
		}
		if isDigits(strings.TrimLeft(text, "+-")) {
			return null, errOverflow
		}
	}
	if math.IsNaN(x) {
		return null, nil
	}
	n, fits := truncated(x)
	if !fits {
		return null, errOverflow
	}
	return Int(n), nil
}

func toFloat(s *site, v []Value) (Value, error) {
	switch {
	case v[0].IsNumber():
		return Float(v[0].Float()), nil
	case !v[0].isText():
		return null, s.wrongTypes("a number or text", v[0])
	}
	if x, isNumber := parseDecimal(strings.TrimSpace(v[0].text)); isNumber {
		return Float(x), nil
	}
	return null, nil
}

func toString(s *site, v []Value) (Value, error) {
	if v[0].Kind() == ListKind {
		return null, s.wrongTypes(convertible, v[0])
	}
	return Text(scalarText(v[0])), nil
}

func toBoolean(s *site, v []Value) (Value, error) {
	text := strings.TrimSpace(v[0].text)
	switch {
	case v[0].Kind() == BoolKind || v[0].Kind() == IntKind:
		return Bool(v[0].bits != 0), nil
	case !v[0].isText():
		return null, s.wrongTypes("a boolean, an integer or text", v[0])
	case strings.EqualFold(text, "true"):
		return Bool(true), nil
	case strings.EqualFold(text, "false"):
		return Bool(false), nil
	}
	return null, nil
}
