package cypher_test

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

func (w world) expectQuads(want ...string) {
	w.Helper()
	if got := w.quads(); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
		w.Errorf("the store has\n%s\nwant\n%s", strings.Join(got, "\n"), strings.Join(want, "\n"))
	}
}

func TestWritesAreOrdinaryQuads(t *testing.T) {
	w := newWorld(t, `CREATE (a:P:Q {id: 'a', class: 'first', tags: ['x"', 1, 2.0, true]}), (b {id: 7}),
		(a)-[:knows {since: 1.0, Since: 2}]->(b), (a)-[:knows]->(b)`)
	w.expectQuads(
		"a perron:node true edge", "a class P", "a class Q", "a perron:class first", `a tags ["x\"",1,2.0,true]`,
		"_:n1-1 perron:node true edge", "_:n1-1 id 7",
		"a knows _:n1-1 Since=2 since=1", "a knows _:n1-1 perron:parallel/2",
	)
	w.expect("MATCH (a:Q) RETURN a", `(:P:Q {class: 'first', id: 'a', tags: ['x"', 1, 2.0, true]})`)
	w.expect("MATCH ()-[r {since: 1}]->(b) RETURN r, b", "[:knows {Since: 2, since: 1.0}] ({id: 7})")
	w.expect("MATCH (a {tags: ['x\"', 1.0, 2, true]}) RETURN a.id", "'a'")
	w.expect("MATCH ()-[r]->() RETURN elementId(r)", "'a|knows|_:n1-1'; 'a|knows|_:n1-1|perron:parallel/2'")
}

func TestANewNodeTakesOnlyAFreeID(t *testing.T) {
	w := newWorld(t, "CREATE ({id: 'a'}), ({id: 'a'}), ({id: ''}), ({id: '_:x'})", "CREATE ({id: 'a'})")
	w.expect("MATCH (n) RETURN n.id, elementId(n)", "'' '_:n1-2'; '_:x' '_:n1-3'; 'a' '_:n1-1'; 'a' '_:n2-4'; 'a' 'a'")
	w.expect("MATCH (n {id: 'a'}) RETURN count(*)", "3")

	w.run("MATCH (n) DETACH DELETE n CREATE (:New {id: 'b', old: true})")
	w.run("MATCH (n) DETACH DELETE n WITH count(*) AS gone CREATE ({id: 'b'})")
	w.expectQuads("b perron:node true edge")
}

func TestDeletingARelationshipKeepsItsEnds(t *testing.T) {
	w := newWorld(t)
	w.load("g.txt", "a b\nb c\n", ingest.LoadOptions{Predicate: "road"})
	w.run("MATCH ({id: 'a'})-[r]->() DELETE r")
	w.run("MATCH (n {id: 'b'}) DETACH DELETE n")
	w.expectQuads("a perron:node true road", "c perron:node true road")
}

func TestLoadedLabelsAreSplit(t *testing.T) {
	w := newWorld(t)
	w.load("nodes.csv", "id:ID,:LABEL\na,A;B\nb,B\nc,C\n", ingest.LoadOptions{})
	w.expect("MATCH (n:B) RETURN n.id", "'a'; 'b'")
	w.expect("MATCH (n:A|C) RETURN n.id, labels(n), n.class", "'a' ['A', 'B'] null; 'c' ['C'] null")

	// The index of labels follows later commits, whoever makes them.
	w.load("more.csv", "id:ID,:LABEL\nd,D;A\nc,A;C\n", ingest.LoadOptions{})
	w.run("MATCH (n {id: 'a'}) REMOVE n:A")
	w.expect("MATCH (n:A) RETURN n.id", "'c'; 'd'")
	w.expect("CALL db.labels()", "'A'; 'B'; 'C'; 'D'")
	w.refuses("CREATE (:`A;B`)", cypher.ArgumentError, "cannot be a label")
}

func TestRDF(t *testing.T) {
	w := newWorld(t)
	w.load("g.ttl", `@prefix : <urn:x/> . @prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
		:paris a :City ; :name "Paris"@fr ; :area "105.40"^^xsd:decimal ; :since "0052"^^xsd:gYear .
		:rome a :City, <http://o.example/ns#Capital> ; :name "Roma"@it, "Rome"@en .
		:nowhere :name "Paris" .`, ingest.LoadOptions{})
	w.expect("MATCH (n:City) RETURN n.`urn:x/name`", "'Paris'; ['Roma', 'Rome']")
	w.expect("MATCH (n {`urn:x/name`: 'Paris'}) RETURN n.id", "'urn:x/paris'")
	w.expect("MATCH (n {`urn:x/name`: 'Rome'}) RETURN n.id", "")
	w.expect("MATCH (n {`urn:x/name`: ['Roma', 'Rome']}) RETURN n.id", "'urn:x/rome'")
	w.expect("MATCH (n {`urn:x/area`: 105.4, `urn:x/since`: '0052'}) RETURN n.id", "'urn:x/paris'")

	tx := w.begin()
	tx.run("MATCH (n:Capital) REMOVE n:City")
	tx.expect("MATCH (n:City) RETURN n.id", "'urn:x/paris'")
	w.must(tx.commit())
	w.expect("MATCH (n:Capital)-->(class) RETURN labels(n), class.id", "['Capital'] 'http://o.example/ns#Capital'")
}

func TestPlainStringsAsNodes(t *testing.T) {
	w := newWorld(t)
	_, err := w.store.Update(t.Context(), func(tx *store.Tx) error {
		w.must(tx.Add(store.Quad{Subject: store.IRI("a"), Predicate: store.IRI("p"), Object: store.IRI("c")}))
		return tx.Add(store.Quad{Subject: store.Text("a"), Predicate: store.Text("p"), Object: store.Text("b")})
	})
	w.must(err)
	w.expect("MATCH (n {id: 'a'})-[:p]->(m) RETURN elementId(n), m.id", `'"a"' 'b'; 'a' 'c'`)
	w.expect(`MATCH (n)-->(m) WHERE elementId(n) = '"a"' RETURN m.id`, "'b'")

	w.run("MATCH (n {id: 'b'}) SET n.name = 'Bo', n:Person")
	w.expect("MATCH (n:Person {name: 'Bo'}) RETURN COUNT { (n)--() }", "1")
	w.refuses("MATCH (b {id: 'b'}), (c {id: 'c'}) CREATE (c)-[:p]->(b)", cypher.ArgumentError, "plain strings")
}

func TestWhatCannotBeStoredChangesNothing(t *testing.T) {
	w := newWorld(t).with(cypher.Map{"long": cypher.Text(strings.Repeat("x", 300<<10))})
	for text, code := range map[string]cypher.Code{
		"CREATE ({x: 0.0 / 0.0})":                    cypher.ArgumentError,
		"CREATE ({x: [1, null]})":                    cypher.TypeError,
		"CREATE ({x: [[1]]})":                        cypher.TypeError,
		"CREATE ({`perron:node`: true})":             cypher.ArgumentError,
		"CREATE ()-[:`perron:rank`]->()":             cypher.ArgumentError,
		"CREATE ({x: $long + $long})":                cypher.ArgumentError,
		"CREATE ({id: $long + $long})":               cypher.ArgumentError,
		"CREATE ()-[:T {x: $long, y: $long}]->()":    cypher.ArgumentError,
		"CREATE (a)-[:T]->() DELETE a":               cypher.ConstraintValidationFailed,
		"CREATE (a) DELETE a CREATE (a)-[:T]->(a)":   cypher.EntityNotFound,
		"OPTIONAL MATCH (a) CREATE (a)-[:T]->()":     cypher.SemanticError,
		"UNWIND [1, 0] AS x CREATE ({ratio: 1 / x})": cypher.ArithmeticError,
	} {
		w.refuses(text, code, "")
	}
	w.expectQuads()
}

func TestEveryReleasedFormatAnswersAndTakesWrites(t *testing.T) {
	for _, format := range []string{"format1", "format2"} {
		dir := t.TempDir()
		if err := os.CopyFS(dir, os.DirFS("../testdata/"+format+"/store")); err != nil {
			t.Fatal(err)
		}
		s, err := store.Open(t.Context(), dir, store.Options{})
		if err != nil {
			t.Fatal(err)
		}
		w := worldOf(t, s)
		_, err = s.Update(t.Context(), func(tx *store.Tx) error {
			return tx.Declare(store.TermOf(quad.BNode("b")), store.IRI("edge"))
		})
		w.must(err)
		w.expect("MATCH (n) WHERE elementId(n) = '_:b' RETURN size(n.has), 'été' IN n.has", "7 true")

		// The older store does not say which languages a predicate has.
		_, err = s.Update(t.Context(), func(tx *store.Tx) error {
			for _, value := range []quad.Value{
				quad.String("text"), quad.TypedString{Value: "P1D", Type: "urn:duration"},
			} {
				w.must(tx.AddValue(store.IRI(store.TermOf(value).String()), store.IRI("has"), store.TermOf(value)))
				w.must(tx.Declare(store.IRI(store.TermOf(value).String()), store.IRI("edge")))
			}
			return nil
		})
		w.must(err)
		w.expect("MATCH (n) WHERE n.has IN ['P1D', 'text'] RETURN n.id", "'P1D'; 'text'")
		w.run("MATCH (n {has: 'P1D'}) CREATE (n)-[:new {list: [1]}]->(:Made)")
		w.expect("MATCH (:Made)<-[r]-(n) RETURN n.id, r.list", "'P1D' [1]")
	}
}

func TestUnknownNamesWarn(t *testing.T) {
	w := newWorld(t, "CREATE (:Person {id: '7', name: 'Ann'})-[:knows {since: 1}]->()")
	for text, want := range map[string]string{
		"MATCH (n:Person)-[r:knows]->() RETURN n.name, r.since": "",
		"MERGE (n:New {fresh: 1}) RETURN n.fresh":               "",

		"MATCH (n:person) RETURN n":      `the graph has no label "person"; did you mean "Person"?`,
		"MATCH ()-[:KNOWS]->() RETURN 1": `the graph has no relationship type "KNOWS"; did you mean "knows"?`,
		"MATCH (n) RETURN n.nmae":        `the graph has no property "nmae"; did you mean "name"?`,
		"MATCH (n {id: 7}) RETURN n":     "a node's id is text, such as '7', and never equals a number",
	} {
		if got := w.warnings(text); got != want {
			t.Errorf("%s warns %q, want %q", text, got, want)
		}
	}
}

func TestNamesOfPropertiesAreTheSameForRelationships(t *testing.T) {
	w := newWorld(t)
	for _, properties := range []string{"{``: 1}", "{`perron:x`: 1}"} {
		w.refuses("CREATE ("+properties+")", cypher.ArgumentError, "cannot name a property")
		w.refuses("CREATE ()-[:T "+properties+"]->()", cypher.ArgumentError, "cannot name a property")
	}
}

func TestRelationshipsComeBackFromNQuads(t *testing.T) {
	const properties = `{Weight: 2, empty: '', none: [], rating: 4.0, roles: ['Neo', 1, 2.0], text: '[1]', ` +
		`timestamp: 5, weight: 'heavy'}`
	w := newWorld(t, "CREATE (a)-[:T "+properties+"]->(b), (a)-[:T {rating: 4}]->(b), (a)-[:T {rating: 4.0}]->(b)")
	snapshot, err := w.store.Snapshot(t.Context())
	w.must(err)
	defer snapshot.Close()
	var exported strings.Builder
	w.must(snapshot.EachQuad(t.Context(), ingest.NewNQuadsWriter(&exported).WriteQuad))

	loaded := newWorld(t)
	loaded.load("exported.nq", exported.String(), ingest.LoadOptions{})
	loaded.expect("MATCH ()-[r]->() RETURN properties(r)", properties+"; {rating: 4.0}; {rating: 4}")
}

func TestParallelRelationshipsAreAddedToMany(t *testing.T) {
	const pay = "MATCH (a:A), (b:B) UNWIND range(1, 3000) AS i CREATE (a)-[:paid {i: i}]->(b)"
	w := newWorld(t, "CREATE (:A), (:B)", pay, "MATCH ()-[r]->() WHERE r.i % 2 = 0 DELETE r", pay)
	w.expect("MATCH ()-[r]->() RETURN count(r), sum(r.i)", "4500 6751500")
}
