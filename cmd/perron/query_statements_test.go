package main

import (
	"slices"
	"testing"
)

func TestStatementsEndAtSemicolonsOutsideStringsAndComments(t *testing.T) {
	for text, want := range map[string][]statement{
		"a":                              {{"a", 1}},
		" ;; // only;\n /* comments; */": nil,
		"a; b\nc;\n\n// d;\ne":           {{"a", 1}, {"b\nc", 1}, {"e", 5}},
		`a ';\';' ";" /*/;*/ // ';`:      {{`a ';\';' ";" /*/;*/ // ';`, 1}},
		"`;``\\`; 'http://x'; é":         {{"`;``\\`", 1}, {"'http://x'", 1}, {"é", 1}},
		"a; 'open; b\\":                  {{"a", 1}, {"'open; b\\", 1}},
		"// a;\rb; c":                    {{"b", 1}, {"c", 1}},
		"a; /* open; b":                  {{"a", 1}, {"/* open; b", 1}},
	} {
		if got := statementsOf("", text); !slices.Equal(got, want) {
			t.Errorf("%q became %+v", text, got)
		}
	}
	if got := statementsOf("gizmo", "a; b"); !slices.Equal(got, []statement{{"a; b", 1}}) {
		t.Errorf("Gizmo became %+v", got)
	}
}
