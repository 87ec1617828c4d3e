package export

import (
	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// writeNQuads writes every quad as it is stored. Direction and edge properties go in
// comments, which only our reader heeds.
func writeNQuads(x *exporter) error {
	out := ingest.NewNQuadsWriter(x.out) // x.out keeps the first error for Flush.
	for _, p := range x.predicates {
		if p.undirected {
			_ = out.WriteDirection(p.term, ingest.Undirected)
		}
	}
	err := x.eachQuad(func(q store.Quad, properties []store.Property) {
		if x.includes(q) {
			_ = out.WriteQuad(q, properties)
		}
	})
	for _, n := range x.nodes {
		for _, c := range n.cells {
			if c.column.isResult {
				_ = out.WriteQuad(resultQuad(n.id, c), nil)
			}
		}
	}
	return err
}

// includes reports whether a stored quad belongs in the export.
func (x *exporter) includes(q store.Quad) bool {
	all := len(x.opts.Predicates) == 0
	switch {
	case isMarker(q):
		return all || x.chosen[q.Label] != nil
	case q.IsEdge():
		return x.chosen[q.Predicate] != nil
	case x.nodeColumns.find(q.Predicate.String()).isResult: // The result takes the property's place.
		return false
	}
	return all || x.byTerm[q.Subject].inGraph
}

const xsd = "http://www.w3.org/2001/XMLSchema#"

func resultQuad(node store.Term, c cell) store.Quad {
	q := store.Quad{Subject: node, Predicate: store.IRI(c.column.name), Object: c.value}
	if q.IsEdge() { // Two plain strings would make an edge of it.
		q.Object = store.TermOf(quad.TypedString{Value: quad.String(c.value.String()), Type: xsd + "string"})
	}
	return q
}
