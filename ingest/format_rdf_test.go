package ingest

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

var (
	namespaces = strings.NewReplacer("<rdf:", "<"+rdfNamespace, "<xsd:", "<"+xsdNamespace)
	madeLabel  = regexp.MustCompile(`^_:b[0-9a-f]{16}-`)
)

// quadsOf sorts a file's quads, with each made label cut to its count.
func quadsOf(quads quadList) (lines []string) {
	for _, q := range quads {
		var line string
		for _, term := range []store.Term{q.Subject, q.Predicate, q.Object, q.Label} {
			if madeLabel.MatchString(term.String()) {
				term = store.TermOf(quad.BNode(madeLabel.ReplaceAllString(term.String(), "")))
			}
			line += fmt.Sprintf("%#v ", term)
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	return lines
}

// checkQuads wants each file to read as its N-Quads do.
func checkQuads(t *testing.T, cases []fileCase) {
	t.Helper()
	for _, c := range cases {
		var got, want quadList
		report, err := Read(t.Context(), c.input(), c.opts, &got)
		statements := namespaces.Replace(strings.ReplaceAll(c.want, " . ", " .\n"))
		must(Read(t.Context(), text("want.nq", statements), ReadOptions{}, &want))
		if c.checkOutcome(t, report, err) && !slices.Equal(quadsOf(got), quadsOf(want)) {
			t.Errorf("%s:\n got %v\nwant %v", c.name, got, want)
		}
	}
}

var turtleCases = []fileCase{
	{name: "people.ttl", want: contentsOf("testdata/people.nt")},
	{
		name: "directives",
		text: "# note\nPrefix p: <x:1/> base <x:/a/b>\n@prefix:<c#>. p:s :p <../o> . @prefix p: <x:2/> . p:s a p: .",
		want: "<x:1/s> <x:/a/c#p> <x:/o> . <x:2/s> <rdf:type> <x:2/> .",
	},
	{
		name: "names.nt",
		text: `@prefix a: <x:> . @prefix true.é: <y:> . @prefix base: <z:> . base:s a:a true.é:1.b\.%20:c, a:x\,y, a:z.`,
		want: "<z:s> <x:a> <y:1.b.%20:c> . <z:s> <x:a> <x:x,y> . <z:s> <x:a> <x:z> .",
	},
	{
		name: "numbers.ttl",
		text: "<s> <p> -5,+.5,1.e2,2E-1,true;;<q> false,7.<s> <r> 1.5.",
		want: `<s> <p> "-5"^^<xsd:integer> . <s> <p> "+.5"^^<xsd:decimal> . <s> <p> "1.e2"^^<xsd:double> . ` +
			`<s> <p> "2E-1"^^<xsd:double> . <s> <p> "true"^^<xsd:boolean> . <s> <q> "false"^^<xsd:boolean> . ` +
			`<s> <q> "7"^^<xsd:integer> . <s> <r> "1.5"^^<xsd:decimal> .`,
	},
	{
		name: "strings.ttl",
		text: `<s> <p> "", 'a"#\u00e9'@en-GB, """b""c\"""", '''d` + "\r\n\n# e''' ^^ <t> ; .",
		want: `<s> <p> "" . <s> <p> "a\"#é"@en-GB . <s> <p> "b\"\"c\"" . <s> <p> "d\r\n\n# e"^^<t> .`,
	},
	{
		name: "blanks.ttl",
		text: "[] <p> [ <q> _:x,_:y.z; ] . [ <r> _:x] . [\n] <p> _:x.",
		want: "_:1 <p> _:2 . _:2 <q> _:x . _:2 <q> _:y.z . _:3 <r> _:x . _:4 <p> _:x .",
	},
	{
		name: "lists.ttl",
		text: "(<a> (<b>)) <p> ().",
		want: "_:1 <rdf:first> <a> . _:1 <rdf:rest> _:3 . _:3 <rdf:first> _:2 . _:3 <rdf:rest> <rdf:nil> . " +
			"_:2 <rdf:first> <b> . _:2 <rdf:rest> <rdf:nil> . _:1 <p> <rdf:nil> .",
	},
	{name: "empty.ttl", text: "# nothing", warning: "no triples"},
	{name: "strict.ttl", text: "<s> <p> <o> .", opts: ReadOptions{Strict: true}, refusal: "is relative"},
	{name: "prefix.ttl", text: "\n<s> ex:p <o> .", refusal: `prefix.ttl:2: the prefix "ex:" is not declared`},
	{name: "cut.ttl", text: "<s> <p> <o> ;\n", refusal: "cut short"},
	{name: "stop.ttl", text: "<s> <p> <o>\n<s> <p> <o> .", refusal: `stop.ttl:2: expected "."`},
	{name: "open.ttl", text: "<s> <p> '''a\nb\n", refusal: "open.ttl:1: a quotation mark is never closed"},
	{name: "alone.ttl", text: "[] .", refusal: "expected a predicate"},
	{name: "literal.ttl", text: `"s" <p> <o> .`, refusal: "expected a subject"},
	{name: "star.ttl", text: "<< <s> <p> <o> >> <q> 1 .", refusal: "RDF-star"},
	{name: "graphs.trig", text: "@prefix : <x:> .\n:g { :s :p :o }", refusal: "TriG"},
	{name: "bytes.ttl", text: "<s> <p> <o> .\n<s> <p> '\xe9' .", refusal: "is not UTF-8"},
	{name: "deep.ttl", text: "<s> <p> " + strings.Repeat("([<p>", 200), refusal: "nested more than 256 deep"},
	{
		name:    "bomb.ttl",
		text:    "@prefix : <" + strings.Repeat("x", 100_000) + "> . <s> <p> :" + strings.Repeat(",:", 10_000) + " .",
		refusal: "250 times its size",
	},
	{name: "x.rdf", text: `<?xml version="1.0"?><rdf:RDF xmlns:rdf="x:">`, refusal: "RDF/XML"},
}

const vocabulary = `"@context": {"@version": 1.1, "@vocab": "x:"}`

var jsonldCases = []fileCase{
	{name: "people.jsonld", want: contentsOf("testdata/people.nt")},
	{name: "people.json", text: contentsOf("testdata/people.jsonld"), want: contentsOf("testdata/people.nt")},
	{name: "expanded.json", text: `[{"@id": "_:s", "x:p": [{"@id": "o"}]}]`, want: "_:s <x:p> <o> ."},
	{
		name: "lines.jsonl",
		text: `{` + vocabulary + `, "p": {"q": "a"}}` + "\n" + `{"@type": "x:T"}`,
		want: `_:1 <x:p> _:2 . _:2 <x:q> "a" . _:3 <rdf:type> <x:T> .`,
	},
	{
		name: "values.jsonld",
		text: `{` + vocabulary + `, "@id": "x:s", "p": [9007199254740993, 2.0, 0.1, true, null,
			{"@value": "1", "@type": "x:t"}, {"@value": {"b": 1, "a": "<"}, "@type": "@json"}]}`,
		want: `<x:s> <x:p> "9007199254740993"^^<xsd:integer> . <x:s> <x:p> "2"^^<xsd:integer> . ` +
			`<x:s> <x:p> "1.0E-1"^^<xsd:double> . <x:s> <x:p> "true"^^<xsd:boolean> . <x:s> <x:p> "1"^^<x:t> . ` +
			`<x:s> <x:p> "{\"a\":\"<\",\"b\":1}"^^<rdf:JSON> .`,
	},
	{
		name: "graphs.jsonld",
		text: `{` + vocabulary + `, "@id": "x:g", "@reverse": {"r": {"@id": "x:a"}}, "q": {"@list": []},
			"@graph": {"@id": "x:s", "p": {"@list": [{"@id": "x:o"}]}}}`,
		want: "<x:a> <x:r> <x:g> . <x:g> <x:q> <rdf:nil> . <x:s> <x:p> _:1 <x:g> . " +
			"_:1 <rdf:first> <x:o> <x:g> . _:1 <rdf:rest> <rdf:nil> <x:g> .",
	},
	{
		name: "base.jsonld",
		text: `{"@context": {"@base": "http://example.org/a/b"}, "@id": "../c", "x:p": {"@id": "#d"}}`,
		want: "<http://example.org/c> <x:p> <http://example.org/a/b#d> .",
	},
	{
		name:    "unmapped.jsonld",
		text:    `{"@id": "x:s", "name": "S", "x:p": "o"}`,
		want:    `<x:s> <x:p> "o" .`,
		warning: "no IRI",
	},
	{
		name: "letters.jsonld",
		text: `{"@context": {"@base": "x:/é/", "@language": "en-GB"}, "@id": "Zoë", "x:p": "a"}`,
		want: `<x:/é/Zoë> <x:p> "a"@en-GB .`,
	},
	{
		name: "bases.jsonld",
		text: `{"@context": {"@base": "x://a/"}, "@id": "s", "x:p": {"@context": {"@base": "b/"}, "@id": "o"}}`,
		want: `<x://a/s> <x:p> <x://a/b/o> .`,
	},
	{
		name: "long.jsonld", text: `{"x:p": "` + strings.Repeat("é", chunkBytes) + `"}`,
		want: `_:1 <x:p> "` + strings.Repeat("é", chunkBytes) + `" .`,
	},
	{name: "nothing.jsonld", text: `{}`, warning: "no triples"},
	{name: "twice.jsonld", text: `{"x:p": 1, "x:p": 2}`, refusal: `the key "x:p" twice`},
	{name: "id.jsonld", text: `{"@id": 7, "x:p": 1}`, refusal: "invalid @id value"},
	{name: "comma.jsonld", text: "{\n\"x:p\": 1,\n}", opts: ReadOptions{SkipBad: true}, refusal: "not well formed"},
	{
		name: "bomb.jsonld",
		text: `{"@context": {"@vocab": "x:` + strings.Repeat("x", 100_000) + `"}, ` +
			`"@type": [` + strings.Repeat(`"a",`, 100_000) + `"a"]}`,
		refusal: "250 times its size",
	},
	{name: "deep.jsonld", text: strings.Repeat(`{"x:p":`, 300), refusal: "nested more than 256 deep"},
}

func TestTurtle(t *testing.T) { checkQuads(t, turtleCases) }
func TestJSONLD(t *testing.T) { checkQuads(t, jsonldCases) }

func TestLongJSONLDGraphsAreReadWhole(t *testing.T) {
	var nodes, triples []string
	for i := range nodesPerPiece + 1 {
		nodes = append(nodes, fmt.Sprintf(`{"p": "%d"}`, i))
		triples = append(triples, fmt.Sprintf(`_:%d <x:p> "%d" .`, i+1, i))
	}
	document := `{` + vocabulary + `, "@graph": [` + strings.Join(nodes, ",") + `]}`
	checkQuads(t, []fileCase{{name: "long.jsonld", text: document, want: strings.Join(triples, " ")}})
}

func TestPlainJSONIsNotTakenForJSONLD(t *testing.T) {
	checkFiles(t, []fileCase{
		{name: "edges.json", text: `[{"@id": 1, "source": "a", "target": "b"}]`, want: "a>b{@id=1}"},
		{
			name: "graph.json",
			text: `{"@context": {}, "nodes": [], "links": [{"source": "a", "target": "b"}]}`,
			want: "a>b",
		},
	})
}

func TestContextsAreNeverOpened(t *testing.T) {
	const terms = `{"@context": {"@vocab": "x:"}}`
	var requests atomic.Int64
	server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) {
		requests.Add(1)
		must(w.Write([]byte(terms)))
	}))
	defer server.Close()
	path := filepath.ToSlash(filepath.Join(folderOf(t, "terms.jsonld", terms), "terms.jsonld"))
	for _, address := range []string{server.URL, path, "file://" + path} {
		for _, form := range []string{`%q`, `[{}, %q]`, `{"@import": %q}`, `{"p": {"@id": "x:p", "@context": %q}}`} {
			document := `{"@context": ` + fmt.Sprintf(form, address) + `, "p": {"q": 1}}`
			checkQuads(t, []fileCase{{name: "f.json", text: document, refusal: address + `", which is never opened`}})
		}
	}
	if requests.Load() != 0 {
		t.Errorf("the server had %d requests", requests.Load())
	}
}

func TestJSONLDStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	nodes, err := expandJSONLD(&parser{ctx: ctx}, jsonArray{jsonObject{"x:p": "o"}})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v, %v", nodes, err)
	}
}

func TestUnlabelledBlankNodesBelongToTheirText(t *testing.T) {
	for extension, form := range map[string]string{
		".ttl":    "<x:s> <x:p> [], _:1 . <x:s> <x:name> %q .",
		".jsonld": `{"@id": "x:s", "x:p": [{}, {"@id": "_:1"}], "x:name": %q}`,
	} {
		first, second := fmt.Sprintf(form, "first"), fmt.Sprintf(form, "second")
		s := newStore(t)
		for _, step := range []struct {
			in    Input
			edges int
		}{
			{text("a"+extension, first), 2},
			{text("renamed"+extension+".gz", gzipped(first)), 2},
			{text("a"+extension, second), 3},
		} {
			loaded, err := Load(t.Context(), s, []Input{step.in}, LoadOptions{})
			if err != nil || int(loaded.Edges) != step.edges {
				t.Errorf("after %s: %d edges, %v; want %d", step.in.Name, loaded.Edges, err, step.edges)
			}
		}
	}
}

// The cases are from RFC 3986, section 5.4.
func TestResolveIRI(t *testing.T) {
	const base = "http://a/b/c/d;p?q"
	for reference, want := range map[string]string{
		"g:h": "g:h", "g": "http://a/b/c/g", "g/": "http://a/b/c/g/", "/g": "http://a/g", "//g": "http://g",
		"?y": "http://a/b/c/d;p?y", "#s": base + "#s", "": base, ".": "http://a/b/c/", "..": "http://a/b/",
		"../..": "http://a/", "../../../g": "http://a/g", "/./g": "http://a/g", "g..": "http://a/b/c/g..",
		"./g/.": "http://a/b/c/g/", "g;x=1/../y": "http://a/b/c/y", "g?y/../x": "http://a/b/c/g?y/../x",
	} {
		if got := resolveIRI(base, reference); got != want {
			t.Errorf("%q gave %s, want %s", reference, got, want)
		}
	}
	if got := resolveIRI("http://a", "é"); got != "http://a/é" {
		t.Errorf("a base with no path gave %s", got)
	}
}

const w3cManifests = "formats/w3c-*/manifest.ttl"

// N-Triples is a part of Turtle, and the suites' manifests are Turtle themselves.
func TestTurtleOnTheW3CSuites(t *testing.T) {
	for _, path := range publicFiles(t, "formats/w3c-n-triples/*.nt") {
		var got, want quadList
		if _, err := Read(t.Context(), File(path), ReadOptions{Strict: true}, &want); err != nil {
			continue
		}
		_, err := Read(t.Context(), File(path), ReadOptions{Format: "turtle", Strict: true}, &got)
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", path, got, err, want)
		}
	}
	var quads quadList
	for _, path := range publicFiles(t, w3cManifests) {
		must(Read(t.Context(), File(path), ReadOptions{}, &quads))
	}
	entries := slices.DeleteFunc(quads, func(q store.Quad) bool { return q.Predicate != store.IRI(string(rdfFirst)) })
	if want := 53 + 34 + 41 + 29; len(entries) != want {
		t.Errorf("the manifests list %d tests, want %d", len(entries), want)
	}
}
