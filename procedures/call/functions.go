package call

import (
	"math"
	"slices"
	"unicode/utf8"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// functions work on the values of one row.
var functions = map[string]operation{
	"abs":   numeric(true, math.Abs),
	"ceil":  numeric(false, math.Ceil),
	"floor": numeric(false, math.Floor),
	"round": numeric(false, math.Round),
	"sqrt":  numeric(false, math.Sqrt),
	"exp":   numeric(false, math.Exp),
	"log":   numeric(false, math.Log),
	"log10": numeric(false, math.Log10),

	"tofloat":   toNumber(false),
	"tointeger": toNumber(true),
	"tostring":  {apply: toString},
	"size":      {apply: size},
	"coalesce":  {apply: coalesce, variadic: true, seesNulls: true},
}

func numeric(keepsWhole bool, f func(float64) float64) operation {
	return operation{apply: arithmetic(keepsWhole, func(x, _ float64) float64 { return f(x) })}
}

// toNumber parses a value's text, and gives null if that is no number.
func toNumber(whole bool) operation {
	return operation{apply: func(v []value) (value, error) {
		x, ok := store.Text(v[0].String()).Number()
		if !ok {
			return null, nil
		}
		return number(x, whole), nil
	}}
}

func toString(v []value) (value, error) {
	if v[0].Type() == procedures.ListType {
		return joinedText(v[0].String())
	}
	return procedures.Text(v[0].String()), nil
}

func size(v []value) (value, error) {
	if v[0].Type() == procedures.ListType {
		return procedures.Int(len(v[0].List())), nil
	}
	return procedures.Int(utf8.RuneCountInString(v[0].String())), nil
}

func coalesce(values []value) (value, error) {
	for _, v := range values {
		if !v.IsNull() {
			return v, nil
		}
	}
	return null, nil
}

// aggregates reduce a group's values, of which none is null.
var aggregates = map[string]func(values []value) (value, error){
	"count":   func(values []value) (value, error) { return procedures.Int(len(values)), nil },
	"collect": func(values []value) (value, error) { return procedures.List(values...), nil },
	"min":     extreme(slices.MinFunc[[]value]),
	"max":     extreme(slices.MaxFunc[[]value]),
	"sum":     sum,
	"avg":     average,
}

func extreme(pick func([]value, func(a, b value) int) value) func([]value) (value, error) {
	return func(values []value) (value, error) {
		if len(values) == 0 {
			return null, nil
		}
		return pick(values, procedures.Compare), nil
	}
}

func sum(values []value) (value, error) {
	total := 0.0
	whole := true
	for _, v := range values {
		if !v.IsNumber() {
			return null, wrongType("a number", v)
		}
		total += v.Float()
		whole = whole && v.Type() == procedures.IntType
	}
	return number(total, whole), nil
}

func average(values []value) (value, error) {
	total, err := sum(values)
	if err != nil || total.IsNull() {
		return null, err
	}
	return number(total.Float()/float64(len(values)), false), nil
}
