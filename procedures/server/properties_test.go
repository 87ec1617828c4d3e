package server

import (
	"bufio"
	"fmt"
	"net/url"
	"strings"
	"sync"
	"testing"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// newCast has the people a, b and c, in the films f and g. Only b has a label.
func newCast(t *testing.T) *fixture {
	f := emptyFixture(t)
	f.expect(200, "POST /v1/load?predicate=in", "source,target,minutes\na,f,50\nb,f,5\nb,g,40\nc,g,30\n")
	f.expect(200, "POST /v1/changes", `{"set": [
		{"node": "a", "properties": {"code": "A", "city": "<b>Ayr</b>"}},
		{"node": "b", "properties": {"code": "B", "city": "Bath", "label": "Bo"}},
		{"node": "c", "properties": {"code": "C", "city": "Bath"}}]}`)
	return f
}

func (f *fixture) finishJob(body string) reply {
	f.t.Helper()
	job := decode[wire.Job](f.expect(202, "POST /v1/jobs", body))
	return f.expect(200, "GET /v1/jobs/"+job.ID+"?wait=1m", "")
}

func TestGetNode(t *testing.T) {
	f := newCast(t)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "long", "where": "minutes > 35"}`)
	f.expect(200, "POST /v1/procedures/edge_betweenness", `{"name": "edges"}`)
	const b = `{"node":"b","properties":{"city":"Bath","code":"B","label":"Bo"},"scores":{"long":1},` +
		`"degree":{"in":{"out":2,"in":0}},"version":2,"warnings":[]}`
	f.has(f.expect(200, "GET /v1/nodes/b", ""), b)
	f.has(f.expect(200, "GET /v1/nodes/B?key=code", ""), b)
	f.has(f.expect(200, "GET /v1/nodes/c", ""), `"scores":{"long":null}`)
	f.has(f.expect(422, "GET /v1/nodes/Bath?key=city", ""), `[\"b\" \"c\"]`)
	f.has(f.expect(422, "GET /v1/nodes/B?key=cod", ""), "did you mean")
	f.expect(404, "GET /v1/nodes/Z?key=code", "")
	f.expect(404, "GET /v1/nodes/z", "")
	f.expect(404, "GET /v1/nodes/", "")
	f.expect(405, "DELETE /v1/nodes/b", "")
	f.has(f.expect(200, "GET /openapi.json", ""), `"/v1/nodes/{id}"`, `"node_properties"`, `"node_where"`)

	for _, id := range []string{"http://example.org/a/../b/", "..", "/", "50% é", "a?b#c"} {
		f.expect(200, "POST /v1/changes", fmt.Sprintf(`{"add": [{"node": %q}]}`, id))
		for _, path := range []string{url.PathEscape(id), (&url.URL{Path: id}).EscapedPath()} {
			f.has(f.expect(200, "GET /v1/nodes/"+path, ""), fmt.Sprintf(`{"node":%q,`, id))
		}
	}
}

func TestGetNodeIsOfOneVersionDuringWrites(t *testing.T) {
	f := newFixture(t, Options{})
	f.expect(200, "POST /v1/procedures/degree", `{"name": "ties"}`)
	var writer sync.WaitGroup
	defer writer.Wait()
	writer.Go(func() {
		for i := range 150 {
			f.expect(200, "POST /v1/changes", fmt.Sprintf(`{"add": [{"source": "a", "target": "n%d"}]}`, i))
		}
	})
	for range 150 {
		report := decode[procedures.NodeReport](f.expect(200, "GET /v1/nodes/a", ""))
		want := int64(report.Version) // Each commit gives it one edge.
		if report.Degree["edge"].Out != want || report.Scores["ties"].Float() != float64(want) {
			t.Fatalf("got %+v", report)
		}
	}
}

func TestSharedParametersInCallsAndJobs(t *testing.T) {
	f := newCast(t)
	for _, parameter := range []string{"where", "node_where"} {
		body := fmt.Sprintf(`{%q: "minutes >"}`, parameter)
		f.has(f.expect(400, "POST /v1/procedures/degree", body), parameter)
		f.has(f.expect(400, "POST /v1/jobs", `{"procedure": "degree", "parameters": `+body+`}`), parameter)
	}
	f.has(f.expect(422, "POST /v1/procedures/degree", `{"where": "minuts > 1"}`), "did you mean")
	f.has(f.expect(200, "POST /v1/procedures/distances", `{"via": ["in", "^in"], "key": "code", "source": "A"}`),
		`{"node":"c","distance":2,"code":"C"}`)
	f.has(f.finishJob(`{"procedure": "degree", "parameters": {"where": "minutes > $n"}, "values": {"n": 45}}`),
		`"rows":[{"node":"a","score":1},{"node":"f","score":0}]`)
	f.expect(400, "POST /v1/jobs", `{"query": "CALL degree()", "write": "x"}`)
	f.expect(400, "POST /v1/jobs", `{"result": "r", "parameters": {"name": "x"}}`)
}

func TestCallsInFlightKeepTheOrderOfTheirLists(t *testing.T) {
	f := newCast(t)
	g := newGate(t)
	cases := [][2]string{
		{`"via": ["in", "^in"], "show": ["code", "city"]`, `{"node":"c","code":"C","city":"Bath"}`},
		{`"via": ["in", "^in"], "show": ["city", "code"]`, `{"node":"c","city":"Bath","code":"C"}`},
		{`"via": ["^in", "in"], "show": ["code", "city"]`, `{"node":"g","code":null,"city":null}`},
	}
	var jobs []wire.Job
	for _, c := range cases {
		body := `{"procedure": "held", "parameters": {` + c[0] + "," + g.arguments[1:] + `}`
		jobs = append(jobs, decode[wire.Job](f.expect(202, "POST /v1/jobs", body)))
	}
	<-g.entered
	g.open()
	for i, c := range cases {
		f.has(f.expect(200, "GET /v1/jobs/"+jobs[i].ID+"?wait=1m", ""), c[1])
	}
}

func TestNamedResultsShowProperties(t *testing.T) {
	f := newCast(t)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "bath", "via": ["in", "^in"], "show": ["code"],
		"node_where": "city = 'Bath'"}`)
	const own = `"rows":[{"node":"c","score":1,"code":"C"},{"node":"b","score":1,"label":"Bo","code":"B"}]`
	f.has(f.expect(200, "GET /v1/results/bath?node=c&node=b", ""), own)
	f.has(f.expect(200, "GET /v1/results/bath?node=c&show=city,code", ""),
		`"rows":[{"node":"c","score":1,"city":"Bath","code":"C"}]`)
	f.has(f.expect(200, "GET /v1/results/bath?top=1&show=city", ""), `"label":"Bo","city":"Bath"}]`)
	f.expect(404, "GET /v1/results/bath?node=a&show=city", "")
	f.expect(404, "GET /v1/results/none?show=city", "")
	f.expect(422, "GET /v1/results/bath?show=cty", "")

	f.expect(200, "POST /v1/changes", `{"set": [{"node": "a", "properties": {"city": "Bath", "code": "Z"}}]}`)
	f.has(f.expect(200, "GET /v1/results/bath?version=3", ""),
		`"rows":[{"node":"b","score":2,"label":"Bo","code":"B"},{"node":"a","score":1,"code":"Z"},`)
}

func TestAResultFollowsTheNameThatItReads(t *testing.T) {
	f := newCast(t)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "ties"}`)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "busy", "node_where": "perron.score('ties') >= 2"}`)
	watch := must(f.open(t.Context(), "GET /v1/results/busy/watch", ""))
	defer func() { _ = watch.Body.Close() }()
	events := bufio.NewScanner(watch.Body)
	expectRows := func(status int, want string) {
		t.Helper()
		f.has(f.expect(status, "GET /v1/results/busy", ""), want)
		for events.Scan() {
			if strings.HasPrefix(events.Text(), "data:") {
				break
			}
		}
		f.has(events.Bytes(), want)
	}

	expectRows(200, `"rows":[{"node":"b","score":0,"label":"Bo"}]`)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "ties", "direction": "in"}`)
	expectRows(200, `"rows":[{"node":"f","score":0},{"node":"g","score":0}]`)
	f.expect(204, "DELETE /v1/results/ties", "")
	expectRows(422, "unknown result")
	f.has(f.expect(200, "GET /v1/nodes/b", ""), `"scores":{"busy":null}`, "busy cannot be brought up to date")
	f.expect(200, "POST /v1/procedures/degree", `{"name": "ties"}`)
	expectRows(200, `"rows":[{"node":"b","score":0,"label":"Bo"}]`)
	f.expect(200, "POST /v1/changes", `{"add": [{"source": "a", "target": "b", "predicate": "in"}]}`)
	f.expect(200, "GET /v1/results/busy?version=3", "")
	expectRows(200, `"rows":[{"node":"a","score":1},{"node":"b","score":0,"label":"Bo"}]`)
}

func TestWritingAProperty(t *testing.T) {
	f := newFixture(t, Options{Token: "w", ReadToken: "r"})
	const reader, writer = "Authorization: Bearer r", "Authorization: Bearer w"
	f.expect(403, "POST /v1/procedures/degree?write=ties", "{}", reader)
	f.expect(403, "POST /v1/jobs", `{"procedure": "degree", "write": "ties"}`, reader)
	f.expect(400, "POST /v1/procedures/degree?write=", "{}", writer)
	f.expect(400, "POST /v1/procedures/edge_betweenness?write=ties", "{}", writer)

	f.has(f.expect(200, "POST /v1/procedures/degree?write=ties&top=1", "{}", writer),
		`"rows":[{"node":"b","score":2}]`, `"written":4,"written_version":2`)
	f.has(f.expect(200, "GET /v1/nodes/d", "", reader), `"properties":{"ties":1}`)
	f.has(f.expect(200, "GET /v1/stats", "", reader), `"node_properties":[{"name":"ties","values":4}]`)
}

func TestExplorerOffersViewsAndShownColumns(t *testing.T) {
	p := openPage(newCast(t))
	p.shows("#shown", "5 rows")
	p.click("summary")
	p.fill("procedure", "degree")
	p.fill("parameter-via", "in, ^in")
	p.fill("parameter-show", "code, city")
	p.fill("parameter-where", "paths IN [1, 2]")
	p.fill("parameter-node_where", "code <> 'C'")
	p.click("#run")
	p.shows("th", "#|node|score|label|code|city")
	p.shows("tbody td:last-child", "<b>Ayr</b>|Bath")
	p.await(`document.querySelectorAll("b").length`, "0")

	p.fill("parameter-via", "^in, in")
	p.fill("parameter-node_where", "")
	p.fill("parameter-show", "city")
	p.fill("parameter-key", "code")
	p.click("#run")
	p.shows("th, "+nodeCells, "#|node|score|code|city|f|g")
}

func TestNamedResultsFollowOneThatIsComputedAfresh(t *testing.T) {
	for _, read := range []string{"groups", "leiden"} {
		f := emptyFixture(t)
		f.expect(200, "POST /v1/load?undirected=true", "source,target\nx,y\n")
		f.expect(200, "POST /v1/procedures/leiden", `{"name": "groups"}`)
		f.expect(200, "POST /v1/changes", `{"add": [{"source": "a", "target": "b"}]}`)
		f.expect(200, "POST /v1/procedures/degree",
			fmt.Sprintf(`{"name": "first", "node_where": "perron.score('%s') = 0"}`, read))
		f.has(f.expect(200, "GET /v1/nodes/a", ""), `"scores":{"first":null,"groups":1}`)

		// A fresh run numbers the communities by their first nodes.
		f.expect(200, "POST /v1/procedures/leiden", `{"fresh": true}`)
		f.has(f.expect(200, "GET /v1/nodes/a", ""), `"scores":{"first":1,"groups":0}`)
		f.has(f.expect(200, "GET /v1/results/first?top=1", ""), `"node":"a"`)
	}
}
