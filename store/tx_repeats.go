package store

import (
	"fmt"
	"slices"
	"strings"
)

// Repeats says which weight an edge gets when one transaction adds it more than once.
type Repeats uint8

// The rules for repeats. Under SumRepeats an edge without a weight weighs 1.
const (
	LastRepeat Repeats = iota
	SumRepeats
	MinRepeat
	MaxRepeat
	MeanOfRepeats
)

var repeatNames = []string{
	LastRepeat:    "last",
	SumRepeats:    "sum",
	MinRepeat:     "min",
	MaxRepeat:     "max",
	MeanOfRepeats: "mean",
}

// MarshalText returns last, sum, min, max or mean.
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

// A RepeatRule says what becomes of the records that one transaction has for a pair of nodes.
// UnmarshalText sets it:
//
//   - "keep" makes parallel edges of those that differ.
//   - A name of [Repeats] makes one edge, and chooses its weight.
//   - "min:length,fare" and the like choose those properties instead.
//
// The zero value is like keep, but for records with no id or key that have a weight, or only a time.
// Of those the last stands.
type RepeatRule struct {
	keeps, merges bool
	choice        Repeats
	properties    []string // The weight, if empty.
}

const keepRule = "keep"

// MarshalText returns what UnmarshalText reads. The zero value is no text.
func (r RepeatRule) MarshalText() ([]byte, error) {
	switch {
	case r.keeps:
		return []byte(keepRule), nil
	case !r.merges:
		return nil, nil
	case len(r.properties) == 0:
		return r.choice.MarshalText()
	}
	return []byte(repeatNames[r.choice] + ":" + strings.Join(r.properties, ",")), nil
}

// UnmarshalText reads a rule.
func (r *RepeatRule) UnmarshalText(text []byte) error {
	if string(text) == keepRule {
		*r = RepeatRule{keeps: true}
		return nil
	}
	name, list, hasList := strings.Cut(string(text), ":")
	if name == keepRule {
		return fmt.Errorf("%s takes no properties, since it keeps them all", keepRule)
	}
	rule := RepeatRule{merges: true}
	if rule.choice.UnmarshalText([]byte(name)) != nil {
		return Unknown("rule for repeats", name, slices.Values(append(slices.Clone(repeatNames), keepRule)))
	}
	if hasList {
		for property := range strings.SplitSeq(list, ",") {
			rule.properties = append(rule.properties, strings.TrimSpace(property))
		}
	}
	if slices.Contains(rule.properties, "") {
		return fmt.Errorf("expected the names of properties after the colon, as in %s:length,fare", name)
	}
	*r = rule
	return nil
}

// IsZero reports whether no rule has been set.
func (r RepeatRule) IsZero() bool { return !r.keeps && !r.merges }

// Or returns the rule if it is set, and otherwise the one that makes a choice of weight.
// [LastRepeat], being the zero value, sets none.
func (r RepeatRule) Or(choice Repeats) RepeatRule {
	if r.IsZero() && choice != LastRepeat {
		return RepeatRule{merges: true, choice: choice}
	}
	return r
}

// chooses reports whether the rule, rather than the last record, gives a property its value.
func (r RepeatRule) chooses(name string) bool {
	if len(r.properties) == 0 {
		return strings.EqualFold(name, WeightProperty)
	}
	return slices.ContainsFunc(r.properties, func(chosen string) bool { return strings.EqualFold(chosen, name) })
}

// countsRepeats reports whether an edge without a weight weighs 1.
func (tx *Tx) countsRepeats() bool {
	if tx.RepeatRule.choice != SumRepeats && tx.Repeats != SumRepeats {
		return false
	}
	rule := tx.repeatRule()
	return rule.choice == SumRepeats && rule.chooses(WeightProperty)
}

func (tx *Tx) repeatRule() RepeatRule { return tx.RepeatRule.Or(tx.Repeats) }
