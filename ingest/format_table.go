package ingest

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A tableReader reads an edge list, a table of edges or a table of nodes.
type tableReader struct {
	*layout
	fields     []string
	dictionary string // That follows the fields, if any does.
	properties []store.Property
	nodeTable  bool
	bipartite  bool
	endsFirst  bool // The first two columns are the source and the target, as they stand.
	targetAt   int  // The target's column, or -1.
	rows       int

	// What the late guesses go by.
	sizeLine    []string // A first row that may prove to give the size of a matrix.
	outgrown    bool     // An id lies outside that matrix.
	unixTimes   int      // Weights in the range of recent Unix times.
	daySerials  int      // Times in the range of a spreadsheet's numbers for recent days.
	headerAgain int      // The first line that repeats the header.
	promised    int      // The edges that a SNAP header counts.
	hashtags    hashtagLines
	firstRow    firstRowWatch
	sides       sideWatch
	groups      groupWatch
	totals      totalWatch
}

func readTable(p *parser) error {
	first, _ := p.peek(0)
	if len(first) == len("sep=;") && strings.HasPrefix(first, "sep=") {
		p.next() // Excel's hint; the rows say the same.
	}
	l, err := detectLayout(p)
	if err != nil {
		return err
	}
	if sheet, isSheet := p.source.(*sheetReader); isSheet {
		sheet.markTextColumns(l)
	}
	if l.otherShape != nil {
		return l.otherShape(l)
	}

	t := &tableReader{layout: l, nodeTable: l.has(roleNode), sides: l.watchSides()}
	t.targetAt = slices.IndexFunc(l.columns, func(c column) bool { return c.role == roleTarget })
	t.endsFirst = t.targetAt == 1 && l.columns[0].role == roleSource &&
		l.columns[0].space+l.columns[1].space+p.opts.predicate == ""
	p.dates.later = t.laterTimes

	err = p.eachLine(t.readLine)
	if isBadInput(err) && t.mayHaveIndex {
		return fmt.Errorf("%w; %s", err, t.spelling.sprintf(indexAdvice, t.skippingIndex()))
	}
	if isBadInput(err) && !t.named && !t.dictionaries && t.looksLikeProse() {
		return fmt.Errorf("%w; the file looks like prose or a list of names, not a table of edges", err)
	}
	if err != nil {
		return err
	}
	if t.rows == 0 {
		p.warn("the file has no rows")
	}
	return t.guessLate()
}

func (t *tableReader) readLine(line string) error {
	// Nearly every line of a large file is two numbers, and needs none of the care below.
	if t.endsFirst && t.rows > 0 && t.sizeLine == nil && !t.bipartite {
		source, target, ok := twoNumbers(line, t.delimiter)
		if ok {
			t.rows++
			if !t.named && !t.groups.ruledOut {
				t.groups.see(append(t.fields[:0], source, target))
			}
			if t.firstRow.ids != nil {
				t.firstRow.see(source, target)
			}
			if t.sides.active {
				t.sides.see(source, target)
			}
			return t.edge(between(source, target, nil))
		}
	}
	if t.isComment(line) {
		return t.readComment(line)
	}
	if t.number <= t.headerEnd || isFence(line) {
		return nil
	}
	return t.readFields(line)
}

// readFields reads a line that is neither a comment nor part of the header.
func (t *tableReader) readFields(line string) error {
	if err := t.splitRow(line); err != nil {
		return err
	}
	if len(t.fields) == 0 {
		return nil
	}
	if !t.hashtags.areRows && t.hasHashtagTarget(t.fields) {
		fields, dictionary := t.fields, t.dictionary
		t.fields = nil
		if err := t.hashtags.release(t.parser, t.readFields); err != nil {
			return err
		}
		t.fields, t.dictionary = fields, dictionary
	}

	switch {
	case t.header != nil && slices.Equal(t.fields, t.header) && t.repeatsHeader():
		t.headerAgain = cmp.Or(t.headerAgain, t.number)
		return nil
	case t.named && t.isTotals():
		t.totals.skipped = append(t.totals.skipped, t.number)
		return nil
	case t.nodeTable:
		t.totals.see(t.columns, t.fields)
	case !t.named:
		t.groups.see(t.fields)
	}
	t.rows++
	if t.holdSizeLine() {
		return nil
	}
	return t.readRow(t.fields)
}

// repeatsHeader is false where the header is numbers, since the row 0,1 under the header 0,1 is an edge.
func (t *tableReader) repeatsHeader() bool {
	return t.header[0] == "" || slices.ContainsFunc(t.header, isWord)
}

func (t *tableReader) laterTimes(yield func(string) bool) {
	at := slices.IndexFunc(t.columns, isTimeColumn)
	if at < 0 {
		return
	}
	var fields []string
	for _, line := range t.linesBelow(t.number, maxLookAhead) {
		fields, _ = split(fields[:0], line, t.delimiter)
		if at < len(fields) && !yield(fields[at]) {
			return
		}
	}
}

// maxQuotedLines bounds the search for a closing quotation mark.
const maxQuotedLines = 200

// splitRow drops empty fields at the end. A quoted field may run over several lines.
func (t *tableReader) splitRow(line string) (err error) {
	if t.dictionaries {
		return t.splitDictionary(line)
	}
	t.fields, err = split(t.fields[:0], line, t.delimiter)
	extra := 0
	for ; errors.Is(err, errOpenQuote) && t.delimiter != anySpace && extra < maxQuotedLines; extra++ {
		more, ok := t.peek(extra)
		if !ok {
			break
		}
		line += "\n" + more
		t.fields, err = split(t.fields[:0], line, t.delimiter)
	}
	if extra > 0 && err == nil {
		err = t.checkText(line, false)
	}
	if err != nil {
		return err
	}
	for range extra {
		t.next()
	}
	t.fields = t.withoutEndComment(withoutEmptyEnd(t.fields))
	return nil
}
