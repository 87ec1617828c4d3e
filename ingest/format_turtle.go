package ingest

import (
	"strings"

	"github.com/cayleygraph/quad"
)

// A turtleReader reads RDF 1.1 Turtle, with a method for each rule of https://www.w3.org/TR/turtle/#sec-grammar.
type turtleReader struct {
	turtleScanner
	triples *tripleWriter
	depth   int
}

func readTurtle(p *parser) error {
	triples, err := newTripleWriter(p)
	if err != nil {
		return err
	}
	t := &turtleReader{triples: triples}
	t.turtleScanner = turtleScanner{parser: p, prefixes: map[string]string{}}
	t.strict = p.opts.Strict
	for t.more() && err == nil {
		err = t.statement()
	}
	if t.badText != nil {
		err = t.badText
	}
	if err == nil && p.report.Edges == 0 {
		p.warn("the file has no triples")
	}
	return p.at(err)
}

func (t *turtleReader) statement() (err error) {
	switch {
	case t.takeWord("@prefix"):
		err = t.prefix()
	case t.takeWord("@base"):
		err = t.setBase()
	case t.takeKeyword("prefix"):
		return t.prefix()
	case t.takeKeyword("base"):
		return t.setBase()
	default:
		err = t.subjectAndPredicates()
	}
	if err != nil {
		return err
	}
	return t.expect(".")
}

func (t *turtleReader) prefix() error {
	t.more()
	name := t.word()
	if !strings.HasPrefix(t.rest[len(name):], ":") {
		return t.unexpected(`a prefix such as "ex:"`)
	}
	t.rest = t.rest[len(name)+1:]
	iri, err := t.bracketedIRI()
	t.prefixes[strings.Clone(name)] = strings.Clone(string(iri))
	return err
}

func (t *turtleReader) setBase() error {
	iri, err := t.bracketedIRI()
	t.base = string(iri)
	return err
}

func (t *turtleReader) subjectAndPredicates() error {
	before := t.parser.report.Edges
	isBracketed := t.sees("[")
	subject, err := t.resource("a subject")
	if err != nil {
		return err
	}
	isDescribed := isBracketed && t.parser.report.Edges > before
	if isDescribed && t.sees(".") {
		return nil
	}
	return t.predicates(subject)
}

// predicates reads a predicateObjectList.
func (t *turtleReader) predicates(subject quad.Value) error {
	for {
		predicate, err := t.verb()
		if err == nil {
			err = t.objects(subject, predicate)
		}
		if err != nil || !t.take(";") {
			return err
		}
		for t.take(";") {
			continue
		}
		if t.sees(".") || t.sees("]") {
			return nil
		}
	}
}

func (t *turtleReader) verb() (quad.IRI, error) {
	if t.takeWord("a") {
		return rdfType, nil
	}
	return t.anyIRI("a predicate")
}

func (t *turtleReader) objects(subject, predicate quad.Value) error {
	for {
		object, err := t.object()
		if err == nil {
			err = t.triples.add(subject, predicate, object)
		}
		if err != nil || !t.take(",") {
			return err
		}
	}
}

func (t *turtleReader) object() (quad.Value, error) {
	switch {
	case t.sees(`"`) || t.sees("'"):
		return t.rdfLiteral()
	case t.takeWord("true"):
		return typedLiteral("true", xsdBoolean), nil
	case t.takeWord("false"):
		return typedLiteral("false", xsdBoolean), nil
	}
	if number, found := t.number(); found {
		return number, nil
	}
	return t.resource("an object")
}

// resource reads an IRI, a blank node or a collection.
func (t *turtleReader) resource(what string) (quad.Value, error) {
	t.depth++
	defer func() { t.depth-- }()
	switch {
	case t.depth > maxRDFDepth:
		return nil, badInput("blank nodes and lists are nested more than %d deep", maxRDFDepth)
	case t.sees("_:"):
		return t.labelledBlank()
	case t.take("["):
		return t.describedBlank()
	case t.take("("):
		return t.triples.list(t.nextItem)
	}
	return t.anyIRI(what)
}

func (t *turtleReader) describedBlank() (quad.Value, error) {
	blank := t.triples.newBlank()
	if t.take("]") {
		return blank, nil
	}
	if err := t.predicates(blank); err != nil {
		return nil, err
	}
	return blank, t.expect("]")
}

func (t *turtleReader) nextItem() (quad.Value, error) {
	if t.take(")") {
		return nil, nil
	}
	return t.object()
}
