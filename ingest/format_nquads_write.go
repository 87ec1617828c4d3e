package ingest

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"strings"

	"github.com/cayleygraph/quad"

	"github.com/perron-graph/perron/store"
)

// An NQuadsWriter writes quads so that [Load] reads them back as they were. Direction
// and edge properties go in comments, which other readers pass over.
type NQuadsWriter struct {
	out  io.Writer
	line []byte
}

// NewNQuadsWriter returns a writer that makes one call of w for each line.
func NewNQuadsWriter(w io.Writer) *NQuadsWriter { return &NQuadsWriter{out: w} }

// WriteDirection says whether a predicate's edges are directed. For [Unstated] it writes nothing.
func (w *NQuadsWriter) WriteDirection(predicate store.Term, d Direction) error {
	if d == Unstated {
		return nil
	}
	w.put(directionComments[d], rdfTerm(predicate))
	return w.endLine()
}

// WriteQuad writes a quad, with its properties if it is an edge.
func (w *NQuadsWriter) WriteQuad(q store.Quad, properties []store.Property) error {
	w.put(rdfTerm(q.Subject), " ", rdfTerm(q.Predicate), " ", rdfTerm(q.Object), " ")
	if !q.Label.IsZero() {
		w.put(rdfTerm(q.Label), " ")
	}
	w.put(".")
	separator := " " + propertiesComment + "{"
	for _, p := range properties {
		w.put(separator, propertyJSON(store.Text(p.Name)), ": ", propertyJSON(p.Value))
		separator = ", "
	}
	if len(properties) > 0 {
		w.put("}")
	}
	return w.endLine()
}

func (w *NQuadsWriter) put(parts ...string) {
	for _, part := range parts {
		w.line = append(w.line, part...)
	}
}

func (w *NQuadsWriter) endLine() error {
	w.put("\n")
	_, err := w.out.Write(w.line)
	w.line = w.line[:0]
	return err
}

// propertyJSON keeps the point of a whole float, and the brackets of a list, so that each is read back as one.
func propertyJSON(t store.Term) string {
	text := t.String()
	switch v := t.Value().(type) {
	case quad.Int, quad.Bool:
		return text
	case quad.TypedString:
		var list bytes.Buffer
		if v.Type == listType && strings.HasPrefix(text, "[") && json.Compact(&list, []byte(text)) == nil {
			return list.String()
		}
	case quad.Float:
		_, finite := t.Number()
		if finite && strings.ContainsAny(text, ".e") {
			return text
		}
		if finite {
			return text + ".0"
		}
	}
	quoted, _ := json.Marshal(text) // A string always encodes.
	return string(quoted)
}

const xsd = "http://www.w3.org/2001/XMLSchema#"

// rdfTerm does its own escaping, because Cayley's writer leaves IRIs as they are.
func rdfTerm(t store.Term) string {
	literal := `"` + rdfEscaped(t.String(), `"\`) + `"`
	switch v := t.Value().(type) {
	case quad.IRI:
		return rdfIRI(v)
	case quad.BNode:
		endsLabel := func(c rune) bool { return c <= ' ' || strings.ContainsRune(`<"#`, c) }
		if v == "" || strings.HasSuffix(string(v), ".") || strings.ContainsFunc(string(v), endsLabel) {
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
