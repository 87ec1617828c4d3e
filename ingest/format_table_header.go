package ingest

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// The values of [ReadOptions.Header].
const (
	headerYes = "yes"
	headerNo  = "no"
)

// A headerSign is one way to tell a header.
type headerSign struct {
	reason string
	find   func(*layout) (header sampleRow, found bool)
	isSure bool // It needs no warning once the user has named the columns.
}

func (l *layout) guessHeader() (verdict, error) {
	switch {
	case l.otherShape != nil && l.headerEnd > 0:
		return verdict{onLine(l.headerEnd), givenOr(l.opts.Header, "it names the columns of the matrix")}, nil
	case l.opts.headless:
		return verdict{"none", "it is in another file"}, nil
	case l.opts.Header == headerNo:
		return verdict{"none", wasGiven}, nil
	case l.otherShape != nil || len(l.sample) == 0:
		return verdict{}, nil
	}
	for _, sign := range headerSigns {
		row, found := sign.find(l)
		if !found {
			continue
		}
		if len(row.fields) == 0 || (row.fault != nil && l.opts.Header == headerYes) {
			return verdict{}, l.faultAt(row.line, cmp.Or(row.fault, badInput("the header has no names")))
		}
		l.sign, l.headerEnd, l.headings = sign, row.line, row.fields
		l.titled = row.line > l.sample[0].line
		if row.line >= l.sample[0].line {
			l.header = slices.Concat(make([]string, l.margin), row.fields)
		}
		l.warnOfHeader(row)
		return verdict{onLine(row.line), sign.reason}, nil
	}
	return verdict{"none", "nothing marks the first row as one"}, nil
}

// warnOfHeader covers the doubts that no warning about the columns will.
func (l *layout) warnOfHeader(header sampleRow) {
	if l.opts.Header != "" {
		return
	}
	if len(l.opts.Columns) > 0 && !l.sign.isSure {
		l.warn("line %d is taken for a header; %s reads it as a row", header.line, optHeader.set(headerNo))
	}
	// In "node1 node2 / node2 node3" the known names may well be ids.
	names := header.fields
	if l.header == nil || len(names) < 2 || slices.ContainsFunc(names[2:], isWord) {
		return
	}
	for _, row := range l.sampleBelow(header.line) {
		for _, id := range row.fields[:min(2, len(row.fields))] {
			if isWord(id) && slices.Contains(names[:2], id) && !slices.Equal(row.fields, names) {
				l.warn("line %d is taken for a header, though %s is an id too; %s reads it as a row",
					header.line, excerpt(id), optHeader.set(headerNo))
				return
			}
		}
	}
}

func isWord(field string) bool { return field != "" && !isNumeral(field) }

func (l *layout) guessTitle() (verdict, error) {
	if !l.titled {
		return verdict{}, nil
	}
	if l.headerEnd > 0 {
		l.warn("the text above the header on line %d is skipped", l.headerEnd)
	} else {
		l.warn("the text above the matrix is skipped")
	}
	return verdict{"skipped from " + onLine(l.sample[0].line), "it stands above the table"}, nil
}

func (l *layout) knownNames() (sampleRow, bool) {
	for i, row := range l.sample[:min(len(l.sample), maxTitleRows+1)] {
		columns, understood := l.columnsUnder(row)
		if !understood || l.endsWithDictionary(row) {
			continue
		}
		// A row that only happens to hold such a word must not swallow the rows above it.
		isDistinct := hasRole(columns, roleSource) || l.delimiter != anySpace
		if i == 0 || (isDistinct && !looksLikeRow(l.sample[0], row)) {
			return row, true
		}
	}
	return sampleRow{}, false
}

// looksLikeRow reports whether a supposed title and the supposed header below it could both be rows.
func looksLikeRow(title, header sampleRow) bool {
	return len(title.fields) > 1 && title.fields[1] != "" &&
		(len(title.fields) == len(header.fields) || slices.ContainsFunc(header.fields, isNumber))
}

// untitled returns the sample from its first row of several fields, where a header of unknown names would be.
func (l *layout) untitled() []sampleRow {
	top := slices.IndexFunc(l.sample, func(row sampleRow) bool { return len(row.fields) > 1 })
	if top < 0 || top > maxTitleRows {
		return l.sample
	}
	return l.sample[top:]
}

// wordsOverNumbers wants a first row of words, over a weight or two ids that are numbers in every other row.
func (l *layout) wordsOverNumbers() (sampleRow, bool) {
	rows := l.untitled()
	first, rest := rows[0].fields, rows[1:]
	if len(rest) == 0 || len(first) < 2 || slices.ContainsFunc(first, isNumeral) {
		return rows[0], false
	}
	numeric := func(column int) bool {
		lacksNumber := func(row sampleRow) bool { return column >= len(row.fields) || !isNumeral(row.fields[column]) }
		return column < len(first) && !slices.ContainsFunc(rest, lacksNumber)
	}
	// Without a header, no row has a word for its weight. A third word over a later column of numbers is a name too.
	hasLaterNumbers := false
	for column := 2; column < len(first) && (column == 2 || len(l.opts.Columns) == 0); column++ {
		hasLaterNumbers = hasLaterNumbers || (numeric(column) && first[column] != "" && isWord(first[2]))
	}
	isBare := !l.endsWithDictionary(rows[0])
	return rows[0], isBare && ((numeric(0) && numeric(1) && len(rest) > 1) || numeric(2) || hasLaterNumbers)
}

// twinNames knows id_0,id_1 and gene_a,gene_b from the edge n1,n2 by the ids below them.
func (l *layout) twinNames() (sampleRow, bool) {
	rows := l.untitled()
	first := rows[0]
	if len(rows) < 2 || len(first.fields) < 2 || !l.couldBeNames(first) {
		return first, false
	}
	stem, areTwins := twinStem(first.fields[0], first.fields[1])
	if !areTwins {
		return first, false
	}
	startsAlike := func(id string) bool { return strings.HasPrefix(id, stem) }
	for row := range l.rowsBelow(first.line) {
		isRepeat := slices.Equal(row.fields, first.fields) && row.line > rows[1].line
		if !isRepeat && slices.ContainsFunc(row.fields[:min(2, len(row.fields))], startsAlike) {
			return first, false
		}
	}
	return first, true
}

// couldBeNames reports whether a row is all words, with nothing that could be a weight or a date.
func (l *layout) couldBeNames(row sampleRow) bool {
	isValue := func(field string) bool {
		return isNumeral(field) || (field != "" && !strings.ContainsFunc(field, unicode.IsLetter))
	}
	return !slices.ContainsFunc(row.fields, isValue) && !l.endsWithDictionary(row)
}

// twinStem returns what two names share, if they differ only in a final number, or in _ and a letter.
func twinStem(a, b string) (stem string, areTwins bool) {
	stemOf := func(name string) string {
		last := len(name) - 1
		if last > 1 && name[last-1] == '_' && strings.IndexByte(letters, name[last]) >= 0 {
			return name[:last]
		}
		return strings.TrimRight(name, digits)
	}
	stem = stemOf(a)
	areTwins = a != b && stem == stemOf(b) && stem != a && stem != b
	return stem, areTwins && strings.ContainsFunc(stem, unicode.IsLetter)
}

// columnNumbers knows the 0,1 that pandas writes over columns that have no names.
func (l *layout) columnNumbers() (sampleRow, bool) {
	first, rest := l.sample[0], l.sample[1:]
	hasNumberForID := func(row sampleRow) bool {
		return slices.ContainsFunc(row.fields[:min(2, len(row.fields))], isNumeral)
	}
	isNumbered := len(first.fields) > 1 && countsFrom(0, first.fields) && !l.endsWithDictionary(first)
	return first, isNumbered && len(rest) > 0 && !slices.ContainsFunc(rest, hasNumberForID)
}

func countsFrom(start int, fields []string) bool {
	for i, field := range fields {
		if field != strconv.Itoa(start+i) {
			return false
		}
	}
	return true
}

// namesInComment reads the last comment above the rows, which is where SNAP and NumPy put a header.
func (l *layout) namesInComment() (sampleRow, bool) {
	if len(l.opts.Columns) > 0 || (l.opts.Header == headerYes && l.couldBeNames(l.sample[0])) {
		return sampleRow{}, false
	}
	for _, comment := range slices.Backward(l.preamble) {
		text := strings.TrimLeft(comment.text, " \t"+l.opts.commentMarks())
		for _, delimiter := range []byte{',', l.delimiter, anySpace} {
			comment.fields, _ = split(nil, text, delimiter)
			comment.fields = withoutEmptyEnd(comment.fields)
			if l.namesTheRows(comment) {
				return comment, true
			}
		}
		// Look past a line of dashes, and past what may be the first rows.
		if strings.ContainsFunc(text, unicode.IsLetter) && !l.mayBeHashtagRow(comment.text) {
			break
		}
	}
	return sampleRow{}, false
}

// namesTheRows tells "source target cost" from prose such as "source to target" and "Format: source target".
func (l *layout) namesTheRows(comment sampleRow) bool {
	if len(comment.fields) != widestOf(l.sample) {
		return false
	}
	columns, _ := l.columnsUnder(comment)
	isProse := func(c column) bool {
		isJoiner := slices.Contains([]string{"to", "from", "and", "of", "then"}, strings.ToLower(c.name))
		isName := strings.ContainsFunc(c.name, unicode.IsLetter) && !strings.HasSuffix(c.name, ":")
		return c.role == roleProperty && (isJoiner || !isName)
	}
	understood := hasRole(columns, roleSource) && hasRole(columns, roleTarget)
	return understood && !slices.ContainsFunc(columns, isProse)
}

func (l *layout) promisedHeader() (sampleRow, bool) {
	return l.untitled()[0], l.opts.Header == headerYes
}

// A firstRowWatch notices a first row of words or column numbers that come nowhere else, as a header's would.
type firstRowWatch struct {
	line int
	ids  []string // Nil once one has come again.
}

func (w *firstRowWatch) see(source, target string) {
	if source == w.ids[0] || source == w.ids[1] || target == w.ids[0] || target == w.ids[1] {
		w.ids = nil
	}
}

// watchFirstRow is called with the ends of the first edge.
func (t *tableReader) watchFirstRow(fields []string, source, target string) {
	isOpen := t.opts.Header == "" && t.headerEnd == 0 && !t.opts.headless
	areWords := !startsWithHashtag(source) && t.couldBeNames(sampleRow{fields: fields})
	areColumnNumbers := t.delimiter != anySpace && countsFrom(0, fields) // As pandas writes them.
	if isOpen && t.dictionary == "" && (areWords || areColumnNumbers) {
		t.firstRow = firstRowWatch{line: t.number, ids: []string{source, target}}
	}
}

func (t *tableReader) guessFirstRow() (verdict, error) {
	ids := t.firstRow.ids
	if ids == nil || t.rows < 2 {
		return verdict{}, nil
	}
	t.warn("line %d is read as an edge, but %s and %s are in no other row; if it is a header, say %s",
		t.firstRow.line, excerpt(ids[0]), excerpt(ids[1]), optHeader.set(headerYes))
	return verdict{"an edge", "it has no known names, though its ids are in no other row"}, nil
}

func (t *tableReader) guessRepeatedHeader() (verdict, error) {
	if t.headerAgain == 0 {
		return verdict{}, nil
	}
	t.warn("the header is repeated further down, and skipped there")
	return verdict{"skipped, first on " + onLine(t.headerAgain), "it is the same as the header"}, nil
}
