package store

import "slices"

// Repeats says which weight an edge gets when one transaction adds it more than once.
type Repeats uint8

// The rules for repeats. Under SumRepeats an edge without a weight weighs 1.
const (
	LastRepeat Repeats = iota
	SumRepeats
	MinRepeat
	MaxRepeat
)

var repeatNames = []string{LastRepeat: "last", SumRepeats: "sum", MinRepeat: "min", MaxRepeat: "max"}

// MarshalText returns last, sum, min or max.
func (r Repeats) MarshalText() ([]byte, error) { return []byte(repeatNames[r]), nil }

// UnmarshalText reads what MarshalText writes.
func (r *Repeats) UnmarshalText(text []byte) error {
	i := slices.Index(repeatNames, string(text))
	if i < 0 {
		return Unknown("rule for repeats", string(text), slices.Values(repeatNames))
	}
	*r = Repeats(i)
	return nil
}

// combine returns the weight of an edge that had one weight, and is added again with another.
func (r Repeats) combine(earlier, later float64) float64 {
	switch r {
	case SumRepeats:
		return earlier + later
	case MinRepeat:
		return min(earlier, later)
	case MaxRepeat:
		return max(earlier, later)
	}
	return later
}
