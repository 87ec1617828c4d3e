package expr

import (
	"cmp"
	"math"
	"math/big"
	"strconv"
)

func ofFloat(f func(float64) float64) operation {
	return takes(numberType).gives(floatType).by(func(s *site, v []Value) (Value, error) {
		if !v[0].IsNumber() {
			return null, s.wrongTypes("a number", v[0])
		}
		return Float(f(v[0].Float())), nil
	})
}

func fixed(x float64) operation {
	return takes().gives(floatType).by(func(*site, []Value) (Value, error) { return Float(x), nil })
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
	if err := s.checkCount("places", places); err != nil {
		return null, err
	}
	if len(v) == 3 {
		return s.roundInMode(x, places.Int(), v[2])
	}
	scale := math.Pow(10, places.Float())
	if math.Abs(x*scale) < 1<<52 { // Otherwise it has no more places than that.
		x = math.Round(x*scale) / scale
	}
	return Float(x), nil
}

// A cut is a number between two neighbours, of which one is nearer to zero.
type cut struct {
	isNegative bool
	isOdd      bool // The neighbour nearer to zero.
	half       int  // The sign of the distance from that neighbour, less a half.
}

// roundingModes say whether to go away from zero.
var roundingModes = map[string]func(cut) bool{
	"UP":        func(cut) bool { return true },
	"DOWN":      func(cut) bool { return false },
	"CEILING":   func(c cut) bool { return !c.isNegative },
	"FLOOR":     func(c cut) bool { return c.isNegative },
	"HALF_UP":   func(c cut) bool { return c.half >= 0 },
	"HALF_DOWN": func(c cut) bool { return c.half > 0 },
	"HALF_EVEN": func(c cut) bool { return c.half > 0 || (c.half == 0 && c.isOdd) },
}

// roundInMode rounds the decimal that x prints as, since in binary 1.1 is a little more, and would go up to 1.2.
func (s *site) roundInMode(x float64, places int64, mode Value) (Value, error) {
	const mostPlaces = 340 // No float prints with more.
	goesAway := roundingModes[mode.Text()]
	switch {
	case !mode.isText():
		return null, s.wrongTypes("text for its mode", mode)
	case goesAway == nil:
		return null, s.refuse(ArgumentFault, "UP, DOWN, CEILING, FLOOR, HALF_UP, HALF_DOWN or HALF_EVEN", mode)
	case !isFinite(x) || places > mostPlaces:
		return Float(x), nil
	}

	decimal, _ := new(big.Rat).SetString(strconv.FormatFloat(math.Abs(x), 'e', -1, 64))
	scale := new(big.Int).Exp(big.NewInt(10), big.NewInt(places), nil)
	scaled := new(big.Int).Mul(decimal.Num(), scale)
	whole, rest := new(big.Int).QuoRem(scaled, decimal.Denom(), new(big.Int))
	half := new(big.Int).Lsh(rest, 1).Cmp(decimal.Denom())
	if rest.Sign() != 0 && goesAway(cut{isNegative: x < 0, isOdd: whole.Bit(0) == 1, half: half}) {
		whole.Add(whole, big.NewInt(1))
	}
	if x < 0 {
		whole.Neg(whole)
	}
	rounded, _ := new(big.Rat).SetFrac(whole, scale).Float64()
	return Float(rounded), nil
}
