package server

import (
	"net/http"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/picture"
)

func TestExplorerFilesArePublicAndLockedDown(t *testing.T) {
	f := newFixture(t, Options{Token: "w"})
	for path, kind := range map[string]string{
		"/":                   "text/html",
		"/explorer/main.js":   "text/javascript",
		"/explorer/style.css": "text/css",
	} {
		response := must(f.open(t.Context(), "GET "+path, ""))
		_ = response.Body.Close()
		policy := response.Header.Get("Content-Security-Policy")
		strict := strings.HasPrefix(policy, "default-src 'none'") && !strings.Contains(policy, "unsafe")
		if response.StatusCode != http.StatusOK || !strings.HasPrefix(response.Header.Get("Content-Type"), kind) ||
			!strict {
			t.Errorf("%s: %s, %v", path, response.Status, response.Header)
		}
	}
	for _, path := range []string{"/explorer/", "/explorer/none.js", "/explorer/..%2fexplorer.go"} {
		f.expect(404, "GET "+path, "")
	}
}

func TestPictureRoute(t *testing.T) {
	f := newFixture(t, Options{Token: "w", ReadToken: "r"})
	const route, read = "POST /v1/picture", "Authorization: Bearer r"
	p := decode[picture.Picture](f.expect(200, route, `{"procedure": "betweenness", "limit": 2}`, read))
	if len(p.Nodes) != 2 || len(p.Edges) != 1 || p.Total != 4 ||
		string(p.Rows) != `[{"node":"b","score":2},{"node":"c","score":2}]` {
		t.Errorf("got %+v", p)
	}
	f.has(f.expect(403, route, `{"procedure": "degree", "parameters": {"name": "d"}}`, read), "write token")
	f.has(f.expect(400, route, `{"procedure": "degre"}`, read), "did you mean")
	f.has(f.expect(400, route, `{"procedure": "degree", "limit": -1}`, read), "limit")
	f.has(f.expect(422, route, `{"procedure": "distances", "parameters": {"source": "z"}}`, read), "unknown node")
}

func TestPicturesKeepToTheLimits(t *testing.T) {
	f := newFixture(t, Options{MaxCalls: 1, Engine: procedures.Options{MaxMemory: 1500}})
	const route, degree = "POST /v1/picture", `{"procedure": "degree"}`
	f.has(f.expect(422, route, degree), "layout", "memory")
	g := newGate(t)
	f.expect(202, "POST /v1/jobs", `{"procedure": "held", "parameters": `+g.arguments+`}`)
	<-g.entered
	f.expect(429, route, degree)
}
