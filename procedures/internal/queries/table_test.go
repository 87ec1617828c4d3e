package queries

import (
	"fmt"
	"testing"

	"github.com/perron-graph/perron/procedures"
)

func TestTable(t *testing.T) {
	for rows, want := range map[string]string{
		`[]`:                              "[id] []",
		`[1, "a"]`:                        "[value] [[1] [a]]",
		`[{"b": 1}, {"a": {"x": 2}}]`:     `[a b] [[ 1] [{"x": 2} ]]`,
		`[{"a": 1, "node": 2, "id": 3}]`:  "[id node a] [[3 2 1]]",
		`[{"target": 1, "source": "so"}]`: "[source target] [[so 1]]",
	} {
		table, err := (&Answer{Rows: []byte(rows)}).Table()
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(table.Columns, table.Rows); got != want {
			t.Errorf("%s gave %s, want %s", rows, got, want)
		}
	}
}

func TestOneFloatMakesAColumnOfFloats(t *testing.T) {
	table, err := (&Answer{Rows: []byte(`[{"n": 2, "x": 2}, {"n": 3, "x": 2.5}]`)}).Table()
	if err != nil {
		t.Fatal(err)
	}
	n, x := table.Rows[0][0], table.Rows[0][1]
	if n.Type() != procedures.IntType || x.Type() != procedures.FloatType {
		t.Errorf("n is of type %s, and x of type %s", n.Type(), x.Type())
	}
}
