package call

import (
	"errors"
	"strings"
	"testing"
	"unicode/utf8"
)

// In each query, » stands just before the place that the error must name.
func TestErrorsNameTheirPlace(t *testing.T) {
	engine := starEngine(t)
	const returning = "CALL degree() RETURN "

	for _, c := range []struct{ marked, want string }{
		// The lexer's.
		{returning + `»"open`, `this " is never closed`},
		{returning + "»`open", "this ` is never closed"},
		{returning + `»'ends in \'`, "this ' is never closed"},
		{returning + `»'a\qb'`, "unknown escape"},
		{"»" + strings.Repeat(" ", 256<<10+1), "longer than the limit"},

		// The parser's.
		{"»MATCH (n)", `expected "CALL", but found "MATCH"`},
		{"CALL »7", "expected the name of a procedure"},
		{"CALL algo.»", "the rest of the procedure's name"},
		{"CALL degree(»1)", `expected "{"`},
		{"CALL degree({seed »1})", `expected ":"`},
		{"CALL degree({seed: 1, »seed: 2})", `"seed" is given twice`},
		{"CALL degree({nodes: [1, 2»})", `expected "]"`},
		{"CALL degree() ORDER »score", `expected "BY"`},
		{"CALL degree() LIMIT 1 »SKIP 1", "in that order"},
		{"CALL degree() LIMIT »-1", "a whole number of 0 or more"},
		{"CALL degree() LIMIT $»n", `unknown query parameter "n"`},
		{returning + "»10x", `"10x" is not a finite number`},
		{returning + "»1e999", "not a finite number"},
		{returning + "»01", "would lose its zeros"},
		{returning + "(1 + 2»", `expected ")", but found the end of the query`},
		{returning + "1 IS »1", `expected "NULL"`},
		{returning + "node STARTS »'a'", `expected "WITH"`},
		{returning + "node, »node", "two columns are called"},
		{returning + strings.Repeat("1 < ", 64) + "1 »< 1", "more than 64 comparisons"},
		{strings.Repeat("CALL degree ", 16) + "CALL »degree", "at most 16 calls"},

		// The planner's.
		{returning + "»abs(1, 2)", "abs takes one argument"},
		{returning + "»abs(DISTINCT 1)", "DISTINCT is for aggregates"},
		{returning + "sum(»sum(score))", "not inside another"},
		{returning + "DISTINCT score ORDER BY »node", "can differ among rows"},

		// Columns count characters, and comments and empty lines count as lines.
		{returning + "'żółć' »- 1", "expected a number"},
		{"// é\n\nCALL degree()\r\n\tRETURN »scor\nLIMIT 1", `unknown column "scor"`},
	} {
		before, after, _ := strings.Cut(c.marked, "»")
		lines := strings.Split(before, "\n")
		line := len(lines)
		column := 1 + utf8.RuneCountInString(lines[line-1])

		_, err := Run(t.Context(), engine, before+after, Options{})
		got, ok := errors.AsType[*Error](err)
		if !ok || got.Line != line || got.Column != column || !strings.Contains(got.Err.Error(), c.want) {
			t.Errorf("%.80s\ngave %v\nwant line %d, column %d: %s", c.marked, err, line, column, c.want)
		}
	}
}

func TestCaretStaysUnderItsPlaceInALongLine(t *testing.T) {
	text := "CALL degree()\tRETURN " + strings.Repeat("'é\x1b' + ", 50) + "?" + strings.Repeat(" + 1", 50)
	_, err := Run(t.Context(), starEngine(t), text, Options{})
	if err == nil {
		t.Fatal("the query ran")
	}

	lines := strings.Split(err.Error(), "\n")
	shown := []rune(lines[1])
	caret := strings.Index(lines[2], "^")
	if shown[caret] != '?' || len(shown) > 120 || strings.Contains(lines[1], "\x1b") {
		t.Errorf("got\n%q", lines)
	}
}
