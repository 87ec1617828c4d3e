package expr

import (
	"errors"
	"fmt"
	"regexp"
	"regexp/syntax"
)

// instructionBytes is about what one step of a regular expression takes, with the matcher's room for it.
const instructionBytes = 256

func matches(s *site, v []Value) (Value, error) {
	if !s.areTexts(v[0], v[1]) {
		return null, nil
	}
	pattern, err := s.pattern(v[1].text)
	if err != nil {
		return null, err
	}
	return Bool(pattern.MatchString(v[0].text)), nil
}

// pattern returns a regular expression that matches only a whole text. It keeps as many as the limit on memory allows.
func (m *machine) pattern(text string) (*regexp.Regexp, error) {
	if known := m.patterns[text]; known != nil {
		return known, nil
	}
	if len(text) > maxPatternBytes {
		return nil, fmt.Errorf("the regular expression is longer than the limit of %d bytes", maxPatternBytes)
	}
	parsed, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return nil, badPattern(err)
	}
	bytes := instructionBytes * (8 + steps(parsed))
	if m.charge(bytes) != nil {
		return nil, errors.New("the regular expression would take too much memory")
	}
	// The parsed form is wrapped, and not the text, which could swallow the closing bracket with \Q.
	pattern, err := regexp.Compile(`\A(?:` + parsed.String() + `)\z`)
	if err != nil {
		return nil, badPattern(err)
	}

	m.patternBytes += bytes
	if m.patterns == nil || m.patternBytes > maxMadeBytes {
		m.patterns = map[string]*regexp.Regexp{}
		m.patternBytes = bytes
	}
	m.patterns[text] = pattern
	return pattern, nil
}

// steps estimates the length of a pattern's program, in which a counted repeat is written out.
func steps(pattern *syntax.Regexp) int64 {
	count := int64(1 + len(pattern.Rune))
	for _, part := range pattern.Sub {
		count += steps(part)
	}
	return count * int64(max(1, pattern.Min, pattern.Max))
}

func badPattern(err error) error {
	if cause, ok := errors.AsType[*syntax.Error](err); ok {
		return fmt.Errorf("the regular expression is not valid: %s in %.40q", cause.Code, cause.Expr)
	}
	return err
}
