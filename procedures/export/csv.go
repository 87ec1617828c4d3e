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
	header := append([]string{"source", "target"}, x.headings(x.edgeColumns.list)...)
	width := len(header)
	types := x.edgeColumns.find("type")
	if types != nil && (x.undirected || types.namesDirection) {
		header = append(header, "edge_direction")
	} else if x.undirected {
		header = append(header, "type")
	}

	row := make([]string, len(header))
	rowOf := func(e edge) []string {
		clear(row)
		row[0], row[1] = e.source, e.target
		fill(row[2:], e.cells)
		if len(row) > width {
			row[width] = "Directed"
		}
		if e.undirected {
			row[width] = "Undirected"
		}
		return row
	}
	trial := func(yield func([]string) bool) {
		for _, e := range x.trial {
			if !yield(rowOf(x.edgeOf(e.quad, e.properties, nil))) {
				return
			}
		}
	}
	x.putRow(x.chooseHeader(header, trial, ":START_ID", ":END_ID"))
	return x.eachEdge(func(e edge) { x.putRow(rowOf(e)) })
}

func writeNodeTable(x *exporter) error {
	x.reserve(&x.nodeColumns, "id")
	header := append([]string{"id"}, x.headings(x.nodeColumns.list)...)
	rows := func(yield func([]string) bool) {
		row := make([]string, len(header))
		for _, n := range x.nodes {
			clear(row)
			row[0] = n.id.String()
			fill(row[1:], n.cells)
			if !yield(row) {
				return
			}
		}
	}
	x.putRow(x.chooseHeader(header, rows, ":ID"))
	for row := range rows {
		x.putRow(row)
	}
	return x.ctx.Err()
}

// headings mark a column as text where its values would not show it.
func (x *exporter) headings(columns []*column) []string {
	names := make([]string, len(columns))
	for i, c := range columns {
		names[i] = c.name
		if c.disguised && !c.typed && c.name != store.LabelProperty {
			names[i] += ":string"
		} else if c.disguised && c.typed {
			x.warn("the property %q mixes values with text that reads like them; N-Quads keeps them apart", c.name)
		}
	}
	return names
}

func fill(row []string, cells []cell) {
	for _, c := range cells {
		row[c.column.place] = c.value.String()
	}
}

func (x *exporter) putRow(fields []string) {
	_, _ = x.out.Write(x.appendRow(x.out.AvailableBuffer(), fields))
}

// appendRow quotes more than encoding/csv does: whatever could pass for a comment, a fence or another delimiter.
func (x *exporter) appendRow(table []byte, fields []string) []byte {
	for i, field := range fields {
		if i > 0 {
			table = append(table, ',')
		}
		if !x.opts.Raw {
			field = ingest.GuardFormula(field)
		}
		if strings.ContainsAny(field, ",;|\t\r\n\"#%`") || strings.TrimSpace(field) != field {
			field = `"` + strings.ReplaceAll(field, `"`, `""`) + `"`
		}
		table = append(table, field...)
	}
	return append(table, '\n')
}
