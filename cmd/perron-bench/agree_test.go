package main

import (
	"math"
	"strings"
	"testing"
)

// expectError wants no error for "", and otherwise one that has the text.
func expectError(t *testing.T, err error, text string) {
	t.Helper()
	if text == "" && err != nil {
		t.Errorf("got %q, want no error", err)
	}
	if text != "" && (err == nil || !strings.Contains(err.Error(), text)) {
		t.Errorf("got %v, want an error with %q", err, text)
	}
}

func TestAnswersMustHaveTheSameNodes(t *testing.T) {
	want := scores{"a": 10, "b": 5, "c": 0}
	for _, c := range []struct {
		name  string
		got   scores
		fault string
	}{
		{"the same", scores{"a": 10, "b": 5, "c": 0}, ""},
		{"a node missing", scores{"a": 10, "c": 0}, "node b is missing"},
		{"a zero missing", scores{"a": 10, "b": 5}, "node c is missing"},
		{"an extra zero", scores{"a": 10, "b": 5, "c": 0, "d": 0}, "node d is extra"},
		{"one zero for another", scores{"a": 10, "b": 5, "d": 0}, "node d is extra"},
		{"no nodes", nil, "is missing"},
		{"not a number", scores{"a": 10, "b": math.NaN(), "c": 0}, "node b has NaN"},
	} {
		t.Run(c.name, func(t *testing.T) {
			expectError(t, agree(c.got, want, 0.01), c.fault)
			expectError(t, agreeInTotal(c.got, want, 0.01), c.fault)
		})
	}
	expectError(t, agree(nil, nil, 0.01), "no answer")
	expectError(t, agree(scores{"a": 1}, scores{"a": math.Inf(1)}, 0.01), "against +Inf")
}

func TestTolerances(t *testing.T) {
	want := scores{"a": 8, "b": 4, "c": 0}
	got := scores{"a": 8.25, "b": 3.5, "c": 0.25}

	expectError(t, agree(got, want, 1.0/16), "")
	expectError(t, agree(got, want, 1.0/17), "node b has 3.5, against 4")
	expectError(t, agreeInTotal(got, want, 1), "")
	expectError(t, agreeInTotal(got, want, 0.99), "differ by 1 in all")
}
