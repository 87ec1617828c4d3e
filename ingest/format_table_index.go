package ingest

import (
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// This file knows the column of row numbers or row names that pandas and R write before the others.

// isIndexHeading knows an empty cell, and what pandas calls one when it has read the file back.
func isIndexHeading(name string) bool {
	rest, found := strings.CutPrefix(name, "Unnamed: 0")
	return name == "" || (found && strings.Trim(rest, "."+digits) == "")
}

// stackedHeader is what pandas writes for a stacked matrix: two levels of index, and a column of values.
var stackedHeader = []string{"", "", "0"}

// endsAreUnnamed reports whether the columns without names must be the ends, since only a weight would be left.
func endsAreUnnamed(names []string) bool {
	return len(names) == 3 && names[0] == "" && (names[1] == "" || propertyName(names[2]) == store.WeightProperty)
}

func (l *layout) namesOverIndex() (sampleRow, bool) {
	rows := l.untitled()
	first := rows[0]
	if len(rows) < 2 || len(first.fields) < 2 || l.endsWithDictionary(first) {
		return first, false
	}
	if l.lacksHeadingForIndex(first) {
		return first, true
	}

	// A column that the user made a property may well start empty.
	given, _ := columnsFrom(l.opts.Columns)
	mayBeEmpty := len(given) > 0 && given[0].role == roleProperty
	lacksValue := func(row sampleRow) bool { return len(row.fields) == 0 || row.fields[0] == "" }
	if !isIndexHeading(first.fields[0]) || mayBeEmpty || slices.ContainsFunc(rows[1:], lacksValue) {
		return first, false
	}
	if l.isUnique(0, first) || slices.Equal(first.fields, stackedHeader) {
		return first, true
	}
	// The row is no edge, so where nothing else explains it, the columns will name the doubt.
	_, overNumbers := l.wordsOverNumbers()
	areNames := l.couldBeNames(first) || countsFrom(0, first.fields[1:])
	return first, areNames && !overNumbers && l.opts.Header == ""
}

// isUnique reports whether a column has no value twice below a header.
func (l *layout) isUnique(column int, header sampleRow) bool {
	seen := map[string]bool{}
	for row := range l.rowsBelow(header.line) {
		if column >= len(row.fields) || row.fields[column] == "" {
			continue
		}
		if seen[row.fields[column]] {
			return false
		}
		seen[row.fields[column]] = true
	}
	return true
}

// lacksHeadingForIndex knows R's write.table, whose header is one field short. A header that only forgets
// its last column is as short, so the row numbers must be in quotes, or else count up beside other ids.
func (l *layout) lacksHeadingForIndex(header sampleRow) bool {
	rows := l.sampleBelow(header.line)
	isNames := l.couldBeNames(header) || (len(rows) > 2 && countsFrom(0, header.fields))
	if len(rows) == 0 || l.inWorkbook() || !isNames {
		return false
	}
	var numbers []string
	quoted, besideWords := true, true
	for _, row := range rows {
		if len(row.fields) != len(header.fields)+1 || wholeNumber(row.fields[0]) < 0 {
			return false
		}
		numbers = append(numbers, row.fields[0])
		quoted = quoted && row.text[0] == '"'
		besideWords = besideWords && len(row.fields) > 2 && isWord(row.fields[1]) && isWord(row.fields[2])
	}
	isIndented := isBlank(header.text[0]) && !isBlank(rows[0].text[0])
	countsUp := countsFrom(0, numbers) || countsFrom(1, numbers)
	return (quoted || (countsUp && (besideWords || isIndented))) && l.isUnique(0, header)
}

func (l *layout) guessRowIndex() (verdict, error) {
	switch {
	case len(l.opts.Columns) > 0 || l.otherShape != nil || endsAreUnnamed(l.headings):
		return verdict{}, nil
	case l.header == nil:
		return l.doubtFirstColumn(), nil
	}
	header := l.sampleBelow(l.headerEnd - 1)[0]
	if l.lacksHeadingForIndex(header) {
		l.index = 1
		l.headings = slices.Concat([]string{""}, l.headings)
		if _, understood := l.columnsUnder(header); understood {
			l.warn("the rows have one field more than the header, so the first is skipped as a row index; "+
				"%s says otherwise", optColumns)
		}
		return verdict{"skipped", "the header is one field short, over row numbers"}, nil
	}

	// A file that pandas has read and written again has several.
	l.headings = slices.Clone(l.headings)
	for l.index < len(l.headings) && isIndexHeading(l.headings[l.index]) && l.isUnique(l.index, header) {
		l.headings[l.index] = ""
		l.index++
	}
	if l.index == 0 {
		return l.doubtFirstColumn(), nil
	}
	return verdict{"skipped", "it has no name, and no value twice"}, nil
}

// doubtFirstColumn notices what pandas writes with an index, but no header or no label for it. The
// edges of a weighted tree can look the same, so they stay as they are.
func (l *layout) doubtFirstColumn() verdict {
	const enoughRows = 5 // For the count to be no accident.
	rows := l.sampleBelow(l.headerEnd)
	if len(rows) > 1 && len(rows[0].fields) < len(rows[1].fields) && countsFrom(0, rows[0].fields) {
		rows = rows[1:]
	}
	if len(rows) < 2 || l.delimiter == anySpace || len(l.headings) >= len(rows[0].fields) {
		return verdict{}
	}
	count, isPath := 0, true
	for row := range l.rowsBelow(rows[0].line - 1) {
		isID := len(row.fields) > 2 && (isWord(row.fields[2]) || wholeNumber(row.fields[2]) >= 0)
		if !isID || row.fields[0] != strconv.Itoa(count) {
			return verdict{}
		}
		count++
		isPath = isPath && row.fields[1] == strconv.Itoa(count)
	}
	if isPath || (len(rows) < enoughRows && !joinBetterWithoutFirst(rows)) {
		return verdict{}
	}
	l.mayHaveIndex = true
	l.warn(indexAdvice, l.skippingIndex())
	return verdict{"none", "no header marks it, though the first column counts the rows"}
}

// joinBetterWithoutFirst reports whether numbered rows are odd as weighted edges, having a word for a weight, a
// self-loop or no path of two steps, while their second and third columns share an id.
func joinBetterWithoutFirst(rows []sampleRow) bool {
	var hasLoop, hasPath, shareID bool
	for _, row := range rows {
		if len(row.fields) < 3 {
			return false
		}
		if isWord(row.fields[2]) {
			return true
		}
		hasLoop = hasLoop || row.fields[0] == row.fields[1]
		for _, other := range rows {
			hasPath = hasPath || other.head() == row.fields[1]
			shareID = shareID || (len(other.fields) > 1 && other.fields[1] == row.fields[2])
		}
	}
	return shareID && (hasLoop || !hasPath)
}

const indexAdvice = "the first column counts the rows from 0, but is read as the source; if it is a row index, say %s"

func (l *layout) skippingIndex() option {
	names := []string{"-", "source", "target", store.WeightProperty}
	return optColumns.set(strings.Join(names[:min(len(names), widestOf(l.sample))], ","))
}
