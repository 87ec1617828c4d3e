package ingest

import (
	"cmp"
	"iter"
	"regexp"
	"slices"
	"strings"
	"sync"
	"time"
	"unicode"

	"github.com/perron-graph/perron/store"
)

const (
	dayFirst   = "day-first"
	monthFirst = "month-first"
)

// A calendar reads one file's times. Whether 01/02/2024 is in January or February is settled
// by the user, or by another date of the file that can be read only one way.
type calendar struct {
	order    string
	given    bool             // By the user.
	later    iter.Seq[string] // Times further on in the file, if they can be seen.
	spelling Spelling
}

func newCalendar(opts ReadOptions) calendar {
	return calendar{order: opts.Dates, given: opts.Dates != "", spelling: opts.Spelling}
}

func (c *calendar) ambiguous(problem string) error {
	return c.spelling.badInput("%s; say %s or %s", problem, optDates.set(dayFirst), optDates.set(monthFirst))
}

var clockPattern = sync.OnceValue(func() *regexp.Regexp {
	const (
		separator = `(?:[T\s,]+|\sat\s)`
		clock     = `(\d\d?):(\d\d)(?::(\d\d)(?:[.,](\d+))?)?`
		meridiem  = `[\s\x{202f}]*([ap])?(?:\.?m\.?)?`
		zone      = `\s*(?:Z|UTC|GMT)?(?:([+-])(\d\d):?(\d\d)?)?(?: UTC)?`
	)
	return regexp.MustCompile(`(?i)` + separator + clock + meridiem + zone + `$`)
})

// parse reads a number as it stands, and a date as Unix seconds, in UTC unless it says otherwise.
func (c *calendar) parse(text string) (store.Term, error) {
	if number, err := ParseWeight(text); err == nil {
		return number, nil
	}
	text = withoutZoneName(text)
	for _, layout := range [...]string{time.RFC3339, time.DateTime, time.DateOnly, time.ANSIC, time.RubyDate} {
		if t, err := time.Parse(layout, text); err == nil {
			return unixSeconds(t), nil
		}
	}
	// Any other spelling is taken apart by hand.
	date, clock, ok := cutClock(text)
	year, month, day, err := c.date(date)
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	if err == nil && (!ok || month < 1 || month > 12 || t.Day() != day) {
		err = badInput(
			"the time %s is neither a number nor a date like 2024-01-31, 31 Jan 2024 or 2024-01-31T12:00:00Z",
			excerpt(text),
		)
	}
	return unixSeconds(t.Add(clock)), err
}

// withoutZoneName drops the [Europe/London] that Java and Neo4j write after an offset, which says all that matters.
func withoutZoneName(text string) string {
	stamp, zone, _ := strings.Cut(text, "[")
	_, clock, _ := strings.Cut(stamp, "T")
	if strings.HasSuffix(zone, "]") && strings.ContainsAny(clock, "Z+-") {
		return stamp
	}
	return text
}

func unixSeconds(t time.Time) store.Term {
	if t.Nanosecond() == 0 {
		return store.Int(t.Unix())
	}
	return store.Float(float64(t.UnixMicro()) / 1e6)
}

// cutClock takes the time of day off a date, and returns it as the time since midnight in UTC.
func cutClock(text string) (date string, clock time.Duration, ok bool) {
	m := clockPattern().FindStringSubmatch(text)
	if m == nil {
		return text, 0, true
	}
	part := func(i int) time.Duration { return time.Duration(max(0, wholeNumber(m[i]))) }
	hour, minute, second := part(1), part(2), part(3)
	fraction, meridiem := m[4], m[5]
	zoneSign, zoneHour, zoneMinute := m[6], part(7), part(8)

	ok = hour < 24 && minute < 60 && second <= 60 && zoneHour <= 14 && zoneMinute < 60
	if meridiem != "" {
		ok = ok && hour >= 1 && hour <= 12
		hour %= 12
		if strings.EqualFold(meridiem, "p") {
			hour += 12
		}
	}
	zone := zoneHour*time.Hour + zoneMinute*time.Minute
	if zoneSign == "-" {
		zone = -zone
	}

	nanos := time.Duration(wholeNumber((fraction + "000000000")[:9]))
	local := hour*time.Hour + minute*time.Minute + second*time.Second + nanos
	return strings.TrimSuffix(text, m[0]), local - zone, ok
}

// dateWords splits a date, and drops a weekday and ordinal endings.
func dateWords(date string) []string {
	const weekdays = " monday tuesday wednesday thursday friday saturday sunday"
	isSeparator := func(c rune) bool { return unicode.IsSpace(c) || strings.ContainsRune("/-.,", c) }
	words := strings.FieldsFunc(strings.ToLower(date), isSeparator)
	words = slices.DeleteFunc(words, func(word string) bool {
		return word == "of" || (len(word) >= 3 && strings.Contains(weekdays, " "+word))
	})
	for i, word := range words {
		n := len(word) - len("th")
		if n > 0 && wholeNumber(word[:n]) > 0 && slices.Contains([]string{"st", "nd", "rd", "th"}, word[n:]) {
			words[i] = word[:n]
		}
	}
	return words
}

func monthNamed(word string) int {
	for month := time.January; month <= time.December && len(word) >= 3; month++ {
		if strings.HasPrefix(strings.ToLower(month.String()), word) {
			return int(month)
		}
	}
	return 0
}

// fullYear takes two digits to mean 1969 to 2068, as POSIX does.
func fullYear(word string) (year int, ok bool) {
	year = wholeNumber(word)
	if len(word) == 2 && year >= 0 {
		return 1969 + (year+31)%100, true
	}
	return year, len(word) == 4 && year >= 0
}

// date returns a month of 0 for what is no date.
func (c *calendar) date(text string) (year, month, day int, err error) {
	words := dateWords(text)
	if len(words) != 3 {
		return 0, 0, 0, nil
	}
	first, second := wholeNumber(words[0]), wholeNumber(words[1])
	if len(words[0]) == 4 && first >= 0 {
		return first, cmp.Or(monthNamed(words[1]), second), wholeNumber(words[2]), nil
	}
	year, ok := fullYear(words[2])
	switch {
	case ok && monthNamed(words[0]) > 0:
		return year, monthNamed(words[0]), second, nil
	case ok && monthNamed(words[1]) > 0:
		return year, monthNamed(words[1]), first, nil
	case !ok || min(first, second) < 1 || min(first, second) > 12 || max(first, second) > 31:
		return 0, 0, 0, nil
	case len(words[2]) == 2 && !c.given:
		return 0, 0, 0, c.ambiguous("the date " + excerpt(text) + " does not show which part is its year")
	}
	if err := c.settle(text); err != nil {
		return 0, 0, 0, err
	}
	if c.order == dayFirst {
		return year, second, first, nil
	}
	return year, first, second, nil
}

// orderShown returns the only order in which a date of numbers can be read, or "".
func orderShown(date string) string {
	words := dateWords(date)
	if len(words) != 3 || len(words[0]) > 2 {
		return ""
	}
	first, second := wholeNumber(words[0]), wholeNumber(words[1])
	switch {
	case first > 12 && second >= 1 && second <= 12:
		return dayFirst
	case second > 12 && first >= 1 && first <= 12:
		return monthFirst
	}
	return ""
}

// settle finds the order of day and month: from this date, from a later one, or from its punctuation.
func (c *calendar) settle(date string) error {
	shown := orderShown(date)
	c.order = cmp.Or(c.order, shown)
	if shown != "" && shown != c.order {
		return badInput("the date %s is %s, but the file's dates are read as %s", excerpt(date), shown, c.order)
	}
	if c.order == "" && c.later != nil {
		for text := range c.later {
			other, _, _ := cutClock(text)
			c.order = orderShown(other)
			if c.order != "" {
				break
			}
		}
		c.later = nil
	}
	if c.order == "" && strings.Count(date, ".") >= 2 { // Those who write points put the day first.
		c.order = dayFirst
	}
	words := dateWords(date)
	if c.order == "" && wholeNumber(words[0]) != wholeNumber(words[1]) {
		return c.ambiguous("in the date " + excerpt(date) + " either number could be the month")
	}
	return nil
}
