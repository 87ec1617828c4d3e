package server

import (
	"maps"
	"mime"
	"slices"
	"testing"

	"github.com/perron-graph/perron/procedures/export"
)

func TestNoParameterIsDropped(t *testing.T) {
	f := newFixture(t, Options{Gizmo: true})
	f.expect(200, "POST /v1/changes", `{"add": [{"source": "a;b", "target": "d"}]}`)
	f.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`)
	const (
		ab, bc    = "<a> <edge> <b> .\n", "<b> <edge> <c> .\n"
		form      = "Content-Type: application/x-www-form-urlencoded"
		multipart = "Content-Type: multipart/form-data; boundary=B"
		plain     = "Content-Type: text/plain"
	)
	for _, c := range [][4]string{
		{"GET /api/v2/read?sub=<a>&sub=<b>", "", plain, ab + bc},
		{"GET /api/v2/read?sub=<a>,<b>&pred=&iri=short&_=1", "", plain, ab + bc},
		{"GET /api/v2/read?sub=<nobody>", "", plain, ""},
		{"GET /api/v2/read?sub=<a>&format=json-stream", "", plain,
			`{"subject":"\u003ca\u003e","predicate":"\u003cedge\u003e","object":"\u003cb\u003e"}` + "\n"},
		{"POST /api/v2/read?sub=<a>", "sub=<b>", form, ab + bc},
		{"POST /api/v2/read", "--B\r\nContent-Disposition: form-data; name=sub\r\n\r\n<b>\r\n--B--", multipart, bc},
		{"GET /api/v2/query?lang=gizmo&qu=g.emit(1);g.emit(2)", "", plain, `{"result":[1,2]}` + "\n"},
		{"POST /api/v2/query?lang=gizmo&qu=g.emit(1)", "", plain, `{"result":[1]}` + "\n"},
	} {
		if got := string(f.expect(200, c[0], c[1], c[2])); got != c[3] {
			t.Errorf("%s gave %q, want %q", c[0], got, c[3])
		}
	}
	f.has(f.expect(200, "GET /v1/results/d?node=a;b", ""), `{"rows":[{"node":"a;b","score":1}],`)
	f.expect(200, "GET /v1/results/d?top=1&top=1", "")
	f.expect(200, "GET /?from=%zz", "")
	f.expect(200, "GET /openapi.json?v=2", "")
	f.has(f.expect(200, "GET /api/v2/formats", ""), `"id":"nquads"`, `"id":"json-stream"`, `"id":"pquads"`)
	f.expect(415, "POST /api/v2/read", `{"sub": "<a>"}`, "Content-Type: application/json")
	for _, c := range [][2]string{
		{"GET /v1/results/d?node=%zz", ""},
		{"GET /v1/results/d?top=1;node=a", ""},
		{"GET /v1/results/d?top=1&top=2", ""},
		{"POST /v1/load?predicate=p&predicate=q", "x y"},
		{"POST /v1/load?sync=false;predicate=p", "x y"},
		{"GET /api/v2/read?subject=<a>", ""},
		{"POST /api/v2/read", "subject=<a>"},
		{"GET /api/v2/read?format=turtle", ""},
		{"GET /api/v2/read?iri=long", ""},
		{"POST /api/v2/query?lang=gizmo&limit=1", "g.V().all()"},
		{"POST /api/v2/query?lang=gizmo&qu=1", "2"},
		{"POST /api/v2/write?label=<g>", "<x> <edge> <y> ."},
		{"POST /api/v2/write?format=json", "<x> <edge> <y> ."},
	} {
		f.expect(400, c[0], c[1], form)
	}
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":2`)
}

func TestOpenAPIListsEachTypeThatIsSent(t *testing.T) {
	f, document := newFixture(t, Options{}), openAPI()
	const protobuf = "Accept: " +
		"application/vnd.google.protobuf;proto=io.prometheus.client.MetricFamily;encoding=delimited"
	requests := map[string][][2]string{
		"/v1/export": {{"?format=csv&table=both", "Accept: */*"}},
		"/v1/backup": {{"", "Accept: */*"}},
		"/metrics":   {{"", "Accept: */*"}, {"", protobuf}, {"", "Accept: application/openmetrics-text"}},
	}
	for _, format := range export.Formats() {
		requests["/v1/export"] = append(requests["/v1/export"], [2]string{"?format=" + format, "Accept: */*"})
	}
	for path, variants := range requests {
		sent := map[string]bool{}
		for _, v := range variants {
			response := must(f.open(t.Context(), "GET "+path+v[0], "", v[1]))
			_ = response.Body.Close()
			mediaType, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
			sent[mediaType] = true
		}
		listed := slices.Sorted(maps.Keys(document.Paths[path].Get.Responses["200"].Content))
		if want := slices.Sorted(maps.Keys(sent)); !slices.Equal(listed, want) {
			t.Errorf("%s lists %v, and sends %v", path, listed, want)
		}
	}
}
