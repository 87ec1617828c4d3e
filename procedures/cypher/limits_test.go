package cypher_test

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

const clique = "UNWIND range(1, 12) AS i CREATE (:K {i: i}) WITH count(*) AS made " +
	"MATCH (a:K), (b:K) CREATE (a)-[:T]->(b)"

func TestEveryLoopEndsOnTime(t *testing.T) {
	w := newWorld(t, clique)
	for _, text := range []string{
		"UNWIND range(0, 9223372036854775807) AS i RETURN count(*)",
		"MATCH (a), (b), (c), (d), (e), (f), (g), (h), (i), (j), (k) RETURN count(*)",
		"MATCH ()-[*]->() RETURN count(*)",
		"MATCH p = shortestPath(({i: 1})-[*]->({i: 2})) WHERE length(p) > 1000 RETURN p",
		"RETURN EXISTS { MATCH p = ()-[*]->() WHERE length(p) < 0.5 }",
		"WITH range(1, 9999) AS l RETURN any(a IN l WHERE any(b IN l WHERE any(c IN l WHERE a + b + c < 0)))",
		"MATCH (n) FOREACH (a IN range(1, 99999) | FOREACH (b IN range(1, 99999) | SET n.x = b))",
		"CALL degree() YIELD node MATCH (node)-[*]->() WITH count(*) AS n CREATE ()",
	} {
		ctx, cancel := context.WithTimeout(t.Context(), 20*time.Millisecond)
		rows, err := w.start(ctx, text)
		if err == nil {
			_, err = rows.Collect()
		}
		cancel()
		if codeOf(err) != cypher.TimedOut || !errors.Is(err, context.DeadlineExceeded) {
			t.Errorf("%s gave %v", text, err)
		}
	}
}

func TestMemoryIsLimited(t *testing.T) {
	w := newWorld(t, clique).with(cypher.Map{"text": cypher.Text(strings.Repeat("x", 100_000))})
	w.base.MaxMemory = 4 << 20
	const many = "UNWIND range(1, 100000000) AS i "
	for _, text := range []string{
		many + "RETURN i",
		many + "RETURN size(collect(i))",
		many + "RETURN count(DISTINCT i)",
		many + "WITH DISTINCT i RETURN count(*)",
		many + "WITH i, count(*) AS n RETURN sum(n)",
		many + "WITH i ORDER BY i RETURN count(*)",
		many + "CREATE ()",
		many + "CALL degree({seed: i, save: false}) YIELD node RETURN count(*)",
		"FOREACH (i IN range(1, 100000000) | CREATE ())",
		"MATCH (n) SET n.a = $text, n.b = $text + 'b', n.c = $text + 'c', n.d = $text + 'd'",
		"RETURN size(COLLECT { " + many + "RETURN i })",
		"RETURN size(range(1, 100000000))",
		"MATCH p = ()-[*]->() RETURN size(collect(p))",
		"WITH $text AS x " + strings.Repeat("WITH x + x AS x ", 40) + "RETURN size(x)",
		"WITH [1] AS x " + strings.Repeat("WITH [x, x] AS x ", 80) + "RETURN x",
		"WITH 1 AS x " + strings.Repeat("WITH collect(x) AS x ", 250) + "RETURN x",
	} {
		w.refuses(text, cypher.MemoryLimit, "")
	}

	// What streams, or is shared, is not held.
	const fewer = "UNWIND range(1, 200000) AS i "
	w.expect(fewer+"WITH i, [i, i] AS pair RETURN sum(pair[0])", "20000100000")
	w.expect(fewer+"RETURN i ORDER BY -i SKIP 1 LIMIT 2", "199999; 199998")
	w.expect(fewer+"RETURN sum(COUNT { UNWIND [i] AS j WITH DISTINCT j ORDER BY j RETURN collect(j) })", "200000")
	w.expect("WITH range(1, 2000) AS all UNWIND all AS i CREATE (:New) RETURN count(all)", "2000")

	tx := w.begin()
	var err error
	for i := 0; i < 100 && err == nil; i++ {
		_, err = tx.try("CREATE ({text: $text})")
	}
	if codeOf(err) != cypher.MemoryLimit {
		t.Errorf("a transaction's writes add up without end: %v", err)
	}
}

func TestRowsStream(t *testing.T) {
	w := newWorld(t, clique)
	rows, err := w.start(t.Context(), "MATCH p = ()-[*]->() RETURN length(p)")
	w.must(err)
	if !rows.Next() || spellRow(rows.Row()) != "1" {
		t.Errorf("got %v, %v", rows.Row(), rows.Err())
	}
	rows.Close()
	if rows.Next() || rows.Err() != nil {
		t.Errorf("closed rows go on, or fail: %v", rows.Err())
	}
}

func TestNestingIsLimited(t *testing.T) {
	w := newWorld(t)
	const deep = 5000
	for _, parts := range [][4]string{
		{"RETURN ", "(", "1", ")"},
		{"RETURN ", "[", "1", "]"},
		{"RETURN ", "EXISTS { RETURN ", "1", "}"},
		{"RETURN ", "[({x: ", "1", "})-->() | 1]"},
		{"", "CALL { ", "CREATE ()", "}"},
		{"", "FOREACH (x IN [] | ", "CREATE ()", ")"},
		{"MATCH (n:", "(", "A", ")"},
	} {
		text := parts[0] + strings.Repeat(parts[1], deep) + parts[2] + strings.Repeat(parts[3], deep)
		w.refuses(text, cypher.SyntaxError, "200 deep")
	}

	var nested cypher.Value
	for range 201 {
		nested = cypher.List{nested}
	}
	w.with(cypher.Map{"p": nested}).refuses("RETURN $p", cypher.MemoryLimit, "200 deep")
	w.with(cypher.Map{"p": nested.(cypher.List)[0]}).expect("RETURN size($p)", "1")
	w.refuses("RETURN '"+strings.Repeat("x", 256<<10)+"'", cypher.SyntaxError, "longer than")
}

func TestAsManyClausesAsFit(t *testing.T) {
	w := newWorld(t)
	const count = 4000
	var script strings.Builder
	script.WriteString("CREATE (n0:First)")
	for i := range count {
		fmt.Fprintf(&script, " CREATE (n%d)-[:T]->(n%d {i: %d})", i, i+1, i+1)
	}
	w.run(script.String())
	w.expect("MATCH (:First)"+strings.Repeat("-->()", count-1)+"-->(last) RETURN last.i", fmt.Sprint(count))
	w.expect("MATCH p = (:First)-[*]->({i: 4000}) RETURN length(p)", fmt.Sprint(count))
	w.expect("WITH 0 AS x "+strings.Repeat("WITH x + 1 AS x ", 3*count)+"RETURN x", fmt.Sprint(3*count))
	w.expect("RETURN count(*)"+strings.Repeat(" + 1", 15*count), fmt.Sprint(15*count+1))
	w.expect(strings.Repeat("MERGE (:First) ", count)+"RETURN count(*)", "1")
}

func TestStarsAreLimited(t *testing.T) {
	w := newWorld(t)
	columns := "WITH 0 AS first"
	for i := range 1000 {
		columns += fmt.Sprintf(", %d AS v%d", i, i)
	}
	w.expect(columns+strings.Repeat(" WITH *", 20)+" RETURN v7", "7")
	for _, clause := range []string{" WITH *", " CALL { WITH * CREATE () }"} {
		w.refuses(columns+strings.Repeat(clause, 5000)+" RETURN v7", cypher.SyntaxError, "stars")
	}
}

// Each took the product of its two counts, in loops that no deadline ends.
func TestWideClausesAreCheckedAndPlanned(t *testing.T) {
	w := newWorld(t, "CREATE (:A {a: 1})-[:T]->()")
	list := func(format, separator string) string {
		items := make([]string, 8000)
		for i := range items {
			items[i] = fmt.Sprintf(format, i)
		}
		return strings.Join(items, separator)
	}
	w.expect("MATCH ()-[:T|"+list("A%d", "|")+"]-()-[:T|"+list("B%d", "|")+"]-() RETURN count(*)", "0")
	w.expect("CALL degree() YIELD "+list("score AS s%d", ",")+" WHERE "+list("0=%d", " AND ")+" RETURN count(*)", "0")
	w.expect("MATCH (x:A) WITH "+list("x.a AS k%d", ",")+", head(collect(x)) AS x ORDER BY "+list("x.a+%d", ",")+
		" RETURN k7", "1")
}
