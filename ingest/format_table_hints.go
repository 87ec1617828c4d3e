package ingest

import (
	"math"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// This file tells what a table holds besides edges: values of nodes, prose, or a row of totals.

// refuseNumbers turns away two unnamed columns that hold measurements, which would make nodes of them.
func (l *layout) refuseNumbers(spelling Spelling) error {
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
		return spelling.badInput(
			"this looks like a list of coordinates, not edges; to load it, add a column of ids and say %s"+orEdges,
			optColumns.set("id,x,y"), asEdges)
	}
	return spelling.badInput("this looks like a value for each node, not edges; %s loads it as a property"+orEdges,
		optColumns.set("id,NAME"), asEdges)
}

// noticeFloatIDs warns of one end written as 7 and the other as 7.0, which pandas does to a column with a gap.
func (l *layout) noticeFloatIDs(p *parser) {
	var plain, pointed bool
	for _, row := range l.sample {
		for i, field := range row.fields[:min(len(row.fields), len(l.columns))] {
			whole, found := strings.CutSuffix(field, ".0")
			if l.columns[i].isEnd() && wholeNumber(whole) >= 0 {
				plain = plain || !found
				pointed = pointed || found
			}
		}
	}
	if plain && pointed {
		p.warn("some ids are written like 7 and some like 7.0; ids are text, so those would be different nodes")
	}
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
	case !t.nodeTable || !t.isLastRow():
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
		if !isComment(line) && strings.Trim(line, " \t,;\"") != "" {
			return false
		}
	}
	return true
}
