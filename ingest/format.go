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
	// signature matches the start of a file that can only be of this format.
	signature string
	read      func(*parser) error
}

// formats ends with the one that is assumed when nothing else fits.
var formats = []format{
	{name: "mtx", aliases: []string{"matrixmarket"}, extensions: []string{".mtx", ".mm"}, signature: `(?i)^\s*%+MatrixMarket`, read: readMatrixMarket},
	{name: "gml", extensions: []string{".gml"}, signature: `(?im)^\s*graph\s*\[`, read: readGML},
	{name: "dimacs", aliases: []string{"gr"}, extensions: []string{".gr"}, signature: `^(\s*c\b.*\n)*\s*p\s+(sp|edge|col)\s+\d+\s+\d+`, read: readDIMACS},
	{
		name: "nquads", aliases: []string{"nq"}, extensions: []string{".nq", ".nt", ".nquads"},
		signature: `^(\s*#.*\n)*\s*(<[^>\s]*>|_:\S+)\s*<[^>\s]*>.*\.\s*\n`, read: readNQuads,
	},
	{name: "metis", extensions: []string{".graph", ".metis"}, read: readMETIS},
	{name: "csv", extensions: []string{".csv"}, read: readTable},
	{name: "tsv", extensions: []string{".tsv"}, read: readTable},
	{name: "edgelist", aliases: []string{"snap", "konect"}, read: readTable},
}

// unreadable are kinds of file that would otherwise pass for an edge list.
var unreadable = []struct{ signature, kind string }{
	{`^\s*<[?!a-zA-Z][^>]*[\s=][^>]*>|^\s*<(graphml|gexf|html)>`, "XML or HTML"},
	{`^\s*[\[{]\s*["\[{]`, "JSON"},
	{`(?im)^\*vertices\s`, "Pajek"},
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
	for _, f := range formats {
		if folded := strings.ToLower(name); f.name == folded || slices.Contains(f.aliases, folded) {
			return f, nil
		}
	}
	return format{}, store.Unknown("input format", name, slices.Values(Formats()))
}

func chooseFormat(p *parser) (format, error) {
	if p.opts.Format != "" {
		return formatNamed(p.opts.Format)
	}

	extension := filepath.Ext(strings.TrimSuffix(strings.ToLower(p.report.Name), ".gz"))
	for _, f := range formats {
		if slices.Contains(f.extensions, extension) {
			return f, nil
		}
	}
	start := p.opening()
	for _, f := range formats {
		if f.signature != "" && regexp.MustCompile(f.signature).MatchString(start) {
			return f, nil
		}
	}
	for _, u := range unreadable {
		if regexp.MustCompile(u.signature).MatchString(start) {
			return format{}, fmt.Errorf("%s looks like %s; the formats read are %s", p.report.Name, u.kind, strings.Join(Formats(), ", "))
		}
	}
	return formats[len(formats)-1], nil
}

// opening returns the first lines, enough to get past a preamble.
func (p *parser) opening() string {
	const lines, lineBytes = 60, 1000
	var start strings.Builder
	for i := range lines {
		line, ok := p.peek(i)
		if !ok {
			break
		}
		start.WriteString(line[:min(len(line), lineBytes)] + "\n")
	}
	return start.String()
}
