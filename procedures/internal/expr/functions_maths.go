package expr

import (
	"cmp"
	"math"
)

func ofFloat(f func(float64) float64) operation {
	return function(1, 1, func(s *site, v []Value) (Value, error) {
		if !v[0].IsNumber() {
			return null, s.wrongTypes("a number", v[0])
		}
		return Float(f(v[0].Float())), nil
	})
}

func fixed(x float64) operation {
	return function(0, 0, func(*site, []Value) (Value, error) { return Float(x), nil })
}

func absolute(s *site, v []Value) (Value, error) {
	if math.Signbit(v[0].Float()) {
		return negated(v[0])
	}
	return plus(s, v)
}

func sign(s *site, v []Value) (Value, error) {
	switch {
	case !v[0].IsNumber():
		return null, s.wrongTypes("a number", v[0])
	case math.IsNaN(v[0].Float()):
		return Int(0), nil
	}
	return Int(int64(cmp.Compare(v[0].Float(), 0))), nil
}

func isNaN(s *site, v []Value) (Value, error) {
	if !v[0].IsNumber() {
		return null, s.wrongTypes("a number", v[0])
	}
	return Bool(math.IsNaN(v[0].Float())), nil
}

// round takes a half upwards, but away from zero if it is given a number of places.
func round(s *site, v []Value) (Value, error) {
	if !v[0].IsNumber() {
		return null, s.wrongTypes("a number", v[0])
	}
	x := v[0].Float()
	if len(v) == 1 {
		below := math.Floor(x)
		if x-below >= 0.5 {
			below++
		}
		return Float(below), nil
	}

	places := v[1]
	if places.Kind() != IntKind || places.Int() < 0 {
		return null, s.wrongTypes("a whole number of places, 0 or more", places)
	}
	scale := math.Pow(10, places.Float())
	if math.Abs(x*scale) < 1<<52 { // Otherwise it has no more places than that.
		x = math.Round(x*scale) / scale
	}
	return Float(x), nil
}
