package ingest

import (
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/htmlindex"

	"github.com/perron-graph/perron/store"
)

// maxXMLDepth leaves room for a hundred groups inside one another.
const maxXMLDepth = 256

// An xmlReader walks a document without holding it. It expands no entity but XML's own five, and fetches nothing.
type xmlReader struct {
	*parser
	input   *tokenReader
	decoder *xml.Decoder
	depth   int
}

type element xml.StartElement

func (e element) is(name string) bool { return e.Name.Local == name }

func (e element) attribute(name string) string {
	for _, a := range e.Attr {
		if a.Name.Local == name {
			return a.Value
		}
	}
	return ""
}

// readXML passes each child of the root element to child.
func readXML(p *parser, root string, child func(*xmlReader, element) error) error {
	x := &xmlReader{parser: p, input: &tokenReader{source: p.text}}
	x.decoder = xml.NewDecoder(x.input)
	x.decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		// The bytes themselves have told.
		if p.report.Encoding != "" || strings.HasPrefix(strings.ToLower(name), "utf") {
			return r, nil
		}
		e, err := htmlindex.Get(name)
		if err != nil {
			return nil, p.spelling.errorf("it is unknown; name the right one with %s", optEncoding)
		}
		p.report.Encoding = name
		return e.NewDecoder().Reader(r), nil
	}
	found := false
	err := x.children(func(e element) error {
		if !e.is(root) || found {
			return badInput("expected one <%s> element, but found %s", root, excerpt(e.Name.Local))
		}
		found = true
		return x.children(func(e element) error { return child(x, e) })
	})
	if err == nil && !found {
		err = badInput("the file has no <%s> element", root)
	}
	return p.at(err)
}

func (x *xmlReader) token() (xml.Token, error) {
	x.input.mark()
	token, err := x.decoder.Token()
	x.number, _ = x.decoder.InputPos()
	if bad, ok := errors.AsType[*xml.SyntaxError](err); ok {
		problem := fmt.Sprintf("the XML is not well formed: %.200s", bad.Msg)
		if strings.Contains(bad.Msg, "UTF-8") {
			return nil, x.wrongEncoding(problem)
		}
		return nil, errors.New(problem)
	}
	switch t := token.(type) {
	case xml.StartElement:
		x.depth++
		if x.depth > maxXMLDepth {
			return nil, fmt.Errorf("elements are nested more than %d deep", maxXMLDepth)
		}
	case xml.EndElement:
		x.depth--
	case xml.Directive:
		if bytes.Contains(t, []byte("<!ENTITY")) {
			return nil, errors.New("the file declares XML entities, which are never expanded")
		}
	}
	return token, err
}

// content reads to the end of the present element, and returns its own text. What
// child leaves unread of an element is skipped.
func (x *xmlReader) content(keepText bool, child func(element) error) (string, error) {
	var text []byte
	for depth := x.depth; x.depth >= depth; {
		token, err := x.token()
		if errors.Is(err, io.EOF) && depth == 0 {
			break
		}
		if err != nil {
			return "", err
		}
		switch t := token.(type) {
		case xml.StartElement:
			if x.depth == depth+1 {
				if err := child(element(t)); err != nil {
					return "", err
				}
			}
		case xml.CharData:
			if keepText && x.depth == depth {
				text = append(text, t...)
				if len(text) > maxLineBytes {
					return "", errLongToken
				}
			}
		}
	}
	return string(text), nil
}

func (x *xmlReader) children(child func(element) error) error {
	_, err := x.content(false, child)
	return err
}

func (x *xmlReader) ownText() (string, error) {
	return x.content(true, func(element) error { return nil })
}

// An attribute is a property that a GraphML or GEXF file declares.
type attribute struct {
	name, kind string
	fallback   store.Term
}

// An attributeSet holds those of nodes or of edges.
type attributeSet struct {
	byID      map[string]attribute
	defaulted []attribute
}

// maxDefaults bounds what each node or edge of a file can be made to cost.
const maxDefaults = 1000

// declare reads the element that declares an attribute, and adds it to each set.
func (x *xmlReader) declare(id string, a attribute, sets ...*attributeSet) error {
	err := x.children(func(e element) error {
		if !e.is("default") {
			return nil
		}
		text, err := x.ownText()
		if strings.TrimSpace(text) != "" {
			a.fallback = a.value(text)
		}
		return err
	})
	for _, set := range sets {
		if set.byID == nil {
			set.byID = map[string]attribute{}
		}
		set.byID[id] = a
		if !a.fallback.IsZero() {
			set.defaulted = append(set.defaulted, a)
		}
		if len(set.defaulted) > maxDefaults {
			return fmt.Errorf("more than %d attributes have defaults", maxDefaults)
		}
	}
	return err
}

var numericKinds = []string{"int", "integer", "long", "short", "byte", "float", "double", "bigdecimal"}

// value reads text as the attribute's type. NaN is how igraph writes a missing number.
func (a attribute) value(text string) store.Term {
	trimmed := strings.TrimSpace(text)
	kind := strings.ToLower(a.kind)
	switch {
	case text == "":
		return store.Term{}
	case slices.Contains(numericKinds, kind):
		if n, err := strconv.ParseInt(trimmed, 10, 64); err == nil {
			return store.Int(n)
		}
		if trimmed == "" || strings.EqualFold(trimmed, "NaN") {
			return store.Term{}
		}
		return store.ParseValue(trimmed)
	case kind == "boolean":
		if b, err := strconv.ParseBool(trimmed); err == nil {
			return store.Bool(b)
		}
	}
	return store.Text(text)
}

// A few attributes say where an edge belongs, or what kind a node is. TinkerPop writes labelE and labelV.
func (a attribute) putIn(r *record, value store.Term) {
	c := column{name: a.name}
	isEdge := r.ids[roleSource] != ""
	switch {
	case isEdge && (a.name == "predicate" || a.name == "labelE"):
		c.role = rolePredicate
	case isEdge && a.name == "quad_label":
		c.role = roleQuadLabel
	case a.name == "labelV":
		c.name = classProperty
	}
	r.put(c, value.String(), value)
}

// start begins the record of a node or edge element, with the defaults.
func (s *attributeSet) start(e element) *record {
	r := new(record)
	if e.is("node") {
		r.ids[roleNode] = e.attribute("id")
	} else {
		r.ids[roleSource], r.ids[roleTarget] = e.attribute("source"), e.attribute("target")
		r.edgeID = e.attribute("id")
	}
	for _, a := range s.defaulted {
		a.putIn(r, a.fallback)
	}
	return r
}

// put takes a value. An attribute that was never declared is known by its id.
func (s *attributeSet) put(r *record, id, text string) {
	if a, declared := s.byID[id]; declared {
		a.putIn(r, a.value(text))
	} else if strings.TrimSpace(text) != "" {
		attribute{name: id}.putIn(r, store.ParseValue(text))
	}
}

func (r *record) setPosition(e element) {
	for _, axis := range []string{"x", "y"} {
		text := e.attribute(axis)
		if text != "" && !r.has(axis) {
			r.set(axis, store.ParseValue(text))
		}
	}
}

var errSecondGraph = badInput("the file holds a second graph; put each in a file of its own")
