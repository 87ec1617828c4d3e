package main

import (
	"strings"
	"testing"
)

func TestCompletion(t *testing.T) {
	r := &repl{language: "call"}
	r.procedures, _ = folder{}.Procedures(t.Context())
	for line, want := range map[string]string{
		"ca":                 "CALL",
		"call soc.r":         "call soc.random_walk|call soc.reach|call soc.route",
		"CALL pagerank({dam": "CALL pagerank({damping: ",
		"CALL hits({seed: 1}) YIELD node,a": "CALL hits({seed: 1}) YIELD node,AND|CALL hits({seed: " +
			"1}) YIELD node,AS|CALL hits({seed: 1}) YIELD node,authority",
		`g.V("é").out("<perron:pager`: `g.V("é").out("<perron:pagerank`,
	} {
		head, choices, _ := r.complete(line, len([]rune(line)))
		if got := head + strings.Join(choices, "|"+head); got != want {
			t.Errorf("%s became %s", line, got)
		}
	}
}
