package export

import "github.com/perron-graph/perron/store"

// An edge is one as the formats of nodes and edges write it.
type edge struct {
	source, target string
	undirected     bool
	cells          []cell // With the predicate and the quad label, if those have columns.
}

// flatten prepares for a format that is not quads, and says what that loses.
func (x *exporter) flatten() {
	x.reserve(&x.edgeColumns, "source", "target", "predicate", "quadlabel", "labele")
	if x.extraValues > 0 {
		const message = "further values of a property that a node has several of are left out: %d; N-Quads keeps them"
		x.warn(message, x.extraValues)
	}
	outside := len(x.byTerm) - len(x.nodes)
	if outside > 0 && len(x.opts.Predicates) == 0 {
		x.warn("subjects that have properties but are no nodes are left out: %d; N-Quads keeps them", outside)
	}
	for i := 1; i < len(x.nodes); i++ {
		id := x.nodes[i].id.String()
		if id == x.nodes[i-1].id.String() {
			const message = "different nodes, such as an IRI and a string, share the id %q and become one; " +
				"N-Quads keeps them apart"
			x.warn(message, id)
			break
		}
	}
	if x.named {
		x.predicateColumn = x.edgeColumns.extra("predicate")
	}
	if x.labelled {
		x.labelColumn = x.edgeColumns.extra("quad_label")
	}
}

// eachQuad passes over the store again, and stops once the output fails.
func (x *exporter) eachQuad(visit func(store.Quad, []store.Property)) error {
	var done int64
	return x.snapshot.EachQuad(x.ctx, func(q store.Quad, properties []store.Property) error {
		done++
		if done%4096 == 0 && x.opts.Progress != nil {
			x.opts.Progress("writing", float64(done)/float64(x.quads))
		}
		visit(q, properties)
		_, err := x.out.Write(nil) // It returns any earlier error.
		return err
	})
}

func (x *exporter) eachEdge(visit func(edge)) error {
	var cells []cell
	return x.eachQuad(func(q store.Quad, properties []store.Property) {
		if x.chosen[q.Predicate] != nil && q.IsEdge() {
			e := x.edgeOf(q, properties, cells[:0])
			cells = e.cells
			visit(e)
		}
	})
}

// edgeOf appends the edge's cells to the given ones.
func (x *exporter) edgeOf(q store.Quad, properties []store.Property, cells []cell) edge {
	for _, property := range withLabelWeight(q, properties) {
		cells = append(cells, cell{x.edgeColumns.find(property.Name), property.Value})
	}
	if x.named {
		cells = append(cells, cell{x.predicateColumn, store.Text(q.Predicate.String())})
	}
	if !q.Label.IsZero() {
		cells = append(cells, cell{x.labelColumn, store.Text(q.Label.String())})
	}
	return edge{q.Subject.String(), q.Object.String(), x.chosen[q.Predicate].undirected, cells}
}

// isDirected is the direction of the graph as a whole. Where edges differ, the undirected ones each say so.
func (s *survey) isDirected() bool { return s.directed || !s.undirected }

func (x *exporter) warnIfMixed() {
	if x.directed && x.undirected {
		x.warn(
			"the graph has both directed and undirected edges, which NetworkX and igraph cannot hold; " +
				"--predicate chooses some",
		)
	}
}

func directionWord(directed bool) string {
	if directed {
		return "directed"
	}
	return "undirected"
}
