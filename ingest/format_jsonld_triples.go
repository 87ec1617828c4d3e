package ingest

import (
	"bytes"
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/cayleygraph/quad"
)

// A jsonldWriter makes triples of expanded JSON-LD, as in section 8 of https://www.w3.org/TR/json-ld11-api/.
// It goes through keys in order, so that blank nodes are counted alike each time.
type jsonldWriter struct {
	*tripleWriter
	base      string            // For the IRIs that expansion has left relative.
	languages map[string]string // The spelling of each tag.
}

// itemsOf returns the items of an array, or else the one value.
func itemsOf(value any) jsonArray {
	items, isArray := value.(jsonArray)
	if !isArray && value != nil {
		return jsonArray{value}
	}
	return items
}

func (w *jsonldWriter) nodes(value any) error {
	for _, item := range itemsOf(value) {
		if _, err := w.term(item); err != nil {
			return err
		}
	}
	return nil
}

// term writes the triples within a node or a list, and returns what stands for it.
func (w *jsonldWriter) term(value any) (quad.Value, error) {
	object, isObject := value.(jsonObject)
	_, isLiteral := object["@value"]
	list, isList := object["@list"]
	switch {
	case !isObject:
		return nil, badInput("this is not valid JSON-LD: a node or a value was expected")
	case isLiteral:
		return w.literal(object)
	case !isList:
		return w.node(object)
	}
	items := itemsOf(list)
	return w.list(func() (quad.Value, error) {
		if len(items) == 0 {
			return nil, nil
		}
		item := items[0]
		items = items[1:]
		return w.term(item)
	})
}

// named returns the IRI or the blank node that a text names.
func (w *jsonldWriter) named(value any) (quad.Value, error) {
	text, isText := value.(string)
	if !isText {
		return nil, badInput("this is not valid JSON-LD: an @id or a @type is no IRI")
	}
	if label, isBlank := strings.CutPrefix(text, "_:"); isBlank && label != "" {
		return quad.BNode(label), nil
	}
	text = resolveIRI(w.base, text)
	scanner := rdfScanner{strict: w.parser.opts.Strict}
	return quad.IRI(text), cmp.Or(scanner.checkAbsolute(quad.IRI(text)), w.parser.bytes.expand(len(text)))
}

func (w *jsonldWriter) node(object jsonObject) (subject quad.Value, err error) {
	if id, isNamed := object["@id"]; isNamed {
		subject, err = w.named(id)
	} else {
		subject = w.newBlank()
	}
	if err := cmp.Or(err, w.parser.ctx.Err()); err != nil {
		return nil, err
	}
	for _, key := range slices.Sorted(maps.Keys(object)) {
		if err := w.member(subject, key, object[key]); err != nil {
			return nil, err
		}
	}
	return subject, nil
}

func (w *jsonldWriter) member(subject quad.Value, key string, value any) error {
	switch {
	case key == "@type":
		return eachTerm(value, w.named, func(class quad.Value) error { return w.add(subject, rdfType, class) })
	case key == "@included":
		return w.nodes(value)
	case key == "@graph":
		outer := w.graph
		w.graph = subject
		defer func() { w.graph = outer }()
		return w.nodes(value)
	case key == "@reverse":
		return w.reversed(subject, value)
	case strings.HasPrefix(key, "@"):
		return nil
	case strings.HasPrefix(key, "_:"): // RDF has no blank predicates.
		return w.nodes(value)
	}
	return eachTerm(value, w.term, func(object quad.Value) error { return w.add(subject, quad.IRI(key), object) })
}

func (w *jsonldWriter) reversed(object quad.Value, value any) error {
	members, _ := value.(jsonObject)
	for _, key := range slices.Sorted(maps.Keys(members)) {
		add := func(subject quad.Value) error { return w.add(subject, quad.IRI(key), object) }
		if err := eachTerm(members[key], w.term, add); err != nil {
			return err
		}
	}
	return nil
}

func eachTerm(value any, read func(any) (quad.Value, error), use func(quad.Value) error) error {
	for _, item := range itemsOf(value) {
		term, err := read(item)
		if err == nil {
			err = use(term)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (w *jsonldWriter) literal(object jsonObject) (quad.Value, error) {
	declared, _ := object["@type"].(string)
	if declared == "@json" {
		return jsonLiteral(object["@value"])
	}
	var kind quad.IRI
	if declared != "" {
		kind = quad.IRI(resolveIRI(w.base, declared))
	}
	switch value := object["@value"].(type) {
	case bool:
		return typedLiteral(strconv.FormatBool(value), cmp.Or(kind, xsdBoolean)), nil
	case json.Number:
		return numberLiteral(value, kind), nil
	case string:
		if language, _ := object["@language"].(string); language != "" {
			return inLanguage(value, cmp.Or(w.languages[language], language))
		}
		if kind != "" {
			return typedLiteral(value, kind), nil
		}
		return quad.String(value), nil
	}
	return nil, badInput("this is not valid JSON-LD: a @value is no string, number or truth value")
}

// numberLiteral makes an integer of a whole number below 10^21, with every digit that was written.
func numberLiteral(number json.Number, kind quad.IRI) quad.Value {
	text := number.String()
	x, err := number.Float64()
	if err != nil || x != math.Trunc(x) || math.Abs(x) >= 1e21 {
		return typedLiteral(text, cmp.Or(kind, xsdDouble))
	}
	if strings.ContainsAny(text, ".eE") {
		text = strconv.FormatFloat(x, 'f', -1, 64)
	}
	return typedLiteral(text, cmp.Or(kind, xsdInteger))
}

// jsonLiteral writes a value without spaces, and with its keys in order.
func jsonLiteral(value any) (quad.Value, error) {
	var text bytes.Buffer
	encoder := json.NewEncoder(&text)
	encoder.SetEscapeHTML(false)
	err := encoder.Encode(value)
	return typedLiteral(strings.TrimSpace(text.String()), rdfJSON), err
}
