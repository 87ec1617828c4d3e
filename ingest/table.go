package ingest

import (
	"errors"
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
	rows       int

	sizeLine  []string // A first row that may prove to give the size of a matrix.
	outgrown  bool     // An id lies outside that matrix.
	unixTimes int      // Weights in the range of recent Unix times.
}

func readTable(p *parser) error {
	if line, _ := p.peek(0); len(line) == len("sep=;") && strings.HasPrefix(line, "sep=") {
		p.next() // Excel's hint; the rows say the same.
	}
	l, err := detectLayout(p)
	if err != nil {
		return err
	}
	t := &tableReader{parser: p, layout: l, nodeTable: l.has(roleNode)}
	if err := p.eachLine(t.readLine); err != nil {
		return err
	}
	if t.rows == 0 {
		p.warn("the file has no rows")
	}
	if t.bipartite {
		p.warn("the two sides of this bipartite graph share their numbers, so nodes are named left:N and right:N")
	}
	if !t.named && t.unixTimes > 0 && t.unixTimes == t.rows {
		p.warn("the third column is read as weight, but looks like Unix times; --columns source,target,time says so")
	}
	return t.settleSizeLine()
}

func (t *tableReader) readLine(line string) error {
	if isComment(line) && !t.isHashtagRow(line) {
		if t.rows == 0 && t.report.Direction == Unstated {
			t.report.Direction, t.bipartite = statedBy(line)
		}
		return nil
	}
	if t.number <= t.headerEnd {
		return nil
	}
	if err := t.splitRow(line); err != nil {
		return err
	}
	if len(t.fields) == 0 {
		return nil
	}
	if t.rows++; !t.named && t.holdSizeLine() {
		return nil
	}
	return t.readRow(t.fields)
}

// isHashtagRow tells a row whose first id starts with # or % from a comment, where delimiters make that possible.
func (t *tableReader) isHashtagRow(line string) bool {
	line = strings.TrimLeft(line, " \t")
	if t.delimiter == anySpace || len(line) < 2 || isBlank(line[1]) || t.number <= t.headerEnd || (!t.named && t.rows == 0) {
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
		err = checkText(line)
	}
	if err != nil {
		return err
	}
	for range extra {
		t.next()
	}
	for len(t.fields) > 0 && t.fields[len(t.fields)-1] == "" {
		t.fields = t.fields[:len(t.fields)-1]
	}
	if t.delimiter == anySpace && len(t.fields) > 2 {
		if i := slices.Index(t.fields[2:], "#"); i >= 0 {
			t.fields = t.fields[:2+i]
		}
	}
	return nil
}

func (t *tableReader) readRow(fields []string) error {
	if len(fields) > len(t.columns) {
		return badInput("%d fields, but only %d columns are known; name them with --columns, or quote ids that hold the delimiter",
			len(fields), len(t.columns))
	}
	var ids [roleType]string
	t.properties = t.properties[:0]
	for i, field := range fields {
		c := t.columns[i]
		switch {
		case field == "" || c.role == roleSkipped:
		case c.role == roleType && strings.EqualFold(field, "directed"):
			if err := t.state(Directed); err != nil {
				return err
			}
		case c.role == roleType && strings.EqualFold(field, "undirected"):
			if err := t.state(Undirected); err != nil {
				return err
			}
		case c.role == roleProperty || c.role == roleType:
			value, err := t.value(c.name, field)
			if err != nil {
				return err
			}
			t.properties = append(t.properties, store.Property{Name: c.name, Value: value})
		default:
			ids[c.role] = field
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
	e := between(ids[roleSource], ids[roleTarget], t.properties)
	if ids[rolePredicate] != "" {
		e.Predicate = store.IRI(ids[rolePredicate])
	}
	return t.edge(e)
}

func (t *tableReader) state(d Direction) error {
	if t.report.Direction != Unstated && t.report.Direction != d {
		return badInput("the file mixes directed and undirected edges; load each kind into its own predicate")
	}
	t.report.Direction = d
	return nil
}

func (t *tableReader) value(name, text string) (store.Term, error) {
	unclear := (t.pointsUnclear && mayBeThousands(text, ".")) || (t.delimiter != ';' && mayBeThousands(text, ","))
	switch {
	case unclear && name == store.WeightProperty:
		return store.Term{}, badInput("in the weight %s the mark could be for decimals or thousands; write it without grouping, or with a fourth decimal",
			excerpt(text))
	case unclear || (t.nodeTable && (name == store.LabelProperty || strings.EqualFold(name, "name"))):
		return store.Text(text), nil
	case strings.Contains(text, ",") && isNumber(text):
		text = strings.Replace(text, ",", ".", 1)
	}
	switch {
	case t.nodeTable:
		return store.ParseValue(text), nil
	case name == store.TimeProperty:
		return parseTime(text)
	case name != store.WeightProperty:
		return store.ParseValue(text), nil
	}
	weight, err := ParseWeight(text)
	if err != nil && !t.named {
		return weight, badInput("%w; if the third column is something else, name it with --columns", err)
	}
	if x, _ := weight.Number(); x > 3e8 && x < 4e9 { // From 1979 to 2096.
		t.unixTimes++
	}
	return weight, err
}

// holdSizeLine keeps back a first row "n n entries" until the end shows whether the rest fits that reading.
func (t *tableReader) holdSizeLine() (held bool) {
	whole := func(text string) int {
		n, err := strconv.Atoi(text)
		if err != nil {
			return -1
		}
		return n
	}
	if t.rows == 1 && len(t.fields) == 3 && t.fields[0] == t.fields[1] && whole(t.fields[0]) > 2 && whole(t.fields[2]) > 2 {
		t.sizeLine = slices.Clone(t.fields)
		return true
	}
	if t.sizeLine != nil && len(t.fields) > 1 {
		if from, to := whole(t.fields[0]), whole(t.fields[1]); min(from, to) < 0 || max(from, to) > whole(t.sizeLine[0]) {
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
		t.warn("the first row, %s, gives the size of the rest and is not read as an edge", strings.Join(t.sizeLine, " "))
		return nil
	}
	return t.at(t.readRow(t.sizeLine))
}
