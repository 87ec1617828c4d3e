package cypher

import (
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// Literal spells a value as a query would, and a node, a relationship or a path as a pattern.
// Control characters are escaped, so it is safe to show on a terminal.
func Literal(v Value) string { return string(appendLiteral(nil, v)) }

func appendLiteral(text []byte, v Value) []byte {
	switch v := v.(type) {
	case Bool:
		return strconv.AppendBool(text, bool(v))
	case Int:
		return strconv.AppendInt(text, int64(v), 10)
	case Float:
		return append(text, floatLiteral(float64(v))...)
	case Text:
		return appendTextLiteral(text, string(v))
	case List:
		text = append(text, '[')
		for i, item := range v {
			text = appendLiteral(appendComma(text, i), item)
		}
		return append(text, ']')
	case Map:
		text = append(text, '{')
		for i, key := range slices.Sorted(maps.Keys(v)) {
			text = append(appendName(appendComma(text, i), key), ": "...)
			text = appendLiteral(text, v[key])
		}
		return append(text, '}')
	case Node:
		return append(appendFiller(append(text, '('), v.Labels, v.Properties), ')')
	case Relationship:
		return append(appendFiller(append(text, '['), []string{v.Type}, v.Properties), ']')
	case Path:
		return appendPath(text, v)
	}
	return append(text, "null"...)
}

func appendComma(text []byte, index int) []byte {
	if index > 0 {
		return append(text, ", "...)
	}
	return text
}

func floatLiteral(x float64) string {
	size := math.Abs(x)
	switch {
	case math.IsNaN(x):
		return "NaN"
	case math.IsInf(x, 1):
		return "Infinity"
	case math.IsInf(x, -1):
		return "-Infinity"
	case size != 0 && (size < 1e-6 || size >= 1e21):
		return strings.Replace(strconv.FormatFloat(x, 'e', -1, 64), "e+", "e", 1)
	case x == math.Trunc(x):
		return strconv.FormatFloat(x, 'f', -1, 64) + ".0"
	}
	return strconv.FormatFloat(x, 'f', -1, 64)
}

func appendTextLiteral(text []byte, s string) []byte {
	return append(appendVisible(append(text, '\''), textEscapes.Replace(s)), '\'')
}

var textEscapes = strings.NewReplacer(`\`, `\\`, `'`, `\'`)

func appendVisible(text []byte, s string) []byte {
	for _, c := range s {
		if drivesTerminal(c) {
			text = appendEscape(text, c)
		} else {
			text = utf8.AppendRune(text, c)
		}
	}
	return text
}

// appendName puts a key, a label or a type in backticks if it is no plain word.
func appendName(text []byte, name string) []byte {
	first, _ := utf8.DecodeRuneInString(name)
	isOdd := func(c rune) bool { return c != '_' && !unicode.IsLetter(c) && !unicode.IsDigit(c) }
	if name != "" && !unicode.IsDigit(first) && !strings.ContainsFunc(name, isOdd) {
		return append(text, name...)
	}
	return append(appendVisible(append(text, '`'), strings.ReplaceAll(name, "`", "``")), '`')
}

// appendFiller writes what stands between the brackets of a node or a relationship.
func appendFiller(text []byte, labels []string, properties Map) []byte {
	for _, label := range labels {
		text = appendName(append(text, ':'), label)
	}
	if len(properties) == 0 {
		return text
	}
	if len(labels) > 0 {
		text = append(text, ' ')
	}
	return appendLiteral(text, properties)
}

func appendPath(text []byte, p Path) []byte {
	for i, n := range p.Nodes {
		text = appendLiteral(text, n)
		if i >= len(p.Relationships) {
			break
		}
		if r := p.Relationships[i]; r.Source == n.ID {
			text = append(appendLiteral(append(text, '-'), r), "->"...)
		} else {
			text = append(appendLiteral(append(text, "<-"...), r), '-')
		}
	}
	return text
}
