package ingest

// A guess is one thing that a table leaves open. The early ones are made in order from its first
// rows, before any is read; the late ones once all have been.
type guess struct {
	name   string
	option option // That settles it, if any does.
	early  func(*layout) (verdict, error)
	late   func(*tableReader) (verdict, error)
}

// guesses are all that are made about a table. docs/tables.md has the same list.
var guesses = []guess{
	{name: "comments", option: optComments, early: (*layout).guessComments},
	{name: "dictionaries", option: optColumns, early: (*layout).guessDictionaries},
	{name: "delimiter", early: (*layout).guessDelimiter},
	{name: "shape", option: optFormat, early: (*layout).guessShape},
	{name: "header", option: optHeader, early: (*layout).guessHeader},
	{name: "title", option: optHeader, early: (*layout).guessTitle},
	{name: "row index", option: optColumns, early: (*layout).guessRowIndex},
	{name: "columns", option: optColumns, early: (*layout).guessColumns},
	{name: "decimal mark", option: optDecimal, early: (*layout).guessDecimalMark},
	{name: "ids", early: (*layout).guessFloatIDs},

	{name: "hashtags", option: optComments, late: (*tableReader).guessHashtags},
	{name: "size line", option: optHeader, late: (*tableReader).guessSizeLine},
	{name: "edge count", late: (*tableReader).guessEdgeCount},
	{name: "first row", option: optHeader, late: (*tableReader).guessFirstRow},
	{name: "repeated header", option: optHeader, late: (*tableReader).guessRepeatedHeader},
	{name: "totals", late: (*tableReader).guessTotals},
	{name: "two modes", option: optTwoMode, late: (*tableReader).guessTwoModes},
	{name: "groups", option: optColumns, late: (*tableReader).guessGroups},
	{name: "times", option: optColumns, late: (*tableReader).guessTimes},
	{name: "dates", option: optDates, late: (*tableReader).guessDateOrder},
}

// headerSigns are what shows a header. The first that is found decides.
var headerSigns = []headerSign{
	{reason: "it has known names", find: (*layout).knownNames, isSure: true},
	{reason: "it stands over a row index", find: (*layout).namesOverIndex},
	{reason: "it has words over numbers", find: (*layout).wordsOverNumbers, isSure: true},
	{reason: "its first two names are twins, and no id is like them", find: (*layout).twinNames},
	{reason: "it numbers columns of words", find: (*layout).columnNumbers},
	{reason: "that comment names source and target", find: (*layout).namesInComment},
	{reason: wasGiven, find: (*layout).promisedHeader, isSure: true},
}

// A verdict is what a guess comes to. It is zero if the question did not arise.
type verdict struct {
	value, reason string
}

const wasGiven = "it was given"

// guessEarly makes the guesses that the first rows allow.
func (l *layout) guessEarly() error {
	for _, g := range guesses {
		if g.early == nil {
			continue
		}
		v, err := g.early(l)
		if err != nil {
			return err
		}
		l.choose(g, v)
	}
	return nil
}

// guessLate makes those that need all the rows.
func (t *tableReader) guessLate() error {
	for _, g := range guesses {
		if g.late == nil {
			continue
		}
		v, err := g.late(t)
		if err != nil {
			return err
		}
		t.choose(g, v)
	}
	return nil
}

func (p *parser) choose(g guess, v verdict) {
	if v == (verdict{}) {
		return
	}
	choice := Choice{Table: p.report.Name, Guess: g.name, Value: v.value, Reason: v.reason}
	if g.option != (option{}) {
		choice.Option = p.spelling.spell(g.option)
	}
	p.report.Choices = append(p.report.Choices, choice)
}

// givenOr returns the reason for a verdict that an option may have settled.
func givenOr(given, reason string) string {
	if given != "" {
		return wasGiven
	}
	return reason
}
