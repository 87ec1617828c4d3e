package ingest

import (
	"regexp"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A layout is how a table is to be read.
type layout struct {
	delimiter  byte
	columns    []column
	named      bool // By a header or the user.
	understood bool // The header's names say which column is which.
	header     []string
	sample     []sampleRow
	headerEnd  int // The line number of the header, or 0.
	numerals   numerals
}

func (l *layout) has(r role) bool {
	return hasRole(l.columns, r)
}

const (
	sampleRows = 30
	// maxPreamble bounds the search for rows among comments.
	maxPreamble = 10_000
	// maxTitleRows is how many rows may stand above a header.
	maxTitleRows = 10
	// maxColumns is Excel's limit.
	maxColumns = 1 << 14
)

type sampleRow struct {
	line   int
	text   string
	fields []string
}

func isComment(line string) bool {
	line = strings.TrimLeft(line, " \t")
	return line != "" && (line[0] == '#' || line[0] == '%')
}

// isFence knows the line that Markdown puts above and below a pasted table.
func isFence(line string) bool {
	rest, found := strings.CutPrefix(strings.TrimSpace(line), "```")
	return found && strings.Trim(rest, letters) == ""
}

// sampleOf returns the first rows without consuming them.
func sampleOf(p *parser) (sample []sampleRow) {
	for i, size := 0, 0; len(sample) < sampleRows && i < maxPreamble && size < maxLineBytes; i++ {
		line, ok := p.peek(i)
		if !ok {
			break
		}
		size += len(line)
		if !isComment(line) && !isFence(line) && strings.Trim(line, " \t,;\"") != "" {
			sample = append(sample, sampleRow{line: p.number + i + 1, text: line})
		}
	}
	return sample
}

func detectLayout(p *parser) (*layout, error) {
	sample := sampleOf(p)
	l := &layout{delimiter: p.knownDelimiter, columns: headerlessColumns, sample: sample}
	if l.delimiter == 0 {
		l.delimiter = detectDelimiter(sample, p.report.Format)
		p.report.Delimiter = string(l.delimiter)
	}
	for i, row := range sample {
		sample[i].fields, _ = split(nil, row.text, l.delimiter) // A bad row is reported when it is read.
		sample[i].fields = withoutEmptyEnd(sample[i].fields)
		if len(sample[i].fields) > maxColumns {
			err := p.spelling.badInput("the row has more than %d fields; if it lists neighbours, say %s",
				maxColumns, optFormat.set("adjlist"))
			return l, &LineError{p.report.Name, row.line, err}
		}
	}

	// The columns are named by the user, by a header, or else by their order.
	l.understood = !p.opts.headless && l.findHeader(p, sample)
	widest := 2
	for _, row := range sample {
		widest = max(widest, len(row.fields))
	}
	if p.opts.timed && !l.named && widest <= 3 {
		l.columns = []column{{role: roleSource}, {role: roleTarget}, {name: store.TimeProperty}}
	}
	if len(p.opts.Columns) > 0 {
		l.columns, l.named = columnsFrom(p.opts.Columns)
	} else if l.headerEnd > 0 && !l.understood {
		p.warn("line %d is taken for a header, and its first two columns for source and target; %s says otherwise",
			l.headerEnd, optColumns)
	}
	l.numerals = detectNumerals(l, p.opts)
	l.noticeFloatIDs(p)
	err := p.adopt(l.columns)
	if err == nil && !l.named {
		p.report.Columns = p.report.Columns[:min(widest, len(l.columns))]
		err = l.refuseNumbers(p.spelling)
	}
	if err != nil {
		return l, &LineError{p.report.Name, max(l.headerEnd, 1), err}
	}
	return l, nil
}

func withoutEmptyEnd(fields []string) []string {
	for len(fields) > 0 && fields[len(fields)-1] == "" {
		fields = fields[:len(fields)-1]
	}
	return fields
}

// findHeader reports whether the header's names say which column is which.
func (l *layout) findHeader(p *parser, sample []sampleRow) (understood bool) {
	for i, row := range sample[:min(len(sample), maxTitleRows+1)] {
		columns, ok := columnsFrom(row.fields)
		l.columns = columns
		if !ok {
			continue
		}
		// A row that only happens to hold such a word must not swallow the rows above it.
		isDistinct := l.has(roleSource) || l.delimiter != anySpace
		if i == 0 || (isDistinct && !looksLikeRow(sample[0], row)) {
			l.named = true
			l.header = row.fields
			l.headerEnd = row.line
			if i > 0 {
				p.warn("the text above the header on line %d is skipped", row.line)
			}
			return true
		}
	}
	// A header of unknown names shows only by standing over numbers.
	l.columns = headerlessColumns
	if len(sample) < 2 || !headsNumbers(sample) {
		return false
	}
	l.headerEnd = sample[0].line
	names := sample[0].fields
	if len(names) == len(sample[1].fields) {
		l.named = true
		l.header = names
		l.columns = endsFirst(names)
	}
	return false
}

// looksLikeRow reports whether a supposed title and the supposed header below it could both be rows.
func looksLikeRow(title, header sampleRow) bool {
	return len(title.fields) > 1 && title.fields[1] != "" &&
		(len(title.fields) == len(header.fields) || slices.ContainsFunc(header.fields, isNumber))
}

// headsNumbers reports whether the first row is all words, over a weight or two ids
// that are numbers in every other row.
func headsNumbers(sample []sampleRow) bool {
	first, rest := sample[0].fields, sample[1:]
	if len(first) < 2 || slices.ContainsFunc(first, isNumeral) {
		return false
	}
	numeric := func(column int) bool {
		lacksNumber := func(row sampleRow) bool { return column >= len(row.fields) || !isNumeral(row.fields[column]) }
		return column < len(first) && !slices.ContainsFunc(rest, lacksNumber)
	}
	return (numeric(0) && numeric(1) && len(rest) > 1) || numeric(2)
}

// detectDelimiter prefers the delimiter that splits the most rows, and among equals the one least likely to be text.
func detectDelimiter(sample []sampleRow, format string) byte {
	best, most := byte(anySpace), 0
	for _, delimiter := range []byte("\t;,|") {
		splits := 0
		for _, row := range sample {
			fields, _ := split(nil, row.text, delimiter)
			if len(fields) > 1 {
				splits++
			}
		}
		if splits > most {
			best, most = delimiter, splits
		}
	}
	spacesSplit := everyRow(sample, func(fields []string) bool { return len(fields) > 1 })
	switch {
	case format == "csv" && most == 0 && !spacesSplit:
		return ','
	case 2*most < len(sample) || (2*most == len(sample) && spacesSplit):
		return anySpace
	}
	// "1 2 0,5" has a decimal comma, and "1 2<tab>3" mixes its spaces.
	allNumbers := func(fields []string) bool {
		return len(fields) > 1 && !strings.Contains(fields[0]+fields[1], ",") &&
			!slices.ContainsFunc(fields, func(f string) bool { return !isNumber(f) })
	}
	hasSpace := func(row sampleRow) bool { return strings.Contains(strings.TrimSpace(row.text), " ") }
	spaced := slices.ContainsFunc(sample, hasSpace)
	decimalComma := func(fields []string) bool {
		return len(fields) == 3 && !strings.Contains(fields[0]+fields[1], ",") && isNumber(fields[2])
	}
	if (spaced && everyRow(sample, allNumbers)) || (best == ',' && everyRow(sample, decimalComma)) {
		return anySpace
	}
	return best
}

func everyRow(sample []sampleRow, holds func(words []string) bool) bool {
	return !slices.ContainsFunc(sample, func(row sampleRow) bool { return !holds(strings.Fields(row.text)) })
}

var (
	snapHeader   = regexp.MustCompile(`(?i)^#\s*(un)?directed graph`)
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
