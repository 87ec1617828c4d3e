package call

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures"
)

func TestShortQueriesCannotGrowWithoutBound(t *testing.T) {
	engine := starEngine(t)
	opts := Options{MaxMemory: 1 << 20, Parameters: procedures.Arguments{
		"text": procedures.Text(
			strings.Repeat("x", 300_000),
		),
		"list": procedures.List(slices.Repeat(row{procedures.Int(10)}, 5000)...),
	}}
	var product, wide string
	for i := range 8 {
		product += fmt.Sprintf("CALL degree() YIELD node AS n%d ", i)
	}
	for i := range maxColumns {
		wide += fmt.Sprint(", ", i)
	}
	for query, want := range map[string]string{
		product:                                                       "1.0 MiB",
		"CALL degree() RETURN $text":                                  "1.0 MiB",
		"CALL degree() RETURN $list":                                  "1.0 MiB",
		"CALL degree() RETURN size(collect($text))":                   "1.0 MiB",
		"CALL degree() RETURN count(DISTINCT [node, $text])":          "1.0 MiB",
		"CALL degree() RETURN [node, $text], count(*) LIMIT 0":        "1.0 MiB",
		"CALL degree() WHERE [$text, $text, $text, $text] CONTAINS 1": "1.0 MiB",
		"CALL degree() YIELD node AS n CALL degree() RETURN 1 AS " + strings.Repeat("a", 100_000): "1.0 MiB",
		"CALL degree() WHERE toString($list) = ''":                                                "4 KiB",

		"CALL degree() RETURN node" + wide:                    "at most 256 columns",
		"CALL degree() ORDER BY node" + wide:                  "at most 256 columns",
		"CALL degree() RETURN 1" + strings.Repeat(" = 1", 65): "chained",
	} {
		if _, err := Run(t.Context(), engine, query, opts); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.70s: got %v, want an error with %q", query, err, want)
		}
	}
}

func TestChainedComparisons(t *testing.T) {
	engine := starEngine(t)
	for expression, want := range map[string]string{
		"1 < 2 <= 2":     "true",
		"1 < 3 < 2":      "false",
		"null < 1 < 2":   "",
		"null < 2 < 1":   "false",
		"(1 < 2) = true": "true",
		// 2^60 steps if the middle is worked out twice.
		strings.Repeat("(true = ", 60) + "true" + strings.Repeat(" = true)", 60): "true",
	} {
		if r, err := Run(
			t.Context(),
			engine,
			"CALL degree() RETURN "+expression,
			Options{},
		); err != nil ||
			r.Rows[0][0].String() != want {
			t.Errorf("%.70s: got %v, %v; want %q", expression, r, err, want)
		}
	}
}

func TestOperatorsAndAggregatesSeeCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	q, err := parse("CALL degree() RETURN 1 IN [2]", nil)
	if err != nil {
		t.Fatal(err)
	}
	s := newScope(q, newBudget(ctx, 0))
	evaluate, _ := s.compile(q.returns[0].expression)
	if _, err := evaluate(nil); !errors.Is(err, context.Canceled) {
		t.Errorf("an operator gave %v", err)
	}
	count := aggregation{expression: &expression{Name: "count"}, operand: slotEvaluator(0)}
	if _, err := count.over(s.budget, []row{{null}}); !errors.Is(err, context.Canceled) {
		t.Errorf("an aggregate gave %v", err)
	}
}
