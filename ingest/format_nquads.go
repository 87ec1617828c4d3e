package ingest

import (
	"encoding/json"
	"errors"
	"io"
	"math"
	"strings"

	"github.com/cayleygraph/quad"
	"github.com/cayleygraph/quad/nquads"
	"github.com/cayleygraph/quad/pquads"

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
		s := rdfScanner{rest: line, strict: p.opts.Strict}
		q, err := s.statement()
		if err != nil && !p.opts.Strict {
			// Cayley's own files may have bare words for terms.
			if guarded(func() (err error) { q, err = nquads.Parse(line); return err }) == nil && q.IsValid() {
				return p.addQuad(q, nil)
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
	})
}

func commentedProperties(comment string) ([]store.Property, error) {
	object, found := strings.CutPrefix(comment, propertiesComment)
	if !found {
		return nil, nil
	}
	if !strings.HasPrefix(object, "{") || !json.Valid([]byte(object)) {
		return nil, badInput("the properties %s are not a JSON object", excerpt(object))
	}
	members, err := membersOf(json.RawMessage(object), false)
	var r record
	for _, m := range members {
		_, value := m.term()
		r.set(m.name, value)
		if propertyName(m.name) == store.WeightProperty && err == nil {
			_, err = ParseWeight(value.String())
		}
	}
	return r.settled(), err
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
		// Two plain strings would make an edge of a property.
		if err == nil && (!plain || !plainSubject) && !math.IsNaN(float64(x)) && !math.IsInf(float64(x), 0) {
			*part = native
		}
	}
	return p.edge(Edge{Quad: store.QuadOf(q), Properties: properties})
}

// readPQuads reads Cayley's binary dump. A message's place stands in for a line.
func readPQuads(p *parser) error {
	frames := &frameWatcher{Reader: p.bytes}
	return p.at(guarded(func() error {
		r := pquads.NewReader(frames, pquads.DefaultMaxSize)
		for {
			q, err := r.ReadQuad()
			p.number++
			switch {
			case errors.Is(err, io.EOF) && frames.isWhole():
				return nil
			case errors.Is(err, io.EOF):
				return explainEOF(io.ErrUnexpectedEOF)
			case errors.Is(err, io.ErrShortBuffer):
				return badInput("a quad is over the limit of %d bytes", pquads.DefaultMaxSize)
			case err != nil:
				return explainEOF(err)
			}
			if err := p.tolerate(p.addQuad(q, nil)); err != nil {
				return err
			}
		}
	}))
}

// A frameWatcher follows the framing of a dump, because Cayley's reader takes a cut just after a length for the end.
type frameWatcher struct {
	io.Reader
	read, due, length, shift uint64
}

func (c *frameWatcher) Read(p []byte) (int, error) {
	const preamble = 8
	n, err := c.Reader.Read(p)
	for _, b := range p[:n] {
		c.read++
		switch {
		case c.read <= preamble:
		case c.due > 0:
			c.due--
		case b >= 0x80:
			c.length, c.shift = c.length|uint64(b&0x7f)<<c.shift, c.shift+7
		default:
			c.due, c.length, c.shift = c.length|uint64(b)<<c.shift, 0, 0
		}
	}
	return n, err
}

func (c *frameWatcher) isWhole() bool { return c.read > 8 && c.due == 0 && c.shift == 0 }
