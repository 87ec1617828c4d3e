package cypher_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/cypher"
)

const people = `CREATE (a:P {id: 'a', age: 30}), (b:P {id: 'b', age: 40}), (c:P:Q {id: 'c', age: 50}), (d {id: 'd'}),
	(a)-[:knows {w: 1}]->(b), (b)-[:knows {w: 2}]->(c), (a)-[:knows {w: 9}]->(c), (c)-[:likes]->(d)`

// These are the features that the TCK leaves out.
func TestReading(t *testing.T) {
	w := newWorld(t, people)
	for _, c := range [][2]string{
		{"MATCH (n:P) RETURN n.id, COUNT { (n)-->() }", "'a' 2; 'b' 1; 'c' 1"},
		{"MATCH (n:Q) RETURN COLLECT { MATCH (n)<--(m) RETURN m.id ORDER BY m.age DESC }", "['b', 'a']"},
		{"MATCH (n:P) WHERE EXISTS { (n)-[:likes]->() } OR NOT exists((n)<--()) RETURN n.id", "'a'; 'c'"},
		{"MATCH (n) WHERE NOT exists(n.age) RETURN n.id", "'d'"},
		{"MATCH (n:Q) RETURN COUNT { MATCH (n)-->(m) RETURN m UNION MATCH (n)--(m) RETURN m }", "3"},
		{"MATCH (n:Q) RETURN COUNT { WITH 1 AS one MATCH (n)--() WITH one MATCH (n)-->() }", "3"},
		{"MATCH (n:P&!Q WHERE n.age > 30)-[r:!likes WHERE r.w > 1]->(m) RETURN n.id, m.id", "'b' 'c'"},
		{"MATCH (n:Q) RETURN n {.age, out: [(n)-->(m) | m.id], .*}", "{age: 50, id: 'c', out: ['d']}"},
		{"MATCH (n:Q) RETURN [x IN [n] | size([(x)<--() | 1])]", "[2]"},
		{"WITH 1 AS a RETURN (a)--1, (a)-[1][0], (a)<-1", "2 0 false"},
		{"WITH {a: 1} AS count RETURN count {.a}", "{a: 1}"},
		{"RETURN 0 <= rand() < 1, size(randomUUID()), timestamp() > 1e12", "true 36 true"},
		{"UNWIND range(1, 200) AS i MATCH (n:Q) WHERE rand() < 0.5 RETURN 0 < count(*) < 200", "true"},
		{"UNWIND range(1, 200) AS i MATCH (n), (m) WHERE EXISTS { WITH rand() AS r WHERE r < 0.5 } " +
			"WITH i, count(*) AS kept RETURN min(kept) < 16", "true"},
		{"UNWIND range(9223372036854775806, 9223372036854775807) AS i RETURN count(i)", "2"},
		{"UNWIND range(3, 1, -2) AS i RETURN collect(i)", "[3, 1]"},
		{"MATCH (n) FINISH", ""},
		{"MATCH (n) // Not all.\rWHERE n.age = 30 // So.\r\nRETURN n.id // The end.", "'a'"},

		{"MATCH (n:P) CALL { WITH n MATCH (n)-->(m) RETURN max(m.age) AS oldest } RETURN n.id, oldest",
			"'a' 50; 'b' 50; 'c' null"},
		{"MATCH (n:P) CALL (n) { MATCH (n)-->(m) WITH m ORDER BY m.id LIMIT 1 RETURN n.id + m.id AS s } RETURN s",
			"'ab'; 'bc'; 'cd'"},
		{"MATCH (n:P) OPTIONAL CALL (*) { MATCH (n)-[:likes]->(m) RETURN m } RETURN m.id", "'d'; null; null"},
		{"CALL { RETURN 1 AS x, 2 AS y UNION RETURN 2 AS y, 1 AS x UNION RETURN 3 AS x, 4 AS y } RETURN sum(x)", "4"},

		{"MATCH (a {id: 'a'}), (d {id: 'd'}) RETURN length(shortestPath((a)-[*]->(d))), shortestPath((d)-[*]->(a))",
			"2 null"},
		{"MATCH p = shortestPath(({id: 'a'})-[*]->(:Q)) " +
			"WHERE all(r IN relationships(p) WHERE r.w < 5) RETURN length(p)",
			"2"},
		{"MATCH p = shortestPath((:Q)-[*]-({id: 'a'})) WHERE none(n IN nodes(p) WHERE n.age = 50) RETURN p", ""},
		{"MATCH p = shortestPath(({id: 'a'})-[*]->(:Q)) WHERE any(n IN nodes(p) WHERE n.age = 40) RETURN length(p)",
			"2"},
		{"MATCH ({id: 'a'})-[r]->(c:Q), p = shortestPath(({id: 'a'})-[*]->(c)) RETURN length(p)", "2"},
		{"MATCH ()-[r]->() WHERE elementId(r) IN ['a|knows|b', 'b|knows|a', 'x'] RETURN r.w", "1"},
		{"MATCH ()-[r:likes]->() WITH id(r) AS number MATCH (a)-[s]->() WHERE id(s) = number RETURN a.id", "'c'"},
		{"MATCH (n) WHERE n.id = 'a' OR n.age IN [30.0, 40] OR elementId(n) = 'b' RETURN n.id", "'a'; 'b'"},

		{"CALL db.relationshipTypes()", "'knows'; 'likes'"},
		{"CALL db.propertyKeys() YIELD propertyKey AS key RETURN collect(key)", "['age', 'id', 'w']"},
		{"CALL dbms.components() YIELD versions, name RETURN name, size(versions)", "'Perron' 1"},
		{"SHOW INDEXES YIELD name WHERE name = 'x'", ""},
		{"CREATE RANGE INDEX by_age IF NOT EXISTS FOR (n:P) ON (n.age);", ""},
		{"DROP INDEX by_age IF EXISTS", ""},
	} {
		w.expect(c[0], c[1])
	}
}

func TestWriting(t *testing.T) {
	for _, c := range [][3]string{
		{"MATCH p = (:P)-[:likes]->() FOREACH (n IN nodes(p) | SET n:Seen)", "MATCH (n:Seen) RETURN n.id", "'c'; 'd'"},
		{"FOREACH (i IN [1, 2, 1] | MERGE (n:N {i: i}) FOREACH (j IN [i] | SET n.sum = coalesce(n.sum, 0) + j))",
			"MATCH (n:N) RETURN n.i, n.sum", "1 2; 2 2"},
		{"UNWIND [1, 2] AS i CALL { MATCH (n:Q) CREATE (:Q) }", "MATCH (n:Q) RETURN count(*)", "4"},
		{"MATCH (n:P) CALL (n) { CREATE (m:M) RETURN m } RETURN m LIMIT 0", "MATCH (m:M) RETURN count(*)", "3"},
		{"MATCH (n:Q) SET n['a' + 'b'] = 1 REMOVE n['age']", "MATCH (n:Q) RETURN n", "(:P:Q {ab: 1, id: 'c'})"},
		{"MATCH (n:Q) SET n.id = 'z'", "MATCH (n) WHERE n.id IN ['c', 'z'] RETURN n.id, elementId(n)", "'z' 'c'"},
		{"EXPLAIN MATCH (n) DETACH DELETE n", "MATCH (n) RETURN count(*)", "4"},
		{"CREATE index = (:I)", "MATCH (n:I) RETURN count(*)", "1"},
	} {
		newWorld(t, people, c[0]).expect(c[1], c[2])
	}
}

func TestChangesAreCounted(t *testing.T) {
	w := newWorld(t, people)
	summary := w.run(`MATCH (c:Q) REMOVE c:Q, c.age, c.absent SET c:R:P
		CREATE (c)-[:T {x: 1}]->(:N {id: 'n'}) WITH c MATCH (a {id: 'a'}) DETACH DELETE a`).Summary
	want := cypher.Changes{
		NodesCreated: 1, NodesDeleted: 1, RelationshipsCreated: 1, RelationshipsDeleted: 2,
		PropertiesSet: 3, LabelsAdded: 2, LabelsRemoved: 1,
	}
	if summary.Changes != want || summary.Kind != cypher.Writes || summary.Version != 2 {
		t.Errorf("got %+v", summary)
	}
	if again := w.run(
		"MERGE (n:N {id: 'n'}) RETURN n",
	).Summary; again.Version != 2 ||
		again.Changes != (cypher.Changes{}) {
		t.Errorf("a MERGE that matches gave %+v", again)
	}
}

func TestRefusals(t *testing.T) {
	w := newWorld(t)
	for text, part := range map[string]string{
		"RETURN date()":                           "temporal types",
		"RETURN duration.between(1, 2)":           "temporal types",
		"RETURN point({x: 1, y: 2})":              "spatial types",
		"RETURN apoc.text.join([], '')":           "APOC",
		"CALL apoc.load.json('file:///x')":        "APOC",
		"CALL gds.pageRank.stream('g')":           "CALL pagerank()",
		"CALL gds.graph.project('g', '*', '*')":   "no projection",
		"LOAD CSV FROM 'file:///x' AS row":        "LOAD CSV",
		"CREATE CONSTRAINT FOR (n:A) REQUIRE x":   "constraints",
		"CREATE DATABASE x":                       "administration",
		"SHOW USERS":                              "administration",
		"GRANT ROLE x TO y":                       "administration",
		"MATCH ((a)-->(b)){1,3} RETURN a":         "quantified",
		"MATCH (a)-->+(b) RETURN a":               "quantified",
		"MATCH (a) ((b)-->(c))+ (d) RETURN a":     "quantified",
		"CALL { CREATE () } IN TRANSACTIONS":      "IN TRANSACTIONS",
		"CREATE INDEX FOR (n:A) ON (n.x) MATCH":   "the end of the command",
		"RETURN 1; RETURN 2":                      "one statement",
		"MATCH (n) RETRUN n":                      "did you mean RETURN?",
		"MATCH (node) RETURN nod":                 `did you mean "node"?`,
		"MATCH (n)":                               "must end with",
		"RETURN 1 MATCH (n) RETURN n":             "nothing can follow",
		"WITH 1 + 1 RETURN 1":                     "needs a name",
		"WITH 1 AS x UNWIND [] AS x RETURN x":     "declared already",
		"MATCH (p) MATCH p = () RETURN p":         "declared already",
		"WITH 1 AS x CALL { RETURN x } RETURN 1":  `unknown variable "x"`,
		"MATCH (n) CALL { RETURN 1 AS n } SET n":  "",
		"FOREACH (x IN [1] | RETURN x)":           "a clause that writes",
		"RETURN COLLECT { MATCH (n) }":            "one column",
		"MATCH shortestPath(()--()--()) FINISH":   "one relationship",
		"MATCH shortestPath(()-[*2..]-()) FINISH": "0 or 1",
		"CALL degree() YIELD nod":                 `did you mean "node"?`,
		"CALL degree(1)":                          "must be a map",
		"RETURN perron.score(1, 'x')":             "must be a node",
	} {
		w.refuses(text, cypher.SyntaxError, part)
	}
	w.refuses("MATCH (n:None) RETURN $nmae", cypher.ParameterMissing, "line 1, column 23")
	w.refuses("CALL pagrank()", cypher.ProcedureNotFound, `did you mean "pagerank"?`)
	w.refuses("CALL pagerank({damping: 2})", cypher.ProcedureCallFailed, "damping")
	w.refuses("MATCH (n:None) RETURN perron.score(n, 'rnak')", cypher.ProcedureCallFailed, "rnak")
}

func TestPlans(t *testing.T) {
	w := newWorld(t, `UNWIND range(1, 300) AS i
		CREATE (:Many {id: toString(i), code: i, half: i % 2})-[:T]->(:Many:Other)`, "CREATE (:Rare)-[:R]->()")
	for text, first := range map[string]string{
		"MATCH (a:Many)-->(b {id: '1'}) RETURN a":                            "NodeSeek b.id = '1'",
		"MATCH (a {half: 1})-->(b {code: 7}) RETURN a":                       "NodeSeek b.code = 7",
		"MATCH (a {half: 1, code: 7}) RETURN a":                              "NodeSeek a.code = 7, or else a.half = 1",
		"MATCH (a:Many) WHERE a.code IN [1, 2] RETURN a":                     "NodeSeek a.code IN [1, 2]",
		"MATCH (a) WITH a AS b WHERE b.code = 1 RETURN b":                    "NodeSeek a.code = 1",
		"MATCH (a) WITH a LIMIT 1 WHERE a.code = 1 RETURN a":                 "AllNodesScan a",
		"MATCH (a:Many)-->(b:Rare) RETURN a":                                 "NodesByLabel b:Rare",
		"MATCH (a:Rare {half: 1}) RETURN a":                                  "NodesByLabel a:Rare",
		"MATCH (a:Many)-[r:R]->(b) RETURN a":                                 "RelationshipScan (a)-[r:R]->(b)",
		"CALL degree() YIELD score RETURN score ORDER BY score DESC LIMIT 3": "Call degree() LIMIT 3",
		"CALL degree() YIELD score RETURN score ORDER BY score LIMIT 3":      "Call degree()",

		"MATCH (a) WHERE $id = elementId(a) OR id(a) = 4 RETURN a": "NodeSeek elementId(a) = $id OR id(a) = 4",
		"MATCH (a)-[r]->(b) WHERE elementId(r) = 'x' RETURN a": "RelationshipSeek (a)-[r]->(b) " +
			"WHERE elementId(r) = 'x'",
	} {
		if got := w.run("EXPLAIN " + text).Rows[0][0]; got != cypher.Text(first) {
			t.Errorf("%s starts with %s, want %s", text, got, first)
		}
	}
	for text, step := range map[string]string{
		"MERGE (a:Many {id: 'x'})":                                                    "| NodeSeek a.id",
		"MATCH (a {id: '1'})-->(b {id: '2'}) RETURN a":                                "ExpandInto",
		"MATCH ({id: '1'})-[*]-(b) RETURN count(DISTINCT b)":                          "Reach",
		"CALL degree() YIELD node CALL wcc() YIELD node AS b WHERE node = b RETURN b": "CallHashJoin",
	} {
		if got := strings.Join(w.rows("EXPLAIN "+text), "\n"); !strings.Contains(got, step) {
			t.Errorf("%s lacks %s:\n%s", text, step, got)
		}
	}
}

func TestGroupingHidesEarlierVariables(t *testing.T) {
	w := newWorld(t, people)
	const match = "MATCH (a {id: 'a'})-[r]->(b) "
	for _, text := range []string{
		"RETURN a.id, count(b) + COUNT { (a)-->() }",
		"RETURN a.id, collect(b.id) + [()-[r]->(c) | c.id]",
		"RETURN a.id, count(b) + COUNT { (c) WHERE EXISTS { (c)<--(a) } }",
		"RETURN DISTINCT b.id ORDER BY COUNT { (b)-->() }",
		"WITH DISTINCT a WHERE b.age = 50 RETURN a",
	} {
		w.refuses(match+text, cypher.SyntaxError, "no one value")
	}
	w.expect(match+"WITH a, count(b) + COUNT { (a)-->(c) } AS n RETURN n", "4")
	w.expect(match+"RETURN sum(COUNT { (b)-->() })", "2")
	w.expect(match+"WITH a, count(b) AS n WHERE EXISTS { (b)-[:likes]->() } RETURN n", "2")
	w.expect(match+"WITH DISTINCT b.age AS age WHERE b.age = 50 RETURN age", "50")
}

func TestALookupHeedsItsGuard(t *testing.T) {
	w := newWorld(t, people)
	for _, c := range [][2]string{
		{"MATCH (n:P) WITH n, z WHERE %s n.age = 60 / z RETURN n.id", "'a'"},
		{"MATCH ()-[r]->() WITH r, z WHERE %s elementId(r) = ['', 'a|knows|b'][2 / z] RETURN r.w", "1"},
		{"CALL degree() YIELD node WHERE %s node = head([(n {age: 60 / z})-->() | n]) RETURN node.id", "'a'"},
	} {
		w.expect("UNWIND [0, 2] AS z "+fmt.Sprintf(c[0], "z <> 0 AND"), c[1])
		w.refuses("UNWIND [0, 2] AS z "+fmt.Sprintf(c[0], ""), cypher.ArithmeticError, "by zero")
	}
}

func TestAHubIsSearchedFromTheOtherEnd(t *testing.T) {
	const merge = "MATCH (g:Hub) UNWIND range(1, 600) AS i MERGE (g)-[:has]->(:Item {t: i % 300})"
	w := newWorld(t, "CREATE (:Hub), (:Item {t: 7})", merge, merge, "MATCH (g:Hub)-->(i {t: 9}) CREATE (g)-[:has]->(i)")
	w.expect("MATCH (i:Item) RETURN count(*)", "301")
	w.expect("MATCH (g:Hub) UNWIND [7, 9, 300] AS t MATCH (g)-->(i {t: t}) RETURN i.t", "7; 9; 9")
	w.expect("MATCH (g:Hub) UNWIND [0, 2] AS z MATCH (g)-->(i) WITH * WHERE z <> 0 AND i.t = 4 / z RETURN i.t", "2")
}

func TestListsAreFoundInAnySpelling(t *testing.T) {
	w := newWorld(t, "UNWIND [[], [0], [1, 2.0, 'x'], [1.5, true], range(1, 20)] AS l CREATE ({l: l})")
	for _, list := range []string{"[]", "[-0.0]", "[1.0, 2, 'x']", "[1.5, true]", "range(1, 20)"} {
		w.expect("MATCH (n {l: "+list+"}) RETURN count(*)", "1")
	}
	w.expect("MATCH (n) WHERE n.l IN [[1], [null], [[0]], [{}]] RETURN n", "")
}
