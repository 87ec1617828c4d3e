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
