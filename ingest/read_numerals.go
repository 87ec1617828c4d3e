package ingest

import (
	"slices"
	"strings"
	"unicode/utf8"
)

// numerals say how a table writes its numbers.
type numerals struct {
	decimal byte // The decimal mark, if the user or a number such as 1.250,75 has shown it.
	// Otherwise these say whether 1.200 and 1,200 could be either of two numbers.
	pointsUnclear, commasUnclear bool
}

var decimalMarks = map[string]byte{"point": '.', "comma": ','}

func (l *layout) guessDecimalMark() (verdict, error) {
	n := numerals{decimal: decimalMarks[l.opts.Decimal]}
	points := false // Some are surely decimal.
	commas := false
	ofNodes := l.has(roleNode)
	for _, row := range l.sample {
		for i, field := range row.fields {
			if c := l.columnAt(i); c.role != roleProperty || c.isText || (ofNodes && c.namesNode()) {
				continue
			}
			_, grouped := ungroup(field, 0)
			hasPoint, hasComma := strings.Contains(field, "."), strings.Contains(field, ",")
			if n.decimal == 0 && grouped && hasPoint && hasComma {
				n.decimal = field[strings.LastIndexAny(field, ".,")]
			}
			points = points || (hasPoint && isNumber(field) && !mayBeThousands(field, "."))
			commas = commas || (hasComma && isNumber(field))
		}
	}
	// Those who part fields with semicolons write decimal commas.
	n.pointsUnclear = l.delimiter == ';' && !points
	n.commasUnclear = !n.pointsUnclear
	l.numerals = n

	const shown = "a number has both marks"
	switch {
	case n.decimal == '.':
		return verdict{"point", givenOr(l.opts.Decimal, shown)}, nil
	case n.decimal == ',':
		return verdict{"comma", givenOr(l.opts.Decimal, shown)}, nil
	case commas && n.pointsUnclear:
		return verdict{"comma", "semicolons part the fields"}, nil
	case commas:
		return verdict{"point or comma", "no number shows which groups thousands"}, nil
	}
	return verdict{}, nil
}

// groupMarks are those that never mark decimals.
const groupMarks = " \u00a0\u202f\u2009'\u2019"

// plain spells a number as a program would, and returns other text as it is. Unless the text
// must be a number, it leaves alone what could be an address or a telephone number.
func (n numerals) plain(text string, mustBeNumber bool) (_ string, unclear bool) {
	if isSimple(text) && n.decimal != ',' && !n.pointsUnclear {
		return text, false
	}
	if !strings.ContainsAny(text[:1], "+-.,"+digits) {
		return text, false
	}

	if n.decimal == 0 && (mayBeThousands(text, ".") || mayBeThousands(text, ",")) {
		comma := strings.Contains(text, ",")
		if (comma && n.commasUnclear) || (!comma && n.pointsUnclear) {
			return text, true
		}
	} else {
		number, grouped := ungroup(text, n.decimal)
		if grouped && (mustBeNumber || !mayBeAddress(text)) {
			return number, false
		}
	}
	if isNumber(text) {
		return strings.Replace(text, ",", ".", 1), false
	}
	return text, false
}

// mayBeAddress reports whether digits in groups could be an IP address or a telephone number.
func mayBeAddress(text string) bool {
	return strings.Count(text, ".") >= 3 || strings.Contains(text, " ")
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
	first, _ := utf8.DecodeRuneInString(unsigned[at:])
	mark := string(first)
	if !strings.ContainsAny(mark, ".,"+groupMarks) {
		return "", false
	}

	// The fraction starts at whichever of the point and the comma does not group.
	whole, fraction := unsigned, ""
	end := strings.IndexAny(unsigned, strings.Replace(".,", mark, "", 1))
	if end >= 0 {
		whole, fraction = unsigned[:end], "."+unsigned[end+1:]
	}

	groups := strings.Split(whole, mark)
	isBad := func(group string) bool { return len(group) != 3 || wholeNumber(group) < 0 }
	sign := text[:len(text)-len(unsigned)]
	number = sign + strings.Join(groups, "") + fraction
	return number, !slices.ContainsFunc(groups[1:], isBad) && isNumber(number) && !strings.Contains(number, ",")
}

// mayBeThousands reports whether the one mark in a number could be grouping its digits, as in 1,200.
func mayBeThousands(number, mark string) bool {
	whole, fraction, _ := strings.Cut(strings.TrimLeft(number, "+-"), mark)
	return len(fraction) == 3 && len(whole) > 0 && len(whole) <= 3 && whole[0] != '0' &&
		strings.Trim(whole+fraction, digits) == ""
}
