package cypher_test

import (
	"errors"
	"sync"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/cypher"
)

func TestATransactionIsAloneUntilItCommits(t *testing.T) {
	w := newWorld(t, "CREATE ({id: 'a', n: 1})")
	writer, reader := w.begin(), w.begin()
	writer.run("MATCH (a {id: 'a'}) SET a.n = 2")
	writer.expect("MATCH (a {n: 2}) RETURN a.id", "'a'")
	w.expect("MATCH (a) RETURN a.n", "1")
	w.must(writer.commit())
	w.expect("MATCH (a) RETURN a.n", "2")
	reader.expect("MATCH (a) RETURN a.n", "1")
	w.must(reader.commit())

	dropped := w.begin()
	dropped.run("MATCH (a) DELETE a")
	dropped.tx.Rollback()
	if dropped.commit() == nil {
		t.Error("a transaction commits after its rollback")
	}
	w.expect("MATCH (a) RETURN a.n", "2")
}

func TestConflicts(t *testing.T) {
	for _, c := range []struct {
		mine, theirs string
		isOutdated   bool
	}{
		{"MATCH (a {id: 'a'}) SET a.n = a.n + 1", "MATCH (a {id: 'a'}) SET a.n = 5", true},
		{"MATCH (a {id: 'a'}) SET a.m = a.n", "MATCH (a {id: 'a'}) SET a.n = 5", true},
		{"MATCH (a {id: 'a'}) SET a.m = coalesce(a.absent, 0)", "MATCH (a {id: 'a'}) SET a.absent = 5", true},
		{"MATCH (a {id: 'a'}) SET a.m = size(keys(a))", "MATCH (a {id: 'a'}) SET a.other = 5", true},
		{"MATCH (a {id: 'a'}) SET a.m = COUNT { (a)--() }", "MATCH (a {id: 'a'}) CREATE (a)-[:new]->(a)", true},
		{"MERGE ({id: 'new'})", "MERGE ({id: 'new'})", true},
		{"OPTIONAL MATCH (x {id: 'x'}) CREATE ({saw: x IS NULL})", "CREATE ({id: 'x'})", true},
		{"MATCH (b {id: 'b'}) CREATE (b)-[:new]->(b)", "MATCH (b {id: 'b'}) DETACH DELETE b", true},
		{"MATCH (c {id: 'c'}) DELETE c", "MATCH (c {id: 'c'}) CREATE (c)-[:new]->(c)", true},
		{"MATCH (n) WITH count(n) AS all CREATE ({all: all})", "CREATE ()", true},
		{"CREATE (n) RETURN id(n)", "CREATE ()", true},
		{"CALL degree() YIELD node, score SET node.degree = score", "CREATE ()-[:new]->()", true},

		{"MATCH (a {id: 'a'}) SET a.n = 2", "MATCH (a {id: 'a'}) SET a.other = 5", false},
		{"MATCH (a {id: 'a'})-[:road]->(b) SET b.n = 2", "MATCH (a {id: 'a'}) CREATE (a)-[:new]->(a)", false},
		{"CREATE ()-[:mine]->({id: 'x'})", "CREATE ()-[:theirs]->({id: 'y'})", false},
		{"MATCH (n) RETURN n", "MATCH (n) DETACH DELETE n", false},
	} {
		const setup = "CREATE ({id: 'a', n: 1})-[:road]->({id: 'b'}), ({id: 'c'})"
		w, serial := newWorld(t, setup), newWorld(t, setup, c.theirs)
		tx := w.begin()
		tx.run(c.mine)
		w.run(c.theirs)
		if err := tx.commit(); (codeOf(err) == cypher.Outdated) != c.isOutdated || (err != nil) != c.isOutdated {
			t.Errorf("%s, after %s: %v", c.mine, c.theirs, err)
		}
		if !c.isOutdated {
			serial.run(c.mine)
		}
		const everything = "MATCH (n) RETURN n, [(n)-[r]->(m) | [r, m]]"
		w.expect(everything, joinedRows(serial.rows(everything)))
	}
}

func TestALoadMakesATransactionOutdated(t *testing.T) {
	w := newWorld(t, "CREATE ({id: 'a'})-[:edge]->({id: 'b'})")
	tx := w.begin()
	tx.run("MATCH (a {id: 'a'}) SET a.degree = COUNT { (a)-[:edge]->() }")
	w.load("more.txt", "a c\n", ingest.LoadOptions{})
	if err := tx.commit(); codeOf(err) != cypher.Outdated {
		t.Errorf("got %v", err)
	}
}

func TestANewNodeKeepsItsNumber(t *testing.T) {
	w := newWorld(t)
	tx := w.begin()
	given := tx.rows("UNWIND range(1, 3) AS i CREATE (n:L {i: i})-[:T]->() RETURN id(n), i")
	w.must(tx.commit())
	given = append(given, w.rows("CREATE (n:L {i: 4}) RETURN id(n), n.i")...)
	w.expect("MATCH (n:L) WITH id(n) AS number MATCH (m) WHERE id(m) = number RETURN number, m.i", joinedRows(given))
}

func TestQueriesThatWriteTakeTurns(t *testing.T) {
	w := newWorld(t, "CREATE ({id: 'a', n: 0})-[:T]->()")
	var writers sync.WaitGroup
	for _, text := range []string{
		"MATCH (a {id: 'a'}) SET a.n = a.n + 1",
		"MERGE (a {id: 'a'}) ON MATCH SET a.n = a.n + 1",
		"CALL degree() YIELD node WHERE node.id = 'a' SET node.n = node.n + 1",
		"MATCH (a {id: 'a'}) SET a.n = a.n + perron.score(a, 'degree')",
	} {
		writers.Go(func() {
			for range 25 {
				if _, err := w.try(text); err != nil {
					t.Error(err)
				}
			}
		})
	}
	writers.Wait()
	w.expect("MATCH (a {id: 'a'}) RETURN a.n = 100", "true")
}

func TestOpenRowsDoNotSeeLaterWrites(t *testing.T) {
	tx := newWorld(t, "UNWIND range(1, 3) AS i CREATE (:L {i: i})").begin()
	var open [2]*cypher.Rows
	for i := range open {
		var err error
		open[i], err = tx.start(t.Context(), "MATCH (n:L) RETURN n.i")
		tx.must(err)
	}
	if !open[0].Next() {
		t.Fatal(open[0].Err())
	}
	tx.run("MATCH (n:L) DELETE n CREATE (:L {i: 0})")
	for i, want := range []string{"2; 3", "1; 2; 3"} {
		var got []string
		for open[i].Next() {
			got = append(got, spellRow(open[i].Row()))
		}
		if joinedRows(got) != want || open[i].Err() != nil {
			t.Errorf("got %v, %v; want %s", got, open[i].Err(), want)
		}
	}
}

func TestAFailedQuerySpoilsItsTransaction(t *testing.T) {
	for _, failing := range []string{
		"UNWIND [1, 0] AS x CREATE ({y: 1 / x})",
		"UNWIND [0] AS x RETURN 1 / x",
		"RETURN",
	} {
		w := newWorld(t)
		tx := w.begin()
		tx.run("CREATE ()")
		_, failure := tx.try(failing)
		if err := tx.commit(); failure == nil || !errors.Is(err, failure) {
			t.Errorf("%s gave %v, and then the commit %v", failing, failure, err)
		}
		w.expectQuads()
	}
}

func TestAccess(t *testing.T) {
	w := newWorld(t, "CREATE ()-[:T]->()").with(cypher.Map{"map": cypher.Map{"name": cypher.Text("x")}})
	for access, code := range map[cypher.Access]cypher.Code{
		cypher.ReadOnly: cypher.Forbidden,
		cypher.ReadMode: cypher.AccessMode,
	} {
		w.base.Access = access
		for _, text := range []string{
			"MATCH (n:None) SET n.x = 1",
			"CALL { MATCH (n:None) DELETE n } RETURN 1",
			"FOREACH (x IN [] | CREATE ())",
			"RETURN 1 AS x UNION MERGE (n) RETURN 1 AS x",
			"MATCH (:None) CALL degree({name: 'x'}) YIELD node RETURN node",
			"MATCH (:None) CALL degree($map) YIELD node RETURN node",
			"WITH $map AS map CALL degree(map) YIELD node RETURN node",
			"RETURN COUNT { CALL degree({name: 'x'}) YIELD node }",
		} {
			w.refuses(text, code, "")
		}
		w.expect("CALL degree() YIELD score RETURN sum(score) = 1", "true")
	}
}
