package ingest

import (
	"crypto/sha256"
	"encoding/hex"
	"strconv"
	"strings"

	"github.com/cayleygraph/quad"
)

// This file has what Turtle and JSON-LD share.

// maxRDFDepth is how deep blank nodes and lists, or JSON-LD's objects and arrays, may be nested.
const maxRDFDepth = 256

const (
	rdfNamespace = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
	xsdNamespace = "http://www.w3.org/2001/XMLSchema#"

	rdfType  quad.IRI = rdfNamespace + "type"
	rdfFirst quad.IRI = rdfNamespace + "first"
	rdfRest  quad.IRI = rdfNamespace + "rest"
	rdfNil   quad.IRI = rdfNamespace + "nil"
	rdfJSON  quad.IRI = rdfNamespace + "JSON"

	xsdBoolean quad.IRI = xsdNamespace + "boolean"
	xsdInteger quad.IRI = xsdNamespace + "integer"
	xsdDecimal quad.IRI = xsdNamespace + "decimal"
	xsdDouble  quad.IRI = xsdNamespace + "double"
)

func typedLiteral(text string, kind quad.IRI) quad.Value {
	return quad.TypedString{Value: quad.String(text), Type: kind}
}

// A tripleWriter passes triples on, and labels the blank nodes that a file leaves without one.
// A label is a digest of the file's text and a count. So the same text gives the same nodes by
// any name or route, another text gives others, and no file can hold such a label of its own.
type tripleWriter struct {
	parser *parser
	graph  quad.Value // Nil for the default graph.
	prefix string
	blanks int
}

// newTripleWriter has to read the text through, which leaves it to be read again as lines.
func newTripleWriter(p *parser) (*tripleWriter, error) {
	const digestBytes = 8
	digest := sha256.New()
	err := p.preview(digest)
	return &tripleWriter{parser: p, prefix: "b" + hex.EncodeToString(digest.Sum(nil)[:digestBytes]) + "-"}, err
}

func (w *tripleWriter) newBlank() quad.BNode {
	w.blanks++
	return quad.BNode(w.prefix + strconv.Itoa(w.blanks))
}

func (w *tripleWriter) add(subject, predicate, object quad.Value) error {
	return w.parser.addQuad(quad.Quad{Subject: subject, Predicate: predicate, Object: object, Label: w.graph}, nil)
}

// list writes an RDF collection and returns its head. next returns nil after the last item.
func (w *tripleWriter) list(next func() (quad.Value, error)) (head quad.Value, err error) {
	head = rdfNil
	var last quad.Value
	for {
		item, err := next()
		switch {
		case err != nil || (item == nil && last == nil):
			return head, err
		case item == nil:
			return head, w.add(last, rdfRest, rdfNil)
		}
		cell := w.newBlank()
		if last == nil {
			head = cell
		} else if err := w.add(last, rdfRest, cell); err != nil {
			return nil, err
		}
		if err := w.add(cell, rdfFirst, item); err != nil {
			return nil, err
		}
		last = cell
	}
}

// iriParts keep their delimiters, so an absent part differs from an empty one.
type iriParts struct{ scheme, authority, path, query, fragment string }

func splitIRI(iri string) (parts iriParts) {
	if at := strings.IndexByte(iri, '#'); at >= 0 {
		iri, parts.fragment = iri[:at], iri[at:]
	}
	if at := strings.IndexByte(iri, '?'); at >= 0 {
		iri, parts.query = iri[:at], iri[at:]
	}
	if hasScheme(iri) {
		end := strings.IndexByte(iri, ':') + 1
		parts.scheme, iri = iri[:end], iri[end:]
	}
	if strings.HasPrefix(iri, "//") {
		end := len("//") + strings.IndexByte(iri[len("//"):]+"/", '/')
		parts.authority, iri = iri[:end], iri[end:]
	}
	parts.path = iri
	return parts
}

// resolveIRI follows RFC 3986, section 5.2. Package url would escape and refuse characters that IRIs may have.
// Without a base, a reference stays as it is.
func resolveIRI(base, reference string) string {
	if base == "" || hasScheme(reference) {
		return reference
	}
	b, r := splitIRI(base), splitIRI(reference)
	switch {
	case r.authority != "":
		b.authority, b.path = r.authority, withoutDots(r.path)
	case r.path == "" && r.query == "":
		r.query = b.query
	case r.path == "":
	case r.path[0] == '/':
		b.path = withoutDots(r.path)
	case b.authority != "" && b.path == "":
		b.path = withoutDots("/" + r.path)
	default:
		b.path = withoutDots(b.path[:strings.LastIndexByte(b.path, '/')+1] + r.path)
	}
	return b.scheme + b.authority + b.path + r.query + r.fragment
}

// withoutDots works out the segments "." and ".." of a path.
func withoutDots(path string) string {
	relative, isRooted := strings.CutPrefix(path, "/")
	segments := strings.Split(relative, "/")
	var kept []string
	for i, segment := range segments {
		if segment == ".." && len(kept) > 0 {
			kept = kept[:len(kept)-1]
		}
		if segment != "." && segment != ".." {
			kept = append(kept, segment)
		} else if i == len(segments)-1 {
			kept = append(kept, "")
		}
	}
	if isRooted {
		return "/" + strings.Join(kept, "/")
	}
	return strings.Join(kept, "/")
}
