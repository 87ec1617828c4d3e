package quads

import (
	"bufio"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/cayleygraph/quad"
	"github.com/cayleygraph/quad/nquads"
	"github.com/cayleygraph/quad/pquads"
)

// maxMessage has room for four of the longest values that the store takes.
const maxMessage = 2 << 20

// A Statement is one quad of a request.
type Statement struct {
	syntax syntax
	texts  [4]string // As written, in the order of [quad.Directions]; empty if not known.
	quad   quad.Quad // As Cayley reads it.
	fault  error     // Why Cayley cannot read it, though it may name a stored quad.
}

// Quad returns the quad to store.
func (s Statement) Quad() (quad.Quad, error) {
	var q quad.Quad
	for _, d := range quad.Directions {
		q.Set(d, s.toStore(s.quad.Get(d)))
	}
	return q, s.fault
}

// toStore undoes the escapes in an IRI, which Cayley's parser allows but leaves in.
func (s Statement) toStore(v quad.Value) quad.Value {
	switch v := v.(type) {
	case quad.IRI:
		return quad.IRI(s.syntax.unescape(string(v)))
	case quad.TypedString:
		return quad.TypedString{Value: v.Value, Type: quad.IRI(s.syntax.unescape(string(v.Type)))}
	}
	return v
}

// A Reader returns the next statement, or [io.EOF].
type Reader func() (Statement, error)

// Reads reports whether [NewReader] takes a format. It leaves out JSON-LD, whose
// reader fetches whatever file or URL a document names as its context.
func Reads(format *quad.Format) bool { return NewReader(format, strings.NewReader("")) != nil }

// NewReader returns nil for a format that is not read here.
func NewReader(format *quad.Format, r io.Reader) Reader {
	switch format.Name {
	case "nquads":
		return guarded(nquadsReader(bufio.NewReader(r)))
	case "json":
		return jsonArrayReader(json.NewDecoder(r))
	case "json-stream":
		decoder := json.NewDecoder(r)
		return func() (Statement, error) { return decodeStatement(decoder) }
	case "pquads":
		binary := pquads.NewReader(r, maxMessage)
		return guarded(func() (Statement, error) {
			q, err := binary.ReadQuad()
			return Statement{syntax: inJSON, quad: q}, err // Like JSON, it has no escapes in IRIs.
		})
	}
	return nil
}

// guarded is for Cayley's parsers, which panic on some input.
func guarded(read Reader) Reader {
	return func() (_ Statement, err error) {
		defer func() {
			if cause := recover(); cause != nil {
				err = fmt.Errorf("it cannot be read: %v", cause)
			}
		}()
		return read()
	}
}

func nquadsReader(lines *bufio.Reader) Reader {
	return func() (Statement, error) {
		for {
			line, err := lines.ReadString('\n')
			if err != nil && (line == "" || !errors.Is(err, io.EOF)) {
				return Statement{}, err
			}
			line = strings.TrimSpace(line)
			if line != "" && line[0] != '#' {
				return parseLine(line)
			}
		}
	}
}

func parseLine(line string) (Statement, error) {
	s := Statement{syntax: inNQuads, texts: splitLine(line)}
	q, err := nquads.Parse(line)
	if err == nil && splitsAnIRI(line, q) {
		err = errors.New(`an IRI cannot have a space; write it as \u0020`)
	}
	if err == nil {
		s.quad = q
		return s, nil
	}

	// It may still name a stored quad, for a delete.
	s.fault = fmt.Errorf("failed to parse %q: %w", line, err)
	if s.texts[0] == "" {
		return s, s.fault
	}
	return s, nil
}

// splitsAnIRI reports whether Cayley, which allows words without quotes, took <a b> for two of them.
func splitsAnIRI(line string, q quad.Quad) bool {
	return slices.ContainsFunc(quad.Directions, func(d quad.Direction) bool {
		word, _ := q.Get(d).(quad.String)
		return strings.HasPrefix(string(word), "<") && !strings.Contains(line, `"`)
	})
}

// splitLine returns the terms of a line such as [NewWriter] writes, and none for any other.
func splitLine(line string) (terms [4]string) {
	rest, ended := strings.CutSuffix(line, ".")
	count := 0
	for count < len(terms) && rest != "" {
		end := quotedLength(rest)
		for end < len(rest) && rest[end] != ' ' && rest[end] != '\t' {
			end++
		}
		if inNQuads.parse(rest[:end]) == nil {
			return [4]string{}
		}
		terms[count] = rest[:end]
		count++
		rest = strings.TrimLeft(rest[end:], " \t")
	}

	if !ended || count < 3 || rest != "" {
		return [4]string{}
	}
	return terms
}

func jsonArrayReader(decoder *json.Decoder) Reader {
	begun := false
	return func() (Statement, error) {
		if !begun {
			begun = true
			if err := openArray(decoder); err != nil {
				return Statement{}, err
			}
		}

		if decoder.More() {
			s, err := decodeStatement(decoder)
			return s, unexpectedEOF(err)
		}
		if _, err := decoder.Token(); err != nil { // The closing bracket.
			return Statement{}, unexpectedEOF(err)
		}
		return Statement{}, endOf(decoder)
	}
}

// openArray takes the opening bracket. It returns [io.EOF] for a body that is empty or null.
func openArray(decoder *json.Decoder) error {
	token, err := decoder.Token()
	switch {
	case err != nil:
		return err
	case token == nil: // Cayley writes null for no quads.
		return endOf(decoder)
	case token != json.Delim('['):
		return errors.New("the body must be an array of quads")
	}
	return nil
}

// unexpectedEOF is for errors inside an array, where the input must not end.
func unexpectedEOF(err error) error {
	if errors.Is(err, io.EOF) {
		return io.ErrUnexpectedEOF
	}
	return err
}

func endOf(decoder *json.Decoder) error {
	if _, err := decoder.Token(); !errors.Is(err, io.EOF) {
		return errors.New("more follows the end of the array")
	}
	return io.EOF
}

func decodeStatement(decoder *json.Decoder) (Statement, error) {
	var raw struct{ Subject, Predicate, Object, Label string }
	if err := decoder.Decode(&raw); err != nil {
		return Statement{}, err
	}
	texts := [4]string{raw.Subject, raw.Predicate, raw.Object, raw.Label}
	var q quad.Quad
	for i, d := range quad.Directions {
		q.Set(d, cayleysJSON(texts[i]))
	}
	if !q.IsValid() {
		return Statement{}, errors.New("a quad needs a subject, a predicate and an object")
	}
	return Statement{syntax: inJSON, texts: texts, quad: q}, nil
}
