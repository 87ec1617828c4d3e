package cypher_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/cypher"
)

func TestRunnerExpandsOutlinesAndBackgrounds(t *testing.T) {
	got, err := parseFeature("f", `
Feature: F
  Background:
    Given any graph
  @tag
  Scenario Outline: [7] Of <x>
    When executing query:
      """
      RETURN <x>
        # No comment
      """
    Then the result should be, in order:
      | <x> | a \| \\b |
    Examples:
      | x |
      | 1 |
    # | 2 |
      | 3 |`)
	want := scenario{name: "f/7/2", title: "Of 3", steps: []step{
		{text: "any graph"},
		{text: "executing query:", query: "RETURN 3\n  # No comment"},
		{text: "the result should be, in order:", table: [][]string{{"3", `a | \b`}}},
	}}
	if err != nil || len(got) != 2 || !reflect.DeepEqual(got[1], want) {
		t.Errorf("got %q, %v", got, err)
	}
}

// Or else a fault of the runner's could hide among the known failures.
func TestRunnerReadsEveryExpectation(t *testing.T) {
	for _, s := range readScenariosInScope(t) {
		judged := false
		for _, st := range s.steps {
			if parts := errorStep.FindStringSubmatch(st.text); parts != nil {
				judged = codes[parts[1]] != ""
			} else if resultStep.MatchString(st.text) {
				_, err := parseRows(st.table[1:])
				if judged = true; err != nil {
					t.Errorf("%s: %v", s.name, err)
				}
			}
			judged = judged || st.text == "the result should be empty"
		}
		if !judged {
			t.Errorf("%s expects nothing that is understood", s.name)
		}
	}
}

func column(values ...cypher.Value) outcome {
	result := &cypher.Result{Columns: []string{"x"}}
	for _, v := range values {
		result.Rows = append(result.Rows, []cypher.Value{v})
	}
	return outcome{result: result}
}

func expecting(text string, cells ...string) step {
	return step{text: text, table: slices.Collect(slices.Chunk(cells, 1))}
}

const (
	inAnyOrder      = "the result should be, in any order:"
	inOrder         = "the result should be, in order:"
	listsInAnyOrder = "the result should be (ignoring element order for lists):"
)

func TestRunnerTellsValuesApart(t *testing.T) {
	one, two := cypher.Int(1), cypher.Int(2)
	a, b := cypher.Node{ID: "a", Labels: []string{"B", "A"}}, cypher.Node{ID: "b", Properties: cypher.Map{"k": one}}
	link := func(source, target string) []cypher.Relationship {
		return []cypher.Relationship{{Type: "T", Source: source, Target: target}}
	}
	values := map[string]cypher.Value{
		"null": nil, "'null'": cypher.Text("null"), "true": cypher.Bool(true), "'true'": cypher.Text("true"),
		"1": one, "1.0": cypher.Float(1), "'1'": cypher.Text("1"), "1.0000000000000002": cypher.Float(1 + 0x1p-52),
		"NaN": cypher.Float(math.NaN()), "0.0": cypher.Float(math.Copysign(0, -1)), `'\'\\'`: cypher.Text(`'\`),
		"[]": cypher.List{}, "[1, 2]": cypher.List{one, two}, "[2, 1]": cypher.List{two, one},
		"{}": cypher.Map{}, "{k: 1}": cypher.Map{"k": one}, "{k: null}": cypher.Map{"k": nil},
		"()": cypher.Node{}, "(:A)": cypher.Node{Labels: []string{"A"}}, "(:A:B)": a, "({k: 1})": b,
		"[:T]": link("a", "b")[0], "[:U]": cypher.Relationship{Type: "U"},
		"[:T {k: 1}]": cypher.Relationship{Type: "T", Properties: b.Properties},

		"<(:A:B)>":                cypher.Path{Nodes: []cypher.Node{a}},
		"<(:A:B)-[:T]->({k: 1})>": cypher.Path{Nodes: []cypher.Node{a, b}, Relationships: link("a", "b")},
		"<(:A:B)<-[:T]-({k: 1})>": cypher.Path{Nodes: []cypher.Node{a, b}, Relationships: link("b", "a")},
		"<()>":                    cypher.Path{Nodes: []cypher.Node{{}}},
	}
	broken := cypher.Path{Nodes: []cypher.Node{a, b}, Relationships: link("a", "c")}
	for cell := range values {
		st := expecting(inAnyOrder, "x", cell)
		for spelt, v := range values {
			if err := column(v).judge(st); (err == nil) != (spelt == cell) {
				t.Errorf("%s for %s: %v", spelt, cell, err)
			}
		}
		if column(broken).judge(st) == nil {
			t.Errorf("a broken path passes for %s", cell)
		}
	}
}

func TestRunnerJudgesOutcomes(t *testing.T) {
	one, two := cypher.Int(1), cypher.Int(2)
	syntax := &cypher.Error{Code: cypher.SyntaxError, Err: errors.New("syntax")}
	missing := &cypher.Error{Code: cypher.ParameterMissing, Err: errors.New("missing")}
	refused, failed := outcome{err: syntax, refusal: syntax}, outcome{err: syntax}
	created := outcome{result: &cypher.Result{}, effects: sideEffects{"+nodes": 1}}
	raised := func(name, phase string) step {
		return step{text: "a " + name + " should be raised at " + phase + ": *"}
	}
	effects := func(row ...string) step { return step{text: "the side effects should be:", table: [][]string{row}} }

	for _, c := range []struct {
		st    step
		right outcome
		wrong []outcome
	}{
		{expecting(inAnyOrder, "x", "1", "2"), column(two, one), []outcome{column(one), column(one, two, two), failed}},
		{expecting(inOrder, "x", "1", "2"), column(one, two), []outcome{column(two, one)}},
		{expecting(inOrder, "x"), column(), []outcome{{result: &cypher.Result{Columns: []string{"X"}}}}},
		{
			expecting(listsInAnyOrder, "x", "[1, 2]"),
			column(cypher.List{two, one}),
			[]outcome{column(cypher.List{two, one, one})},
		},
		{step{text: "the result should be empty"}, column(), []outcome{column(nil), failed}},
		{step{text: "no side effects"}, column(), []outcome{created}},
		{effects("+nodes", "1"), created, []outcome{column(), {effects: sideEffects{"+nodes": 1, "+labels": 1}}}},
		{raised("SyntaxError", "compile time"), refused, []outcome{failed, column(), {err: syntax, refusal: missing}}},
		{raised("SyntaxError", "runtime"), failed, []outcome{refused, {err: syntax, effects: created.effects}}},
		{raised("SyntaxError", "any time"), refused, []outcome{{err: missing}, {err: errors.New("of the store")}}},
		{
			raised("ParameterMissing", "compile time"),
			outcome{err: missing},
			[]outcome{{err: missing, hasStarted: true}},
		},
	} {
		if err := c.right.judge(c.st); err != nil {
			t.Errorf("%s: %v", c.st.text, err)
		}
		for i, wrong := range c.wrong {
			if wrong.judge(c.st) == nil {
				t.Errorf("%s: wrong answer %d passes", c.st.text, i)
			}
		}
	}
	if err := column().judge(step{text: "pigs should fly"}); err == nil ||
		!strings.Contains(err.Error(), "understood") {
		t.Errorf("an unknown step gave %v", err)
	}
}

func TestRunnerCountsSideEffects(t *testing.T) {
	a, b := cypher.Text("A"), cypher.Text("B")
	before, after := graphState{}, graphState{}
	before.add("nodes", "1", cypher.List{a}, cypher.Map{"same": a, "retyped": cypher.Int(1)})
	before.add("relationships", "2", nil, cypher.Map{"moved": a})
	after.add("nodes", "1", cypher.List{b}, cypher.Map{"same": a, "retyped": cypher.Float(1)})
	after.add("nodes", "2", cypher.List{a, b}, cypher.Map{"moved": a})

	want := sideEffects{"+nodes": 1, "-relationships": 1, "+labels": 1, "+properties": 2, "-properties": 2}
	if got := effectsBetween(before, after); !maps.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestKnownFailuresMayOnlyShrink(t *testing.T) {
	failure := errors.New("wrong rows")
	if verdict(nil, false) != nil || verdict(failure, true) != nil {
		t.Error("what was expected is refused")
	}
	if verdict(nil, true) == nil || verdict(failure, false) == nil || verdict(context.DeadlineExceeded, true) == nil {
		t.Error("what was not expected is let through")
	}
}
