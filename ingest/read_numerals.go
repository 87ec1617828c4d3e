package ingest

import (
	"slices"
	"strings"
)

// numerals say how a table writes its numbers.
type numerals struct {
	decimal byte // The decimal mark, if the user or a number such as 1.250,75 has shown it.
	// Otherwise these say whether 1.200 and 1,200 could be either of two numbers.
	pointsUnclear, commasUnclear bool
}

var decimalMarks = map[string]byte{"point": '.', "comma": ','}

func detectNumerals(l *layout, opts ReadOptions) numerals {
	n := numerals{decimal: decimalMarks[opts.Decimal]}
	points := false // Some are surely decimal.
	for _, row := range l.sample {
		for i, field := range row.fields {
			if i >= len(l.columns) || l.columns[i].role != roleProperty || l.columns[i].isText {
				continue
			}
			if _, ok := ungroup(
				field,
				0,
			); ok && n.decimal == 0 && strings.Contains(field, ".") &&
				strings.Contains(field, ",") {
				n.decimal = field[strings.LastIndexAny(field, ".,")]
			}
			points = points || (isNumber(field) && strings.Contains(field, ".") && !mayBeThousands(field, "."))
		}
	}
	n.pointsUnclear, n.commasUnclear = l.delimiter == ';' && !points, l.delimiter != ';' || points
	return n
}

// groupMarks are those that never mark decimals.
const groupMarks = " \u00a0\u202f\u2009'\u2019"

// plain spells a number as a program would, and returns other text as it is. Unless the text
// must be a number, it leaves alone what could be an address or a telephone number.
func (n numerals) plain(text string, mustBeNumber bool) (_ string, unclear bool) {
	if (isSimple(text) && n.decimal != ',' && !n.pointsUnclear) || !strings.ContainsAny(text[:1], "+-.,"+digits) {
		return text, false
	}
	if n.decimal == 0 && (mayBeThousands(text, ".") || mayBeThousands(text, ",")) {
		if comma := strings.Contains(text, ","); (comma && n.commasUnclear) || (!comma && n.pointsUnclear) {
			return text, true
		}
	} else if number, ok := ungroup(text, n.decimal); ok && (mustBeNumber || (strings.Count(text, ".") < 3 && !strings.Contains(text, " "))) {
		return number, false
	}
	if isNumber(text) {
		return strings.Replace(text, ",", ".", 1), false
	}
	return text, false
}

// isSimple reports whether text is digits with at most one point, as nearly every number is.
func isSimple(text string) bool {
	points := 0
	for i := range len(text) {
		if text[i] == '.' {
			points++
		} else if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return points < 2
}

// isNumeral reports whether text is a number in any of the spellings.
func isNumeral(text string) bool {
	_, grouped := ungroup(text, 0)
	return grouped || isNumber(text)
}

// ungroup reads a number whose digits are in threes, with any mark between them but the decimal one.
func ungroup(text string, decimal byte) (number string, ok bool) {
	unsigned := strings.TrimLeft(text, "+-")
	at := strings.IndexFunc(unsigned, func(c rune) bool { return c < '0' || c > '9' })
	if at < 1 || at > 3 || unsigned[0] == '0' || unsigned[at] == decimal {
		return "", false
	}
	mark := string([]rune(unsigned[at:min(len(unsigned), at+4)])[:1])
	if !strings.ContainsAny(mark, ".,"+groupMarks) {
		return "", false
	}
	whole, fraction := unsigned, ""
	if end := strings.IndexAny(unsigned, strings.Replace(".,", mark, "", 1)); end >= 0 {
		whole, fraction = unsigned[:end], "."+unsigned[end+1:]
	}
	groups := strings.Split(whole, mark)
	number = text[:len(text)-len(unsigned)] + strings.Join(groups, "") + fraction
	return number, !slices.ContainsFunc(groups[1:], func(g string) bool { return len(g) != 3 || wholeNumber(g) < 0 }) &&
		isNumber(number) &&
		!strings.Contains(number, ",")
}

// mayBeThousands reports whether the one mark in a number could be grouping its digits, as in 1,200.
func mayBeThousands(number, mark string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimLeft(number, "+-"), mark)
	return len(fraction) == 3 && len(whole) > 0 && len(whole) <= 3 && whole[0] != '0' &&
		strings.Trim(whole+fraction, digits) == ""
}
