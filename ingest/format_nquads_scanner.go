package ingest

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cayleygraph/quad"
)

// An rdfScanner reads one line of RDF 1.1 N-Quads (https://www.w3.org/TR/n-quads/#sec-grammar).
// Unless it is strict, it also takes what Cayley writes: relative or unescaped IRIs, and a literal in any place.
type rdfScanner struct {
	rest   string
	strict bool
}

func (s *rdfScanner) skipSpace() { s.rest = strings.TrimLeft(s.rest, " \t") }

// statement leaves any comment unread.
func (s *rdfScanner) statement() (q quad.Quad, err error) {
	for i, part := range [...]*quad.Value{&q.Subject, &q.Predicate, &q.Object, &q.Label} {
		s.skipSpace()
		if part == &q.Label && (s.rest == "" || s.rest[0] == '.') {
			break
		}
		misplacedLiteral := strings.HasPrefix(s.rest, `"`) && part != &q.Object
		misplacedBlank := strings.HasPrefix(s.rest, "_") && part == &q.Predicate
		if s.strict && (misplacedLiteral || misplacedBlank) {
			return q, fmt.Errorf("the %s is of the wrong kind", quad.Directions[i])
		}
		if *part, err = s.term(); err != nil {
			return q, err
		}
	}
	s.skipSpace()
	rest, ended := strings.CutPrefix(s.rest, ".")
	s.rest = rest
	s.skipSpace()
	if !ended || (s.rest != "" && s.rest[0] != '#') {
		return q, errors.New(`it must end with "." after three or four terms`)
	}
	return q, nil
}

func (s *rdfScanner) term() (quad.Value, error) {
	switch {
	case strings.HasPrefix(s.rest, "<"):
		return s.iri()
	case strings.HasPrefix(s.rest, "_:"):
		return s.blankNode()
	case strings.HasPrefix(s.rest, `"`):
		return s.literal()
	}
	return nil, badInput("expected a term, but found %s", excerpt(s.rest))
}

func (s *rdfScanner) iri() (quad.IRI, error) {
	iri, err := s.reference()
	if err != nil {
		return "", err
	}
	return iri, s.checkAbsolute(iri)
}

func (s *rdfScanner) checkAbsolute(iri quad.IRI) error {
	if s.strict && !hasScheme(string(iri)) {
		return fmt.Errorf("the IRI %s is relative", excerpt(string(iri)))
	}
	return nil
}

// reference reads an IRI that may be relative.
func (s *rdfScanner) reference() (quad.IRI, error) {
	text, rest, closed := strings.Cut(s.rest[1:], ">")
	s.rest = rest
	if !closed || strings.Contains(text, "<") {
		return "", badInput(`an IRI lacks its ">"`)
	}
	iri, err := unescape(text, "", "")
	switch {
	case !s.strict && err != nil:
		return quad.IRI(text), nil
	case !s.strict || err != nil:
		return quad.IRI(iri), err
	case strings.ContainsFunc(text, func(c rune) bool { return c <= ' ' || strings.ContainsRune("\"{}|^`", c) }):
		return "", fmt.Errorf("the IRI %s has a character that must be escaped", excerpt(text))
	}
	return quad.IRI(iri), nil
}

func hasScheme(iri string) bool {
	scheme, _, found := strings.Cut(iri, ":")
	return found && strings.IndexAny(scheme, letters) == 0 && strings.Trim(scheme, letters+digits+"+-.") == ""
}

// labelStart is the grammar's PN_CHARS_U, with the digits.
var labelStart = &unicode.RangeTable{
	R16: []unicode.Range16{
		{Lo: '0', Hi: '9', Stride: 1},
		{Lo: 'A', Hi: 'Z', Stride: 1},
		{Lo: '_', Hi: '_', Stride: 1},
		{Lo: 'a', Hi: 'z', Stride: 1},
		{Lo: 0xc0, Hi: 0xd6, Stride: 1},
		{Lo: 0xd8, Hi: 0xf6, Stride: 1},
		{Lo: 0xf8, Hi: 0x2ff, Stride: 1},
		{Lo: 0x370, Hi: 0x37d, Stride: 1},
		{Lo: 0x37f, Hi: 0x1fff, Stride: 1},
		{Lo: 0x200c, Hi: 0x200d, Stride: 1},
		{Lo: 0x2070, Hi: 0x218f, Stride: 1},
		{Lo: 0x2c00, Hi: 0x2fef, Stride: 1},
		{Lo: 0x3001, Hi: 0xd7ff, Stride: 1},
		{Lo: 0xf900, Hi: 0xfdcf, Stride: 1},
		{Lo: 0xfdf0, Hi: 0xfffd, Stride: 1},
	},
	R32: []unicode.Range32{{Lo: 0x10000, Hi: 0xeffff, Stride: 1}},
}

// isNameCharacter is the grammar's PN_CHARS.
func isNameCharacter(c rune) bool {
	isCombining := c >= 0x300 && c <= 0x36f
	return unicode.Is(labelStart, c) || strings.ContainsRune("-\u00b7\u203f\u2040", c) || isCombining
}

func (s *rdfScanner) blankNode() (quad.BNode, error) {
	text := s.rest[len("_:"):]
	end := strings.IndexFunc(text+" ", func(c rune) bool {
		if !s.strict {
			return strings.ContainsRune(" \t<\"", c)
		}
		return !isNameCharacter(c) && c != '.'
	})
	label, _, _ := strings.Cut(text[:end], ".#")
	label = strings.TrimRight(label, ".")
	first, _ := utf8.DecodeRuneInString(label)
	if label == "" || (s.strict && !unicode.Is(labelStart, first)) {
		return "", badInput("a blank node has a bad label")
	}
	s.rest = text[len(label):]
	return quad.BNode(label), nil
}

func (s *rdfScanner) literal() (quad.Value, error) {
	text, err := s.quoted()
	switch {
	case err != nil:
		return nil, err
	case strings.HasPrefix(s.rest, "^^<"):
		s.rest = s.rest[len("^^"):]
		kind, err := s.iri()
		return quad.TypedString{Value: quad.String(text), Type: kind}, err
	case strings.HasPrefix(s.rest, "@"):
		return s.tagged(text)
	}
	return quad.String(text), nil
}

// quoted reads a string that ends with the mark with which it starts.
func (s *rdfScanner) quoted() (string, error) {
	text := s.rest[1:]
	end := indexUnescaped(text, s.rest[:1])
	if end < 0 {
		return "", errOpenQuote
	}
	s.rest = text[end+1:]
	return unescapeString(text[:end])
}

// indexUnescaped finds the first mark that follows no backslash, or returns -1.
func indexUnescaped(text, mark string) int {
	for i := 0; i < len(text); i++ {
		if text[i] == '\\' {
			i++
		} else if text[i] == mark[0] && strings.HasPrefix(text[i:], mark) {
			return i
		}
	}
	return -1
}

// tagged reads the language tag that follows a string.
func (s *rdfScanner) tagged(text string) (quad.Value, error) {
	rest := strings.TrimLeft(s.rest[1:], letters+digits+"-")
	tag := s.rest[1 : len(s.rest)-len(rest)]
	s.rest = rest
	return inLanguage(text, tag)
}

func inLanguage(text, tag string) (quad.Value, error) {
	language, _, _ := strings.Cut(tag, "-")
	hasOthers := strings.Trim(tag, letters+digits+"-") != ""
	if language == "" || hasOthers || strings.ContainsAny(language, digits) || strings.Contains(tag+"-", "--") {
		return nil, badInput("%s is no language tag", excerpt(tag))
	}
	return quad.LangString{Value: quad.String(text), Lang: tag}, nil
}

func unescapeString(text string) (string, error) {
	return unescape(text, `tbnrf"'\`, "\t\b\n\r\f\"'\\")
}

// unescape reads \uXXXX and \UXXXXXXXX, and turns each of the codes into the meaning at its place.
func unescape(text, codes, meanings string) (string, error) {
	if !strings.Contains(text, `\`) {
		return text, nil
	}
	var plain strings.Builder
	for {
		before, after, found := strings.Cut(text, `\`)
		plain.WriteString(before)
		if !found {
			return plain.String(), nil
		}
		width := 0
		if strings.HasPrefix(after, "u") {
			width = 4
		} else if strings.HasPrefix(after, "U") {
			width = 8
		}
		if len(after) <= width {
			return "", badInput("an escape is cut short")
		}
		c, err := strconv.ParseUint(after[1:1+width], 16, 31)
		i := strings.IndexByte(codes, after[0])
		if i >= 0 {
			c, err = uint64(meanings[i]), nil
		}
		if err != nil || !utf8.ValidRune(rune(c)) {
			return "", badInput("%s is no valid escape", excerpt(`\`+after[:1+width]))
		}
		plain.WriteRune(rune(c))
		text = after[1+width:]
	}
}
