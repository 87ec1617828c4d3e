package store

import "slices"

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
