package extension_test

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/extension"
)

func TestBadQueriesAreErrors(t *testing.T) {
	g := native(t)
	const cyclic = `var a = {}; a.a = [a]; `
	for _, c := range [][3]string{
		{"gizmo", `g.V().out({}).all()`, "cannot be run"},
		{"gizmo", cyclic + `g.emit(a)`, "contains itself"},
		{"gizmo", cyclic + `a`, "contains itself"},
		{"gizmo", cyclic + `g.V().out(a)`, "contains itself"},
		{"gizmo", cyclic + `gt(a)`, "contains itself"},
		{"gizmo", cyclic + `g.call("degree", a)`, "contains itself"},
		{"gizmo", `var a = g.V().toArray(); a[0] = a; g.emit(a)`, "contains itself"},
		{"gizmo", `var s = new Set(); s.add(s); g.emit(s)`, "contains itself"},
		{"gizmo", `var a = []; a.length = 4e9; g.emit(a)`, "parts"},
		{"gizmo", `(function f() { f() })()`, "deep"},
		{"gizmo", `throw {toString: function () { throw 1 }}`, ""},
		{"gizmo", `g.V(`, "Line 1"},
		{"gizmo", `g.V()`, ".all()"},
		{"gizmo", `g.call("degree", {}, 0)`, "a whole number of 1 or more"},
		{"gizmo", `g.call("degree", {}, "3")`, "a whole number of 1 or more"},
		{"gizmo", `g.call("pagerank", {dampin: 1})`, `did you mean "damping"`},
		{"gizmo", `g.V().save("<perron:pagerenk>", "r").all()`, `did you mean "pagerank"`},
		{"gizmo", `g.V().saveOpt("<perron:hits/x>", "r").all()`, "choose from hub, authority"},
		{"gizmo", `g.V().out("<perron:edge_betweenness>").all()`, "no number for each node"},
		{"gizmo", `g.V().has("<perron:degree>", gt(1)).followRecursive("<follows>").all()`, "followRecursive"},
		{
			"gizmo",
			`g.V("<a>").followRecursive(g.M().out("<follows>").has("<perron:degree>", gt(0))).all()`,
			"followRecursive",
		},
		{"gizmo", strings.Repeat(" ", 1<<20), "limit"},
		{"graphql", `{ nodes { <perron:nope> @opt } }`, "unknown result"},
		{"graphql", strings.Repeat("{a", 100), "nest"},
		{"graphql", `{`, "graphql"},
		{"mql", `[{"id": null, "<perron:nope>": null}]`, "unknown result"},
		{"mql", strings.Repeat(`{"a":`, 100), "nest"},
		{"sparql", `x`, "unknown language"},
	} {
		if _, err := g.Query(
			t.Context(),
			extension.Query{Language: c[0], Text: c[1]},
		); err == nil ||
			!strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.70s: got %v, want an error with %q", c[1], err, c[2])
		}
	}
}

func TestSourceMapsAreNotRead(t *testing.T) {
	path := filepath.Join(t.TempDir(), "secret")
	if err := os.WriteFile(path, []byte("Secret"), 0o600); err != nil {
		t.Fatal(err)
	}
	script := "g.emit(1)\n//# sourceMappingURL=file://" + filepath.ToSlash(path)
	for _, text := range []string{script, fmt.Sprintf("eval(%q)", script)} {
		if answer, err := native(
			t,
		).Query(t.Context(), extension.Query{Language: "gizmo", Text: text}); err != nil ||
			string(answer.Rows) != "[1]" {
			t.Errorf("%s: %v, %v", text, answer, err)
		}
	}
}

func TestEveryFieldOfAStarCountsTowardsMemory(t *testing.T) {
	g := native(t)
	write(t, g, graph.Add, quad.Make(quad.IRI("a"), quad.IRI("story"), strings.Repeat("x", 50_000), nil))
	q := extension.Query{Language: "graphql", Text: "{" + strings.Repeat("n(id: <a>){*}", 30) + "}", MaxMemory: 1 << 20}
	if _, err := g.Query(t.Context(), q); err == nil || !strings.Contains(err.Error(), "1.0 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestRunawayQueriesEnd(t *testing.T) {
	g := native(t)
	for i := range 30 {
		for j := range 30 {
			write(t, g, graph.Add, follows(fmt.Sprint(i), fmt.Sprint(j)))
		}
	}
	for _, c := range [][2]string{
		{"gizmo", `for (;;) g.emit(1)`},
		{"graphql", "{n" + strings.Repeat("{follows", 20) + "{id}" + strings.Repeat("}", 21)},
		{"graphql", "{n" + strings.Repeat("{follows", 20) + "{none @opt}" + strings.Repeat("}", 21)},
		{"mql", `[` + strings.Repeat(`{"id":null,"<follows>":`, 10) + "null" + strings.Repeat("}", 10) + `]`},
	} {
		q := extension.Query{Language: c[0], Text: c[1], MaxMemory: 1 << 20}
		if _, err := g.Query(t.Context(), q); err == nil || !strings.Contains(err.Error(), "1.0 MiB") {
			t.Errorf("%s, short of memory: %v", c[1], err)
		}
		ctx, cancel := context.WithTimeout(t.Context(), 50*time.Millisecond)
		q.MaxMemory = 0
		if _, err := g.Query(ctx, q); !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s, short of time: %v", c[1], err)
		}
		cancel()
	}
}
