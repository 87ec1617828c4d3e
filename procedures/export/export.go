// Package export writes a stored graph, with chosen results as node columns, in
// formats that other tools read and that load back as the same graph.
package export

import (
	"bufio"
	"context"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// Options say what to write.
type Options struct {
	Format string // One of [Formats].
	// With names the results that become node columns: saved results, or procedures with their defaults.
	With []string
	// Predicates are those whose edges are written; all if empty.
	Predicates []string
	// Raw leaves CSV text as it is, even if a spreadsheet would run it as a formula.
	Raw bool
	// Table is "edges" or "nodes": the one that CSV writes. If empty it is the edges, or the nodes
	// where With is given and NodeTable is not.
	Table string
	// NodeTable, if set while Table is not, is called for where to put CSV's second
	// table, when there are node columns or lone nodes.
	NodeTable func() (io.Writer, error)
	// Observer follows the results being brought up to date, and the writing.
	procedures.Observer
}

// Written says what an export held.
type Written struct {
	store.Counts
	Warnings []string `json:"warnings,omitempty"`
}

type format struct {
	name       string
	extensions []string
	mediaType  string
	write      func(*exporter) error
}

var formats = []format{
	{"csv", []string{".csv"}, "text/csv; charset=utf-8", writeCSV},
	{"gexf", []string{".gexf"}, "application/gexf+xml", writeGEXF},
	{"graphml", []string{".graphml"}, "application/graphml+xml", writeGraphML},
	{"json", []string{".json"}, "application/json", writeJSON},
	{"nquads", []string{".nq", ".nquads"}, "application/n-quads", writeNQuads},
}

// Formats lists the names that [Options.Format] takes.
func Formats() []string {
	names := make([]string, len(formats))
	for i, f := range formats {
		names[i] = f.name
	}
	return names
}

// FormatOf returns the format that a file's extension asks for, or "".
func FormatOf(path string) string {
	for _, f := range formats {
		if slices.Contains(f.extensions, strings.ToLower(filepath.Ext(path))) {
			return f.name
		}
	}
	return ""
}

func (o Options) format() format {
	for _, f := range formats {
		if strings.EqualFold(f.name, o.Format) {
			return f
		}
	}
	return format{}
}

// MediaType returns the Content-Type of the format.
func (o Options) MediaType() string { return o.format().mediaType }

// Check returns a [*procedures.ArgumentError] for options that are wrong whatever the store holds.
func (o Options) Check() error {
	f := o.format()
	switch {
	case f.write == nil:
		return &procedures.ArgumentError{Err: store.Unknown("output format", o.Format, slices.Values(Formats()))}
	case o.Table != "" && o.Table != edgeTable && o.Table != nodeTable:
		return &procedures.ArgumentError{
			Err: store.Unknown("table", o.Table, slices.Values([]string{edgeTable, nodeTable})),
		}
	case o.Table != "" && f.name != "csv":
		return procedures.BadArguments("only CSV has a table to choose; %s holds both nodes and edges", f.name)
	case o.Table == edgeTable && len(o.With) > 0:
		return procedures.BadArguments("results are node columns, so they do not go in the table of edges")
	}
	return nil
}

// An exporter is what each format's writer works with. Its output keeps the first error for Flush.
type exporter struct {
	*survey
	ctx      context.Context
	opts     Options
	out      *bufio.Writer
	warnings []string

	predicateColumn, labelColumn *column
}

func (x *exporter) put(parts ...string) {
	for _, part := range parts {
		_, _ = x.out.WriteString(part)
	}
}

func (x *exporter) warn(format string, args ...any) {
	x.warnings = append(x.warnings, fmt.Sprintf(format, args...))
}

// Write writes one version of the graph, and results of that same version. It writes
// nothing until those are computed and the graph is known to fit the format.
func Write(ctx context.Context, w io.Writer, s *store.Store, engine *procedures.Engine, opts Options) (Written, error) {
	if err := opts.Check(); err != nil {
		return Written{}, err
	}
	snapshot, results, err := resultsWithGraph(ctx, s, engine, opts)
	if err != nil {
		return Written{}, err
	}
	defer snapshot.Close()
	x := &exporter{ctx: ctx, opts: opts, out: bufio.NewWriter(w)}
	if x.survey, err = takeSurvey(ctx, snapshot, opts); err != nil {
		return Written{}, err
	}
	for i, result := range results {
		x.addResult(opts.With[i], result)
	}
	if err := opts.format().write(x); err != nil {
		return Written{}, err
	}
	counts := store.Counts{Version: snapshot.Version(), Nodes: int64(len(x.nodes)), Edges: x.edges}
	return Written{counts, x.warnings}, x.out.Flush()
}
