// Package quads reads and writes Cayley's formats so that a stored quad can be found again from
// what was written. Cayley's own code drops the fraction of a second, leaves a space in an IRI
// bare, and does not always read a literal back as the type that it wrote.
package quads

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/cayleygraph/quad"
)

// A syntax is one of the two ways in which Cayley spells a value as text.
type syntax int

const (
	// inNQuads has \u escapes in IRIs, and here also in blank nodes' labels and in language tags.
	inNQuads syntax = iota
	// inJSON has plain strings bare, and escapes only within a typed or tagged literal.
	inJSON
)

// spell returns text of which [syntax.meanings] includes v.
func (s syntax) spell(v quad.Value) string {
	switch v := exactTime(v).(type) {
	case quad.IRI:
		return "<" + s.escape(string(v)) + ">"
	case quad.BNode:
		return "_:" + s.escape(string(v))
	case quad.TypedString:
		return v.Value.String() + "^^" + s.spell(v.Type)
	case quad.LangString:
		return v.Value.String() + "@" + s.escape(v.Lang)
	case quad.String:
		if s == inNQuads {
			return v.String()
		}
		if cayleysJSON(string(v)) != v || s.parse(string(v)) != nil {
			return `"` + string(v) + `"` // Cayley's reader takes these off again.
		}
		return string(v)
	default:
		return v.String()
	}
}

// cayleysJSON returns the value that Cayley's JSON reader makes of text, which is nil if that is empty.
func cayleysJSON(text string) quad.Value {
	return quad.Raw(text) //nolint:staticcheck // It is deprecated, but that reader still calls it.
}

// exactTime turns a time into a literal that keeps the fraction of a second.
func exactTime(v quad.Value) quad.Value {
	t, ok := v.(quad.Time)
	if !ok {
		return v
	}
	literal := t.TypedString()
	literal.Value = quad.String(time.Time(t).UTC().Format(time.RFC3339Nano))
	return literal
}

// meanings lists the values that may have been spelt as text, likeliest first.
// A literal such as "1"^^<xsd:integer> may be stored as it stands, or as a number.
func (s syntax) meanings(text string) []quad.Value {
	written := s.parse(text)
	if written == nil {
		return nil
	}
	meanings := []quad.Value{written}
	literal, typed := written.(quad.TypedString)
	if !typed {
		return meanings
	}
	native, err := literal.ParseValue()
	if err != nil {
		return meanings
	}
	meanings = append(meanings, native)
	if s == inNQuads && s.spell(native) == text { // A write in N-Quads converts, and one in JSON does not.
		slices.Reverse(meanings)
	}
	return meanings
}

// parse returns the value as it is written, or nil. In JSON it leaves plain strings to Cayley.
func (s syntax) parse(text string) quad.Value {
	if iri, ok := between(text, "<", ">"); ok {
		return quad.IRI(s.unescape(iri))
	}
	if label, ok := strings.CutPrefix(text, "_:"); ok {
		return quad.BNode(s.unescape(label))
	}
	end := quotedLength(text)
	if end == 0 {
		return nil
	}

	value := quad.String(unescapeLiteral(text[1 : end-1]))
	suffix := text[end:]
	if datatype, ok := between(suffix, "^^<", ">"); ok {
		return quad.TypedString{Value: value, Type: quad.IRI(s.unescape(datatype))}
	}
	if language, ok := strings.CutPrefix(suffix, "@"); ok {
		return quad.LangString{Value: value, Lang: s.unescape(language)}
	}
	if suffix == "" && s == inNQuads {
		return value
	}
	return nil
}

func between(text, prefix, suffix string) (string, bool) {
	text, opens := strings.CutPrefix(text, prefix)
	text, closes := strings.CutSuffix(text, suffix)
	return text, opens && closes
}

// quotedLength measures the quoted string that text begins with, and is 0 if there is none.
func quotedLength(text string) int {
	if !strings.HasPrefix(text, `"`) {
		return 0
	}
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case '"':
			return i + 1
		}
	}
	return 0
}

// escape touches only what would end a term, because Cayley's clients do not undo an escape in an IRI.
func (s syntax) escape(name string) string {
	breaks := func(c rune) bool { return c <= ' ' || c == 0x7f || c == '"' || c == '\\' }
	if s == inJSON || !strings.ContainsFunc(name, breaks) {
		return name
	}
	var escaped []byte
	for _, c := range []byte(name) {
		if breaks(rune(c)) {
			escaped = fmt.Appendf(escaped, `\u%04X`, c)
		} else {
			escaped = append(escaped, c)
		}
	}
	return string(escaped)
}

var (
	nameEscape    = regexp.MustCompile(`\\u[[:xdigit:]]{4}|\\U[[:xdigit:]]{8}`)
	literalEscape = regexp.MustCompile(nameEscape.String() + `|\\[tbnrf"'\\]`)
)

func (s syntax) unescape(name string) string {
	if s == inJSON {
		return name
	}
	return undo(nameEscape, name)
}

func unescapeLiteral(text string) string { return undo(literalEscape, text) }

func undo(escapes *regexp.Regexp, text string) string {
	if !strings.Contains(text, `\`) {
		return text
	}
	return escapes.ReplaceAllStringFunc(text, func(escape string) string {
		c, _, _, err := strconv.UnquoteChar(escape, escape[1]) // The second argument allows \" and \'.
		if err != nil {
			return escape
		}
		return string(c)
	})
}
