// Package nesting measures how deeply text nests, so that it can be refused before a recursive parser sees it.
package nesting

import "fmt"

// TooDeep is the error for text that nests deeper than the limit.
func TooDeep(limit int) error { return fmt.Errorf("brackets nest deeper than the limit of %d", limit) }

// Check returns an error if the brackets and braces of JSON nest deeper than the limit.
func Check[T string | []byte](text T, limit int) error {
	depth, quoted := 0, false
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			quoted = !quoted
		case quoted && c == '\\':
			i++
		case quoted:
		case c == '[' || c == '{':
			depth++
			if depth > limit {
				return TooDeep(limit)
			}
		case c == ']' || c == '}':
			depth = max(0, depth-1)
		}
	}
	return nil
}
