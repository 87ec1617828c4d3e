package export

import (
	"fmt"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// writeNQuads writes every quad as it is stored. Direction and edge properties go in comments, which only our reader heeds.
func writeNQuads(x *exporter) error {
	for _, p := range x.predicates {
		if p.undirected {
			x.put("# perron:undirected ", rdfTerm(p.term), "\n")
		}
	}
	err := x.eachQuad(func(q store.Quad, properties []store.Property) {
		switch {
		case isMarker(q):
			if x.chosen[q.Label] == nil && len(x.opts.Predicates) > 0 {
				return
			}
		case q.IsEdge():
			if x.chosen[q.Predicate] == nil {
				return
			}
		case x.nodeColumns.find(q.Predicate.String()).isResult || (len(x.opts.Predicates) > 0 && !x.byTerm[q.Subject].inGraph):
			return
		}
		x.putQuad(q, properties)
	})
	for _, n := range x.nodes {
		for _, c := range n.cells {
			if c.column.isResult {
				x.putQuad(resultQuad(n.id, c), nil)
			}
		}
	}
	return err
}

const xsd = "http://www.w3.org/2001/XMLSchema#"

func resultQuad(node store.Term, c cell) store.Quad {
	q := store.Quad{Subject: node, Predicate: store.IRI(c.column.name), Object: c.value}
	if q.IsEdge() { // Two plain strings would make an edge of it.
		q.Object = store.TermOf(quad.TypedString{Value: quad.String(c.value.String()), Type: xsd + "string"})
	}
	return q
}

func (x *exporter) putQuad(q store.Quad, properties []store.Property) {
	x.put(rdfTerm(q.Subject), " ", rdfTerm(q.Predicate), " ", rdfTerm(q.Object), " ")
	if !q.Label.IsZero() {
		x.put(rdfTerm(q.Label), " ")
	}
	x.put(".")
	separator := " # perron:properties {"
	for _, p := range properties {
		x.put(separator, jsonString(p.Name), ": ", jsonValue(p.Value))
		separator = ", "
	}
	if len(properties) > 0 {
		x.put("}")
	}
	x.put("\n")
}

// rdfTerm does its own escaping, because Cayley's writer leaves IRIs as they are.
func rdfTerm(t store.Term) string {
	literal := `"` + rdfEscaped(t.String(), `"\`) + `"`
	switch v := t.Value().(type) {
	case quad.IRI:
		return rdfIRI(v)
	case quad.BNode:
		if v == "" || strings.HasSuffix(string(v), ".") || strings.ContainsFunc(string(v), func(c rune) bool { return c <= ' ' || strings.ContainsRune(`<"#`, c) }) {
			return rdfIRI(quad.IRI(t.String())) // A label has no escapes.
		}
		return t.String()
	case quad.TypedString:
		return literal + "^^" + rdfIRI(v.Type)
	case quad.LangString:
		return literal + "@" + rdfEscaped(v.Lang, " ")
	case quad.Int:
		return literal + "^^<" + xsd + "integer>"
	case quad.Float:
		return literal + "^^<" + xsd + "double>"
	case quad.Bool:
		return literal + "^^<" + xsd + "boolean>"
	case quad.Time:
		return literal + "^^<" + xsd + "dateTime>"
	}
	return literal
}

func rdfIRI(iri quad.IRI) string { return "<" + rdfEscaped(string(iri), " <>\"{}|^`\\") + ">" }

func rdfEscaped(text, special string) string {
	needsEscape := func(c rune) bool { return c < ' ' || c == 0x7f || strings.ContainsRune(special, c) }
	if !strings.ContainsFunc(text, needsEscape) {
		return text
	}
	var safe strings.Builder
	for _, c := range text {
		if needsEscape(c) {
			fmt.Fprintf(&safe, `\u%04X`, c)
		} else {
			safe.WriteRune(c)
		}
	}
	return safe.String()
}
