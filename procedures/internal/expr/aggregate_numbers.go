package expr

import (
	"math"
	"math/bits"
	"slices"
)

// A total adds integers exactly, in 128 bits, so that whether it overflows does not depend on the order of rows.
type total struct {
	tally
	count     int64
	high      int64
	low       uint64
	floats    float64
	hasFloats bool
}

func (t *total) Add(arguments []Value) error {
	switch v := arguments[0]; v.Kind() {
	case IntKind:
		var carry uint64
		t.low, carry = bits.Add64(t.low, v.bits, 0)
		t.high += int64(carry) + v.Int()>>63
	case FloatKind:
		t.floats += v.Float()
		t.hasFloats = true
	default:
		return t.notNumber(v)
	}
	t.count++
	return nil
}

func (t *total) fitsInteger() bool { return t.high == int64(t.low)>>63 }

func (t *total) float() float64 {
	if t.fitsInteger() {
		return float64(int64(t.low)) + t.floats
	}
	return math.Ldexp(float64(t.high), 64) + float64(t.low) + t.floats
}

func (t *total) Result() (Value, error) {
	switch {
	case t.hasFloats:
		return Float(t.float()), nil
	case t.fitsInteger():
		return Int(int64(t.low)), nil
	}
	return null, t.call.Locate(errOverflow)
}

type average struct{ total }

func (a *average) Result() (Value, error) {
	if a.count == 0 {
		return null, nil
	}
	return Float(a.float() / float64(a.count)), nil
}

// A deviation is sqrt(squares / (count - lost)), or 0 for fewer than two numbers.
//
// Invariant: squares is the sum of (x - mean)² over the numbers so far (Welford, Technometrics 4(3), 1962).
type deviation struct {
	tally
	lost                 float64 // Degrees of freedom: 1 for a sample.
	count, mean, squares float64
}

func (d *deviation) Add(arguments []Value) error {
	if !arguments[0].IsNumber() {
		return d.notNumber(arguments[0])
	}
	x := arguments[0].Float()
	d.count++
	step := x - d.mean
	d.mean += step / d.count
	d.squares += step * (x - d.mean)
	return nil
}

func (d *deviation) Result() (Value, error) {
	if d.count < 2 {
		return Float(0), nil
	}
	return Float(math.Sqrt(d.squares / (d.count - d.lost))), nil
}

// A percentile checks the fraction of every row, and uses that of the first.
type percentile struct {
	collector
	fraction float64
	pick     func(sorted []Value, fraction float64) Value
}

func startPercentile(pick func([]Value, float64) Value) func(tally) Accumulator {
	return func(t tally) Accumulator { return &percentile{collector: collector{tally: t}, pick: pick} }
}

func (p *percentile) Add(arguments []Value) error {
	v, fraction := arguments[0], arguments[1]
	fault := ArgumentFault
	switch {
	case !v.IsNumber():
		return p.notNumber(v)
	case !fraction.IsNumber():
		fault = TypeFault
	case fraction.Float() >= 0 && fraction.Float() <= 1:
		if len(p.items) == 0 {
			p.fraction = fraction.Float()
		}
		return p.collector.Add(arguments)
	}
	return p.call.Locate(
		fault.Errorf("%s takes a fraction from 0 to 1, but was given %s", p.call.Name, Describe(fraction)))
}

func (p *percentile) Result() (Value, error) {
	if len(p.items) == 0 {
		return null, nil
	}
	slices.SortFunc(p.items, Order)
	return p.pick(p.items, p.fraction), nil
}

// nearestRank is the least value that has at least that fraction of all at or below it.
func nearestRank(sorted []Value, fraction float64) Value {
	return sorted[max(0, int(math.Ceil(fraction*float64(len(sorted))))-1)]
}

// interpolated is linear between the two values around the place fraction * (count - 1).
func interpolated(sorted []Value, fraction float64) Value {
	place, share := math.Modf(fraction * float64(len(sorted)-1))
	below := sorted[int(place)].Float()
	if share == 0 {
		return Float(below)
	}
	above := sorted[int(place)+1].Float()
	if above == below {
		return Float(below)
	}
	return Float(below*(1-share) + above*share)
}
