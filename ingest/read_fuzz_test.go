package ingest

import (
	"slices"
	"strings"
	"testing"
	"unicode/utf8"

	"github.com/perron-graph/perron/store"
)

// An inspector holds a reader to what a store needs, and ends a file whose header declares millions of nodes.
type inspector struct {
	t            *testing.T
	quads        bool
	nodes, edges int64
}

func (i *inspector) check(properties []store.Property, ids ...store.Term) {
	for _, id := range ids {
		if id.IsZero() || (id.String() == "" && !i.quads) || !utf8.ValidString(id.String()) {
			i.t.Errorf("the id %q", id)
		}
	}
	for _, p := range properties {
		if p.Value.IsZero() || (p.Name == "" && !i.quads) {
			i.t.Errorf("the property %q is %q", p.Name, p.Value)
		}
	}
}

func (i *inspector) Node(n Node) error {
	i.check(n.Properties, n.ID)
	i.nodes++
	if i.nodes > 10_000 {
		return store.ErrClosed
	}
	return nil
}

func (i *inspector) Edge(e Edge) error {
	i.edges++
	i.quads = i.quads || !e.Predicate.IsZero()
	i.check(e.Properties, e.Subject, e.Object)
	if at := slices.IndexFunc(e.Properties, isWeight); at >= 0 {
		if _, finite := e.Properties[at].Value.Number(); !finite {
			i.t.Errorf("the weight %q", e.Properties[at].Value)
		}
	}
	return nil
}

// fuzz seeds a format's reader with the test cases that are of that format. With no format, detection is fuzzed too.
func fuzz(f *testing.F, format string, seeds ...string) {
	for _, c := range slices.Concat(tableCases, formatCases) {
		if _, report, _ := readText(f.Context(), c.name, c.text, c.opts); format == "" || report.Format == format {
			seeds = append(seeds, c.text)
		}
	}
	for _, seed := range seeds {
		f.Add([]byte(seed), false)
	}
	f.Fuzz(func(t *testing.T, data []byte, other bool) {
		inspect(t, string(data), ReadOptions{Format: format, SkipBad: other, Strict: other})
	})
}

func inspect(t *testing.T, data string, opts ReadOptions) {
	sink := &inspector{t: t}
	report, err := Read(t.Context(), text("input", data), opts, sink)
	excused := err == store.ErrClosed //nolint:errorlint // Only the bare error is.
	if err != nil && !strings.HasPrefix(err.Error(), "input") && !excused {
		t.Errorf("the error does not name the file: %v", err)
	}
	if report.Nodes != sink.nodes || report.Edges != sink.edges {
		t.Errorf("the report is %+v for %d nodes and %d edges", report, sink.nodes, sink.edges)
	}
}

func FuzzDetection(f *testing.F)    { fuzz(f, "", zipped("a.csv", "a,b\n"), zstded("a b\n")) }
func FuzzCSV(f *testing.F)          { fuzz(f, "csv") }
func FuzzEdgeList(f *testing.F)     { fuzz(f, "edgelist") }
func FuzzAdjacency(f *testing.F)    { fuzz(f, "adjlist") }
func FuzzVertices(f *testing.F)     { fuzz(f, "vertices") }
func FuzzGML(f *testing.F)          { fuzz(f, "gml") }
func FuzzGraphML(f *testing.F)      { fuzz(f, "graphml") }
func FuzzGEXF(f *testing.F)         { fuzz(f, "gexf") }
func FuzzPajek(f *testing.F)        { fuzz(f, "pajek") }
func FuzzMETIS(f *testing.F)        { fuzz(f, "metis") }
func FuzzMatrixMarket(f *testing.F) { fuzz(f, "mtx") }
func FuzzDIMACS(f *testing.F)       { fuzz(f, "dimacs") }
func FuzzJSON(f *testing.F)         { fuzz(f, "json", cayleyDump("json")) }
func FuzzJSONLines(f *testing.F)    { fuzz(f, "jsonl", cayleyDump("jsonl")) }
func FuzzPQuads(f *testing.F)       { fuzz(f, "pquads", cayleyDump("pquads")) }
func FuzzParquet(f *testing.F)      { fuzz(f, "parquet", parquetFile()) }

func FuzzNQuads(f *testing.F) {
	fuzz(f, "nquads", cayleyDump("nquads"), undirectedComment+"<p>\n<a> <p> <b> . "+propertiesComment+`{"weight": 2}`)
}

func FuzzChange(f *testing.F) {
	f.Add(`+ "New York" b 2.5`)
	f.Fuzz(func(t *testing.T, line string) {
		if strings.TrimSpace(line) == "" {
			return
		}
		if c, err := parseChange(line); err == nil && c.Source == "" {
			t.Errorf("got %+v", c)
		}
	})
}

func FuzzDate(f *testing.F) {
	f.Add("Wed, 31st Jan 2024 1:30:00.5 PM +01:00")
	f.Add("13/01/2024")
	f.Fuzz(func(t *testing.T, text string) {
		if stamp, err := new(calendar).parse(text); err == nil {
			if _, finite := stamp.Number(); !finite {
				t.Errorf("got %v", stamp)
			}
		}
	})
}

func FuzzTurtle(f *testing.F) { fuzz(f, "turtle", textsOf(turtleCases)...) }
func FuzzJSONLD(f *testing.F) { fuzz(f, "jsonld", textsOf(jsonldCases)...) }
func FuzzSIF(f *testing.F)    { fuzz(f, "sif", textsOf(sifCases)...) }
func FuzzTNTP(f *testing.F)   { fuzz(f, "tntp", textsOf(tntpCases)...) }

func FuzzParquetFolder(f *testing.F) { fuzz(f, "parquet", contentsOf("testdata/parts.parquet")) }

func FuzzParquetTypes(f *testing.F) {
	fuzz(f, "parquet",
		contentsOf("testdata/pyarrow/clock.parquet"),
		contentsOf("testdata/pyarrow/dec.parquet"),
		contentsOf("testdata/pyarrow/struct.parquet"))
}
