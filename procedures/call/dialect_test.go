package call

import (
	"fmt"
	"math"
	"testing"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func TestCallKeepsItsOwnArithmetic(t *testing.T) {
	engine := starEngine(t)
	for expression, want := range map[string]string{
		"9223372036854775807 * 2":         "18446744073709552000",
		"99999999999999999999":            "100000000000000000000",
		"1 % 0":                           "null",
		"asin(2)":                         "null",
		"round(-1.5)":                     "-2",
		"0.1 + 0.2 = 0.3":                 "true",
		"123 CONTAINS 2":                  "true",
		"toString(1.0)":                   `"1"`,
		"null IN []":                      "null",
		"node =~ '[0-9]' AND node IN [2]": "true",
		"CASE node WHEN 2 THEN [7, 8][-1] END /* new */": "8",
	} {
		evaluatesTo(t, engine, expression, want)
	}
}

func TestNewKeywordsStillNameColumns(t *testing.T) {
	engine := starEngine(t)
	for _, name := range []string{"case", "when", "then", "else", "end", "and", "in"} {
		text := fmt.Sprintf("CALL degree() YIELD score AS %s WHERE %[1]s IN [3] AND 0 < %[1]s "+
			"RETURN %[1]s, %[1]s - 1, abs(%[1]s), [%[1]s], %[1]s AS x ORDER BY %[1]s DESC, %[1]s", name)
		if r, err := Run(t.Context(), engine, text, Options{}); err != nil || fmt.Sprint(r.Rows) != "[[3 2 3 3 3]]" {
			t.Errorf("%s gave %v, %v", text, r, err)
		}
	}
}

func TestAHashedInIsAnOrOfEqualities(t *testing.T) {
	samples := row{
		null, procedures.Bool(true), procedures.Text("true"), procedures.Node("true"), procedures.Text(""),
		procedures.Int(0), procedures.Float(math.Copysign(0, -1)), procedures.Int(1), procedures.Float(1),
		procedures.Float(1 + 1e-14), procedures.Float(1 + 1e-10), procedures.Text("1"), procedures.Node("1"),
		procedures.Node("01"), procedures.Int(int64(1) << 60), procedures.Int(int64(1)<<60 + 1),
		procedures.Float(1 << 60), procedures.List(), procedures.List(procedures.Int(1)), procedures.Node(""),
	}
	for _, wanted := range samples {
		for _, item := range samples {
			got, err := compileWith(t, "$a IN [$b, 'other']", wanted, item)(nil)
			want, _ := compileWith(t, "$a = $b OR $a = 'other'", wanted, item)(nil)
			if err != nil || got.String() != want.String() {
				t.Errorf("the %s %s IN [the %s %s] is %s, want %s", wanted.Type(), wanted, item.Type(), item, got, want)
			}
		}
	}
}

func TestInLooksAtEachIdOnce(t *testing.T) {
	const count = 1000
	ids := make(row, count)
	for i := range ids {
		ids[i] = procedures.Int(2 * i)
	}
	q := parseWith(t, "node IN $a OR node IN $a", procedures.List(ids...), null)
	looks := 0
	lenient := &q.dialect.lenient
	spell, compare := lenient.Spell, lenient.Compare
	lenient.Spell = func(v expr.Value) string { looks++; return spell(v) }
	lenient.Compare = func(a, b expr.Value) int { looks++; return compare(a, b) }

	s := newScope(q, newBudget(t.Context(), 0))
	s.columns = []column{{name: "node"}}
	evaluate, err := s.compile(q.returns[0].expression)
	if err != nil {
		t.Fatal(err)
	}
	for i := range count {
		if v, err := evaluate(row{procedures.Node(fmt.Sprint(i))}); err != nil || v.Bool() != (i%2 == 0) {
			t.Fatalf("%d gave %v, %v", i, v, err)
		}
	}
	if looks > count {
		t.Errorf("%d ids were looked at %d times", count, looks)
	}
}
