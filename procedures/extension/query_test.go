package extension_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/query"
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/procedures/extension"
)

func TestAnswersHoldNoBareControls(t *testing.T) {
	q := extension.Query{Language: "gizmo", Text: `"~\x7f\x80\x9f\xa1\x1b"`}
	answer := must(native(t).Query(t.Context(), q))
	if want := `["~\u007f\u0080\u009f¡\u001b"]`; string(answer.Rows) != want {
		t.Errorf("got %q, want %q", answer.Rows, want)
	}
}

func TestAQueryWithoutCallsDescribesTheGraph(t *testing.T) {
	q := extension.Query{Language: "gizmo", Text: "1"}
	meta := must(native(t).Query(t.Context(), q)).Meta

	// The people are 7 nodes and 5 edges, written in one commit. Ages and heights are properties.
	if meta.Procedure != "gizmo" || meta.Version != 1 || meta.Nodes != 7 || meta.Edges != 5 {
		t.Errorf("got %+v", meta)
	}
}

// All the rows would not fit in the memory allowed.
func TestALimitReadsOnlyTheFirstRows(t *testing.T) {
	g := native(t)
	var fans []quad.Quad
	for i := range 1000 {
		fans = append(fans, follows(fmt.Sprint("fan", i), "d"))
	}
	write(t, g, graph.Add, fans...)

	q := extension.Query{Text: "CALL pagerank() WHERE score > 0 ORDER BY score DESC", MaxMemory: 1 << 16}
	if _, err := g.Query(t.Context(), q); err == nil {
		t.Fatal("all the rows fit")
	}
	q.Text += " LIMIT 1"
	if rows := must(g.Query(t.Context(), q)).Rows; !strings.HasPrefix(string(rows), `[{"node":"d",`) {
		t.Errorf("got %s", rows)
	}
}

func TestSessionsKeepToCayleysLimit(t *testing.T) {
	g := native(t)
	for language, text := range map[string]string{"call": "CALL degree()", "gizmo": "[1, 2, 3]"} {
		session := query.NewSession(g, language)
		results := must(session.Execute(t.Context(), text, query.Options{Collation: query.JSON, Limit: 2}))
		rows := 0
		for results.Next(t.Context()) {
			rows++
		}
		if rows != 2 {
			t.Errorf("%s gave %d rows", language, rows)
		}
	}
}
