package expr

import (
	"fmt"
	"strconv"
)

// A Syntax is a way to read expressions.
type Syntax uint8

const (
	// CypherSyntax is the usual one.
	CypherSyntax Syntax = iota
	// CallSyntax lets operators and CASE name columns, nests less deep, and reads an
	// integer that is too large as a float. It has no maps, labels or iterations.
	CallSyntax
)

// A Grammar is what a parser of clauses tells the parser of their expressions.
type Grammar struct {
	Syntax Syntax
	// ClauseWords are names only in backticks, or a missing expression would swallow the next clause.
	ClauseWords []string
	// Parameter, if set, gives each $name its value as it is read, which makes it a literal.
	Parameter func(name string) (Value, error)
	// Atom, if set, is asked first wherever an atom starts. It takes nothing and returns nil to decline.
	Atom func() *Node
}

// A Parser reads tokens and expressions for a parser of clauses. It keeps its first
// error, and from then on sees only the end of the text.
type Parser struct {
	grammar Grammar
	source  string
	tokens  []Token // The last is the end.
	taken   Token   // The last one.
	depth   int
	barEnds bool // A bare | ends the expression, and joins no labels.
	err     error
}

// NewParser starts on a query.
func NewParser(source string, g Grammar) *Parser { return newParser(source, "query", g) }

func newParser(source, subject string, g Grammar) *Parser {
	tokens, err := lex(source, subject)
	end := Token{kind: endToken, Text: subject, offset: len(source)}
	return &Parser{grammar: g, source: source, tokens: append(tokens, end), err: err}
}

// Parse reads one whole expression. A fault in it is an [*Error].
func Parse(source string) (*Node, error) {
	p := newParser(source, "expression", Grammar{})
	n := p.Expression()
	if !p.Peek().IsEnd() {
		p.Unexpected("an operator or the end")
	}
	if p.err != nil {
		return nil, p.err
	}
	return n, nil
}

// Err returns the first fault, as an [*Error]. Once there is one, nothing that was parsed may be used.
func (p *Parser) Err() error { return p.err }

// Fail notes a fault at a token.
func (p *Parser) Fail(at Token, err error) { p.failAt(at.offset, err) }

// FailAt notes a fault at an expression.
func (p *Parser) FailAt(n *Node, err error) { p.failAt(n.at, err) }

func (p *Parser) failAt(offset int, err error) {
	if p.err == nil {
		p.err = errorAt(p.source, offset, err)
		p.tokens = p.tokens[len(p.tokens)-1:]
	}
}

// Unexpected notes that the next token is not what was wanted.
func (p *Parser) Unexpected(wanted string) {
	p.Fail(p.Peek(), fmt.Errorf("expected %s, but found %s", wanted, p.Peek()))
}

// Peek returns the next token.
func (p *Parser) Peek() Token { return p.tokens[0] }

// Ahead returns the token that is some way past the next.
func (p *Parser) Ahead(count int) Token { return p.tokens[min(count, len(p.tokens)-1)] }

// Taken returns the last token that was taken.
func (p *Parser) Taken() Token { return p.taken }

// Take returns the next token, and moves past it.
func (p *Parser) Take() Token {
	t := p.Peek()
	if !t.IsEnd() {
		p.taken = t
		p.tokens = p.tokens[1:]
	}
	return t
}

// Accept takes a keyword, in any letter case, or punctuation, if that is next.
func (p *Parser) Accept(text string) bool {
	found := p.Peek().Is(text)
	if found {
		p.Take()
	}
	return found
}

// Expect is [Parser.Accept] for what must be next.
func (p *Parser) Expect(text string) {
	if !p.Accept(text) {
		p.Unexpected(strconv.Quote(text))
	}
}

// Name takes a word, or a name in backticks.
func (p *Parser) Name(wanted string) *Node {
	if !p.Peek().IsName() {
		p.Unexpected(wanted)
	}
	t := p.Take()
	return p.finish(&Node{Form: NameForm, Name: t.Text}, t, t)
}

// DottedName takes names with dots between them, as one. The noun says what they name.
func (p *Parser) DottedName(noun string) *Node {
	first := p.Peek()
	name := []byte(p.Name("the name of a " + noun).Name)
	for p.Accept(".") {
		name = append(name, '.')
		name = append(name, p.Name("the rest of the "+noun+"'s name").Name...)
	}
	return p.finish(&Node{Form: NameForm, Name: string(name)}, first, first)
}

// Separated parses one element, and then another after each separator.
func (p *Parser) Separated(separator string, element func()) {
	element()
	for p.Accept(separator) {
		element()
	}
}

// ListUpTo parses any number of elements with commas between them, and then the closing bracket.
func (p *Parser) ListUpTo(closing string, element func()) {
	if p.Accept(closing) {
		return
	}
	p.Separated(",", element)
	p.Expect(closing)
}

// Hosted makes a [HostForm] of the text from a token to the last one taken.
func (p *Parser) Hosted(first Token, host fmt.Stringer) *Node {
	return p.finish(&Node{Form: HostForm, Host: host}, first, first)
}

// Mark returns a null that only carries the place of a token, for errors.
func (p *Parser) Mark(at Token) *Node {
	return &Node{source: p.source, at: at.offset, start: at.offset, end: max(at.offset, at.end)}
}

// Nest runs parse one level deeper. Past the limit, it notes a fault instead.
func (p *Parser) Nest(parse func()) {
	limit := maxDepth
	if p.grammar.Syntax == CallSyntax {
		limit = maxCallDepth
	}
	if p.depth == limit {
		p.Fail(p.Peek(), fmt.Errorf("expressions are nested more than %d deep", limit))
		return
	}
	p.depth++
	parse()
	p.depth--
}

// finish gives a node its own token, and the text from its first token to the last one taken.
func (p *Parser) finish(n *Node, first, own Token) *Node {
	n.source = p.source
	n.at = own.offset
	n.start = first.offset
	n.end = max(first.offset, p.taken.end)
	return n
}
