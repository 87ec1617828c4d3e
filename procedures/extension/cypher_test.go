package extension_test

import (
	"errors"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph/memstore"
	"github.com/cayleygraph/cayley/query"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

func TestTheLanguageIsChosenFromTheText(t *testing.T) {
	for _, c := range []struct{ text, language, fault string }{
		{"CALL pagerank() LIMIT 3", "call", ""},
		{"CALL pagerank() YIELD node, score WHERE score > $n RETURN node", "call", ""},
		{"CALL pagerank() YIELD node RETURN labels(node)", "cypher", ""},
		{"CALL pagerank() YIELD node MATCH (node)-->(b) RETURN b", "cypher", ""},
		{"CALL pagerank($m) YIELD node RETURN node", "cypher", ""},
		{"CALL db.labels()", "cypher", ""},
		{"CREATE (a)", "cypher", ""},

		{"FROB", "call", "column 1"},
		{"CALL degree() YIELD nod", "call", `"node"`},
		{"CALL pagerank({dampin: 1}) LIMIT 3", "call", `"damping"`},
		{"CALL leiden({resolution: $r}) YIELD node RETURN node ORDER BY community", "call", `query parameter "r"`},
		{"MATCH (n) RETURN m", "cypher", "column 18"},
		{"CALL degree() YIELD node\nMATCH (", "cypher", "line 2"},
		{"CALL degree() YIELD node RETURN labels(node), nod", "cypher", "column 47"},
		{"CALL degree() YIELD node RETURN $m, nod", "cypher", "column 37"},
		{"CALL pagerank(", "call", "column 15"},
		{"CALL degree() YIELD nod MATCH (nod) RETURN nod", "cypher", "column 21"},
		{"CALL pagerank({dampin: 1 + 1}) YIELD node RETURN node", "cypher", `"damping"`},
		{"LOAD CSV FROM 'a.csv' AS row RETURN row", "cypher", "LOAD CSV is not supported"},
		{"CALL gds.pageRank.stream('g')", "cypher", "pagerank"},
	} {
		language, err := extension.LanguageOf(t.Context(), extension.Query{
			Text:       c.text,
			Parameters: procedures.Arguments{"n": procedures.Int(1)},
			Values:     cypher.Map{"m": cypher.Map{}},
		})
		if language != c.language || (err == nil) != (c.fault == "") {
			t.Errorf("%s is %s, with %v", c.text, language, err)
		} else if err != nil && !strings.Contains(err.Error(), c.fault) {
			t.Errorf("%s gave %v, want %s", c.text, err, c.fault)
		}
	}
}

func TestOnlyAGraphThatMayWriteDoes(t *testing.T) {
	ctx := t.Context()
	s, err := store.OpenInMemory(ctx)
	if err != nil {
		t.Fatal(err)
	}
	engine := procedures.New(s, procedures.Options{})
	g := extension.New(s, engine)
	defer func() { _ = g.Close() }()
	create := extension.Query{
		Text:       "CREATE (n $p) SET n.size = $size RETURN n.id AS id, n.size AS size",
		Parameters: procedures.Arguments{"size": procedures.Float(2), "p": procedures.Int(0)},
		Values:     cypher.Map{"p": cypher.Map{"id": cypher.Text("a")}},
	}
	wantCode := func(err error, code cypher.Code) {
		t.Helper()
		if fault, ok := errors.AsType[*cypher.Error](err); !ok || fault.Code != code {
			t.Errorf("got %v, want %s", err, code)
		}
	}

	_, err = extension.New(s, engine.ReadOnly()).Query(ctx, create)
	wantCode(err, cypher.Forbidden)
	_, err = query.Execute(ctx, g, "cypher", "CREATE ()", query.Options{})
	wantCode(err, cypher.AccessMode)

	answer, err := g.Query(ctx, create)
	if err != nil || string(answer.Rows) != `[{"id":"a","size":2.0}]` || answer.Cypher.Changes.NodesCreated != 1 {
		t.Fatalf("got %+v, %v", answer, err)
	}
	rows, err := query.Execute(ctx, g, "cypher", "MATCH (n) RETURN count(n) AS n", query.Options{Collation: query.REPL})
	if err != nil || !rows.Next(ctx) || rows.Result() != "{\"n\":1}\n" {
		t.Errorf("got %v, %v", rows, err)
	}
}

func TestCypherIsRefusedOnAnotherBackend(t *testing.T) {
	g, err := extension.Attach(t.Context(), memstore.New(), t.TempDir(), procedures.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = g.Close() }()
	_, err = g.Query(t.Context(), extension.Query{Text: "MATCH (n) RETURN n"})
	if err == nil || !strings.Contains(err.Error(), "needs a store of the backend perron") {
		t.Errorf("got %v", err)
	}
}
