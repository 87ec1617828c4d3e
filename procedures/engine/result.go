package engine

import (
	"cmp"
	"encoding/json"
	"math"
	"slices"

	"github.com/perron-graph/perron/store"
)

// A Result is the answer to a call or a query.
type Result struct {
	Columns []string
	Rows    [][]Value
	Total   int // How many rows there would be without [Request.Top].
	Meta    Meta
	// Nodes holds each row's node as it is stored, if a call gave the column "node".
	Nodes []store.Term
}

// MarshalJSON implements [json.Marshaler].
func (r *Result) MarshalJSON() ([]byte, error) {
	meta, err := json.Marshal(r.Meta)
	return slices.Concat([]byte(`{"rows":`), r.RowsJSON(), []byte(`,"meta":`), meta, []byte(`}`)), err
}

// RowsJSON returns the rows as an array of objects, each of which has a label only if its node does.
func (r *Result) RowsJSON() json.RawMessage {
	keys := make([][]byte, len(r.Columns))
	for i, name := range r.Columns {
		keys[i] = append(appendQuoted(nil, name), ':')
	}
	data := []byte{'['}
	for i, row := range r.Rows {
		if i > 0 {
			data = append(data, ',')
		}
		data = append(data, '{')
		for column, v := range row {
			if v.IsNull() && r.Columns[column] == store.LabelProperty {
				continue
			}
			if data[len(data)-1] != '{' {
				data = append(data, ',')
			}
			data = v.appendJSON(append(data, keys[column]...))
		}
		data = append(data, '}')
	}
	return append(data, ']')
}

// present turns the first top rows of a table, or all if top is 0, into values.
func (c *Call) present(t *Table, top int) *Result {
	if top <= 0 || top > t.len() {
		top = t.len()
	}
	order := sequence(t.len())
	if scores := t.column(cmp.Or(c.procedure.RankBy, "score")); scores != nil {
		order = Rank(scores.numbers(), top)
	}

	r := &Result{Rows: make([][]Value, top), Total: t.len()}
	for _, s := range t.columns {
		r.Columns = append(r.Columns, s.Name)
	}
	width := len(t.columns) + 1
	cells := make([]Value, top*width)
	for i := range r.Rows {
		r.Rows[i] = cells[i*width : (i+1)*width-1 : (i+1)*width]
		for column := range t.columns {
			r.Rows[i][column] = c.cell(&t.columns[column], order[i])
		}
	}
	if nodes := t.column("node"); nodes != nil {
		r.Nodes = make([]store.Term, top)
		for i := range r.Nodes {
			if len(nodes.Nodes) > 0 {
				r.Nodes[i] = c.view.Nodes()[nodes.Nodes[order[i]]]
			} else {
				r.Nodes[i] = store.IRI(nodes.Texts[order[i]])
			}
		}
	}
	if len(c.labels) > 0 {
		c.addLabels(r)
	}
	return r
}

func (s *series) numbers() []float64 {
	if s.Type == FloatType {
		return s.Floats
	}
	numbers := make([]float64, len(s.Ints))
	for i, n := range s.Ints {
		numbers[i] = float64(n)
	}
	return numbers
}

func (c *Call) cell(s *series, row int32) Value {
	switch {
	case s.Type == FloatType:
		return Float(s.Floats[row])
	case len(s.Nodes) > 0:
		return Node(c.NodeName(s.Nodes[row]))
	case len(s.Texts) > 0:
		return Value{kind: s.Type, text: s.Texts[row]}
	}
	return Value{kind: s.Type, whole: s.Ints[row]}
}

func (c *Call) addLabels(r *Result) {
	labels := make([]Value, len(r.Nodes))
	for i, node := range r.Nodes {
		if label, has := c.labels[node]; has {
			labels[i] = Text(label.String())
		}
	}
	if slices.ContainsFunc(labels, func(v Value) bool { return !v.IsNull() }) {
		r.Columns = append(r.Columns, store.LabelProperty)
		for i, label := range labels {
			r.Rows[i] = append(r.Rows[i], label)
		}
	}
}

func sequence(n int) []int32 {
	numbers := make([]int32, n)
	for i := range numbers {
		numbers[i] = int32(i)
	}
	return numbers
}

// Rank returns the rows of the top greatest scores, in order. Scores that agree to 12 digits keep their order.
func Rank(scores []float64, top int) []int32 {
	top = min(top, len(scores))
	if top <= 0 {
		return []int32{}
	}
	type entry struct {
		score float64
		row   int32
	}
	least := math.Inf(-1)
	if top < len(scores) {
		least = nthGreatest(scores, top)
		least -= tieMargin * math.Abs(least)
	}
	entries := make([]entry, 0, top)
	for row, score := range scores {
		if score >= least {
			entries = append(entries, entry{Significant(score), int32(row)})
		}
	}
	slices.SortFunc(entries, func(a, b entry) int {
		return cmp.Or(cmp.Compare(b.score, a.score), cmp.Compare(a.row, b.row))
	})
	rows := make([]int32, top)
	for i := range rows {
		rows[i] = entries[i].row
	}
	return rows
}

// nthGreatest looks at most scores once: it sorts only when 2n have got past the last cut.
func nthGreatest(scores []float64, n int) float64 {
	kept, cut := make([]float64, 0, 2*n), math.Inf(-1)
	trim := func() {
		slices.Sort(kept)
		kept = kept[:copy(kept, kept[len(kept)-n:])]
		cut = kept[0]
	}
	for _, score := range scores {
		if score > cut {
			kept = append(kept, score)
			if len(kept) == 2*n {
				trim()
			}
		}
	}
	trim()
	return cut
}
