package export

import (
	"bytes"
	"iter"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// The reader of tables guesses, as at a row of totals or a repeated header, unless the header declares its ids.
// Gephi and pandas want plain headings, so those are tried on the reader, and declared only if it goes wrong.

// trialEdges is far more than the reader looks at before it settles on a layout.
const trialEdges = 1024

// isForTrial chooses the first edges, and any further down that could pass for the header.
func (s *survey) isForTrial(q store.Quad) bool {
	return s.edges < trialEdges || (q.Subject.String() == "source" && q.Object.String() == "target")
}

// chooseHeader returns the plain header, or one whose first columns, which hold the ids, have the given roles.
func (x *exporter) chooseHeader(plain []string, rows iter.Seq[[]string], roles ...string) []string {
	declared := slices.Clone(plain)
	for i, role := range roles {
		declared[i] += role
	}
	for x.hasNode(declared[0]) { // Its row would pass for a repeat of the header.
		declared[0] = "_" + declared[0]
	}

	var ids []string
	table := x.appendRow(nil, plain)
	for row := range rows {
		ids = append(ids, row[:len(roles)]...)
		table = x.appendRow(table, row)
	}
	if x.readsBack(table, ids, declared) {
		return plain
	}
	// No header mends a value that the reader refuses, such as a weight that is text.
	_, underHeader, _ := bytes.Cut(table, x.appendRow(nil, plain))
	if x.readsBack(append(x.appendRow(nil, declared), underHeader...), ids, declared) {
		return declared
	}
	return plain
}

// readsBack reports whether a table gives just these ids, and the columns that the declared header would.
func (x *exporter) readsBack(table []byte, ids, declared []string) bool {
	wanted, _, _ := x.tryReading(x.appendRow(nil, declared))
	report, found, err := x.tryReading(table)
	return err == nil && slices.Equal(report.Columns, wanted.Columns) && slices.Equal(found, ids)
}

func (s *survey) hasNode(id string) bool {
	return slices.ContainsFunc(s.nodes, func(n *node) bool { return n.id.String() == id })
}

func (x *exporter) tryReading(table []byte) (report ingest.Report, ids idList, err error) {
	report, err = ingest.Read(x.ctx, ingest.Stream("table.csv", bytes.NewReader(table)), ingest.ReadOptions{}, &ids)
	return report, ids, err
}

// An idList is an [ingest.Sink] that keeps the ids of nodes and of edges' ends.
type idList []string

func (l *idList) Node(n ingest.Node) error {
	*l = append(*l, n.ID.String())
	return nil
}

func (l *idList) Edge(e ingest.Edge) error {
	*l = append(*l, e.Subject.String(), e.Object.String())
	return nil
}
