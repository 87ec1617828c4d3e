package extension_test

import (
	"testing"

	"github.com/cayleygraph/cayley/query"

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
