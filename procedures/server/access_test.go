package server

import (
	"net"
	"strings"
	"testing"
)

func TestTokens(t *testing.T) {
	f := newFixture(t, Options{Token: "w", ReadToken: "r", Gizmo: true})
	const read, write = "Authorization: Bearer r", "Authorization: Bearer w"
	open := map[string]bool{"/healthz": true, "/openapi.json": true, "/{$}": true, "/explorer/": true}
	for _, r := range routes() {
		line := r.method + " " + strings.NewReplacer("{name}", "x", "{id}", "x", "{$}", "").Replace(r.path)
		if !open[r.path] {
			f.expect(401, line, "")
			f.expect(401, line, "", "Authorization: Bearer ")
			f.expect(401, line, "", "Authorization: Bearer ww")
		}
	}
	f.expect(200, "GET /healthz", "")
	f.expect(200, "POST /v1/procedures/degree", `{"name": "d"}`, write)
	f.expect(200, "POST /v1/query", `{"lang": "mql", "query": "[{\"<perron:d>\": null}]"}`,
		read, "Host: graphs.example")
	for _, c := range [][2]string{
		{"POST /v1/changes", "{}"},
		{"POST /v1/load", "a b"},
		{"POST /v1/apply", "+ a b"},
		{"POST /api/v2/write", "<p> <q> <r> ."},
		{"POST /api/v2/delete", "<p> <q> <r> ."},
		{"POST /api/v2/node/delete", "<a>"},
		{"POST /v1/procedures/degree", `{"name": "d"}`},
		{"POST /v1/procedures/temporal_pagerank", `{"name": "t", "tick": 1}`},
		{"POST /v1/query", `{"query": "CALL degree({name: 'e'})"}`},
		{"POST /api/v2/query?lang=call", "CALL degree({name: 'e'})"},
		{"POST /v1/query", `{"query": "1", "lang": "gizmo"}`},
		{"POST /api/v2/query?lang=gizmo", "1"},
	} {
		f.has(f.expect(403, c[0], c[1], read), "write token")
		f.expect(200, c[0], c[1], write)
	}
	f.expect(403, "DELETE /v1/results/d", "", read)
}

func TestWebPagesCannotReachAServerWithoutTokens(t *testing.T) {
	f := newFixture(t, Options{})
	for _, header := range []string{
		"Host: rebound.example:64210", "Host: localhost.example", "Origin: http://page.example", "Origin: null",
		"Origin: http://127.0.0.1:1", "Sec-Fetch-Site: cross-site",
	} {
		f.expect(403, "POST /v1/changes", `{"add": [{"node": "x"}]}`, header)
		f.expect(403, "GET /api/v2/query?lang=call&qu=CALL+degree()", "", header)
	}
	for _, header := range []string{
		"Host: localhost:1",
		"Host: [::1]:1",
		"Origin: " + f.url,
		"Sec-Fetch-Site: same-origin",
	} {
		f.has(f.expect(200, "GET /v1/stats", "", header), `"version":1`)
	}
}

func TestOnlyLoopbackGoesWithoutAToken(t *testing.T) {
	for _, c := range []struct {
		opts    Options
		ip      net.IP
		allowed bool
	}{
		{Options{}, net.IPv6loopback, true},
		{Options{}, nil, false},
		{Options{}, net.IPv4zero, false},
		{Options{ReadToken: "r"}, nil, true},
	} {
		if err := c.opts.CheckAddress(&net.TCPAddr{IP: c.ip}); (err == nil) != c.allowed {
			t.Errorf("%v: %v", c.ip, err)
		}
	}
}

// A page on another port of this machine is of the same site, and sends no Origin with a plain GET.
func TestAPageOnAnotherPortIsForeign(t *testing.T) {
	f := newFixture(t, Options{})
	for site, status := range map[string]int{"same-site": 403, "cross-site": 403, "same-origin": 200, "none": 200} {
		f.expect(status, "GET /v1/stats", "", "Sec-Fetch-Site: "+site)
	}
}
