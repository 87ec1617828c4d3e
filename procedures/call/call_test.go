package call

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func TestRun(t *testing.T) {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	edges := ingest.Stream("g.txt", strings.NewReader("10 2\n2 it's\n2 1\n"))
	if _, err := ingest.Load(t.Context(), s, []ingest.Input{edges}, ingest.LoadOptions{Undirected: true}); err != nil {
		t.Fatal(err)
	}
	engine := procedures.New(s, procedures.Options{})
	opts := Options{Parameters: procedures.Arguments{"n": procedures.Int(2)}}

	for query, want := range map[string]string{
		"CALL degree": "[node score] [[2 3] [1 1] [10 1] [it's 1]]",
		"call degree() yield node order by node desc skip 1 limit $n;":            "[node] [[10] [2]]",
		"CALL betweenness({normalized: true}) YIELD score AS `b c`, node LIMIT 1": "[b c node] [[1 2]]",
		`CALL degree({"nodes": [2, 'it\'s']}) YIELD * RETURN node ORDER BY score`: "[node] [[2] [it's]]",
		"CALL shortest_path({source: 1, target: '10'}) // the way\n YIELD node":   "[node] [[1] [2] [10]]",
		"CALL degree() YIELD label, node LIMIT 0":                                 "[label node] []",
		"CALL pagernk()":                          "line 1, column 6: unknown procedure \"pagernk\"; did you mean \"pagerank\"?\n  CALL pagernk()\n       ^",
		"CALL degree()\nYIELD node, scor":         "line 2, column 13: unknown column \"scor\"; did you mean \"score\"?",
		"CALL pagerank({damping: -1.5e0})":        "damping must be at least 0 and below 1",
		"CALL pagerank({damping: $d})":            `unknown query parameter "d"`,
		"CALL degree({weight: cost})":             "with text in quotes",
		"CALL distances({source: 007})":           "would lose its zeros",
		"CALL degree({weight: 'cost})":            "column 22: this ' is never closed",
		"CALL degree() YIELD node, score AS node": "two columns are called",
		"CALL degree() LIMIT 1.5":                 "expected a whole number",
		"":                                        `expected "CALL", but found the end of the query`,
	} {
		result, err := Run(t.Context(), engine, query, opts)
		if err == nil && fmt.Sprint(result.Columns, result.Rows) != want {
			t.Errorf("%s\ngave %v %v\nwant %s", query, result.Columns, result.Rows, want)
		} else if err != nil && !strings.Contains(err.Error(), want) {
			t.Errorf("%s\ngave %v\nwant %s", query, err, want)
		}
	}
}
