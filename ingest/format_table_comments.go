package ingest

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

const (
	usualCommentMarks = "#%"
	noComments        = "none"
)

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return line != "" && (line[0] == '#' || line[0] == '%')
}

func (o ReadOptions) commentMarks() string {
	if strings.EqualFold(o.Comments, noComments) {
		return ""
	}
	return cmp.Or(o.Comments, usualCommentMarks)
}

// checkCommentMarks refuses a word such as "off", whose letters would each hide rows.
func checkCommentMarks(marks string) error {
	others := strings.Map(func(c rune) rune {
		if unicode.IsLetter(c) {
			return -1
		}
		return c
	}, marks)
	isWord := utf8.RuneCountInString(marks)-utf8.RuneCountInString(others) > 1
	if isWord || strings.ContainsAny(marks, " \t\r\n\""+digits) || !utf8.ValidString(marks) {
		return fmt.Errorf("the comment marks %s must be characters such as #%%, or the word %s",
			excerpt(marks), noComments)
	}
	return nil
}

// isComment goes by the marks that the user chose.
func (p *parser) isComment(line string) bool {
	if p.opts.Comments == "" {
		return isComment(line)
	}
	first, size := utf8.DecodeRuneInString(strings.TrimLeft(line, " \t"))
	return size > 0 && strings.ContainsRune(p.opts.commentMarks(), first)
}

// isCommentMark reports whether a field is just the mark that starts a comment at the end of a line.
func (p *parser) isCommentMark(field string) bool {
	if p.opts.Comments == "" {
		return field == "#"
	}
	return utf8.RuneCountInString(field) == 1 && p.isComment(field)
}

// startsWithHashtag tells #go from a comment's "# go" or "## go".
func startsWithHashtag(text string) bool {
	rest := strings.TrimLeft(text, "#")
	return len(rest) < len(text) && rest != "" && !isBlank(rest[0])
}

// mayBeHashtagRow reports whether a comment could be a row instead. Marks that the user gave leave no doubt.
func (p *parser) mayBeHashtagRow(comment string) bool {
	return p.opts.Comments == "" && startsWithHashtag(strings.TrimLeft(comment, " \t"))
}

// guessComments also gathers those above the rows.
func (l *layout) guessComments() (verdict, error) {
	for number, text := range l.linesBelow(l.number, maxLineBytes) {
		if len(l.preamble) == maxPreamble || (len(l.sample) > 0 && number >= l.sample[0].line) {
			break
		}
		if l.isComment(text) {
			l.preamble = append(l.preamble, sampleRow{line: number, text: text})
		}
	}
	switch marks := l.opts.commentMarks(); {
	case l.opts.Comments == "" && len(l.preamble) == 0:
		return verdict{}, nil
	case marks == "":
		return verdict{noComments, wasGiven}, nil
	default:
		return verdict{"lines that start with " + marks, givenOr(l.opts.Comments, "those are the usual marks")}, nil
	}
}

// likelyRows returns the sample or, if every line starts with #, those that could be rows.
func (l *layout) likelyRows() (rows []sampleRow) {
	if len(l.sample) > 0 {
		return l.sample
	}
	for _, comment := range l.preamble {
		if l.mayBeHashtagRow(comment.text) && len(rows) < sampleRows {
			rows = append(rows, l.splitAhead(comment.line, comment.text))
		}
	}
	return rows
}

// hashtagLines holds back the lines that are comments or rows, until a target that starts with # shows
// them to be rows. No other row has their source, so the delay puts no edge after its own repeat.
type hashtagLines struct {
	areRows bool
	held    []sampleRow
	bytes   int
	read    int
	skipped int // So far.
	first   int // The number of the first such line.
}

// take reads or holds the present line.
func (h *hashtagLines) take(p *parser, read func(line string) error) error {
	h.first = cmp.Or(h.first, p.number)
	if h.areRows {
		h.read++
		return read(p.line)
	}
	h.skipped++
	h.bytes += len(p.line) + 64 // What holding a line costs.
	if h.bytes <= maxLookAhead {
		h.held = append(h.held, sampleRow{line: p.number, text: strings.Clone(p.line)})
	}
	return nil
}

// release reads the held lines, each under its own number.
func (h *hashtagLines) release(p *parser, read func(line string) error) error {
	held := h.held
	h.areRows, h.held = true, nil
	h.skipped -= len(held)
	h.read += len(held)

	number, line := p.number, p.line
	defer func() { p.number, p.line = number, line }()
	for _, row := range held {
		p.number, p.line = row.line, row.text
		if err := p.tolerate(read(row.text)); err != nil {
			return err
		}
	}
	return nil
}

func (h *hashtagLines) settle(p *parser) verdict {
	switch {
	case h.skipped > 0:
		p.warn("lines that start with # and look like rows are skipped as comments: %d, the first on line %d; "+
			"%s reads them", h.skipped, h.first, optComments.set(noComments))
		return verdict{fmt.Sprintf("%d skipped as comments", h.skipped), "no target starts with #"}
	case h.read > 0 && h.areRows:
		return verdict{fmt.Sprintf("%d read as rows", h.read), "a target starts with #"}
	case h.read > 0:
		return verdict{fmt.Sprintf("%d read as rows", h.read), "they have the delimiter, and no space after the mark"}
	}
	return verdict{}
}

func (t *tableReader) guessHashtags() (verdict, error) { return t.hashtags.settle(t.parser), nil }

// readComment takes a line that starts with a comment mark, and may yet be a row.
func (t *tableReader) readComment(line string) error {
	if t.rows == 0 && t.promised == 0 {
		t.promised = edgesCountedBy(line)
	}
	if t.rows == 0 && t.report.Direction == Unstated {
		t.report.Direction, t.bipartite = statedBy(line)
		if t.report.Direction != Unstated {
			return nil
		}
	}
	switch {
	case t.number <= t.headerEnd || t.opts.Comments != "":
		return nil
	case t.isDelimitedRow(line):
		t.hashtags.read++
		return t.readFields(line)
	case !t.mayBeHashtagRow(line):
		return nil
	}

	fields := t.splitAhead(t.number, line).fields
	if !t.fitsColumns(fields) {
		return nil
	}
	if t.hasHashtagTarget(fields) {
		if err := t.hashtags.release(t.parser, t.readFields); err != nil {
			return err
		}
	}
	return t.hashtags.take(t.parser, t.readFields)
}

// isDelimitedRow knows a row by its delimiter alone: under a header, or where its id starts with %.
func (t *tableReader) isDelimitedRow(comment string) bool {
	comment = strings.TrimLeft(comment, " \t")
	if t.delimiter == anySpace || len(comment) < 2 || isBlank(comment[1]) {
		return false
	}
	hasHeader := t.header != nil || t.opts.headless || t.nodeTable
	isPercent := comment[0] == '%' && (t.named || t.rows > 0)
	return (hasHeader || isPercent) && strings.IndexByte(comment, t.delimiter) > 0
}

// fitsColumns reports whether fields are as many as a row has, with a number for any weight.
func (t *tableReader) fitsColumns(fields []string) bool {
	fields = t.withoutEndComment(fields)
	isNoWider := func(row sampleRow) bool { return len(row.fields) <= len(fields) }
	if len(fields) < 2 || len(fields) > len(t.columns) {
		return false
	}
	if len(t.sample) > 0 && !slices.ContainsFunc(t.sample, isNoWider) {
		return false
	}
	for i, field := range fields {
		c := t.columns[i]
		isQuoted := t.dictionaries && strings.HasPrefix(field, "{")
		if field == "" && c.isEnd() {
			return false
		}
		if field != "" && c.name == store.WeightProperty && !isNumeral(field) && !isQuoted {
			return false
		}
	}
	return true
}

func (t *tableReader) hasHashtagTarget(fields []string) bool {
	return t.targetAt >= 0 && t.targetAt < len(fields) && startsWithHashtag(fields[t.targetAt])
}

// withoutEndComment cuts a comment off a row that spaces separate. Where the columns after
// the ends can only be numbers, it needs no space after its mark.
func (t *tableReader) withoutEndComment(fields []string) []string {
	for i := 2; i < len(fields) && t.delimiter == anySpace; i++ {
		if t.isCommentMark(fields[i]) || (!t.named && fields[i] != "" && t.isCommentMark(fields[i][:1])) {
			return fields[:i]
		}
	}
	return fields
}

var (
	snapHeader   = regexp.MustCompile(`(?i)^#\s*(un)?directed graph`)
	snapCounts   = regexp.MustCompile(`^#\s*Nodes:\s*\d+\s+Edges:\s*(\d+)\s*$`)
	konectHeader = regexp.MustCompile(`^%\s*(sym|asym|bip)\s+\w+`)
)

// statedBy reads what a SNAP or KONECT comment says of the graph.
func statedBy(comment string) (d Direction, bipartite bool) {
	snap := snapHeader.FindStringSubmatch(comment)
	if snap != nil {
		return directionIf(snap[1] == ""), false
	}
	konect := konectHeader.FindStringSubmatch(comment)
	if konect != nil {
		return directionIf(konect[1] == "asym"), konect[1] == "bip"
	}
	return Unstated, false
}

// edgesCountedBy returns 0 for any comment but SNAP's "# Nodes: 7 Edges: 9".
func edgesCountedBy(comment string) int {
	counts := snapCounts.FindStringSubmatch(comment)
	if counts == nil {
		return 0
	}
	return wholeNumber(counts[1])
}

// guessEdgeCount only warns, and only of too few rows, since SNAP's counts may leave out loops and opposite edges.
func (t *tableReader) guessEdgeCount() (verdict, error) {
	if t.rows >= t.promised {
		return verdict{}, nil
	}
	t.warn("a comment counts %d edges, but the file has only %d; it may be cut short", t.promised, t.rows)
	return verdict{"the rows that are there", "a comment counts more, but such counts are often off"}, nil
}
