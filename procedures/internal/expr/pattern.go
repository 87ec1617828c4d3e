package expr

import (
	"errors"
	"io"
	"regexp"
	"regexp/syntax"
	"strings"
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
	if s.budget == nil || len(v[0].text) < longTextBytes {
		return Bool(pattern.MatchString(v[0].text)), s.worked(longWorkBytes)
	}
	text := tickingReader{text: strings.NewReader(v[0].text), budget: s.budget}
	found := pattern.MatchReader(&text)
	return Bool(found), text.err
}

// longTextBytes is the length from which a match may be stopped halfway.
const longTextBytes = 1 << 10

// A tickingReader ends its text early if the query ends, since a match takes no context.
type tickingReader struct {
	text   *strings.Reader
	budget *Budget
	err    error
}

func (r *tickingReader) ReadRune() (c rune, size int, err error) {
	if r.err == nil {
		r.err = r.budget.Tick()
	}
	if r.err != nil {
		return 0, 0, io.EOF
	}
	return r.text.ReadRune()
}

// pattern returns a regular expression that matches only a whole text. It keeps as many as the limit on memory allows.
func (m *machine) pattern(text string) (*regexp.Regexp, error) {
	if known := m.patterns[text]; known != nil {
		return known, nil
	}
	if len(text) > maxPatternBytes {
		return nil, ArgumentFault.Errorf(
			"the regular expression is longer than the limit of %d bytes", maxPatternBytes)
	}
	parsed, err := syntax.Parse(text, syntax.Perl)
	if err != nil {
		return nil, badPattern(err)
	}
	bytes := instructionBytes * (8 + steps(parsed))
	if m.charge(bytes) != nil {
		return nil, MemoryFault.Errorf("the regular expression would take too much memory")
	}
	// The parsed form is wrapped, and not the text, which could swallow the closing bracket with \Q.
	pattern, err := regexp.Compile(`\A(?:` + parsed.String() + `)\z`)
	if err != nil {
		return nil, badPattern(err)
	}

	m.remember(text, pattern, bytes)
	return pattern, nil
}

func (m *machine) remember(text string, pattern *regexp.Regexp, bytes int64) {
	const share = 16 // Patterns may take one part in so many of a budget.
	limit := int64(maxMadeBytes)
	if m.budget != nil {
		limit = m.budget.limit / share
	}
	if m.patterns == nil || m.patternBytes+bytes > limit {
		if m.budget != nil {
			m.budget.Release(m.patternBytes)
		}
		m.patterns = map[string]*regexp.Regexp{}
		m.patternBytes = 0
	}
	if m.budget == nil || m.budget.Keep(bytes) == nil {
		m.patterns[text] = pattern
		m.patternBytes += bytes
	}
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
		return ArgumentFault.Errorf("the regular expression is not valid: %s in %.40q", cause.Code, cause.Expr)
	}
	return ArgumentFault.Errorf("%w", err)
}
