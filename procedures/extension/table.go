package extension

import (
	"cmp"
	"encoding/json"
	"maps"
	"slices"

	"github.com/perron-graph/perron/procedures"
)

// Table lays the rows out in columns. A row that is no object goes in the column
// "value", and a nested object stays JSON text.
func (a *Answer) Table() (*procedures.Result, error) {
	var encoded []json.RawMessage
	if err := json.Unmarshal(a.Rows, &encoded); err != nil {
		return nil, err
	}
	objects, names := make([]map[string]json.RawMessage, len(encoded)), map[string]bool{}
	for i, row := range encoded {
		if json.Unmarshal(row, &objects[i]) != nil {
			objects[i] = map[string]json.RawMessage{"value": row}
		}
		for name := range objects[i] {
			names[name] = true
		}
	}
	table := &procedures.Result{
		Columns: a.Columns,
		Rows:    make([][]procedures.Value, len(objects)),
		Total:   len(objects),
		Meta:    a.Meta,
	}
	if table.Columns == nil && len(names) == 0 {
		table.Columns = []string{"id"}
	} else if table.Columns == nil {
		table.Columns = slices.SortedFunc(maps.Keys(names), func(a, b string) int {
			return cmp.Or(
				cmp.Compare(slices.Index(leadingColumns, b), slices.Index(leadingColumns, a)),
				cmp.Compare(a, b),
			)
		})
	}
	for _, name := range table.Columns {
		for i, v := range column(objects, name) {
			table.Rows[i] = append(table.Rows[i], v)
		}
	}
	return table, nil
}

// leadingColumns go before any others, the last of them first.
var leadingColumns = []string{"target", "source", "node", "id"}

// column makes all its numbers floats if any is one, since JSON writes 2.0 as 2.
func column(objects []map[string]json.RawMessage, name string) []procedures.Value {
	values, fractional := make([]procedures.Value, len(objects)), false
	for i, object := range objects {
		if cell := object[name]; cell != nil && json.Unmarshal(cell, &values[i]) != nil {
			values[i] = procedures.Text(string(cell))
		}
		fractional = fractional || values[i].Type() == procedures.FloatType
	}
	for i, v := range values {
		if fractional && v.IsNumber() {
			values[i] = procedures.Float(v.Float())
		}
	}
	return values
}
