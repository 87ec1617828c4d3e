// Package nesting measures how deeply text nests, so that it can be refused before a recursive parser sees it.
package nesting

import "fmt"

// Check returns an error if brackets and braces outside double quotes nest deeper than the limit.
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
			if depth++; depth > limit {
				return fmt.Errorf("brackets nest deeper than the limit of %d", limit)
			}
		case c == ']' || c == '}':
			depth = max(0, depth-1)
		}
	}
	return nil
}
