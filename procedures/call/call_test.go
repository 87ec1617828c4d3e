package call

import (
	"context"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// starEngine has the edges 2-1, 2-10 and 2-it's.
func starEngine(t testing.TB) *procedures.Engine {
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	edges := ingest.Stream("g.txt", strings.NewReader("10 2\n2 it's\n2 1\n"))
	if _, err := ingest.Load(t.Context(), s, []ingest.Input{edges}, ingest.LoadOptions{Undirected: true}); err != nil {
		t.Fatal(err)
	}
	return procedures.New(s, procedures.Options{})
}

func TestRun(t *testing.T) {
	engine := starEngine(t)
	opts := Options{Parameters: procedures.Arguments{"n": procedures.Int(2)}}

	for _, c := range []struct{ query, want string }{
		{"CALL degree", "[node score] [[2 3] [1 1] [10 1] [it's 1]]"},
		{"call degree() yield node order by node desc skip 1 limit $n;", "[node] [[10] [2]]"},
		{"CALL betweenness({normalized: true}) YIELD score AS `b c`, node LIMIT 1", "[b c node] [[1 2]]"},
		{`CALL degree({"nodes": [2, 'it\'s']}) YIELD * RETURN node ORDER BY score`, "[node] [[2] [it's]]"},
		{"CALL shortest_path({source: 1, target: '10'}) // the way\n YIELD node", "[node] [[1] [2] [10]]"},
		{"CALL degree() YIELD label, node LIMIT 0", "[label node] []"},
		{
			"CALL degree() YIELD node, score AS d CALL harmonic() YIELD node, score AS h " +
				"WHERE d = 1 AND NOT node IN [1] RETURN node, d + h AS both",
			"[node both] [[10 3] [it's 3]]",
		},
		{
			"CALL degree() YIELD node AS target, score AS d CALL edge_betweenness() WHERE d > 1",
			"[target d source score] [[2 3 1 3]]",
		},
		{
			"CALL degree() RETURN score, count(*), collect(node) AS who, min(node) ORDER BY count(*) DESC",
			"[score count(*) who min(node)] [[1 3 1,10,it's 1] [3 1 2 2]]",
		},
		{"CALL degree() RETURN score * sum(score) AS x, score ORDER BY max(node) DESC", "[x score] [[3 1] [9 3]]"},
		{
			"CALL degree() RETURN avg(score), count(DISTINCT score) AS kinds, count(label) AS named",
			"[avg(score) kinds named] [[1.5 2 0]]",
		},
		{
			"CALL degree() WHERE 1 < score < 3 RETURN count(*) AS n, sum(score) AS s, " +
				"max(score) AS m, avg(score) AS a",
			"[n s m a] [[0 0  ]]",
		},
		{"CALL degree() RETURN DISTINCT score ORDER BY -score", "[score] [[3] [1]]"},
		{
			"CALL degree() WHERE node STARTS WITH '1' XOR node > 2 RETURN 'n' + node AS id " +
				"ORDER BY size(node) DESC",
			"[id] [[nit's] [n1]]",
		},
		{
			"CALL degree() RETURN 1 + 2 * 3 ^ 2 AS a, 7 / 2 AS b, 7.0 / 2 AS c, -(1 - 3) % " +
				"3 AS d, 1 / 0 AS e LIMIT 1",
			"[a b c d e] [[19 3 3.5 2 ]]",
		},
		{
			"CALL degree() RETURN null OR true AS a, null AND true AS b, label IS NULL AS " +
				"c, coalesce(label, node) AS d LIMIT 1",
			"[a b c d] [[true  true 2]]",
		},
		{"CALL degree() CALL harmonic()", `an earlier call yields "score" too`},
		{"CALL degree() RETURN node + count(*)", `"node" can differ among rows that RETURN merges`},
		{"CALL degree() WHERE count(*) > 1", "count is an aggregate"},
		{"CALL degree() WHERE score", "column 21: expected true or false"},
		{"CALL degree() WHERE score > 'a'", "cannot be ordered against"},
		{"CALL degree() RETURN sum(node)", "column 22: expected a number"},
		{"CALL degree() RETURN sqr(score)", `did you mean "sqrt"?`},
		{"CALL degree() RETURN LIMIT 1", "expected an expression"},
		{"CALL degree() RETURN " + strings.Repeat("-(", 100), "nested more than 64 deep"},
		{
			"CALL pagernk()",
			"line 1, column 6: unknown procedure \"pagernk\"; " +
				"did you mean \"pagerank\"?\n  CALL pagernk()\n       ^",
		},
		{
			"CALL degree()\nYIELD node, scor",
			"line 2, column 13: unknown column \"scor\"; " +
				"did you mean \"score\"?",
		},
		{"CALL pagerank({damping: -1.5e0})", "damping must be at least 0 and below 1"},
		{"CALL pagerank({damping: $d})", `unknown query parameter "d"`},
		{"CALL degree({weight: cost})", "with text in quotes"},
		{"CALL distances({source: 007})", "would lose its zeros"},
		{"CALL degree({weight: 'cost})", "column 22: this ' is never closed"},
		{"CALL degree() YIELD node, score AS node", "two columns are called"},
		{"CALL degree() LIMIT 1.5", "expected a whole number"},
		{"", `expected "CALL", but found the end of the query`},
	} {
		result, err := Run(t.Context(), engine, c.query, opts)
		if err == nil && fmt.Sprint(result.Columns, result.Rows) != c.want {
			t.Errorf("%s\ngave %v %v\nwant %s", c.query, result.Columns, result.Rows, c.want)
		} else if err != nil && (!strings.Contains(err.Error(), c.want) || strings.HasPrefix(c.want, "[")) {
			t.Errorf("%s\ngave %v\nwant %s", c.query, err, c.want)
		}
	}
}

func TestSeveralCallsShareOneMeta(t *testing.T) {
	engine := starEngine(t)
	if _, err := Run(t.Context(), engine, "CALL degree()", Options{}); err != nil {
		t.Fatal(err)
	}
	r, err := Run(t.Context(), engine, "CALL degree() YIELD node CALL harmonic() YIELD node, score", Options{})
	if err != nil {
		t.Fatal(err)
	}
	if m := r.Meta; m.Procedure != "degree, harmonic" || m.Mode != procedures.Computed ||
		m.Calls[0].Mode != procedures.Cached ||
		m.Nodes != 4 {
		t.Errorf("got %+v", m)
	}
}

// FuzzRun wants an answer with rows as wide as its columns, or an error that can be printed.
func FuzzRun(f *testing.F) {
	f.Add(
		"CALL degree({nodes: [1, '2']}) YIELD node, " +
			"score AS `d` WHERE NOT d IN [1] OR node CONTAINS 'x' RETURN DISTINCT node SKIP 1 LIMIT $n",
	)
	f.Add(
		"CALL degree() YIELD node CALL harmonic() RETURN score % 2, " +
			"count(DISTINCT node) * 2 ORDER BY sum(-score) DESC; // é",
	)
	engine := starEngine(f)
	f.Fuzz(func(t *testing.T, text string) {
		ctx, cancel := context.WithTimeout(t.Context(), time.Second)
		defer cancel()
		r, err := Run(ctx, engine, text, Options{Parameters: procedures.Arguments{"n": procedures.Int(2)}})
		if err != nil {
			if err.Error() == "" {
				t.Error("the error is empty")
			}
			return
		}
		for _, row := range r.Rows {
			if len(row) != len(r.Columns) {
				t.Errorf("the row %v is under %v", row, r.Columns)
			}
		}
	})
}
