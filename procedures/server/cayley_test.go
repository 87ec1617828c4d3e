package server

import (
	"bytes"
	"compress/gzip"
	"fmt"
	"net/http"
	"net/http/httptest"
	"testing"

	"github.com/cayleygraph/cayley/client"
	"github.com/cayleygraph/quad"
)

func TestCayleysOwnClient(t *testing.T) {
	f := newFixture(t, Options{Gizmo: true})
	c := client.New(f.url)
	w := must(c.QuadWriter())
	const n = 20_000 // More than one of Cayley's batches.
	for i := range n {
		if _, err := w.WriteQuads([]quad.Quad{quad.MakeIRI(fmt.Sprint(i), "next", fmt.Sprint(i+1), "")}); err != nil {
			t.Fatal(err)
		}
	}
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":2`)
	if quads := must(quad.ReadAll(must(c.QuadReader()))); len(quads) != n+3 {
		t.Errorf("read %d quads", len(quads))
	}
	for language, text := range map[string]string{
		"call":  "CALL degree({predicate: 'next'})",
		"gizmo": `g.V().has("<perron:degree>").has("<next>").or(g.V("<0>")).all()`,
	} {
		if rows := decode[struct{ Result []any }](
			f.expect(200, "POST /api/v2/query?lang="+language, text),
		).Result; len(
			rows,
		) != n+1 {
			t.Errorf("%s gave %d rows", language, len(rows))
		}
	}
	f.has(
		f.expect(200, "POST /api/v2/query?lang=graphql", "{ n(id: <7>) { <perron:degree> } }"),
		`{"data":{"n":{"\u003cperron:degree\u003e":1}}}`,
	)
	f.has(f.expect(200, "POST /api/v2/query?lang=graphql", "{"), `"errors":[{"message"`)
	f.has(f.expect(400, "POST /api/v2/query?lang=gizmo", "g.V().out({}).all()"), `"error":"the query cannot be run`)
}

func zipped(text string) string {
	var b bytes.Buffer
	w := gzip.NewWriter(&b)
	must(w.Write([]byte(text)))
	_ = w.Close()
	return b.String()
}

func TestCayleyWritesAreAtomic(t *testing.T) {
	f := newFixture(t, Options{MaxUpload: 1 << 20})
	f.has(f.expect(400, "POST /api/v2/write", "<x> <edge> <y> .\n<broken"), "quad 2")
	f.expect(422, "POST /api/v2/delete", "<a> <edge> <b> .\n<a> <edge> <z> .")
	f.expect(413, "POST /api/v2/write", zipped(string(make([]byte, 2<<20))), "Content-Encoding: gzip")
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":1`)
	f.has(f.expect(200, "POST /api/v2/delete", zipped("<a> <edge> <b> ."), "Content-Encoding: gzip"), `"count":1`)
	f.expect(200, "POST /api/v2/node/delete", "<d>")
	if got := string(f.expect(200, "GET /api/v2/read", "")); got != "<b> <edge> <c> .\n" {
		t.Errorf("what is left is %q", got)
	}
}

func TestJSONLDContextsAreNotFetched(t *testing.T) {
	bait := httptest.NewServer(
		http.HandlerFunc(func(http.ResponseWriter, *http.Request) { t.Error("the context was fetched") }),
	)
	defer bait.Close()
	f, document := newFixture(t, Options{}), fmt.Sprintf(`{"@context": %q, "@id": "x", "p": "y"}`, bait.URL)
	f.expect(415, "POST /api/v2/write", document, "Content-Type: application/ld+json")
	f.expect(415, "POST /api/v2/delete", document, "Content-Type: application/ld+json; charset=utf-8")
	f.expect(422, "POST /v1/load?name=x.jsonld", document)
	f.expect(400, "POST /api/v2/query?lang=linkedql", document)
}
