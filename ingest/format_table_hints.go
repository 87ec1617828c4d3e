package ingest

import (
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

// This file tells what a table holds besides edges: values of nodes, prose, a size line or a row of totals.

// refuseNumbers turns away two unnamed columns that hold measurements, which would make nodes of them.
func (l *layout) refuseNumbers() error {
	var fractions [2]int
	for _, row := range l.sample {
		if len(row.fields) != 2 {
			return nil
		}
		for i, field := range row.fields {
			x, ok := store.Text(field).Number()
			if !ok && !strings.EqualFold(field, "infinity") {
				return nil
			}
			if !ok || x != math.Trunc(x) {
				fractions[i]++
			}
		}
	}
	if len(l.sample) < 3 || fractions[1] == 0 {
		return nil
	}

	const orEdges = "; if these are the ids of an edge's ends, say %s"
	asEdges := optColumns.set("source,target")
	if fractions[0] > 0 {
		return l.spelling.badInput(
			"this looks like a list of coordinates, not edges; to load it, add a column of ids and say %s"+orEdges,
			optColumns.set("id,x,y"), asEdges)
	}
	return l.spelling.badInput("this looks like a value for each node, not edges; %s loads it as a property"+orEdges,
		optColumns.set("id,NAME"), asEdges)
}

// guessFloatIDs warns of whole numbers written as fractions: 7.0 beside 7, which pandas does to a column with a gap,
// and 7.000000e+00, which NumPy does to all.
func (l *layout) guessFloatIDs() (verdict, error) {
	var plain, pointed bool
	var scientific string
	for _, row := range l.sampleBelow(l.headerEnd) {
		for i, field := range row.fields {
			if !l.columnAt(i).isEnd() {
				continue
			}
			whole, found := strings.CutSuffix(field, ".0")
			if wholeNumber(whole) >= 0 {
				plain = plain || !found
				pointed = pointed || found
			}
			if isNumber(field) && strings.Contains(field, "0e+") {
				scientific = field
			}
		}
	}
	switch {
	case plain && pointed:
		l.warn("some ids are written like 7 and some like 7.0; ids are text, so those would be different nodes")
	case scientific != "":
		l.warn("ids are text, so %s is a node's whole name; for plain ids, save them as integers", excerpt(scientific))
	default:
		return verdict{}, nil
	}
	return verdict{"kept as written", "ids are text, though these look like numbers"}, nil
}

// looksLikeProse reports whether the rows are words, in varying number.
func (l *layout) looksLikeProse() bool {
	var words, numbers int
	lengths := map[int]bool{}
	for _, row := range l.sample {
		fields := strings.Fields(row.text)
		words += len(fields)
		lengths[len(fields)] = true
		for _, field := range fields {
			if isNumber(field) {
				numbers++
			}
		}
	}
	return len(lengths) > 1 && 4*numbers < words && words > 2*len(l.sample)
}

// A groupWatch notices two columns that give each node, in order, one of a few
// values. A forest of stars looks the same.
type groupWatch struct {
	ruledOut   bool
	rows, last int
	values     map[string]bool
}

func (g *groupWatch) see(fields []string) {
	const mostGroups = 1000
	if g.ruledOut {
		return
	}
	id := wholeNumber(fields[0])
	g.ruledOut = len(fields) != 2 || id < 0 || (g.rows > 0 && id <= g.last) || len(g.values) > mostGroups
	if g.ruledOut {
		return
	}
	if g.values == nil {
		g.values = map[string]bool{}
	}
	g.rows++
	g.last = id
	g.values[fields[1]] = true
}

func (g *groupWatch) found() bool { return !g.ruledOut && g.rows >= 8 && 5*len(g.values) <= 3*g.rows }

var totalWords = []string{"total", "totals", "grandtotal", "subtotal", "sum", "summe", "gesamt", "totale", "totaal"}

// A totalWatch adds up a table of nodes, so that a row of totals can be told from a node called Total.
type totalWatch struct {
	sums     []float64
	rows     int
	namedIDs bool
	skipped  []int // The lines of rows of totals.
}

func (w *totalWatch) see(columns []column, fields []string) {
	w.rows++
	if w.sums == nil {
		w.sums = make([]float64, len(columns))
	}
	for i, field := range fields[:min(len(fields), len(columns))] {
		if x, ok := looseNumber(field); ok {
			w.sums[i] += x
		} else if columns[i].role == roleNode {
			w.namedIDs = true
		}
	}
}

func looseNumber(field string) (float64, bool) {
	if field == "" || !strings.ContainsAny(field[:1], "+-."+digits) {
		return 0, false
	}
	return store.Text(strings.Replace(field, ",", ".", 1)).Number()
}

// addsUp reports whether a row holds a column's sum, or has the only id that is no number.
func (w *totalWatch) addsUp(fields []string) bool {
	for i, field := range fields[:min(len(fields), len(w.sums))] {
		x, ok := looseNumber(field)
		if ok && x != 0 && math.Abs(x-w.sums[i]) <= 1e-3*math.Abs(x) && w.rows > 1 {
			return true
		}
	}
	return w.rows > 1 && !w.namedIDs
}

// isTotals reports whether the present row sums up the others.
func (t *tableReader) isTotals() bool {
	first := t.fields[slices.IndexFunc(t.fields, func(field string) bool { return field != "" })]
	mayBeWord := len(first) <= len("grand total:") && strings.ContainsAny(first[:1], "TtSsGg") // A quick test first.
	if !mayBeWord || !slices.Contains(totalWords, plainName(first)) {
		return false
	}
	lacksID := false
	for i, c := range t.columns {
		isID := c.isEnd() || c.role == roleNode
		lacksID = lacksID || (isID && (i >= len(t.fields) || t.fields[i] == ""))
	}
	switch {
	case lacksID:
		return true
	case !t.nodeTable || t.declared || !t.isLastRow():
		return false
	case !t.totals.addsUp(t.fields):
		t.warn("the last row, %s, does not add up the others, and is read as a node", excerpt(first))
		return false
	}
	return true
}

func (t *tableReader) isLastRow() bool {
	for i := range maxPreamble {
		line, ok := t.peek(i)
		if !ok {
			break
		}
		if !t.isComment(line) && !isEmptyRow(line) {
			return false
		}
	}
	return true
}

// holdSizeLine keeps back a first row "n n entries" until the end shows whether the rest fits that reading.
func (t *tableReader) holdSizeLine() (held bool) {
	if t.named && (t.header != nil || t.headerEnd == 0) {
		return false
	}
	row := t.fields
	isSquare := t.rows == 1 && t.opts.Header != headerNo && len(row) == 3 && row[0] == row[1]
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

func (t *tableReader) guessSizeLine() (verdict, error) {
	switch {
	case t.sizeLine == nil:
		return verdict{}, nil
	case t.outgrown || t.sizeLine[2] != strconv.Itoa(t.rows-1):
		t.dictionary = ""
		return verdict{}, t.at(t.readRow(t.sizeLine))
	}
	t.warn("the first row, %s, gives the size of the rest and is not read as an edge", strings.Join(t.sizeLine, " "))
	return verdict{"skipped", "it counts the nodes and the rows below it"}, nil
}

func (t *tableReader) guessGroups() (verdict, error) {
	if t.named || !t.groups.found() {
		return verdict{}, nil
	}
	t.warn("this looks like a group for each node, but is read as edges; %s loads it as a property",
		optColumns.set("id,NAME"))
	return verdict{"read as edges", "a group for each node looks the same as a forest of stars"}, nil
}

func (t *tableReader) guessTimes() (verdict, error) {
	switch {
	case t.rows == 0:
	case !t.named && t.unixTimes == t.rows:
		t.warn("the third column is read as weight, but looks like Unix times; %s says so",
			optColumns.set("source,target,time"))
		return verdict{"read as weights", "they are in the third column, though they look like Unix times"}, nil
	case t.daySerials == t.rows:
		t.warn("the times are read as plain numbers, but look like a spreadsheet's count of days; " +
			"if they are, save them as dates")
		return verdict{"read as plain numbers", "they are no dates, though they look like counts of days"}, nil
	}
	return verdict{}, nil
}

func (t *tableReader) guessDateOrder() (verdict, error) {
	if t.dates.order == "" || !slices.ContainsFunc(t.columns, isTimeColumn) {
		return verdict{}, nil
	}
	return verdict{t.dates.order, givenOr(t.opts.Dates, "a date can be read only that way")}, nil
}

func (t *tableReader) guessTotals() (verdict, error) {
	lines := t.totals.skipped
	if len(lines) == 0 {
		return verdict{}, nil
	}
	for _, line := range lines {
		t.warn("line %d is a row of totals, and is skipped", line)
	}
	return verdict{"skipped, first on " + onLine(lines[0]), "it says so, and lacks an id or adds up the others"}, nil
}
