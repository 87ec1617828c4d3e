package export

import (
	"bufio"
	"slices"
	"strings"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

const (
	edgeTable = "edges"
	nodeTable = "nodes"
)

// writeCSV writes the two tables that Gephi imports.
func writeCSV(x *exporter) error {
	x.flatten()
	onlyResultsFit := x.opts.Table == "" && x.opts.NodeTable == nil && len(x.opts.With) > 0
	if x.opts.Table == nodeTable || onlyResultsFit {
		return writeNodeTable(x)
	}
	if err := writeEdgeTable(x); err != nil || x.opts.Table == edgeTable {
		return err
	}
	// The second table is for what the edges do not show.
	needsRow := func(n *node) bool { return !n.hasEdges || len(n.cells) > 0 }
	switch {
	case !slices.ContainsFunc(x.nodes, needsRow):
		return nil
	case x.opts.NodeTable == nil:
		x.warn("node properties and lone nodes are not in the table of edges; --table nodes writes them")
		return nil
	}
	if err := x.out.Flush(); err != nil { // The two may share a stream.
		return err
	}
	w, err := x.opts.NodeTable()
	if err != nil {
		return err
	}
	x.out = bufio.NewWriter(w)
	return writeNodeTable(x)
}

func writeEdgeTable(x *exporter) error {
	x.reserve(&x.edgeColumns, "edgedirection")
	header := append([]string{"source", "target"}, headings(x.edgeColumns.list)...)
	width := len(header)
	if x.undirected && x.edgeColumns.find("type") != nil {
		header = append(header, "edge_direction")
	} else if x.undirected {
		header = append(header, "type")
	}
	x.putRow(header)
	row := make([]string, len(header))
	return x.eachEdge(func(e edge) {
		clear(row)
		row[0], row[1] = e.source, e.target
		fill(row[2:], e.cells)
		if x.undirected {
			row[width] = "Directed"
		}
		if e.undirected {
			row[width] = "Undirected"
		}
		x.putRow(row)
	})
}

func writeNodeTable(x *exporter) error {
	x.reserve(&x.nodeColumns, "id")
	header := append([]string{"id"}, headings(x.nodeColumns.list)...)
	if readsAsEdges(x, header) {
		header[0] = "id:ID"
	}
	x.putRow(header)
	row := make([]string, len(header))
	for _, n := range x.nodes {
		clear(row)
		row[0] = n.id.String()
		fill(row[1:], n.cells)
		x.putRow(row)
	}
	return x.ctx.Err()
}

// readsAsEdges asks the reader whether it would take two of the properties for an edge's ends.
func readsAsEdges(x *exporter, header []string) bool {
	empty := ingest.Stream("", strings.NewReader(""))
	report, _ := ingest.Read(x.ctx, empty, ingest.ReadOptions{Format: "csv", Columns: header}, nil)
	return slices.Contains(report.Columns, "source") && slices.Contains(report.Columns, "target")
}

// headings mark a column as text where its values would not show it.
func headings(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
		if c.disguised && !c.typed && c.name != store.LabelProperty {
			names[i] += ":string"
		}
	}
	return names
}

func fill(row []string, cells []cell) {
	for _, c := range cells {
		row[c.column.place] = c.value.String()
	}
}

// putRow quotes more than encoding/csv does: whatever could pass for a comment, or for another delimiter.
func (x *exporter) putRow(fields []string) {
	for i, field := range fields {
		if i > 0 {
			x.put(",")
		}
		if !x.opts.Raw {
			field = ingest.GuardFormula(field)
		}
		if strings.ContainsAny(field, ",;|\t\r\n\"#%") || strings.TrimSpace(field) != field {
			field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
		}
		x.put(field)
	}
	x.put("\n")
}
