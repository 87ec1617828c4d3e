package server

import (
	"bufio"
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/danielgtaylor/huma/v2"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

func TestCallChangeAndResume(t *testing.T) {
	f := newFixture(t, Options{})
	f.has(f.expect(200, "POST /v1/procedures/betweenness?top=1", ""), `{"rows":[{"node":"b","score":2}],"meta":{`,
		`"mode":"computed"`)
	f.has(
		f.expect(
			200,
			"POST /v1/changes",
			`{"add": [{"source": "d", "target": 5, "properties": {"weight": 2}}, {"node": "z"}],
		"set": [{"node": "c", "properties": {"label": "<C>"}}]}`,
		),
		`"version":2,"nodes":6,"edges":4,"added":1`,
	)
	f.has(f.expect(200, "POST /v1/procedures/betweenness?top=1", "{}"),
		`{"node":"c","score":4,"label":"\u003cC\u003e"}`, `"mode":"resumed"`)
	f.has(
		f.expect(200, "POST /v1/query",
			`{"query": "CALL degree() YIELD score WHERE score = $n RETURN count(*) AS n", "parameters": {"n": 2}}`),
		`[{"n":3}]`,
	)
	f.has(f.expect(200, "POST /v1/query", `{"lang": "graphql", "query": "{ n(id: <c>) { r: <perron:betweenness> } }"}`),
		`[{"n":{"r":4}}]`, `"mode":"cached"`)

	f.has(
		f.expect(422, "POST /v1/changes",
			`{"remove": [{"source": "a", "target": "b"}, {"source": "a", "target": "d"}]}`),
		"there is no edge",
	)
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":2,"nodes":6,"edges":4`)
	f.has(f.expect(200, "GET /metrics", ""), `perron_calls_total{mode="resumed",procedure="betweenness"} 1`,
		"perron_graph_edges 4", `perron_http_requests_total{method="POST",route="/v1/changes",status="422"} 1`)
}

func TestWrongRequestsNameTheirCause(t *testing.T) {
	f := newFixture(t, Options{MaxBody: 1 << 10, MaxUpload: 1 << 10, Engine: procedures.Options{MaxMemory: 100}})
	for _, c := range []struct {
		status           int
		line, body, want string
	}{
		{404, "GET /nope", "", "no such route"},
		{405, "GET /v1/changes", "", "POST"},
		{404, "POST /v1/procedures/pagerenk", "", `did you mean \"pagerank\"`},
		{400, "POST /v1/procedures/pagerank", `{"damping": 2}`, "damping must be"},
		{400, "POST /v1/procedures/pagerank?tpo=1", "", `did you mean \"top\"`},
		{400, "POST /v1/procedures/pagerank?top=-1", "", "top must be"},
		{400, "POST /v1/procedures/pagerank", `{} {}`, "more follows"},
		{400, "POST /v1/procedures/pagerank", strings.Repeat("[", 100), "nest"},
		{422, "POST /v1/procedures/pagerank", `{"sources": "@/etc/hostname"}`, `unknown node \"@/etc/hostname\"`},
		{422, "POST /v1/procedures/pagerank", "", "would need about"},
		{413, "POST /v1/query", strings.Repeat(" ", 2<<10), "1.0 KiB"},
		{413, "POST /v1/load", strings.Repeat("a b\n", 1<<10), "1.0 KiB"},
		{400, "POST /v1/query", `{"query": "CALL"}`, "line 1, column 5"},
		{400, "POST /v1/query", `{"text": "x"}`, "unknown field"},
		{403, "POST /v1/query", `{"query": "1", "lang": "gizmo"}`, "--gizmo"},
		{400, "POST /v1/changes", `{"add": [{"source": "a"}]}`, "add[0]"},
		{400, "POST /v1/changes", `{"add": [{"source": "a", "target": 1.5}]}`, "add[0]"},
		{
			400, "POST /v1/changes",
			`{"add": [{"source": "a", "target": "b", "properties": {"weight": "heavy"}}]}`, "weight",
		},
		{400, "POST /v1/load?repeats=greatest", "a b", "choose from last, sum, min, max"},
		{400, "POST /v1/jobs", "{}", "either"},
		{404, "GET /v1/jobs/1", "", "no such job"},
		{404, "GET /v1/results/rank", "", "unknown named result"},
		{404, "DELETE /v1/results/rank", "", "unknown result"},
	} {
		f.has(f.expect(c.status, c.line, c.body), c.want)
	}
}

func TestAPanicInAProcedureIsAnError(t *testing.T) {
	f := newFixture(t, Options{})
	f.has(f.expect(500, "POST /v1/procedures/held", `{"gate": "none"}`), "internal error")
	f.expect(200, "POST /v1/procedures/degree", "")
}

func TestNamedResultsFollowWrites(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/procedures/betweenness", `{"name": "rank"}`)
	f.has(f.expect(200, "GET /v1/results/rank?top=1", ""), `{"rows":[{"node":"b","score":2}]`)

	watch := must(f.open(t.Context(), "GET /v1/results/rank/watch?top=1", ""))
	defer func() { _ = watch.Body.Close() }()
	lines := bufio.NewScanner(watch.Body)
	next := func() reply {
		for lines.Scan() && !strings.HasPrefix(lines.Text(), "data: ") {
		}
		return lines.Bytes()
	}
	f.has(next(), `[{"node":"b","score":2}]`)
	f.expect(200, "POST /v1/changes", `{"add": [{"node": "z"}]}`) // The top stays, so this is no event.
	f.expect(200, "GET /v1/results/rank?version=2", "")
	f.expect(200, "POST /api/v2/write", "<d> <edge> <e> .")
	f.has(next(), `[{"node":"c","score":4}]`, `"mode":"resumed"`, `"version":3`)
	f.has(f.expect(200, "GET /v1/results/rank?node=d&node=a", ""), `[{"node":"d","score":3},{"node":"a","score":0}]`)
	f.expect(404, "GET /v1/results/rank?node=q", "")

	f.expect(200, "POST /v1/query", `{"query": "CALL degree({name: 'rank'})"}`)
	f.has(f.expect(200, "GET /v1/results/rank?top=1", ""), `"procedure":"degree"`)
	f.has(next(), `"procedure":"degree"`)
	f.has(serve(t, f.store, Options{}).expect(200, "GET /v1/results/rank?top=1", ""), `{"node":"b","score":2}`)

	f.expect(204, "DELETE /v1/results/rank", "")
	f.has(next(), `"status":404`)
	f.expect(404, "GET /v1/results/rank", "")
	if list := f.expect(200, "GET /v1/results", ""); strings.Contains(string(list), `"rank"`) {
		t.Errorf("the name is still in %s", list)
	}
}

func TestANamedResultThatCannotBeRefreshedSaysSo(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/procedures/pagerank", `{"name": "near", "sources": ["a"]}`)
	f.expect(200, "POST /v1/changes", `{"remove": [{"node": "a"}]}`)
	f.has(f.expect(422, "GET /v1/results/near?version=2", ""), `unknown node \"a\"`)
	f.expect(200, "POST /v1/changes", `{"add": [{"source": "a", "target": "d"}]}`)
	f.expect(200, "GET /v1/results/near?version=3", "")
}

func TestJobs(t *testing.T) {
	f := newFixture(t, Options{})
	for _, cancel := range []bool{false, true} {
		g := newGate(t)
		path := "/v1/jobs/" + decode[wire.Job](
			f.expect(202, "POST /v1/jobs", `{"procedure": "held", "top": 1, "parameters": `+g.arguments+`}`),
		).ID
		<-g.entered
		f.has(f.expect(200, "GET "+path, ""), `"state":"running","stage":"held","progress":0.5`)
		if cancel {
			f.has(f.expect(200, "DELETE "+path, ""), `"state":"cancelled"`)
			<-g.cancelled
			continue
		}
		g.open()
		f.has(f.expect(200, "GET "+path+"?wait=1m", ""), `"state":"done"`,
			`"result":{"rows":[{"node":"a"}]`, `"total":4`)
	}
	id := decode[wire.Job](f.expect(202, "POST /v1/jobs", `{"query": "CALL distances({source: 'q'})"}`)).ID
	f.has(f.expect(200, "GET /v1/jobs/"+id+"?wait=1m", ""), `"state":"failed"`, `"status":422`)
}

func TestResponsesFitTheOpenAPIDocument(t *testing.T) {
	f := newFixture(t, Options{})
	f.has(f.expect(200, "GET /openapi.json", ""), `"/v1/procedures/soc.katz"`, `"exclusiveMaximum":1`, `"default":0.85`)
	document := openAPI()
	for _, c := range [][2]string{
		{"POST /v1/procedures/leiden", `{"name": "parts", "resolution": 1.5}`},
		{"POST /v1/procedures/edge_betweenness", "{}"},
		{"GET /v1/procedures", ""}, {"GET /v1/results", ""}, {"GET /v1/stats", ""}, {"GET /healthz", ""},
		{"POST /v1/query", `{"query": "CALL degree() YIELD node CALL wcc() YIELD node"}`},
		{"POST /v1/changes", `{"add": [{"source": "a", "target": 1, "properties": {"weight": 2}}]}`},
		{"POST /v1/load", "x y"},
	} {
		method, path, _ := strings.Cut(c[0], " ")
		item := document.Paths[path]
		op := map[string]*huma.Operation{http.MethodGet: item.Get, http.MethodPost: item.Post}[method]
		check := func(content map[string]*huma.MediaType, body reply) {
			var result huma.ValidateResult
			schema := content["application/json"].Schema
			schema.PrecomputeMessages()
			huma.Validate(document.Components.Schemas, schema, huma.NewPathBuffer(nil, 0),
				huma.ModeReadFromServer, decode[any](body), &result)
			if len(result.Errors) > 0 {
				t.Errorf("%s: %.500s", c[0], fmt.Sprint(result.Errors))
			}
		}
		check(op.Responses["200"].Content, f.expect(200, c[0], c[1]))
		if strings.HasPrefix(c[1], "{") {
			check(op.RequestBody.Content, reply(c[1]))
		}
	}
}
