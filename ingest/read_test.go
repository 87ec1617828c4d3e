package ingest

import (
	"bytes"
	"compress/gzip"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/perron-graph/perron/store"
)

// A transcript writes a stream down: "a>b{weight=2}" for an edge, "(a)" for a node.
type transcript []string

func properties(list []store.Property) string {
	var parts []string
	for _, p := range list {
		parts = append(parts, p.Name+"="+p.Value.String())
	}
	if parts == nil {
		return ""
	}
	return "{" + strings.Join(parts, " ") + "}"
}

func (t *transcript) Node(n Node) error {
	*t = append(*t, "("+n.ID.String()+")"+properties(n.Properties))
	return nil
}

func (t *transcript) Edge(e Edge) error {
	*t = append(*t, e.Subject.String()+e.Predicate.String()+">"+e.Object.String()+properties(e.Properties))
	return nil
}

func readText(ctx context.Context, name, text string, opts ReadOptions) (string, Report, error) {
	var got transcript
	report, err := Read(ctx, Stream(name, iotest.HalfReader(strings.NewReader(text))), opts, &got)
	return strings.Join(got, " "), report, err
}

func gzipped(text string) string {
	var buffer bytes.Buffer
	w := gzip.NewWriter(&buffer)
	_, _ = w.Write([]byte(text))
	_ = w.Close()
	return buffer.String()
}

type readCase struct {
	name, text, want, warning string
	direction                 Direction
	opts                      ReadOptions
}

var tableCases = []readCase{
	{name: "plain.txt", text: "a b\n\n  b\tc 2.5 7 # note\n", want: "a>b b>c{weight=2.5 time=7}"},
	{name: "empty.txt", warning: "no rows"},
	{name: "titled.csv", text: "Report,\nid,label\n1,\"1,5\"\n", want: "(1){label=1,5}", warning: "above the header"},
	{name: "points.csv", text: "a;b;1.200\nb;c;2.5\n", want: "a>b{weight=1.2} b>c{weight=2.5}"},
	{name: "zipped.txt.gz", text: gzipped("1 2\r2 3"), want: "1>2 2>3"},
	{
		name:      "snap.txt",
		text:      "# Undirected graph: x\n# FromNodeId\tToNodeId\n1\t2\n",
		want:      "1>2",
		direction: Undirected,
	},
	{
		name:      "out.konect",
		text:      "% asym posweighted\n% 1 2 2\n1 2  1e-3\n",
		want:      "1>2{weight=0.001}",
		direction: Directed,
	},
	{
		name:      "out.bip",
		text:      "% bip unweighted\n1 1\n",
		want:      "left:1>right:1",
		direction: Undirected,
		warning:   "bipartite",
	},
	{name: "marks.csv", text: "\ufeffsource,target\r\n\"x,1\",007\r\n7,007\r\n", want: "x,1>007 7>007"},
	{name: "utf16.csv", text: "\xff\xfea\x00,\x00\xe9\x00", want: "a>é"},
	{name: "latin.csv", text: "a,\xe9", opts: ReadOptions{Encoding: "windows-1252"}, want: "a>é"},
	{
		name:      "gephi.csv",
		text:      "Id, Target ,Source,Type,Weight\n0,b,a,Undirected,3\n",
		want:      "a>b{Id=0 weight=3}",
		direction: Undirected,
	},
	{
		name:    "excel.csv",
		text:    "sep=;\nMy graph;;\n;;\nfrom;to;weight\na;b;1,5\n;;\n",
		want:    "a>b{weight=1.5}",
		warning: "above the header",
	},
	{name: "cities.tsv", text: "New York\tLos Angeles\n", want: "New York>Los Angeles"},
	{name: "commas.txt", text: "a b 0,5\nb c 1,25\n", want: "a>b{weight=0.5} b>c{weight=1.25}"},
	{name: "tags.csv", text: "source,target\n#go,#rust\n# a note, really\n", want: "#go>#rust"},
	{
		name: "lines.csv",
		text: "source,target,note\na,b,\"two\n\"\"lines\"\"\"\nb,c\n",
		want: "a>b{note=two\n\"lines\"} b>c",
	},
	{name: "odd.csv", text: "who,whom,miles\na,b,3\n", want: "a>b{miles=3}", warning: "taken for a header"},
	{name: "words.txt", text: "a b\nfrom to\n", want: "a>b from>to", warning: "ReadOptions.Header=yes"},
	{name: "dates.csv", text: "source,target,Timestamp\na,b,1970-01-02\n", want: "a>b{time=86400}"},
	{
		name:    "times.txt",
		text:    "1 2 1082040961\n",
		want:    "1>2{weight=1082040961}",
		warning: "ReadOptions.Columns=source,target,time",
	},
	{
		name: "named.txt",
		text: "x 1 2 9\n",
		opts: ReadOptions{Columns: []string{"-", "target", "source", "time"}},
		want: "2>1{time=9}",
	},
	{name: "nodes.csv", text: "Id,Name,refill\n7,1.50,true\n8,,\n", want: "(7){label=1.50 Name=1.50 refill=true} (8)"},
	{
		name:    "size.smat",
		text:    "3 3 3\n0 1 1\n1 2 1\n2 0 1\n",
		want:    "0>1{weight=1} 1>2{weight=1} 2>0{weight=1}",
		warning: "size",
	},
	{name: "loop.txt", text: "3 3 3\n0 1 1\n", want: "0>1{weight=1} 3>3{weight=3}"},
	{
		name:    "skip.txt",
		text:    "a b\nc\nd e x\nf g\n",
		opts:    ReadOptions{SkipBad: true},
		want:    "a>b f>g",
		warning: "skipped: 2; the first is skip.txt:2",
	},
	{
		name:      "lone.gml",
		direction: Undirected,
		want:      "(1){label=A & B name=A & B x=1.5} (2) (3) 1>2{weight=0.0025}",
		text: "Creator \"me\"\ngraph[node[id 1 name \"A &amp; " +
			"B\" graphics [x 1.5 w 2]] node [id 2]\n# c\nnode [id 3] edge [source 1 target 2 weight 2.5E-3]]",
	},
	{
		name:      "gml",
		text:      "graph\n[ edge [ source 1 target 2 value 4 ] directed 1 ]",
		want:      "1>2{weight=4}",
		direction: Directed,
	},
	{name: "a.graph", text: "% c\n4 1\n\n3\n2\n", want: "2>3 (1) (2) (3) (4)", direction: Undirected},
	{
		name:      "b.graph",
		text:      "2 1 011\n5 2 9\n6 1 9\n",
		want:      "(1){weight=5} 1>2{weight=9} (2){weight=6} (1) (2)",
		direction: Undirected,
	},
	{
		name:      "matrix",
		text:      "%MatrixMarket matrix coordinate pattern symmetric\n%\n3 3 1\n2 1\n",
		want:      "2>1 (1) (2) (3)",
		direction: Undirected,
	},
	{
		name: "wide.mtx", text: "%%MatrixMarket matrix coordinate real general\n1 2 1\n1 2 .5\n", direction: Directed,
		want: "row:1>column:2{weight=0.5} (row:1) (column:1) (column:2)", warning: "not square",
	},
	{name: "roads", text: "c x\np sp 2 1\na 1 2 30\n", want: "1>2{weight=30} (1) (2)", direction: Directed},
	{name: "quads", text: "# c\n<a> <-knows> _:b <g> .\n<a> <-age> \"7\" .\n", want: "a-knows>_:b a-age>7"},
}

func TestRead(t *testing.T) {
	for _, c := range slices.Concat(tableCases, formatCases) {
		t.Run(c.name, func(t *testing.T) {
			got, report, err := readText(t.Context(), c.name, c.text, c.opts)
			if err != nil || got != c.want || report.Direction != c.direction {
				t.Errorf("got %q, direction %d, %v\nwant %q, direction %d",
					got, report.Direction, err, c.want, c.direction)
			}
			warnings := strings.Join(report.Warnings, "\n")
			if !strings.Contains(warnings, c.warning) || (c.warning == "") != (warnings == "") {
				t.Errorf("warnings are %q, want %q", warnings, c.warning)
			}
		})
	}
}

var badTables = [][3]string{
	{"f.txt", "a b\nc\n", "f.txt:2: an edge needs a source and a target"},
	{"f.txt", "a b NaN\n", `f.txt:1: the weight "NaN" is not a finite number`},
	{"f.txt", "1 2 3 4 5\n", "only 4 columns are known"},
	{"f.txt", "a b\n\xe9 c\n", "f.txt:2: \"\\xe9 c\" is not UTF-8"},
	{"f.txt", "PK\x03\x04\x00\x00", "zip archive is damaged"},
	{"f.txt", "a\x00\x01\x02", "binary data"},
	{"f.txt", gzipped(strings.Repeat("1 2\n", 50))[:22], "cut short"},
	{"f.txt", "<?xml version=\"1.0\"?>\n<svg>", "looks like HTML, or XML"},
	{"f.csv", "source,target\n\"a,b\nc,d\n", "f.csv:2: a quotation mark is never closed"},
	{"f.csv", "source,target,weight\na,b,\"1,234\"\n", "decimals or thousands"},
	{"f.csv", "a;b;1,5\nb;c;1.200\n", "f.csv:2: in the weight \"1.200\" the mark could be for decimals or thousands"},
	{"f.csv", "source,target,time\na,b,01/02/2024\n", "say ReadOptions.Dates=day-first"},
	{"f.csv", "source,target,time\na,b,soon\n", "neither a number nor a date"},
	{"f.csv", "source,target,w,W\n", "two columns"},
	{"f.csv", "Source,Target,Type\na,b,Directed\nb,c,Undirected\n", "f.csv:3: the file mixes"},
	{"f.gml", "graph [\nnode [ id 1 ]\n", `ends before a "]"`},
	{"f.gml", "graph [\nedge [ source 1 ]\n]", "f.gml:2: this edge has no target"},
	{"f.gml", strings.Repeat("a [ ", 100), "nested more than"},
	{"f.graph", "3 2\n2\n1\n", "promises 2 entries, but the file has 1"},
	{"f.graph", "3 1\n2\n\n1\n", "only one of its ends"},
	{
		"f.mtx",
		"%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 3\n",
		"f.mtx:3: node \"3\" is not a number from 1 to 2",
	},
	{"f.mtx", "%%MatrixMarket matrix coordinate pattern general\n1000000000 1000000000 0\n", "claims 1000000000 nodes"},
	{"f.gr", "p sp 2 2\na 1 2 3\n", "promises 2 entries"},
	{"f.nq", "<a> <b> <c> .\n<a> <b>\n", "f.nq:2:"},
	{"f.nq", `<a> <b> "\UFFFFFFFF" .`, "f.nq:1:"},
}

func TestBadFilesAreRefusedWithTheCause(t *testing.T) {
	for _, c := range slices.Concat(badTables, badFiles) {
		_, _, err := readText(t.Context(), c[0], c[1], ReadOptions{})
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%.200q gave %v, want %q", c[1], err, c[2])
		}
	}
}

func TestLinesAcrossChunks(t *testing.T) {
	var text strings.Builder
	const rows = 40_000
	for i := range rows {
		fmt.Fprintf(&text, "%d %d\r\n", i, i+1)
	}
	_, report, err := readText(t.Context(), "f.txt", text.String()+"lone", ReadOptions{})
	if bad, ok := errors.AsType[*LineError](err); !ok || bad.Line != rows+1 || report.Edges != rows {
		t.Errorf("%d edges, then %v", report.Edges, err)
	}
}

func TestReadStopsWithItsContext(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, _, err := readText(ctx, "f.txt", "a b\n", ReadOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestBadBytesAreFoundInAnyChunk(t *testing.T) {
	clean := strings.Repeat("1 2\n", chunkBytes)
	for line, cause := range map[string]string{"\xe9 c\n": "is not UTF-8", "a\x00 c\n": "NUL byte"} {
		_, _, err := readText(t.Context(), "f.txt", clean+line+clean, ReadOptions{})
		at := fmt.Sprintf("f.txt:%d: ", chunkBytes+1)
		if err == nil || !strings.HasPrefix(err.Error(), at) || !strings.Contains(err.Error(), cause) {
			t.Errorf("%q gave %v", line, err)
		}
	}
}
