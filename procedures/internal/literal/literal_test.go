package literal

import (
	"math"
	"testing"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/store"
)

func TestValuesComeBackExactly(t *testing.T) {
	scalars := []expr.Value{
		expr.Bool(false), expr.Int(math.MinInt64), expr.Float(1), expr.Float(1e21), expr.Float(5e-324),
		expr.Text(""), expr.Text("1"), expr.Text("true"), expr.Text("\"<\\\x00\u2028😀"),
	}
	for _, v := range append(scalars, expr.List(scalars...), expr.List()) {
		term, err := Term(v)
		if got := Value(term); err != nil || got.String() != v.String() {
			t.Errorf("%s comes back as %s, %v", v, got, err)
		}
	}
}

func TestAListThatNoQueryWroteIsText(t *testing.T) {
	for _, text := range []string{"[1,", "[[1]]", "[null]", "{}", "null", "[1e999]", "[1, 2]"} {
		got := Value(store.TermOf(quad.TypedString{Value: quad.String(text), Type: listType}))
		if got != expr.Text(text) {
			t.Errorf("%s reads as %s", text, got)
		}
	}
}
