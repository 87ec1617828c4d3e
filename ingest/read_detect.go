package ingest

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

type format struct {
	name       string
	aliases    []string
	extensions []string
	// certain tells the format whatever the file's name, and likely tells it if the name does not.
	certain, likely func(*parser) bool
	read            func(*parser) error
}

// opens returns a test of a file's first lines. Compiling late keeps the program quick to start.
func opens(signature string) func(*parser) bool {
	return func(p *parser) bool {
		return regexp.MustCompile(signature).MatchString(firstLines(p.opening, signatureLines))
	}
}

// signatureLines is enough to get past a preamble.
const signatureLines = 100

func firstLines(text string, count int) string {
	size := 0
	for line := range strings.Lines(text) {
		count--
		if count < 0 {
			break
		}
		size += len(line)
	}
	return text[:size]
}

func magic(offset int, bytes string) func(*parser) bool {
	return func(p *parser) bool {
		return len(p.start) > offset && strings.HasPrefix(p.start[offset:], bytes)
	}
}

var (
	isParquetFile   = magic(0, parquetMagic+"\x15")
	isParquetFolder = magic(0, folderMarker+"\x00")
	isPQuads        = magic(0, "\x00pq\x00")
)

func isParquet(p *parser) bool { return isParquetFile(p) || isParquetFolder(p) }

var workbookExtensions = []string{".xlsx", ".xlsm"}

func isTar(p *parser) bool { return magic(257, "ustar")(p) && strings.Contains(p.start, "\x00") }

const (
	xmlProlog       = `(?s)^\s*(<[?!].*>\s*)?<(\w+:)?`
	turtleDirective = `(@?prefix\s+[^\s:]*:\s*<|@base\s*<|base\s+<\w+:[^>\s]*>\s*[\n#])`
)

// startsAsTurtle overrules a name such as x.nt, unless the file is to be held to that grammar.
func startsAsTurtle(p *parser) bool {
	return !p.opts.Strict && opens(`(?i)^(\s*#.*\n)*\s*`+turtleDirective)(p)
}

// formats ends with the one that is assumed when nothing else fits.
var formats = []format{
	{
		name:       "xlsx",
		extensions: workbookExtensions,
		certain:    func(p *parser) bool { return p.bytes.workbook != nil },
		read:       readWorkbook,
	},
	{name: "parquet", extensions: []string{".parquet"}, certain: isParquet, read: readParquet},
	{name: "pquads", extensions: []string{".pq"}, certain: isPQuads, read: readPQuads},
	{
		name:       "graphml",
		extensions: []string{".graphml"},
		certain:    opens(xmlProlog + `graphml(\s+[\w:]+\s*=|\s*>\s*<(key|graph|desc|!))`),
		read:       readGraphML,
	},
	{
		name:       "gexf",
		extensions: []string{".gexf"},
		certain:    opens(xmlProlog + `gexf(\s+[\w:]+\s*=|\s*>\s*<(meta|graph|!))`),
		read:       readGEXF,
	},
	{
		name:       "turtle",
		aliases:    []string{"ttl"},
		extensions: []string{".ttl", ".turtle"},
		certain:    startsAsTurtle,
		likely:     opens(`(?im)^\s*` + turtleDirective),
		read:       readTurtle,
	},
	{
		name:       "jsonld",
		aliases:    []string{"json-ld"},
		extensions: []string{".jsonld", ".json-ld"},
		certain:    looksLikeJSONLD,
		read:       readJSONLD,
	},
	{
		name:       "tntp",
		extensions: []string{".tntp"},
		certain:    opens(`(?i)^(\s*~.*\n)*\s*<NUMBER OF (ZONES|NODES|LINKS)>[ \t]*\d`),
		read:       readTNTP,
	},
	{
		name:       "mtx",
		aliases:    []string{"matrixmarket"},
		extensions: []string{".mtx", ".mm"},
		likely:     opens(`(?i)^\s*%+MatrixMarket`),
		read:       readMatrixMarket,
	},
	{
		name:       "jsonl",
		aliases:    []string{"ndjson"},
		extensions: []string{".jsonl", ".ndjson"},
		likely:     opens(`^\s*\{\s*".*\}[ \t]*\n\s*\{`),
		read:       readJSONLines,
	},
	{
		name:       "json",
		extensions: []string{".json", ".cyjs"},
		likely:     opens(`^\s*(\{\s*["}]|\[\s*[\[{\]])`),
		read:       readJSON,
	},
	{
		name:       "gml",
		extensions: []string{".gml"},
		likely:     opens(`(?im)^\s*graph\s*\[\s*(#|\w+\s+[^=\s]|\])`),
		read:       readGML,
	},
	{
		name:       "pajek",
		aliases:    []string{"net"},
		extensions: []string{".net", ".paj"},
		likely:     opens(`(?im)^\s*\*vertices\s`),
		read:       readPajek,
	},
	{
		name:       "dimacs",
		aliases:    []string{"gr"},
		extensions: []string{".gr"},
		likely:     opens(`^(\s*c\b.*\n)*\s*p\s+(sp|edge|col)\s+\d+\s+\d+`),
		read:       readDIMACS,
	},
	{
		name:       "nquads",
		aliases:    []string{"nq"},
		extensions: []string{".nq", ".nquads"},
		read:       readNQuads,
		likely: opens(
			`^(\s*#.*\n)*\s*((<[^>\n]*>|_:\S+)\s*<[^>\n]*>.*|"[^"\n]*" (<[^>\n]*>|"[^"\n]*") .* )\.[ \t]*(#.*)?\n`,
		),
	},
	{name: "ntriples", aliases: []string{"nt"}, extensions: []string{".nt"}, read: readNQuads},
	{name: "metis", extensions: []string{".graph", ".metis"}, likely: looksLikeMETIS, read: readMETIS},
	{
		name:       "adjlist",
		aliases:    []string{"adjacency"},
		extensions: []string{".adj", ".adjlist"},
		likely:     looksLikeAdjacency,
		read:       readAdjacency,
	},
	{name: "sif", extensions: []string{".sif"}, likely: looksLikeSIF, read: readSIF},
	{name: "vertices", extensions: []string{".v"}, read: readVertices},
	{name: "matrix", read: readMatrix},
	{name: lglFormat, extensions: []string{".lgl"}, read: readTable},
	{name: "csv", extensions: []string{".csv"}, read: readTable},
	{name: "tsv", extensions: []string{".tsv"}, read: readTable},
	{name: "edgelist", aliases: []string{"snap", "konect"}, extensions: []string{".e"}, read: readTable},
}

// unsupported are kinds of file that would otherwise be taken for a table.
var unsupported = []struct {
	kind string
	is   func(*parser) bool
}{
	{"an old Excel file, or one with a password; save it as plain xlsx or CSV", magic(0, "\xd0\xcf\x11\xe0")},
	{"an xz archive; unpack it first", magic(0, "\xfd7zXZ")},
	{"a 7z archive; unpack it first", magic(0, "7z\xbc\xaf")},
	{"a tar archive; unpack it first", isTar},
	{"an Arrow or Feather file; save it as Parquet", magic(0, "ARROW1\x00")},
	{"a PDF document, not a graph", magic(0, "%PDF-")},
	{"an SQLite database; export its edges as CSV", magic(0, "SQLite format 3\x00")},
	{"RDF/XML; convert it to Turtle or N-Triples", opens(xmlProlog + `RDF\s+xml`)},
	{"HTML, or XML other than GraphML and GEXF", opens(`^\s*<[?!]|^\s*<[a-zA-Z][\w:]*\s+[\w:]+=["']|^\s*<html>`)},
	{"a Graphviz drawing; convert it with gv2gml", opens(`(?im)^\s*(strict\s+)?(di)?graph\s+("[^"]*"|\w*)\s*\{`)},
	{"a file of settings, not a graph", opens(`^(\s*#.*\n)*\s*[\w.-]+ = .*\n(\s*#.*\n)*\s*[\w.-]+ = `)},
}

// Formats lists the names that [ReadOptions.Format] takes.
func Formats() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.name
	}
	slices.Sort(names)
	return names
}

func formatNamed(name string) (format, error) {
	folded := strings.ToLower(name)
	for _, f := range formats {
		if f.name == folded || slices.Contains(f.aliases, folded) {
			return f, nil
		}
	}
	return format{}, store.Unknown("input format", name, slices.Values(Formats()))
}

func chooseFormat(p *parser) (format, error) {
	if p.opts.Format != "" {
		return formatNamed(p.opts.Format)
	}
	// Content that is certain comes first, then the name, then content that is likely.
	extension := filepath.Ext(p.bytes.name)
	named := slices.IndexFunc(formats, func(f format) bool { return slices.Contains(f.extensions, extension) })
	chosen := slices.IndexFunc(formats, func(f format) bool { return f.certain != nil && f.certain(p) })
	if chosen < 0 && named < 0 {
		chosen = slices.IndexFunc(formats, func(f format) bool { return f.likely != nil && f.likely(p) })
	}
	if chosen >= 0 {
		return formats[chosen], nil
	}
	// A damaged XML file is better explained by its own reader.
	namedXML := extension == ".graphml" || extension == ".gexf"
	for _, other := range unsupported {
		if !namedXML && other.is(p) {
			return format{}, fmt.Errorf("%s looks like %s", p.report.Name, other.kind)
		}
	}
	if named >= 0 {
		return formats[named], nil
	}
	return formats[len(formats)-1], nil
}
