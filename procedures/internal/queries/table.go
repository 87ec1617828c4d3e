package queries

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
	objects := make([]object, len(encoded))
	for i, row := range encoded {
		if err := json.Unmarshal(row, &objects[i]); err != nil {
			objects[i] = object{"value": row}
		}
	}

	table := &procedures.Result{
		Columns: a.Columns,
		Rows:    make([][]procedures.Value, len(objects)),
		Total:   len(objects),
		Meta:    a.Meta,
	}
	if table.Columns == nil {
		table.Columns = columnNames(objects)
	}
	for _, name := range table.Columns {
		for i, v := range column(objects, name) {
			table.Rows[i] = append(table.Rows[i], v)
		}
	}
	return table, nil
}

// columnNames returns every key of the objects: the leading columns, and then the rest by name.
func columnNames(objects []object) []string {
	names := map[string]bool{}
	for _, o := range objects {
		for name := range o {
			names[name] = true
		}
	}
	if len(names) == 0 {
		return []string{"id"}
	}

	return slices.SortedFunc(maps.Keys(names), func(a, b string) int {
		byRank := cmp.Compare(slices.Index(leadingColumns, b), slices.Index(leadingColumns, a))
		return cmp.Or(byRank, cmp.Compare(a, b))
	})
}

// leadingColumns go before any others, the last of them first.
var leadingColumns = []string{"target", "source", "node", "id"}

// column makes all its numbers floats if any is one, since JSON writes 2.0 as 2.
func column(objects []object, name string) []procedures.Value {
	values := make([]procedures.Value, len(objects))
	hasFloat := false
	for i, o := range objects {
		cell := o[name]
		if cell == nil {
			continue
		}
		if err := json.Unmarshal(cell, &values[i]); err != nil {
			values[i] = procedures.Text(string(cell))
		}
		hasFloat = hasFloat || values[i].Type() == procedures.FloatType
	}

	for i, v := range values {
		if hasFloat && v.IsNumber() {
			values[i] = procedures.Float(v.Float())
		}
	}
	return values
}

// An object is one row of an answer, by column.
type object = map[string]json.RawMessage
