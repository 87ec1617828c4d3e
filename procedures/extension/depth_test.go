package extension_test

import (
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/extension"
)

func TestGraphQLDepthIsCountedAsTheParserSeesIt(t *testing.T) {
	g := native(t)
	nested := func(depth int, between string) string {
		return strings.Repeat("{ a "+between, depth) + strings.Repeat("}", depth)
	}
	for name, spell := range map[string]func(depth int) string{
		"plain":                         func(n int) string { return nested(n, "") },
		"a quotation mark in a comment": func(n int) string { return "# \"\n" + nested(n, "") },
		"closing braces in comments":    func(n int) string { return nested(n, "# }\n") },
		"opening braces in comments":    func(n int) string { return nested(n, "# {{\r") },
		"a quotation mark in a block":   func(n int) string { return `{ a(b: """x"y""") ` + nested(n-1, "") + "}" },
		"braces in a string":            func(n int) string { return nested(n, `(b: "\"}{{") `) },
	} {
		if _, err := g.Query(t.Context(), extension.Query{Language: "graphql", Text: spell(32)}); err != nil {
			t.Errorf("%s, at the limit: %v", name, err)
		}
		_, err := g.Query(t.Context(), extension.Query{Language: "graphql", Text: spell(33)})
		if err == nil || !strings.Contains(err.Error(), "nest deeper") {
			t.Errorf("%s, past the limit: got %v", name, err)
		}
	}
}
