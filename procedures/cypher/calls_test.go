package cypher_test

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
)

func TestCallsInsidePatterns(t *testing.T) {
	w := newWorld(t, people).with(cypher.Map{"least": cypher.Int(2)})
	w.expect("CALL degree() YIELD node, score MATCH (node:P)-[:likes]->() RETURN node.id, toInteger(score)", "'c' 1")
	w.expect(
		"MATCH (a {id: 'a'}), (d {id: 'd'}) CALL shortest_path({source: a, target: d}) "+
			"YIELD node RETURN collect(node.id)",
		"['a', 'c', 'd']",
	)
	w.expect("CALL edge_betweenness({predicate: 'likes'}) YIELD source, target RETURN source.age, target.id", "50 'd'")
	w.expect("CALL degree({where: 'w >= $least', show: ['age']}) YIELD node, age RETURN sum(age)", "120")
	w.expect("CALL degree() YIELD node AS a CALL wcc() YIELD node AS b RETURN count(*)", "16")
	w.expect("CALL degree() YIELD node AS a CALL wcc() YIELD node AS b WHERE a = b RETURN count(*)", "4")
	w.refuses("CALL degree({show: ['age']}) YIELD aeg RETURN aeg", cypher.ProcedureCallFailed, `did you mean "age"?`)
	w.refuses("CALL degree({nodes: '@/etc/hostname'})", cypher.ProcedureCallFailed, "@/etc/hostname")

	calls := w.run("UNWIND ['in', 'out', 'in'] AS d CALL degree({direction: d}) YIELD node RETURN node").Summary.Calls
	if len(calls) != 2 {
		t.Errorf("two distinct maps made %d calls", len(calls))
	}
}

func TestScoresAreCurrentAndResume(t *testing.T) {
	w := newWorld(t, people, "CALL degree({direction: 'in', name: 'fans'}) YIELD node FINISH")
	const fans = "MATCH (n) RETURN n.id, toInteger(perron.score(n, 'fans'))"
	w.expect(fans, "'a' 0; 'b' 1; 'c' 2; 'd' 1")

	tx := w.begin()
	tx.run("MATCH (a {id: 'a'}) CREATE ({id: 'e'})-[:knows]->(a)")
	tx.expect(fans, "'a' 0; 'b' 1; 'c' 2; 'd' 1; 'e' null")
	if got := tx.warnings(fans); !strings.Contains(got, "when the transaction began") {
		t.Errorf("it warns %q", got)
	}
	w.must(tx.commit())

	if calls := w.run(fans).Summary.Calls; len(calls) != 1 || calls[0].Mode != procedures.Resumed {
		t.Errorf("the calls were %+v", calls)
	}
	w.expect(fans, "'a' 1; 'b' 1; 'c' 2; 'd' 1; 'e' 0")
	w.expect(
		"CALL hits() YIELD node, authority RETURN DISTINCT authority = perron.score(node, 'hits', 'authority')",
		"true",
	)
	w.refuses("MATCH (n) RETURN perron.score(n, 'hits', 'hbu')", cypher.ProcedureCallFailed, `did you mean "hub"?`)
	w.refuses("MATCH (n) RETURN perron.score(n, 'edge_betweenness')", cypher.ProcedureCallFailed, "not values of nodes")
}

// Sorting by score + 0 hides the ranking from the planner, so that query reads every row.
func TestReadingOnlyTheFirstRowsChangesNoAnswer(t *testing.T) {
	w := newWorld(t, `UNWIND range(1, 1500) AS i MERGE (a {id: toString(i)}) SET a.odd = i % 2 = 1
		WITH a, i UNWIND range(1, i * i % 7) AS j MERGE (b {id: toString(j)}) CREATE (a)-[:T]->(b)`)
	for _, between := range []string{"", "WHERE node.odd", "MATCH (node)-->({id: '4'})", "UNWIND [1, 2] AS twice"} {
		for _, rest := range []string{"DESC LIMIT 3", "DESC SKIP 700 LIMIT 2", "DESC, id DESC LIMIT 5", "LIMIT 2"} {
			text := "CALL degree() YIELD node, score " + between + " RETURN node.id AS id, score ORDER BY %s " + rest
			w.expect(fmt.Sprintf(text, "score"), strings.Join(w.rows(fmt.Sprintf(text, "score + 0")), "; "))
		}
	}
}

func publicWorld(t *testing.T, opts ingest.LoadOptions, names ...string) world {
	data := os.Getenv("PERRON_DATA")
	if data == "" {
		t.Skip("PERRON_DATA is not set")
	}
	var inputs []ingest.Input
	for _, name := range names {
		inputs = append(inputs, ingest.File(filepath.Join(data, "formats", "csv", name)))
	}
	w := newWorld(t)
	_, err := ingest.Load(t.Context(), w.store, inputs, opts)
	w.must(err)
	return w
}

func TestAirRoutes(t *testing.T) {
	w := publicWorld(t, ingest.LoadOptions{}, "air-routes-nodes.csv.gz", "air-routes-edges.csv.gz")
	w.run("CALL pagerank({predicate: 'route', name: 'rank'})")
	for _, c := range [][2]string{
		{"MATCH (:airport {code: 'AUS'})-[r:route]->(b) RETURN b.code, r.dist ORDER BY r.dist DESC LIMIT 2",
			"'FRA' 5294; 'AMS' 5074"},
		{"MATCH (c:country)-[:contains]->(a) RETURN c.desc, count(a) AS n ORDER BY n DESC LIMIT 2",
			"'United States' 586; 'China' 217"},
		{"MATCH (a:airport {code: 'AUS'})-[:route*1..2]->(b) WHERE b <> a RETURN count(DISTINCT b)", "1043"},
		{"MATCH (a:airport) WHERE NOT (a)-[:route]->() RETURN count(*)", "29"},
		{`MATCH (a {code: 'AUS'}), (b {code: 'WLG'}), p = allShortestPaths((a)-[:route*]->(b))
			RETURN length(p), count(*)`, "3 20"},
		{`CALL pagerank({predicate: 'route'}) YIELD node, score MATCH (:country {code: 'DE'})-[:contains]->(node)
			RETURN node.code, round(score, 5) ORDER BY score DESC LIMIT 2`, "'FRA' 0.00389; 'MUC' 0.00317"},
		{"MATCH ({id: '3'})-[:route]->(b) RETURN b.code ORDER BY perron.score(b, 'rank') DESC LIMIT 3",
			"'DFW'; 'ORD'; 'DEN'"},
	} {
		w.expect(c[0], c[1])
	}
}

func TestAnUndirectedPredicateIgnoresTheArrow(t *testing.T) {
	var opts ingest.LoadOptions
	opts.Undirected = true
	w := publicWorld(t, opts, "got-nodes.csv", "got-edges.csv")
	w.expect("MATCH ({id: 'Jon'})-->(b) RETURN count(b)", "26")
	w.expect("MATCH ()-[r]->() RETURN count(r), count(DISTINCT r)", "704 352")
}

func TestRowsThatAreNotReadLoseNoNameOrPlan(t *testing.T) {
	w := newWorld(t, people)
	rows, err := w.start(t.Context(), "UNWIND ['p', 'q'] AS n CALL degree({name: n}) YIELD node RETURN node")
	w.must(err)
	rows.Close()
	w.expect("MATCH (n:Q) RETURN perron.score(n, 'p') = perron.score(n, 'q')", "true")

	rows, err = w.start(t.Context(), "EXPLAIN MATCH (n) WHERE n.age > 1 RETURN n")
	w.must(err)
	rows.Close()
	if plan := rows.Summary().Plan; plan == nil || plan.Operator != "Return" {
		t.Errorf("the plan ends with %+v", plan)
	}
}
