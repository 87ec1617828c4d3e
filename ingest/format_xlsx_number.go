package ingest

import (
	"math"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode/utf8"
)

// A numberFormat is what a cell's format says of its number (ECMA-376, part 1, 18.8.31).
type numberFormat struct {
	isDate bool
	// fixed is the text before, between and after the zeros of a format that has nothing else, such as 00-00-00.
	fixed []string
}

// builtInFormat knows the formats that a file names only by number. Those from 27 on are East Asian and Thai.
func builtInFormat(id int) numberFormat {
	within := func(least, most int) bool { return id >= least && id <= most }
	isWestern := within(14, 17) || id == 22
	isAsian := within(27, 31) || within(34, 36) || within(50, 58) || within(71, 74) || id == 77 || id == 81
	return numberFormat{isDate: isWestern || isAsian}
}

// A formatToken is either fixed text or one code, in lower case.
type formatToken struct {
	text string
	code byte
}

func parseNumberFormat(format string) numberFormat {
	var f numberFormat
	for i, section := range formatSections(format) {
		var codes []byte
		fixed := []string{""}
		for _, token := range section {
			fixed[len(fixed)-1] += token.text
			if token.code != 0 {
				codes = append(codes, token.code)
				fixed = append(fixed, "")
			}
		}
		f.isDate = f.isDate || hasDateCode(string(codes))
		if i == 0 && len(codes) > 0 && strings.Trim(string(codes), "0") == "" {
			f.fixed = fixed
		}
	}
	return f
}

// formatSections splits a format at its semicolons.
func formatSections(format string) [][]formatToken {
	sections := [][]formatToken{nil}
	for format != "" {
		var token formatToken
		token, format = cutFormatToken(format)
		if token.code == ';' {
			sections = append(sections, nil)
		} else {
			sections[len(sections)-1] = append(sections[len(sections)-1], token)
		}
	}
	return sections
}

func cutFormatToken(format string) (token formatToken, rest string) {
	for _, word := range [...]string{"general", "am/pm", "a/p"} {
		if len(format) >= len(word) && strings.EqualFold(format[:len(word)], word) {
			return formatToken{code: word[0]}, format[len(word):]
		}
	}
	first, rest := format[:1], format[1:]
	switch {
	case first == `"`:
		token.text, rest, _ = strings.Cut(rest, `"`)
	case first == "[":
		var inside string
		inside, rest, _ = strings.Cut(rest, "]")
		token = bracketed(strings.ToLower(inside))
	case first == `\` && rest != "":
		token.text, rest = rest[:1], rest[1:]
	case (first == "_" || first == "*") && rest != "": // Padding as wide as, or made of, the next character.
		_, size := utf8.DecodeRuneInString(rest)
		rest = rest[size:]
	case strings.ContainsAny(first, "dmyhseDMYHSE0#?.,%@;"):
		token.code = strings.ToLower(first)[0]
	default:
		token.text = first
	}
	return token, rest
}

// bracketed reads an elapsed time or a condition. Colours, locales and currencies say nothing of a value.
func bracketed(inside string) formatToken {
	switch {
	case inside != "" && strings.Trim(inside, "hm") == "":
		return formatToken{code: 'h'}
	case inside != "" && strings.Trim(inside, "s") == "":
		return formatToken{code: 's'}
	case strings.IndexAny(inside, "<>=") == 0:
		return formatToken{code: '<'}
	}
	return formatToken{}
}

// hasDateCode looks for a day, month or year. An m is minutes after hours or before seconds.
func hasDateCode(codes string) bool {
	// Among places for digits, as in 0.0 km, letters are a unit that was left unquoted.
	beforeFraction, _, _ := strings.Cut(codes, "s.0")
	if strings.ContainsAny(beforeFraction, "0#?") {
		return false
	}
	codes = strings.NewReplacer(".", "", ",", "").Replace(codes)
	codes = string(slices.Compact([]byte(codes)))
	for i := range len(codes) {
		isMinutes := strings.HasSuffix(codes[:i], "h") || strings.HasPrefix(codes[i+1:], "s")
		if codes[i] == 'd' || codes[i] == 'y' || (codes[i] == 'm' && !isMinutes) {
			return true
		}
	}
	return false
}

// padsOnly reports whether the format is nothing but zeros, as for a postal code.
func (f numberFormat) padsOnly() bool { return f.fixed != nil && strings.Join(f.fixed, "") == "" }

// show puts digits in the places of the zeros. Those for which there is no place go before the first.
func (f numberFormat) show(number string) string {
	places := len(f.fixed) - 1
	number = strings.Repeat("0", max(0, places-len(number))) + number
	extra := len(number) - places
	var shown strings.Builder
	shown.WriteString(f.fixed[0] + number[:extra])
	for i, after := range f.fixed[1:] {
		shown.WriteByte(number[extra+i])
		shown.WriteString(after)
	}
	return shown.String()
}

// dateOf spells a count of days as a date, if that falls in the years 1 to 9999.
func dateOf(days float64, from1904 bool) (date string, ok bool) {
	epoch := time.Date(1899, time.December, 30, 0, 0, 0, 0, time.UTC)
	if from1904 {
		epoch = time.Date(1904, time.January, 1, 0, 0, 0, 0, time.UTC)
	} else if days >= 1 && days < 60 { // Excel counts a 29 February 1900.
		days++
	}
	const millisecondsInDay, mostDays = 24 * 60 * 60 * 1000, 1e7
	if math.Abs(days) > mostDays {
		return "", false
	}
	t := time.UnixMilli(epoch.UnixMilli() + int64(math.Round(days*millisecondsInDay))).UTC()
	return strings.TrimSuffix(t.Format("2006-01-02T15:04:05.999"), "T00:00:00"), t.Year() >= 1 && t.Year() <= 9999
}

// spell writes a stored number in full, or as the date or the code that its format makes of it.
func (f numberFormat) spell(stored string, isID, from1904 bool) string {
	x, err := strconv.ParseFloat(stored, 64)
	if err != nil || math.IsNaN(x) {
		return stored
	}
	if f.isDate {
		if date, ok := dateOf(x, from1904); ok {
			return date
		}
	}
	if strings.Trim(strings.TrimPrefix(stored, "-"), digits) != "" { // A whole number keeps every digit.
		stored = strconv.FormatFloat(x, 'f', -1, 64)
	}
	// A fraction is never rounded, which could make one id of two.
	isWhole := strings.Trim(stored, digits) == ""
	if isWhole && (f.padsOnly() || (isID && f.fixed != nil)) {
		return f.show(stored)
	}
	return stored
}
