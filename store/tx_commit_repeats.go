package store

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

// givenBy returns the encoded properties of a put.
func (tx *Tx) givenBy(e edit) []byte {
	if e.arg == 0 {
		return nil
	}
	return (&reader{data: tx.arena[e.arg:]}).sized()
}

// combine returns the properties of the one edge that some puts make, by the rule for repeats.
func (c *committer) combine(puts []edit) ([]byte, error) {
	first := c.givenBy(puts[0])
	differs := func(e edit) bool { return !bytes.Equal(first, c.givenBy(e)) }
	m := merger{rule: c.repeatRule()}
	if len(puts) == 1 || (m.rule.choice != SumRepeats && !slices.ContainsFunc(puts[1:], differs)) {
		return first, nil
	}

	for _, e := range puts {
		var err error
		c.decoded, err = decodeProperties(c.decoded[:0], c.givenBy(e))
		if err != nil {
			return nil, err
		}
		for _, p := range c.decoded {
			if err := m.add(p); err != nil {
				q, _ := quadOf(e.key, c.term) // It only names the place.
				return nil, fmt.Errorf("the %s is repeated, and %w", q, err)
			}
		}
	}
	if m.overridden != "" {
		if err := c.noteOverridden(puts[0].key, m.overridden); err != nil {
			return nil, err
		}
	}
	return c.codec.encodeApart(m.result()), nil
}

func (c *committer) noteOverridden(edge key, property string) (err error) {
	c.summary.Overridden++
	if c.summary.Overridden == 1 {
		c.summary.OverriddenProperty = property
		c.summary.FirstOverridden, err = quadOf(edge, c.term)
	}
	return err
}

// A merger gathers the properties of a repeated edge.
type merger struct {
	rule       RepeatRule
	properties []Property
	counts     []int  // Of the values that each has had.
	overridden string // The first property to lose a value that the user may miss.
}

func (m *merger) add(p Property) (err error) {
	i := findProperty(m.properties, p.Name)
	if i < 0 {
		m.properties = append(m.properties, p)
		m.counts = append(m.counts, 1)
		return nil
	}
	m.counts[i]++
	earlier := &m.properties[i].Value
	if m.rule.choice != LastRepeat && m.rule.chooses(p.Name) {
		*earlier, err = m.choose(*earlier, p)
		return err
	}
	if m.overridden == "" && *earlier != p.Value && m.misses(p) {
		m.overridden = p.Name
	}
	*earlier = p.Value
	return nil
}

// misses reports whether the user may not have meant a property's last value to stand.
func (m *merger) misses(p Property) bool {
	is := func(name string) bool { return strings.EqualFold(p.Name, name) }
	switch {
	case is(TimeProperty):
		return false
	case !m.rule.merges:
		return true
	}
	_, isNumber := p.Value.Number()
	return isNumber && m.rule.choice != LastRepeat && !is(keyProperty) && !is(idProperty)
}

// choose gives a mean as a sum, until the end.
func (m *merger) choose(earlier Term, later Property) (Term, error) {
	x, xIsNumber := earlier.Number()
	y, yIsNumber := later.Value.Number()
	switch {
	case (!xIsNumber || !yIsNumber) && len(m.rule.properties) == 0:
		return later.Value, nil
	case !xIsNumber || !yIsNumber:
		return earlier, fmt.Errorf("its %s must be numbers, not %.40q and %.40q", later.Name, earlier, later.Value)
	case m.rule.choice == MinRepeat && y < x, m.rule.choice == MaxRepeat && y > x:
		return later.Value, nil
	case m.rule.choice == MinRepeat || m.rule.choice == MaxRepeat:
		return earlier, nil
	case math.IsInf(x+y, 0):
		return earlier, fmt.Errorf("its values of %s add up to more than a number can hold", later.Name)
	}
	return plain(Float(x + y)), nil
}

func (m *merger) result() []Property {
	for i, p := range m.properties {
		sum, isNumber := p.Value.Number()
		if m.rule.choice == MeanOfRepeats && m.rule.chooses(p.Name) && isNumber && m.counts[i] > 1 {
			m.properties[i].Value = plain(Float(sum / float64(m.counts[i])))
		}
	}
	return m.properties
}
