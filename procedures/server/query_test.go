package server

import (
	"encoding/json"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

func inCypher(text string) string {
	return string(must(json.Marshal(wire.Query{Query: text, Lang: "cypher"})))
}

// heldAt is a clause that waits at the gate, and gives one row.
func heldAt(g *gate) string {
	name := decode[map[string]string](reply(g.arguments))["gate"]
	return fmt.Sprintf("CALL held({gate: '%s'}) YIELD node WITH count(*) AS nodes ", name)
}

func (f *fixture) version() uint64 { return must(f.counts(f.t.Context())).Version }

func (f *fixture) endOf(started reply) wire.Job {
	return decode[wire.Job](f.expect(200, "GET /v1/jobs/"+decode[wire.Job](started).ID+"?wait=1m", ""))
}

func TestCypherAnswersInItsOwnJSON(t *testing.T) {
	f := newFixture(t, Options{})
	const create = `{"query": "CREATE p = (:Town {id: 'x'})-[:road $road]->({id: 'y'}) RETURN p",
		"parameters": {"road": {"km": 2.0, "lanes": [1, 2]}}}`
	f.has(f.expect(200, "POST /v1/query", create),
		`{"rows":[{"p":{"nodes":[{"id":"x","labels":["Town"],"properties":{"id":"x"}},`,
		`"type":"road","source":"x","target":"y","properties":{"km":2.0,"lanes":[1,2]}}]}}]`,
		`"meta":{"columns":["p"],"version":2,`,
		`"warnings":[],"calls":[],"changes":{"nodes-created":2,"nodes-deleted":0,"relationships-created":1,`)

	read := f.expect(200, "POST /v1/query", inCypher("MATCH (t:Towm) RETURN t"))
	meta := decode[wire.Answer](read).Meta.Cypher
	if meta.Changes != nil || len(meta.Warnings) != 1 || !strings.Contains(meta.Warnings[0], "Town") {
		t.Errorf("got %s", read)
	}

	job := f.endOf(f.expect(202, "POST /v1/jobs", `{"query": "RETURN $m.x AS x", "parameters": {"m": {"x": 1e0}}}`))
	if job.Result == nil || string(job.Result.Rows) != `[{"x":1.0}]` || job.Result.Meta.Cypher == nil {
		t.Errorf("got %+v", job)
	}
}

func TestCypherFaultsHaveTheirStatusAndCode(t *testing.T) {
	f := newFixture(t, Options{Token: "w", ReadToken: "r", Engine: procedures.Options{MaxMemory: 1 << 20}})
	for _, c := range []struct {
		token, text string
		status      int
		code        cypher.Code
	}{
		{"w", "MATCH (n RETURN n", 400, cypher.SyntaxError},
		{"w", "LOAD CSV FROM 'a.csv' AS row RETURN row", 400, cypher.SyntaxError},
		{"w", "RETURN $x", 400, cypher.ParameterMissing},
		{"w", "CALL pagernk()", 400, cypher.ProcedureNotFound},
		{"w", "CALL distances({source: 'nowhere'})", 422, cypher.ProcedureCallFailed},
		{"w", "CREATE (n {x: 0}) RETURN 1 / n.x", 422, cypher.ArithmeticError},
		{"w", "MATCH (n) DELETE n", 422, cypher.ConstraintValidationFailed},
		{"w", "RETURN range(1, 10000000)", 422, cypher.MemoryLimit},
		{"r", "MATCH (n {id: 'nobody'}) SET n.x = 1", 403, cypher.Forbidden},
		{"r", "CALL degree({name: 'd'})", 403, cypher.Forbidden},
		{"wrong", "RETURN 1", 401, unauthorized},
	} {
		got := f.expect(c.status, "POST /v1/query", inCypher(c.text), "Authorization: Bearer "+c.token)
		if decode[wire.Problem](got).Code != c.code {
			t.Errorf("%s gave %s, want %s", c.text, got, c.code)
		}
	}
	f.has(f.expect(400, "POST /v1/query", `{"query": "MATCH (n)\nRETURN m"}`, "Authorization: Bearer r"),
		`"line":2,"column":8`)
	f.has(f.expect(200, "POST /v1/query", inCypher("MATCH (n) RETURN count(*) AS n"), "Authorization: Bearer r"),
		`[{"n":4}]`)
	if f.version() != 1 {
		t.Errorf("a query that failed made version %d", f.version())
	}
}

func TestOnlyCypherTakesMapsAndDeepLists(t *testing.T) {
	f := newFixture(t, Options{})
	with := func(text, value string) string {
		return fmt.Sprintf(`{"query": %q, "parameters": {"x": %s}}`, text, value)
	}
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	f.has(f.expect(200, "POST /v1/query", with("RETURN size($x) AS n", nested(200))), `[{"n":1}]`)
	f.has(f.expect(400, "POST /v1/query", with("RETURN $x", nested(201))), "nest")
	f.has(f.expect(400, "POST /v1/query", with("RETURN $x", "9223372036854775808")), "64 bits")
	f.has(f.expect(400, "POST /v1/query", with("CALL degree()", nested(20))), "nest")
	f.has(f.expect(400, "POST /v1/jobs", `{"procedure": "degree", "parameters": {"weight": {}}}`), "object")
}

func TestEqualWritesInFlightAreEachMade(t *testing.T) {
	f, g := newFixture(t, Options{}), newGate(t)
	body := string(must(json.Marshal(wire.Query{Query: heldAt(g) + "CREATE (:Visit)"})))
	first := f.expect(202, "POST /v1/jobs", body)
	<-g.entered
	second := f.expect(202, "POST /v1/jobs", body)
	g.open()
	f.endOf(first)
	f.endOf(second)

	var callers sync.WaitGroup
	for range 8 {
		callers.Go(func() { f.expect(200, "POST /v1/query", body) })
	}
	callers.Wait()
	f.has(f.expect(200, "POST /v1/query", inCypher("MATCH (v:Visit) RETURN count(v) AS n")), `[{"n":10}]`)
}

func TestACypherWriteThatIsCutShortIsNotMade(t *testing.T) {
	f, g := newFixture(t, Options{}), newGate(t)
	body := inCypher("CREATE (v:Visit) WITH v " + heldAt(g) + "RETURN nodes")
	hasty := serve(t, f.store, Options{Timeout: 200 * time.Millisecond})
	f.has(hasty.expect(504, "POST /v1/query", body), string(cypher.TimedOut))

	g = newGate(t)
	id := decode[wire.Job](f.expect(202, "POST /v1/jobs", inCypher(heldAt(g)+"CREATE (:Visit)"))).ID
	<-g.entered
	f.has(f.expect(200, "DELETE /v1/jobs/"+id, ""), `"cancelled"`)
	if f.version() != 1 {
		t.Errorf("the graph is at version %d", f.version())
	}
}

func TestNamedResultsFollowCypherWrites(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/query", inCypher("CALL degree({name: 'd'})"))
	f.expect(200, "POST /v1/query", inCypher("MATCH (a {id: 'a'}) CREATE (a)-[:edge]->({id: 'z'})"))
	if seen := f.named.version.Load(); seen != 2 {
		t.Errorf("the named results know of version %d", seen)
	}
	f.has(f.expect(200, "GET /v1/results/d?node=a&version=2", ""), `{"node":"a","score":2}`)
}

func TestCayleysRouteOnlyReadsCypher(t *testing.T) {
	f := newFixture(t, Options{})
	const route = "GET /api/v2/query?lang=cypher&qu="
	f.has(f.expect(200, route+url.QueryEscape("MATCH ({id: 'a'})--(b) RETURN b.id"), ""), `{"result":[{"b.id":"b"}]}`)
	f.has(f.expect(403, route+url.QueryEscape("CREATE ()"), ""), string(cypher.AccessMode))
}

func TestOpenAPIDescribesCypher(t *testing.T) {
	f := newFixture(t, Options{})
	f.has(f.expect(200, "GET /openapi.json", ""),
		`{"oneOf":[{"$ref":"#/components/schemas/Answer"},{"$ref":"#/components/schemas/CypherAnswer"}]}`,
		`"meta":{"$ref":"#/components/schemas/CypherMeta"}`,
		`"meta":{"$ref":"#/components/schemas/Meta"}`,
		`"nodes-created"`)
}
