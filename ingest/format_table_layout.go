package ingest

import (
	"fmt"
	"iter"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A layout is how a table is to be read. The early [guesses] fill it in.
type layout struct {
	*parser
	sample   []sampleRow // The first rows.
	preamble []sampleRow // The comments above them.

	declared     bool // The first row says which columns hold ids, as :ID does.
	delimiter    byte
	margin       int                 // Empty columns at the left of a sheet.
	dictionaries bool                // A row may end with a Python dictionary.
	otherShape   func(*layout) error // Reads the file, if it is no list of edges or nodes.

	header    []string // The fields of the header, unless it is a comment.
	headerEnd int      // Its line number, or 0.
	headings  []string // Its names, one for each column.
	sign      headerSign
	titled    bool // Rows stand above it.
	index     int  // Columns that only number the rows.
	// mayHaveIndex says that the first column does, though no header marks it.
	mayHaveIndex bool

	columns     []column
	nodeColumns []column // For the nodes of a table that has edges too.
	named       bool     // By a header or the user.
	understood  bool     // The header's names say which column is which.
	numerals    numerals
}

func (l *layout) has(r role) bool {
	return hasRole(l.columns, r)
}

func (p *parser) inWorkbook() bool { return p.knownDelimiter != 0 }

const (
	sampleRows = 30
	// maxPreamble bounds the search for rows among comments.
	maxPreamble = 10_000
	// maxTitleRows is how many rows may stand above a header.
	maxTitleRows = 10
	// maxColumns is Excel's limit.
	maxColumns = 1 << 14
	// maxRowsAhead and maxLookAhead, in bytes, bound a search below the sample.
	maxRowsAhead = 1 << 16
	maxLookAhead = 64 << 20
)

type sampleRow struct {
	line   int
	text   string
	fields []string
	width  int   // Counting the empty fields at its end, which fields lacks.
	fault  error // Why it could not all be split.
}

// head returns the first field.
func (row sampleRow) head() string {
	if len(row.fields) == 0 {
		return ""
	}
	return row.fields[0]
}

// isFence knows the line that Markdown puts above and below a pasted table.
func isFence(line string) bool {
	rest, found := strings.CutPrefix(strings.TrimSpace(line), "```")
	return found && strings.Trim(rest, letters) == ""
}

func isEmptyRow(line string) bool { return strings.Trim(line, " \t,;\"") == "" }

// sampleOf returns the first rows without consuming them.
func sampleOf(p *parser) (sample []sampleRow) {
	for i, size := 0, 0; len(sample) < sampleRows && i < maxPreamble && size < maxLineBytes; i++ {
		line, ok := p.peek(i)
		if !ok {
			break
		}
		size += len(line)
		if !p.isComment(line) && !isFence(line) && !isEmptyRow(line) {
			sample = append(sample, sampleRow{line: p.number + i + 1, text: line})
		}
	}
	return sample
}

// detectLayout returns what it has found even with an error.
func detectLayout(p *parser) (*layout, error) {
	l := &layout{parser: p, sample: sampleOf(p)}
	l.noteDeclaration()
	return l, l.guessEarly()
}

// faultAt places an error at a line that has only been looked at.
func (l *layout) faultAt(line int, err error) error {
	if err == nil {
		return nil
	}
	return &LineError{l.report.Name, max(line, 1), err}
}

// splitAhead splits a line that is not yet being read. A bad one is reported when it is.
func (l *layout) splitAhead(line int, text string) sampleRow {
	row := sampleRow{line: line, text: text}
	if l.dictionaries {
		text, _ = cutDictionary(text, l.delimiter)
	}
	fields, err := split(nil, text, l.delimiter)
	row.fault = err
	fields = fields[min(l.margin, len(fields)):]
	if end := slices.IndexFunc(fields, l.isCommentMark); end >= 2 && l.delimiter == anySpace {
		fields = fields[:end]
	}
	row.width = len(fields)
	row.fields = withoutEmptyEnd(fields)
	return row
}

func (l *layout) splitSample() error {
	margin := maxColumns
	for i, row := range l.sample {
		row = l.splitAhead(row.line, row.text)
		if len(row.fields) > maxColumns {
			err := l.spelling.badInput("the row has more than %d fields; if it lists neighbours, say %s",
				maxColumns, optFormat.set("adjlist"))
			return l.faultAt(row.line, err)
		}
		l.sample[i] = row
		margin = min(margin, slices.IndexFunc(row.fields, isFilled))
	}

	// A table may start in any column of a sheet.
	if l.inWorkbook() && len(l.opts.Columns) == 0 && margin > 0 && len(l.sample) > 0 {
		l.margin = margin
		for i, row := range l.sample {
			l.sample[i] = l.splitAhead(row.line, row.text)
		}
	}
	return nil
}

func isFilled(field string) bool { return field != "" }

func withoutEmptyEnd(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// sampleBelow returns the rows of the sample that follow a line.
func (l *layout) sampleBelow(line int) []sampleRow {
	first := slices.IndexFunc(l.sample, func(row sampleRow) bool { return row.line > line })
	if first < 0 {
		return nil
	}
	return l.sample[first:]
}

// linesBelow looks ahead at the lines that follow one, with their numbers, up to a size in bytes.
func (p *parser) linesBelow(line, limit int) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		for i, size := line-p.number, 0; size < limit; i++ {
			text, ok := p.peek(i)
			if !ok || !yield(p.number+i+1, text) {
				return
			}
			size += len(text) + 16 // What holding a line costs.
		}
	}
}

// rowsBelow looks further ahead than the sample.
func (l *layout) rowsBelow(line int) iter.Seq[sampleRow] {
	return func(yield func(sampleRow) bool) {
		for number, text := range l.linesBelow(line, maxLookAhead) {
			if number > line+maxRowsAhead {
				return
			}
			if l.isComment(text) || isFence(text) {
				continue
			}
			row := l.splitAhead(number, text)
			if len(row.fields) > 0 && !yield(row) {
				return
			}
		}
	}
}

func widestOf(rows []sampleRow) (widest int) {
	for _, row := range rows {
		widest = max(widest, len(row.fields))
	}
	return widest
}

// guessShape tells a list of edges or nodes from the other things that are written as rows.
func (l *layout) guessShape() (verdict, error) {
	list := verdict{"a row for each edge or node", "nothing shows another shape"}
	switch {
	case l.report.Format == matrixFormat:
		return l.guessMatrix(list)
	case len(l.opts.Columns) > 0 || (l.opts.Format != "" && l.report.Format == "edgelist"):
		return verdict{list.value, wasGiven}, nil
	case l.declared:
		return verdict{list.value, "the header declares its ids"}, nil
	case l.dictionaries:
		return list, nil
	}
	if v := l.guessNeighbourLists(); v != (verdict{}) {
		return v, nil
	}
	return l.guessMatrix(list)
}

// guessColumns takes the names from the user or a header, or else goes by the order of the columns.
func (l *layout) guessColumns() (v verdict, err error) {
	if l.otherShape != nil {
		return v, nil
	}
	if l.headings != nil {
		v.reason, err = l.readHeadings()
	}
	if len(l.opts.Columns) > 0 {
		l.columns, l.named = columnsFrom(l.opts.Columns)
		l.nodeColumns = nil
		v.reason, err = wasGiven, nil
	} else if err == nil {
		l.warnOfGuessedEnds()
	}
	if err != nil {
		return v, l.faultAt(l.headerEnd, err)
	}

	widest := max(2, widestOf(l.likelyRows()))
	if !l.named {
		v.reason = "that is the order without a header"
		l.columns = slices.Clone(headerlessColumns)
		if l.opts.timed && widest <= 3 {
			l.columns = append(l.columns[:2], column{name: store.TimeProperty})
		}
	}
	l.columns = slices.Concat(skippedColumns(l.margin), l.columns)
	if l.nodeColumns != nil {
		l.nodeColumns = slices.Concat(skippedColumns(l.margin), l.nodeColumns)
		err = l.adopt(l.nodeColumns)
	}
	if err == nil {
		err = l.adopt(l.columns)
	}
	if err == nil && !l.named {
		l.report.Columns = l.report.Columns[:min(l.margin+widest, len(l.columns))]
		err = l.refuseNumbers()
	}
	v.value = strings.Join(l.report.Columns, ",")
	return v, l.faultAt(l.headerEnd, err)
}

func skippedColumns(count int) []column {
	return slices.Repeat([]column{{role: roleSkipped}}, count)
}

// columnAt returns the column of a field of the sample, which lacks the margin.
func (l *layout) columnAt(i int) column {
	if l.margin+i >= len(l.columns) {
		return column{role: roleSkipped}
	}
	return l.columns[l.margin+i]
}

func onLine(number int) string { return fmt.Sprintf("line %d", number) }
