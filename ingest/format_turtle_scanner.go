package ingest

import (
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/cayleygraph/quad"
)

// A turtleScanner reads the terms of Turtle, across lines. Those that N-Quads has too are the rdfScanner's.
type turtleScanner struct {
	rdfScanner
	parser   *parser
	base     string
	prefixes map[string]string
	badText  error // A line was not text, and so the file seems to end there.
}

func (s *turtleScanner) nextLine() bool {
	s.rest = ""
	if s.badText != nil || !s.parser.next() {
		return false
	}
	if s.parser.suspect {
		s.badText = s.parser.checkText(s.parser.line, true)
	}
	if s.badText == nil {
		s.rest = s.parser.line
	}
	return s.badText == nil
}

// more moves past spaces and comments, and reports whether anything follows.
func (s *turtleScanner) more() bool {
	for {
		for s.rest != "" && isBlank(s.rest[0]) {
			s.rest = s.rest[1:]
		}
		if s.rest != "" && s.rest[0] != '#' {
			return true
		}
		if !s.nextLine() {
			return false
		}
	}
}

func (s *turtleScanner) sees(mark string) bool { return s.more() && strings.HasPrefix(s.rest, mark) }

func (s *turtleScanner) take(mark string) bool {
	found := s.sees(mark)
	if found {
		s.rest = s.rest[len(mark):]
	}
	return found
}

func (s *turtleScanner) expect(mark string) error {
	if s.take(mark) {
		return nil
	}
	return s.unexpected(excerpt(mark))
}

func (s *turtleScanner) unexpected(wanted string) error {
	switch {
	case !s.more():
		return badInput("the file is cut short: it ends before %s", wanted)
	case s.sees("<<") || s.sees("{|"):
		return badInput("%s is a statement about a triple, as in RDF-star, which is not read", excerpt(s.rest))
	case s.sees("{") || strings.EqualFold(s.word(), "graph"):
		return badInput("%s starts a graph, as in TriG or N3; convert the file to N-Quads", excerpt(s.rest))
	}
	return badInput("expected %s, but found %s", wanted, excerpt(s.rest))
}

// nameAt returns the characters of a name at the start of text. A name may hold full stops, but not end with one.
func nameAt(text string) string {
	end := strings.IndexFunc(text, func(c rune) bool { return !isNameCharacter(c) && c != '.' })
	if end >= 0 {
		text = text[:end]
	}
	return strings.TrimRight(text, ".")
}

// word returns the prefix or keyword that comes next, without moving on.
func (s *turtleScanner) word() string {
	first, _ := utf8.DecodeRuneInString(s.rest)
	if !unicode.Is(labelStart, first) || strings.ContainsRune("_"+digits, first) {
		return ""
	}
	return nameAt(s.rest)
}

// takeWord takes a keyword, unless it is only the start of a name.
func (s *turtleScanner) takeWord(word string) bool {
	if !s.sees(word) {
		return false
	}
	isDirective := word[0] == '@' // No name starts so, and "@prefix:" declares the empty prefix.
	after := s.rest[len(word):]
	if nameAt(after) != "" || (strings.HasPrefix(after, ":") && !isDirective) {
		return false
	}
	s.rest = after
	return true
}

// takeKeyword takes one of SPARQL's keywords, which may be in any letter case.
func (s *turtleScanner) takeKeyword(word string) bool {
	start := s.rest[:min(len(s.rest), len(word))]
	return strings.EqualFold(start, word) && s.takeWord(start)
}

func (s *turtleScanner) bracketedIRI() (quad.IRI, error) {
	if !s.sees("<") || s.sees("<<") {
		return "", s.unexpected("an IRI in angle brackets")
	}
	reference, err := s.reference()
	if err != nil {
		return "", err
	}
	iri := quad.IRI(resolveIRI(s.base, string(reference)))
	if err := s.parser.bytes.expand(len(s.base)); err != nil {
		return "", err
	}
	return iri, s.checkAbsolute(iri)
}

// anyIRI reads an IRI in angle brackets, or a prefixed name.
func (s *turtleScanner) anyIRI(what string) (quad.IRI, error) {
	if s.sees("<") {
		return s.bracketedIRI()
	}
	prefix := s.word()
	if !strings.HasPrefix(s.rest[len(prefix):], ":") {
		return "", s.unexpected(what)
	}
	namespace, declared := s.prefixes[prefix]
	if !declared {
		return "", badInput("the prefix %s is not declared", excerpt(prefix+":"))
	}
	s.rest = s.rest[len(prefix)+1:]
	return quad.IRI(namespace + s.localName()), s.parser.bytes.expand(len(namespace))
}

// localName reads PN_LOCAL. Its percent signs stay, and its backslashes go.
func (s *turtleScanner) localName() string {
	end := 0
	for at := 0; at < len(s.rest); {
		size := localCharacterSize(s.rest[at:], at == 0)
		if size == 0 {
			break
		}
		if s.rest[at] != '.' {
			end = at + size
		}
		at += size
	}
	name := s.rest[:end]
	s.rest = s.rest[end:]
	return strings.ReplaceAll(name, `\`, "")
}

// localCharacterSize returns 0 if the text does not start with a part of a local name.
func localCharacterSize(text string, isFirst bool) int {
	const escapable, hex = `_~.-!$&'()*+,;=/?#@%`, digits + "abcdefABCDEF"
	c, size := utf8.DecodeRuneInString(text)
	switch {
	case c == ':' || unicode.Is(labelStart, c):
		return size
	case c == '\\' && len(text) > 1 && strings.IndexByte(escapable, text[1]) >= 0:
		return len(`\.`)
	case c == '%' && len(text) > 2 && strings.Trim(text[1:3], hex) == "":
		return len("%20")
	case !isFirst && (c == '.' || isNameCharacter(c)):
		return size
	}
	return 0
}

func (s *turtleScanner) labelledBlank() (quad.Value, error) {
	// Punctuation may follow a label directly, so only the grammar can tell where it ends.
	label := rdfScanner{rest: "_:" + nameAt(s.rest[len("_:"):]), strict: true}
	s.rest = s.rest[len(label.rest):]
	return label.blankNode()
}

func (s *turtleScanner) rdfLiteral() (quad.Value, error) {
	read := s.quoted
	if s.sees(`"""`) || s.sees("'''") {
		read = s.longString
	}
	text, err := read()
	switch {
	case err != nil:
		return nil, err
	case s.sees("@"):
		return s.tagged(text)
	case s.take("^^"):
		kind, err := s.anyIRI("a datatype")
		return typedLiteral(text, kind), err
	}
	return quad.String(text), nil
}

// longString reads a string in three quotation marks, which keeps its line endings.
func (s *turtleScanner) longString() (string, error) {
	mark := s.rest[:len(`"""`)]
	s.rest = s.rest[len(mark):]
	start := s.parser.number
	var text strings.Builder
	for text.Len() <= maxLineBytes {
		end := indexUnescaped(s.rest, mark)
		if end >= 0 {
			text.WriteString(s.rest[:end])
			s.rest = s.rest[end+len(mark):]
			return unescapeString(text.String())
		}
		text.WriteString(s.rest)
		text.WriteString(s.parser.ending)
		if !s.nextLine() {
			return "", &LineError{s.parser.report.Name, start, errOpenQuote}
		}
	}
	return "", &LineError{s.parser.report.Name, start, errLongToken}
}

// number reads an integer, a decimal or a double. A full stop that no digit or exponent follows ends the statement.
func (s *turtleScanner) number() (number quad.Value, found bool) {
	unsigned := withoutSign(s.rest)
	rest := strings.TrimLeft(unsigned, digits)
	found = len(rest) < len(unsigned)
	kind := xsdInteger
	if fraction, hasPoint := strings.CutPrefix(rest, "."); hasPoint {
		after := strings.TrimLeft(fraction, digits)
		hasDigits := len(after) < len(fraction)
		if hasDigits || withoutExponent(after) != after {
			found = found || hasDigits
			rest, kind = after, xsdDecimal
		}
	}
	if !found {
		return nil, false
	}
	if after := withoutExponent(rest); len(after) < len(rest) {
		rest, kind = after, xsdDouble
	}
	text := s.rest[:len(s.rest)-len(rest)]
	s.rest = rest
	return typedLiteral(text, kind), true
}

func withoutSign(text string) string {
	if text != "" && (text[0] == '+' || text[0] == '-') {
		return text[1:]
	}
	return text
}

func withoutExponent(text string) string {
	if text == "" || (text[0] != 'e' && text[0] != 'E') {
		return text
	}
	exponent := withoutSign(text[1:])
	rest := strings.TrimLeft(exponent, digits)
	if len(rest) == len(exponent) {
		return text
	}
	return rest
}
