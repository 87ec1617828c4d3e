package cypher_test

import (
	"context"
	"errors"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

// FuzzQuery takes text through every stage. Whatever it is, it gives rows or an error with a code.
func FuzzQuery(f *testing.F) {
	for _, seed := range []string{
		people,
		"MATCH p = (a:P|Q {id: $x})<-[r:knows*0..2 {w: 1}]-(b) " +
			"WHERE NOT (a)-->() RETURN DISTINCT p ORDER BY b.age LIMIT 2",
		"OPTIONAL MATCH p = allShortestPaths((a)-[*]-(b)) WHERE length(p) > 1 " +
			"WITH a, collect(p) AS l UNWIND l AS p RETURN *",
		"MERGE (a:P {id: 'a'})-[r:T]-(b) ON CREATE SET r += {x: [1]}, b:Q " +
			"ON MATCH SET a = b REMOVE a.age DETACH DELETE b",
		"MATCH (n) CALL (n) { MATCH (n)--(m) RETURN m UNION ALL RETURN null AS m } RETURN n {.*, c: COUNT { (m)--() }}",
		"EXPLAIN CALL degree({nodes: ['a']}) YIELD node AS n, score WHERE n = n " +
			"RETURN perron.score(n, 'wcc'), sum(score)",
		"MATCH ()-[r]->() WITH [r] AS rs MATCH (a)-[rs*]-() FOREACH (x IN [(a)--(b) | b] | SET x.y = id(x)) FINISH",
		"CREATE INDEX i FOR (n:A) ON (n.x)",
	} {
		f.Add(seed)
	}
	w := newWorld(f, people).with(cypher.Map{"x": cypher.Text("c")})
	f.Fuzz(func(t *testing.T, text string) {
		ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
		defer cancel()
		tx, err := w.db.Begin(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		defer tx.Rollback()
		rows, err := tx.Run(ctx, cypher.Query{Text: text, Parameters: w.base.Parameters, MaxMemory: 8 << 20})
		if err == nil {
			_, err = rows.Collect()
		}
		if _, isCoded := errors.AsType[*cypher.Error](err); err != nil && !isCoded {
			t.Fatal(err)
		}
	})
}
