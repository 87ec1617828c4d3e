package call

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures"
)

var releasedFunctions = strings.Fields(
	"abs ceil floor round sqrt exp log log10 tofloat tointeger tostring size coalesce")

func parseWith(t *testing.T, text string, a, b value) *query {
	t.Helper()
	q, err := parse("CALL degree() RETURN "+text, procedures.Arguments{"a": a, "b": b})
	if err != nil {
		t.Fatal(err)
	}
	return q
}

// compileWith compiles an expression of $a and $b.
func compileWith(t *testing.T, text string, a, b value) evaluator {
	t.Helper()
	q := parseWith(t, text, a, b)
	evaluate, err := newScope(q, newBudget(t.Context(), 0)).compile(q.returns[0].expression)
	if err != nil {
		t.Fatal(err)
	}
	return evaluate
}

// evaluatesTo compares an expression's value with some JSON.
func evaluatesTo(t *testing.T, engine *procedures.Engine, expression, want string) {
	t.Helper()
	result, err := Run(t.Context(), engine, "CALL degree() RETURN "+expression+" AS x LIMIT 1", Options{})
	if err != nil {
		t.Errorf("%s: %v", expression, err)
		return
	}
	got, err := result.Rows[0][0].MarshalJSON()
	if err != nil || string(got) != want {
		t.Errorf("%s is %s (%v), want %s", expression, got, err, want)
	}
}

// A null is true or false, and nobody knows which. So a result is known only if both would give it.
func TestLogicTakesNullForUnknown(t *testing.T) {
	engine := starEngine(t)
	mayBe := map[string][]bool{"true": {true}, "false": {false}, "null": {true, false}}

	for form, plain := range map[string]func(a, b bool) bool{
		"%s AND %s":     func(a, b bool) bool { return a && b },
		"%s OR %s":      func(a, b bool) bool { return a || b },
		"%s XOR %s":     func(a, b bool) bool { return a != b },
		"%s = %s":       func(a, b bool) bool { return a == b },
		"NOT %s AND %s": func(a, b bool) bool { return !a && b },
	} {
		for left := range mayBe {
			for right := range mayBe {
				possible := map[bool]bool{}
				for _, a := range mayBe[left] {
					for _, b := range mayBe[right] {
						possible[plain(a, b)] = true
					}
				}
				want := "null"
				if len(possible) == 1 {
					want = fmt.Sprint(possible[true])
				}
				evaluatesTo(t, engine, fmt.Sprintf(form, left, right), want)
			}
		}
	}
}

func TestANullOperandMakesNull(t *testing.T) {
	engine := starEngine(t)
	for name := range strings.SplitSeq("=,<>,!=,<,<=,>,>=,+,-,*,/,%,^,IN,CONTAINS,STARTS WITH,ENDS WITH", ",") {
		evaluatesTo(t, engine, "null "+name+" 1", "null")
		evaluatesTo(t, engine, "1 "+name+" null", "null")
	}
	for _, name := range releasedFunctions {
		evaluatesTo(t, engine, name+"(null)", "null")
	}
}

func TestComparisonsAgreeWithGo(t *testing.T) {
	engine := starEngine(t)
	const b = 2
	for _, a := range []float64{1.5, 2, 3} {
		for name, want := range map[string]bool{
			"=": a == b, "<>": a != b, "!=": a != b, "<": a < b, "<=": a <= b, ">": a > b, ">=": a >= b,
		} {
			evaluatesTo(t, engine, fmt.Sprintf("%.1f %s %d", a, name, b), fmt.Sprint(want))
		}
	}
}

func TestWorkedExpressions(t *testing.T) {
	engine := starEngine(t)
	for expression, want := range map[string]string{
		"1 IN [null, 1]":          "true",
		"2 IN [null, 1]":          "null",
		"2 IN []":                 "false",
		"1 < null < 3":            "null",
		"null < 3 < 2":            "false",
		"null IS NOT NULL":        "false",
		"coalesce(null, 2, 3)":    "2",
		"count(null)":             "0",
		"collect(null)":           "[]",
		"min(null)":               "null",
		"true OR true AND false":  "true",
		"true XOR true AND false": "true",
		"true OR true XOR true":   "true",
		"10 - 3 - 2":              "5",
		"-7 / 2":                  "-3",
		"-7 % 3":                  "-1",
		"2 ^ -1":                  "0.5",
		"sqrt(-1)":                "null",
		".5e+1":                   "5",
		"toInteger('2.9')":        "2",
		"toFloat('x')":            "null",
		"toString(1) + 2":         `"12"`,
		"size('żółć')":            "4",
		"size([1, null])":         "2",
		"1 = '1'":                 "false",
		"'abc' ENDS WITH 'ab'":    "false",
		"'abc' STARTS WITH 'ab'":  "true",
		`'a\t\u00e9\"'`:           `"a\té\""`,
	} {
		evaluatesTo(t, engine, expression, want)
	}
}

func TestRowsOfTheStar(t *testing.T) {
	engine := starEngine(t)
	for _, c := range []struct{ rule, query, want string }{
		{"each row has a list of its own", "RETURN [node, score] LIMIT 2", "[[2,3] [1,1]]"},
		{"an alias hides a column", "RETURN -score AS score ORDER BY score LIMIT 1", "[[-3]]"},
		{"WHERE drops the unknown", "WHERE score > 1 OR null RETURN node", "[[2]]"},
	} {
		result, err := Run(t.Context(), engine, "CALL degree() "+c.query, Options{})
		if err != nil {
			t.Fatal(err)
		}
		if got := fmt.Sprint(result.Rows); got != c.want {
			t.Errorf("%s: %s gave %s, want %s", c.rule, c.query, got, c.want)
		}
	}
}
