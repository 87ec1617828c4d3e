package ingest

import (
	"archive/zip"
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"io"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/cayleygraph/quad"
	cayleyjson "github.com/cayleygraph/quad/json"
	"github.com/cayleygraph/quad/nquads"
	"github.com/cayleygraph/quad/pquads"
	"github.com/klauspost/compress/zstd"
	"github.com/parquet-go/parquet-go"
	"github.com/xuri/excelize/v2"

	"github.com/perron-graph/perron/store"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func zipped(namesAndTexts ...string) string {
	var buffer bytes.Buffer
	w := zip.NewWriter(&buffer)
	for i := 0; i < len(namesAndTexts); i += 2 {
		must(io.WriteString(must(w.Create(namesAndTexts[i])), namesAndTexts[i+1]))
	}
	must(0, w.Close())
	return buffer.String()
}

func zstded(text string) string {
	return string(must(zstd.NewWriter(nil)).EncodeAll([]byte(text), nil))
}

type parquetEdge struct {
	To     int64     `parquet:"dst"`
	From   string    `parquet:"src,dict,zstd"`
	Weight *float32  `parquet:"Weight,optional,snappy"`
	Time   time.Time `parquet:"time,timestamp(millisecond)"`
	Price  int32     `parquet:"price,decimal(2:9)"`
}

func parquetFile() string {
	var buffer bytes.Buffer
	must(
		0,
		parquet.Write(
			&buffer,
			[]parquetEdge{
				{7, "007", new(float32(0.1)), time.Unix(60, 0), 150},
				{1 << 60, "a", nil, time.Unix(0, 5e8), -5},
			},
		),
	)
	return buffer.String()
}

func withFooter(footer string) string {
	return "PAR1\x15" + footer + string(binary.LittleEndian.AppendUint32(nil, uint32(len(footer)))) + "PAR1"
}

func workbook(sheets ...string) string {
	book := excelize.NewFile()
	rows := map[string][][]any{
		"Edges": {
			{"My graph"},
			{},
			{"From", "To", "Weight", "Time"},
			{"007", 12345678901234, 1.23456, time.Date(1970, 1, 2, 0, 1, 0, 0, time.UTC)},
			{"a,\"b\"", 2, 1200},
		},
		"Nodes": {{"Id", "Refill"}, {"007", true}},
		"Notes": {{"Made on a Monday"}},
	}
	rows["More"] = rows["Edges"]
	for _, sheet := range sheets {
		must(book.NewSheet(sheet))
		for i, row := range rows[sheet] {
			must(0, book.SetSheetRow(sheet, must(excelize.CoordinatesToCellName(1, i+1)), &row))
		}
		// Rounded, with thousands.
		must(0, book.SetCellStyle(sheet, "C4", "C5", must(book.NewStyle(&excelize.Style{NumFmt: 3}))))
	}
	return must(book.WriteToBuffer()).String()
}

// Each is read from a stream and from a file, under a name that tells nothing.
func TestBinaryFiles(t *testing.T) {
	const bzipped = "425a68393141592653590ae4ecc400000151000010400030002000219a68334d173c5dc914e142402b93b310"
	padded := "a b\nc d\n" + strings.Repeat("\n", 200)
	const sheet = `007>12345678901234{weight=1.23456 time=86460} a,"b">2{weight=1200}`
	const table = "007>7{weight=0.1 time=60 price=1.5} a>1152921504606846976{time=0.5 price=-0.05}"
	for name, c := range map[string]struct {
		data, want string
		opts       ReadOptions
	}{
		"zstd":            {data: zstded("a b\n"), want: "a>b"},
		"bzip2":           {data: string(must(hex.DecodeString(bzipped))), want: "a>b"},
		"zip":             {data: zipped("d/", "", "__MACOSX/._g.adj", "x", "d/g.adj", "a b c\n"), want: "(a) a>b a>c"},
		"gzip in zip":     {data: zipped("g.v.gz", gzipped("a\n")), want: "(a)"},
		"two in zip":      {data: zipped("a", "", "b", ""), want: "holds 2"},
		"layers":          {data: gzipped(gzipped(gzipped(gzipped("a b")))), want: "more than 3 times over"},
		"cut zstd":        {data: zstded("a b\nc d\n")[:12], want: "cut short"},
		"zstd bomb":       {data: zstded(strings.Repeat("# a comment\n", 4<<20)), want: "250 times its size"},
		"zip bomb":        {data: zipped("a", strings.Repeat("\n", 40<<20)), want: "250 times its size"},
		"too large":       {data: gzipped(padded), opts: ReadOptions{MaxBytes: 100}, want: "limit of 100 bytes"},
		"parquet":         {data: parquetFile(), want: table},
		"parquet.gz":      {data: gzipped(parquetFile()), want: table},
		"cut parquet":     {data: parquetFile()[:200], want: "cut short"},
		"deep footer":     {data: withFooter(strings.Repeat("\xfc", 1000)), want: "a header is damaged"},
		"billion columns": {data: withFooter("\x15\x02\x19\xfc\xff\xff\xff\xff\x07\x00"), want: "claims more than"},
		"xlsx":            {data: workbook("Edges"), want: sheet},
		"xlsx and nodes":  {data: workbook("Notes", "Edges", "Nodes"), want: "(007){Refill=true} " + sheet},
		"two sheets":      {data: workbook("Edges", "More"), want: "choose one with ReadOptions.Sheet"},
		"chosen sheet":    {data: workbook("Edges", "More"), opts: ReadOptions{Sheet: "more"}, want: sheet},
	} {
		path := filepath.Join(t.TempDir(), "upload")
		must(0, os.WriteFile(path, []byte(c.data), 0o600))
		for _, in := range []Input{text("upload", c.data), File(path)} {
			var got transcript
			_, err := Read(t.Context(), in, c.opts, &got)
			matches := err == nil && strings.Join(got, " ") == c.want
			wantsError := !strings.ContainsAny(c.want, ">(")
			if wantsError {
				matches = err != nil && strings.Contains(err.Error(), c.want)
			}
			if !matches {
				t.Errorf("%s: got %q, %v; want %q", name, got, err, c.want)
			}
		}
	}
}

type endless byte

func (e endless) Read(p []byte) (int, error) {
	for i := range p {
		p[i] = byte(e)
	}
	return len(p), nil
}

func TestEndlessValuesAreRefused(t *testing.T) {
	for name, start := range map[string]string{
		"f.txt":     "a ",
		"f.json":    `{"nodes": [{"id": "`,
		"f.graphml": `<graphml><graph><node id="`,
	} {
		_, err := Read(t.Context(), Stream(name, io.MultiReader(strings.NewReader(start), endless('x'))),
			ReadOptions{}, new(transcript))
		if err == nil || !strings.Contains(err.Error(), "limit of 64 MiB") {
			t.Errorf("%s: got %v", name, err)
		}
	}
}

var cayleyQuads = []quad.Quad{
	quad.MakeIRI("New York", "road", "http://example.com/b", "g"),
	quad.Make("alice", "follows", "bob", nil),
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("age"), Object: quad.Int(7)},
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("height"), Object: quad.Float(1.5)},
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("alive"), Object: quad.Bool(true)},
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("born"), Object: quad.Time(time.Unix(86400, 0))},
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("name"), Object: quad.LangString{Value: "Zoë", Lang: "fr"}},
	{Subject: quad.BNode("n1"), Predicate: quad.IRI("note"), Object: quad.String("two\n\"lines\"")},
}

func cayleyDump(format string) string {
	var dump bytes.Buffer
	var w quad.WriteCloser
	switch format {
	case "pquads":
		w = pquads.NewWriter(&dump, nil)
	case "nquads":
		w = nquads.NewWriter(&dump)
	case "json":
		w = cayleyjson.NewWriter(&dump)
	default:
		w = cayleyjson.NewStreamWriter(&dump)
	}
	_, err := w.WriteQuads(cayleyQuads)
	must(0, cmp.Or(err, w.Close()))
	return dump.String()
}

type quadList []store.Quad

func (*quadList) Node(Node) error { return nil }

func (l *quadList) Edge(e Edge) error {
	*l = append(*l, e.Quad)
	return nil
}

func TestCayleyDumpsKeepEveryTerm(t *testing.T) {
	for _, format := range []string{"pquads", "nquads", "json", "jsonl"} {
		var got quadList
		report, err := Read(t.Context(), text("dump", gzipped(cayleyDump(format))), ReadOptions{}, &got)
		if err != nil || report.Format != format || len(got) != len(cayleyQuads) {
			t.Fatalf("%s was read as %s: %d quads, %v", format, report.Format, len(got), err)
		}
		for i, q := range cayleyQuads {
			if got[i] != store.QuadOf(q) {
				t.Errorf("%s: got %#v, want %v", format, got[i], q)
			}
		}
	}
}

// Only a cut between two quads can pass for the end.
func TestCutPQuadsAreRefused(t *testing.T) {
	dump, accepted := cayleyDump("pquads"), 0
	for size := range len(dump) {
		if _, err := Read(t.Context(), text("dump.pq", dump[:size]), ReadOptions{}, new(quadList)); err == nil {
			accepted++
		}
	}
	if accepted != len(cayleyQuads) {
		t.Errorf("%d cuts were accepted, want %d", accepted, len(cayleyQuads))
	}
}
