package ingest

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

// This file reads what Python prints for a dictionary, or json.dumps for a flat one. Nothing in it is ever evaluated.

const (
	maxDictionaryBytes = 1 << 20
	maxDictionaryKeys  = 1024
	maxDictionaryDepth = 64
	pythonNaN          = "nan"
)

var errOpenDictionary = badInput("the dictionary is never closed")

// eachPythonEntry passes on each key of the dictionary that text starts with, and its value as written.
func eachPythonEntry(text string, take func(key, literal string) error) (rest string, err error) {
	if len(text) > maxDictionaryBytes {
		return "", badInput("the dictionary is longer than the limit of %d MiB", maxDictionaryBytes>>20)
	}
	rest = text[1:]
	for keys := 0; ; keys++ {
		rest = strings.TrimLeft(rest, " \t")
		if after, closed := strings.CutPrefix(rest, "}"); closed {
			return after, nil
		}
		if keys == maxDictionaryKeys {
			return "", badInput("the dictionary has more than %d keys", maxDictionaryKeys)
		}
		var key, literal string
		if key, literal, rest, err = cutPythonEntry(rest); err != nil {
			return "", err
		}
		if err := take(key, literal); err != nil {
			return "", err
		}
		rest = strings.TrimPrefix(rest, ",")
	}
}

func cutPythonEntry(text string) (key, literal, rest string, err error) {
	key, rest, err = cutPythonLiteral(text)
	if err != nil {
		return "", "", "", err
	}
	if key == "" || rest[0] != ':' {
		return "", "", "", badInput("expected a key and a colon in the dictionary, but found %s", excerpt(text))
	}
	literal, rest, err = cutPythonLiteral(rest[1:])
	if err != nil {
		return "", "", "", err
	}
	if literal == "" || rest[0] == ':' {
		return "", "", "", badInput("expected one value for the key %s of the dictionary", excerpt(key))
	}
	name, err := pythonValue(key)
	return name.String(), literal, rest, err
}

// cutPythonLiteral cuts at the first comma, colon or closing brace that no string or bracket holds.
func cutPythonLiteral(text string) (literal, rest string, err error) {
	const opening, closing = "([{<", ")]}>"
	var expected []byte // The brackets that are still to close.
	for i := 0; i < len(text); i++ {
		c := text[i]
		last := len(expected) - 1
		switch kind := strings.IndexByte(opening, c); {
		case c == '\'' || c == '"':
			size := pythonStringSize(text[i:])
			if size < 0 {
				return "", "", badInput("a string in the dictionary is never closed")
			}
			i += size - 1
		case last < 0 && (c == ',' || c == ':' || c == '}'):
			return strings.TrimSpace(text[:i]), text[i:], nil
		case kind >= 0 && len(expected)+1 == maxDictionaryDepth:
			return "", "", badInput("the dictionary is nested more than %d deep", maxDictionaryDepth)
		case kind >= 0:
			expected = append(expected, closing[kind])
		case last >= 0 && c == expected[last]:
			expected = expected[:last]
		case c == ')' || c == ']' || c == '}':
			return "", "", badInput("the dictionary has a %q that closes nothing", c)
		}
	}
	return "", "", errOpenDictionary
}

// pythonStringSize measures the string that text starts with, quotes included. It is -1 if that never ends.
func pythonStringSize(text string) int {
	for i := 1; i < len(text); i++ {
		switch text[i] {
		case '\\':
			i++
		case text[0]:
			return i + 1
		}
	}
	return -1
}

func isPythonString(literal string) bool {
	literal = strings.TrimPrefix(literal, "u") // As Python 2 wrote it.
	return literal != "" && (literal[0] == '\'' || literal[0] == '"') && pythonStringSize(literal) == len(literal)
}

// pythonValue reads a number, string, boolean or date. None is no value, and anything else is kept as its text.
func pythonValue(literal string) (store.Term, error) {
	switch literal {
	case "None", "<NA>", "NaT", "null":
		return store.Term{}, nil
	case "True", "np.True_", "true":
		return store.Bool(true), nil
	case "False", "np.False_", "false":
		return store.Bool(false), nil
	}
	if isPythonString(literal) {
		return unescapePython(literal[strings.IndexAny(literal, `'"`)+1 : len(literal)-1])
	}
	if function, arguments, isCall := strings.Cut(literal, "("); isCall && strings.HasSuffix(arguments, ")") {
		return pythonCall(literal, function, arguments[:len(arguments)-1])
	}
	if isNumber(literal) || literal == "inf" || literal == "-inf" || literal == pythonNaN {
		return store.ParseValue(literal), nil
	}
	if literal[0] == '[' || literal[0] == '{' || literal[0] == '<' || !strings.ContainsAny(literal, " \t") {
		return store.Text(literal), nil
	}
	if strings.HasPrefix(literal, "b'") || strings.HasPrefix(literal, `b"`) {
		return store.Text(literal), nil
	}
	return store.Term{}, badInput("%s in the dictionary is not one value", excerpt(literal))
}

// pythonCall unwraps the scalars that print as calls: np.float64(1.5), Decimal('1.5'), datetime.date(2024, 1, 31).
func pythonCall(literal, function, arguments string) (store.Term, error) {
	isNumPy := strings.HasPrefix(function, "np.") && !strings.Contains(function, "time")
	switch {
	case (function == "Decimal" || function == "np.longdouble") && isPythonString(arguments):
		return store.ParseValue(strings.Trim(arguments, "'")), nil
	case isNumPy && (isPythonString(arguments) || !strings.ContainsAny(arguments, "([,")) && arguments != "":
		return pythonValue(arguments)
	case function == "Timestamp" || function == "np.datetime64":
		stamp, _, _ := strings.Cut(arguments, ",") // The stamp has the offset of any zone.
		if isPythonString(stamp) {
			return pythonValue(stamp)
		}
	case function == "datetime.date" || function == "datetime.datetime":
		if stamp, ok := pythonDate(arguments); ok {
			return store.Text(stamp), nil
		}
	}
	return store.Text(literal), nil
}

// pythonDate spells the arguments of a date, or of a time in UTC or no zone, as in ISO 8601.
func pythonDate(arguments string) (stamp string, ok bool) {
	var parts []int
	for argument := range strings.SplitSeq(strings.TrimSuffix(arguments, ", tzinfo=datetime.timezone.utc"), ",") {
		parts = append(parts, wholeNumber(strings.TrimSpace(argument)))
	}
	const dateParts, allParts = 3, 7
	if len(parts) < dateParts || len(parts) > allParts || slices.Min(parts) < 0 {
		return "", false
	}
	stamp = fmt.Sprintf("%04d-%02d-%02d", parts[0], parts[1], parts[2])
	if len(parts) > dateParts {
		clock := slices.Concat(parts[dateParts:], []int{0, 0})
		stamp += fmt.Sprintf("T%02d:%02d:%02d", clock[0], clock[1], clock[2])
	}
	if len(parts) == allParts {
		stamp += fmt.Sprintf(".%06d", parts[allParts-1])
	}
	return stamp, true
}

// unescapePython reads what is between a string's quotes. An empty one is no value.
func unescapePython(text string) (store.Term, error) {
	if text == "" {
		return store.Term{}, nil
	}
	var plain strings.Builder
	for {
		before, after, found := strings.Cut(text, `\`)
		plain.WriteString(before)
		if !found {
			return store.Text(plain.String()), nil
		}
		switch {
		case after[0] == '\'' || after[0] == '"':
			plain.WriteByte(after[0])
			text = after[1:]
		case strings.IndexByte(`\abfnrtvxuU01234567`, after[0]) < 0: // Python keeps the backslash.
			plain.WriteByte('\\')
			text = after
		default:
			c, _, rest, err := strconv.UnquoteChar(text[len(before):], 0)
			if err != nil || !utf8.ValidRune(c) {
				return store.Term{}, badInput("the escape at %s stands for no character", excerpt(text[len(before):]))
			}
			plain.WriteRune(c)
			text = rest
		}
	}
}
