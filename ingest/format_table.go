package ingest

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A tableReader reads an edge list, a table of edges or a table of nodes.
type tableReader struct {
	*parser
	*layout
	fields     []string
	properties []store.Property
	nodeTable  bool
	bipartite  bool
	endsFirst  bool // The first two columns are the source and the target, as they stand.
	rows       int

	sizeLine   []string // A first row that may prove to give the size of a matrix.
	outgrown   bool     // An id lies outside that matrix.
	unixTimes  int      // Weights in the range of recent Unix times.
	daySerials int      // Times in the range of a spreadsheet's numbers for recent days.
	groups     groupWatch
	totals     totalWatch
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
	t := &tableReader{parser: p, layout: l, nodeTable: l.has(roleNode)}
	t.endsFirst = len(l.columns) >= 2 && l.columns[0].role == roleSource && l.columns[1].role == roleTarget &&
		l.columns[0].space+l.columns[1].space+p.opts.predicate == ""
	p.dates.later = t.laterTimes

	err = p.eachLine(t.readLine)
	if isBadInput(err) && !t.named && t.looksLikeProse() {
		return fmt.Errorf("%w; the file looks like prose or a list of names, not a table of edges", err)
	}
	if err != nil {
		return err
	}
	t.warnOfWhole()
	return t.settleSizeLine()
}

// warnOfWhole says what only all the rows together can show.
func (t *tableReader) warnOfWhole() {
	p := t.parser
	if !t.named && t.groups.found() {
		p.warn("this looks like a group for each node, but is read as edges; %s loads it as a property",
			optColumns.set("id,NAME"))
	}
	if t.rows == 0 {
		p.warn("the file has no rows")
	}
	if t.bipartite {
		p.warn("the two sides of this bipartite graph share their numbers, so nodes are named left:N and right:N")
	}
	if !t.named && t.unixTimes > 0 && t.unixTimes == t.rows {
		p.warn("the third column is read as weight, but looks like Unix times; %s says so",
			optColumns.set("source,target,time"))
	}
	if t.daySerials > 0 && t.daySerials == t.rows {
		p.warn(
			"the times are read as plain numbers, but look like a spreadsheet's count of days; " +
				"if they are, save them as dates",
		)
	}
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
			return t.edge(between(source, target, nil))
		}
	}
	// Pass over what is no row.
	if isComment(line) && !t.isHashtagRow(line) {
		if t.rows == 0 && t.report.Direction == Unstated {
			t.report.Direction, t.bipartite = statedBy(line)
		}
		return nil
	}
	if t.number <= t.headerEnd || isFence(line) {
		return nil
	}
	if err := t.splitRow(line); err != nil {
		return err
	}
	if len(t.fields) == 0 {
		return nil
	}
	switch {
	case t.header != nil && slices.Equal(t.fields, t.header):
		t.warn("the header is repeated further down, and skipped there")
		return nil
	case t.named && t.isTotals():
		t.warn("line %d is a row of totals, and is skipped", t.number)
		return nil
	case t.nodeTable:
		t.totals.see(t.columns, t.fields)
	case !t.named:
		t.groups.see(t.fields)
	}
	t.rows++
	if !t.named && t.holdSizeLine() {
		return nil
	}
	return t.readRow(t.fields)
}

// maxLookAhead bounds the search for a date that shows the order of day and month.
const maxLookAhead = 64 << 20

func (t *tableReader) laterTimes(yield func(string) bool) {
	at := slices.IndexFunc(t.columns, isTimeColumn)
	var fields []string
	for i, size := 0, 0; size < maxLookAhead && at >= 0; i++ {
		line, ok := t.peek(i)
		size += len(line) + 16 // What holding a line costs.
		fields, _ = split(fields[:0], line, t.delimiter)
		if !ok || (at < len(fields) && !yield(fields[at])) {
			return
		}
	}
}

// isHashtagRow tells a row whose first id starts with # or % from a comment, where delimiters make that possible.
func (t *tableReader) isHashtagRow(line string) bool {
	line = strings.TrimLeft(line, " \t")
	inPreamble := t.number <= t.headerEnd || (!t.named && t.rows == 0)
	if inPreamble || t.delimiter == anySpace || len(line) < 2 || isBlank(line[1]) {
		return false
	}
	return strings.IndexByte(line, t.delimiter) > 0
}

// maxQuotedLines bounds the search for a closing quotation mark.
const maxQuotedLines = 200

// splitRow drops empty fields at the end. A quoted field may run over several lines.
func (t *tableReader) splitRow(line string) (err error) {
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
	t.fields = withoutEmptyEnd(t.fields)
	if t.delimiter == anySpace && len(t.fields) > 2 {
		comment := slices.Index(t.fields[2:], "#")
		if comment >= 0 {
			t.fields = t.fields[:2+comment]
		}
	}
	return nil
}

func (t *tableReader) readRow(fields []string) error {
	if len(fields) > len(t.columns) {
		return t.tooManyFields(len(fields))
	}
	// Sort the fields by their columns' roles.
	ids := [roleType]string{rolePredicate: t.opts.predicate}
	direction := Unstated
	t.properties = t.properties[:0]
	for i, field := range fields {
		c := t.columns[i]
		if t.header != nil {
			field = unguard(field)
		}
		switch {
		case field == "" || c.role == roleSkipped:
		case c.role == roleType && directionNamed(field) != Unstated:
			direction = directionNamed(field)
		case c.isText && (c.role == roleProperty || c.role == roleType):
			t.properties = append(t.properties, store.Property{Name: c.name, Value: store.Text(field)})
		case c.role == roleProperty || c.role == roleType:
			value, err := t.value(c.name, field)
			if err != nil {
				return err
			}
			t.properties = append(t.properties, store.Property{Name: c.name, Value: value})
		default:
			ids[c.role] = c.space + field
		}
	}

	if t.nodeTable {
		if ids[roleNode] == "" {
			return badInput("the node has no id")
		}
		return t.node(Node{ID: store.IRI(ids[roleNode]), Properties: nodeProperties(t.properties)})
	}
	if ids[roleSource] == "" || ids[roleTarget] == "" {
		return badInput("an edge needs a source and a target, but the line is %s", excerpt(t.line))
	}
	if t.bipartite {
		ids[roleSource], ids[roleTarget] = "left:"+ids[roleSource], "right:"+ids[roleTarget]
	}
	e := edgeAmong(&ids, t.properties)
	if direction != Unstated {
		if err := t.state(e.Predicate, direction); err != nil {
			return err
		}
	}
	return t.edge(e)
}

func (t *tableReader) tooManyFields(count int) error {
	const message = "%d fields, but only %d columns are known; name them with %s, or quote ids that hold the delimiter"
	if t.named {
		return t.spelling.badInput(message, count, len(t.columns), optColumns)
	}
	return t.spelling.badInput(message+"; if each line is a node and its neighbours, say %s",
		count, len(t.columns), optColumns, optFormat.set("adjlist"))
}

func (t *tableReader) value(name, text string) (store.Term, error) {
	if t.nodeTable && (name == store.LabelProperty || strings.EqualFold(name, "name")) {
		return store.Text(text), nil
	}
	const doubt = "the mark could be for decimals or thousands; say %s or %s"
	isWeight := !t.nodeTable && name == store.WeightProperty
	isTime := !t.nodeTable && name == store.TimeProperty
	text, unclear := t.numerals.plain(text, isWeight)
	switch {
	case unclear && (isWeight || isTime):
		return store.Term{}, t.spelling.badInput("in the %s %s "+doubt,
			name, excerpt(text), optDecimal.set("point"), optDecimal.set("comma"))
	case unclear:
		t.warn("some numbers in the column %s are kept as text, since "+doubt,
			excerpt(name), optDecimal.set("point"), optDecimal.set("comma"))
		return store.Text(text), nil
	case isTime:
		stamp, err := t.dates.parse(text)
		x, _ := stamp.Number()
		if x > 25569 && x < 55000 && isNumber(text) { // From 1970 to 2050.
			t.daySerials++
		}
		return stamp, err
	case strings.EqualFold(text, "true") || strings.EqualFold(text, "false"):
		text = strings.ToLower(text)
	}
	if !isWeight {
		return store.ParseValue(text), nil
	}
	weight, err := ParseWeight(text)
	if err != nil && !t.named {
		return weight, t.spelling.badInput(
			"%v; if the third column is something else, name it with %s",
			err,
			optColumns,
		)
	}
	x, _ := weight.Number()
	if x > 3e8 && x < 4e9 { // From 1979 to 2096.
		t.unixTimes++
	}
	return weight, err
}

// holdSizeLine keeps back a first row "n n entries" until the end shows whether the rest fits that reading.
func (t *tableReader) holdSizeLine() (held bool) {
	row := t.fields
	isSquare := t.rows == 1 && len(row) == 3 && row[0] == row[1]
	if isSquare && wholeNumber(row[0]) > 2 && wholeNumber(row[2]) > 2 {
		t.sizeLine = slices.Clone(row)
		return true
	}
	if t.sizeLine != nil && len(row) > 1 {
		from, to := wholeNumber(row[0]), wholeNumber(row[1])
		if min(from, to) < 0 || max(from, to) > wholeNumber(t.sizeLine[0]) {
			t.outgrown = true
		}
	}
	return false
}

func (t *tableReader) settleSizeLine() error {
	if t.sizeLine == nil {
		return nil
	}
	if !t.outgrown && t.sizeLine[2] == strconv.Itoa(t.rows-1) {
		row := strings.Join(t.sizeLine, " ")
		t.warn("the first row, %s, gives the size of the rest and is not read as an edge", row)
		return nil
	}
	return t.at(t.readRow(t.sizeLine))
}
