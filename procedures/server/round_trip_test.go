package server

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

func awkwardValues() []quad.Value {
	const xsd = "http://www.w3.org/2001/XMLSchema#"
	values := []quad.Value{
		quad.Time(time.Unix(0, 250e6)), quad.Time(time.Unix(0, 1)), quad.Time(time.Unix(0, 0)),
		quad.Int(7), quad.Int(math.MinInt64), quad.Bool(true),
		quad.Float(0), quad.Float(math.Copysign(0, -1)), quad.Float(0.1), quad.Float(math.Inf(1)),
		quad.TypedString{Value: "007", Type: xsd + "integer"}, quad.TypedString{Value: "7", Type: "xsd:integer"},
		quad.TypedString{Value: "x", Type: xsd + "string"}, quad.String("x"), quad.String(""),
		quad.TypedString{Value: "2020-01-01T00:00:00+01:00", Type: xsd + "dateTime"},
		quad.IRI("New York"), quad.IRI(`New\u0020York`), quad.String("<New York>"), quad.String("_:b"),
	}
	pieces := []string{
		"a", "é", " ", "\t", "\n", "\r", "\x00", `"`, `\`, `\n`, `\u0041`, "<", ">", "_:", "^^<", "@", ".", "#", "|",
	}
	random := rand.New(rand.NewPCG(13, 0))
	text := func() (text string) {
		for range 1 + random.IntN(4) {
			text += pieces[random.IntN(len(pieces))]
		}
		return text
	}
	for range 150 {
		values = append(values, quad.IRI(text()), quad.BNode(text()), quad.String(text()),
			quad.TypedString{Value: quad.String(text()), Type: quad.IRI(text())},
			quad.LangString{Value: quad.String(text()), Lang: text()})
	}
	return values
}

func (f *fixture) add(quads ...quad.Quad) {
	must(f.store.Update(f.t.Context(), func(tx *store.Tx) (err error) {
		for _, q := range quads {
			err = errors.Join(err, tx.Add(store.QuadOf(q)))
		}
		return err
	}))
}

func (f *fixture) storedQuads() map[store.Quad]bool {
	snapshot := must(f.store.Snapshot(f.t.Context()))
	defer snapshot.Close()
	all := map[store.Quad]bool{}
	err := snapshot.EachQuad(f.t.Context(), func(q store.Quad, _ []store.Property) error {
		all[q] = true
		return nil
	})
	return must(all, err)
}

func TestWhatReadGivesDeleteTakes(t *testing.T) {
	for _, name := range []string{"nquads", "json", "json-stream", "pquads"} {
		t.Run(name, func(t *testing.T) {
			f := newFixture(t, Options{})
			f.expect(200, "POST /v1/changes", `{"add": [{"node": "lone"}]}`)
			var quads []quad.Quad
			node, p := quad.IRI("n"), quad.IRI("p")
			for _, v := range awkwardValues() {
				quads = append(quads, quad.Quad{Subject: node, Predicate: p, Object: v},
					quad.Quad{Subject: v, Predicate: v, Object: node, Label: v})
			}
			f.add(quads...)
			count := len(f.storedQuads())
			all := f.expect(200, "GET /api/v2/read?format="+name, "")
			header := "Content-Type: " + quad.FormatByName(name).Mime[0]
			deleted := f.expect(200, "POST /api/v2/delete", string(all), header)
			f.has(deleted, fmt.Sprintf(`"count":%d,`, count))
			if left := f.storedQuads(); len(left) > 0 {
				t.Errorf("%d of %d quads are left", len(left), count)
			}
		})
	}
}

func TestDeleteTakesOnlyTheQuadThatWasRead(t *testing.T) {
	f := newFixture(t, Options{})
	for _, pair := range [][2]quad.Value{
		{quad.Time(time.Unix(0, 250e6)), quad.Time(time.Unix(0, 0))},
		{quad.TypedString{Value: "007", Type: "xsd:integer"}, quad.Int(7)},
		{quad.TypedString{Value: "x", Type: "xsd:string"}, quad.String("x")},
		{quad.IRI("a b"), quad.IRI(`a\u0020b`)},
		{quad.String("<a>"), quad.IRI("a")},
		{quad.String(`"a"`), quad.String("a")},
	} {
		for _, format := range []string{"nquads", "json"} {
			for i := range pair {
				going := quad.Quad{Subject: quad.IRI("n"), Predicate: quad.IRI("p"), Object: pair[i]}
				staying := quad.Quad{Subject: quad.IRI("n"), Predicate: quad.IRI("p"), Object: pair[1-i]}
				f.add(going)
				read := f.expect(200, "GET /api/v2/read?sub=<n>&format="+format, "")
				f.add(staying)
				f.expect(200, "POST /api/v2/delete?format="+format, string(read))
				if left := f.storedQuads(); left[store.QuadOf(going)] || !left[store.QuadOf(staying)] {
					t.Errorf("%s did not delete just %v", read, pair[i])
				}
				f.expect(200, "POST /api/v2/node/delete", "<n>")
			}
		}
	}
}

func TestEscapesAndFractionsMeanTheSameOnEveryRoute(t *testing.T) {
	f := newFixture(t, Options{})
	const line = `<New\u0020York> <at> "1970-01-01T00:00:00.25Z"^^<xsd:dateTime> .` + "\n"
	f.expect(200, "POST /api/v2/write", line)
	if got := string(f.expect(200, "GET /api/v2/read?sub=<New+York>", "")); got != line {
		t.Errorf("read gives %q", got)
	}
	f.has(f.expect(200, "GET /api/v2/read?format=jsonld", ""), "00:00:00.25Z")
	f.expect(200, "POST /api/v2/node/delete", `<New\u0020York>`)
}

func TestAWriteTakesAllOfItsBodyOrNone(t *testing.T) {
	f := newFixture(t, Options{})
	const one = `{"subject": "<x>", "predicate": "<edge>", "object": "<y>"}`
	for _, body := range []string{"[" + one + "][" + one + "]", "[" + one, "[" + one + ",", "[" + one + ",]", one} {
		f.expect(400, "POST /api/v2/write", body, "Content-Type: application/json")
	}
	f.expect(400, "POST /api/v2/write", `<x> <p> "\UFFFFFFFF" .`)
	f.expect(400, "POST /api/v2/write", strings.Repeat("<x> <edge> <y> .\n", 20_000)+"<a b> <edge> <y> .")
	f.has(f.expect(200, "GET /v1/stats", ""), `"version":1`)
	f.has(f.expect(200, "POST /api/v2/write", "null", "Content-Type: application/json"), `"count":0`)
	f.has(f.expect(200, "POST /api/v2/write", "# note\r\nx edge y . # more\r\n<x> <edge> <z>."), `"count":2`)
	f.has(f.expect(200, "POST /api/v2/delete", "x edge y . # more\n<x> <edge> <z>."), `"count":2`)
}
