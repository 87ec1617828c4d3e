package ingest

import (
	"encoding/json"
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/cayleygraph/quad"
	"github.com/cayleygraph/quad/nquads"

	"github.com/perron-graph/perron/store"
)

// N-Quads has no place for direction or edge properties, so an export keeps them in
// comments that other readers pass over.
const (
	directedComment   = "# perron:directed "
	undirectedComment = "# perron:undirected "
	propertiesComment = "# perron:properties "
)

var directionComments = [...]string{Directed: directedComment, Undirected: undirectedComment}

// commentedDirection returns what a line says of a predicate's direction, and that predicate as it is spelt.
func commentedDirection(line string) (d Direction, predicate string) {
	for _, d := range [...]Direction{Directed, Undirected} {
		predicate, found := strings.CutPrefix(line, directionComments[d])
		if found {
			return d, predicate
		}
	}
	return Unstated, ""
}

func readNQuads(p *parser) error {
	p.allowsNUL = true
	return p.eachLine(func(line string) error {
		line = strings.Trim(line, " \t")
		direction, name := commentedDirection(line)
		if direction != Unstated {
			predicate, err := (&rdfScanner{rest: name}).term()
			if err != nil {
				return err
			}
			err = p.state(store.TermOf(predicate), direction)
			p.report.Direction = Unstated // The file's other predicates may differ.
			return err
		}
		if line == "" || line[0] == '#' {
			return nil
		}
		return p.readStatement(line)
	})
}

func (p *parser) readStatement(line string) error {
	s := rdfScanner{rest: line, strict: p.opts.Strict}
	q, err := s.statement()
	if err != nil && !p.opts.Strict {
		loose, ok := parseAsCayley(line)
		if ok {
			return p.addQuad(loose, nil)
		}
	}
	if err == nil && q.Label != nil && p.opts.Strict && p.report.Format == "ntriples" {
		err = errors.New("a triple has no fourth term")
	}
	if err != nil {
		return badInput("%s is no quad: %w", excerpt(line), err)
	}

	properties, err := commentedProperties(s.rest)
	if err != nil {
		return err
	}
	return p.addQuad(q, properties)
}

// parseAsCayley is for Cayley's own files, which may have bare words for terms.
func parseAsCayley(line string) (q quad.Quad, ok bool) {
	err := guarded(func() (err error) {
		q, err = nquads.Parse(line)
		return err
	})
	return q, err == nil && q.IsValid()
}

// listType is that of a literal whose text is a JSON array, which is how Cypher stores a list.
const listType = "perron:list"

// commentedProperties undoes [NQuadsWriter.WriteQuad], so it leaves names and values exactly as they are.
func commentedProperties(comment string) ([]store.Property, error) {
	object, found := strings.CutPrefix(comment, propertiesComment)
	if !found {
		return nil, nil
	}
	if !strings.HasPrefix(object, "{") || !json.Valid([]byte(object)) {
		return nil, badInput("the properties %s are not a JSON object", excerpt(object))
	}
	members, err := membersOf(json.RawMessage(object))
	var properties []store.Property
	seen := map[string]bool{"": true}
	for _, m := range slices.Backward(members) { // The last of a name counts.
		if value := m.exactTerm(); !value.IsZero() && !seen[m.name] {
			seen[m.name] = true
			properties = append(properties, store.Property{Name: m.name, Value: value})
		}
	}
	slices.Reverse(properties)
	return properties, err
}

// exactTerm undoes [propertyJSON].
func (m member) exactTerm() store.Term {
	text, value := m.term()
	switch m.value[0] {
	case '"':
		return store.Text(text)
	case '[':
		return store.TermOf(quad.TypedString{Value: quad.String(text), Type: listType})
	}
	return value
}

// addQuad turns typed literals into numbers, times and truth values, as Cayley's loader does.
func (p *parser) addQuad(q quad.Quad, properties []store.Property) error {
	if q.Subject == nil || q.Predicate == nil || q.Object == nil {
		return badInput("the quad lacks a subject, predicate or object")
	}
	_, plainSubject := q.Subject.(quad.String)
	for _, part := range [...]*quad.Value{&q.Subject, &q.Object, &q.Label} {
		typed, ok := (*part).(quad.TypedString)
		if !ok {
			continue
		}
		native, err := typed.ParseValue()
		_, plain := native.(quad.String)
		x, _ := native.(quad.Float)
		isFinite := !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0)
		wouldBeEdge := plain && plainSubject // Two plain strings would make an edge of a property.
		if err == nil && isFinite && !wouldBeEdge {
			*part = native
		}
	}
	return p.edge(Edge{Quad: store.QuadOf(q), Properties: properties, isExact: properties != nil})
}
