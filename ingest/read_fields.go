package ingest

import (
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// anySpace, as a delimiter, is any run of spaces and tabs.
const anySpace = ' '

var errOpenQuote = badInput("a quotation mark is never closed")

// split appends a line's fields, trimmed and unquoted. Inside double quotes a
// delimiter is text, and so is a doubled quotation mark.
func split(fields []string, line string, delimiter byte) ([]string, error) {
	for {
		for len(line) > 0 && isBlank(line[0]) && (delimiter == anySpace || line[0] != delimiter) {
			line = line[1:]
		}
		if line == "" && delimiter == anySpace {
			return fields, nil
		}
		var field string
		quoted := line != "" && line[0] == '"'
		if quoted {
			var err error
			if field, line, err = cutQuoted(line); err != nil {
				return fields, err
			}
		}
		end := 0
		for end < len(line) && line[end] != delimiter && (delimiter != anySpace || line[end] != '\t') {
			end++
		}
		bare := strings.TrimSpace(line[:end])
		if !quoted {
			field = bare
		} else if bare != "" {
			return fields, badInput("%s follows a closing quotation mark", excerpt(bare))
		}
		fields = append(fields, field)
		if end == len(line) {
			return fields, nil
		}
		line = line[end+1:]
	}
}

func isBlank(c byte) bool { return c == ' ' || c == '\t' }

func cutQuoted(text string) (field, rest string, err error) {
	for end := 1; ; end += 2 {
		quote := strings.IndexByte(text[end:], '"')
		if quote < 0 {
			return "", "", errOpenQuote
		}
		end += quote
		if !strings.HasPrefix(text[end:], `""`) {
			return strings.ReplaceAll(text[1:end], `""`, `"`), text[end+1:], nil
		}
	}
}

const (
	letters = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ"
	digits  = "0123456789"
)

// wholeNumber returns -1 for anything but digits.
func wholeNumber(text string) int {
	n, err := strconv.Atoi(text)
	if err != nil || text[0] == '+' || text[0] == '-' {
		return -1
	}
	return n
}

// ParseWeight reads a finite number.
func ParseWeight(text string) (store.Term, error) {
	x, err := strconv.ParseFloat(text, 64)
	if err != nil || math.IsNaN(x) || math.IsInf(x, 0) || strings.ContainsAny(text, "_xX") {
		return store.Term{}, badInput("the weight %s is not a finite number", excerpt(text))
	}
	if x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		return store.Int(int64(x)), nil
	}
	return store.Float(x), nil
}

func isNumber(text string) bool {
	_, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	return (err == nil || errors.Is(err, strconv.ErrRange)) && strings.ContainsAny(text, digits)
}

// propertyName gives the properties that have a meaning their one spelling.
func propertyName(name string) string {
	folded := strings.ToLower(name)
	switch folded {
	case store.WeightProperty, store.TimeProperty, store.LabelProperty:
		return folded
	case "timestamp":
		return store.TimeProperty
	}
	return name
}

// NodeProperty reads a node's property as it was typed. A label is always text, and an empty value is none.
func NodeProperty(name, text string) store.Property {
	p := store.Property{Name: propertyName(name)}
	if p.Name == store.LabelProperty && text != "" {
		p.Value = store.Text(text)
	} else if text != "" {
		p.Value = store.ParseValue(text)
	}
	return p
}

// nodeProperties makes a name the label too, if there is no other. A label is text, even if it spells a number.
func nodeProperties(properties []store.Property) []store.Property {
	name := -1
	for i, p := range slices.Backward(properties) {
		if p.Name == store.LabelProperty {
			properties[i].Value = store.Text(p.Value.String())
			return properties
		}
		if strings.EqualFold(p.Name, nameProperty) {
			name = i
		}
	}
	if name < 0 {
		return properties
	}
	label := store.Property{Name: store.LabelProperty, Value: store.Text(properties[name].Value.String())}
	return slices.Insert(slices.Clip(properties), name, label)
}

// twoNumbers splits a line that is only digits, one delimiter and digits.
func twoNumbers(line string, delimiter byte) (first, second string, ok bool) {
	at := 0
	for i := range len(line) {
		c := line[i]
		if c-'0' <= 9 {
			continue
		}
		isDelimiter := c == delimiter || (delimiter == anySpace && isBlank(c))
		if at > 0 || i == 0 || !isDelimiter {
			return "", "", false
		}
		at = i
	}
	if at == 0 || at == len(line)-1 {
		return "", "", false
	}
	return line[:at], line[at+1:], true
}
