package expr

import "strings"

var quantifiers = []string{"all", "any", "none", "single"}

// mapOrIteration parses an atom that CALL does not have, or returns nil.
func (p *Parser) mapOrIteration() *Node {
	first, second := p.Peek(), p.Ahead(1)
	switch {
	case first.Is("{"):
		return p.MapLiteral()
	case first.Is("[") && p.startsComprehension():
		return p.comprehension()
	case second.Is("(") && first.isOneOf(quantifiers):
		return p.quantifier()
	case second.Is("(") && first.Is(Reduce):
		return p.reduce()
	case second.Is("{") && p.isVariable(first):
		return p.projection()
	}
	return nil
}

func (p *Parser) isVariable(t Token) bool {
	return t.IsName() && !t.isOneOf(literalWords) && !t.isOneOf(reservedWords) && !t.isOneOf(p.grammar.ClauseWords)
}

func (p *Parser) variable() *Node {
	const wanted = "the name of a variable"
	if !p.isVariable(p.Peek()) {
		p.Unexpected(wanted)
	}
	return p.Name(wanted)
}

// MapLiteral parses keys and values in braces.
func (p *Parser) MapLiteral() *Node {
	first := p.Peek()
	n := &Node{Form: MapForm}
	p.Expect("{")
	p.ListUpTo("}", func() { p.entry(n) })
	return p.finish(n, first, first)
}

func (p *Parser) entry(n *Node) {
	key := p.Name("a key").Name
	p.Expect(":")
	n.addEntry(key, p.Expression())
}

func (n *Node) addEntry(key string, value *Node) {
	n.Keys = append(n.Keys, key)
	n.Operands = append(n.Operands, value)
}

func (p *Parser) projection() *Node {
	first := p.Peek()
	subject := p.variable()
	n := &Node{Form: ProjectionForm, Operands: []*Node{subject}}
	own := p.Take()
	p.ListUpTo("}", func() {
		dot := p.Peek()
		switch {
		case p.Ahead(1).Is(":"):
			p.entry(n)
		case !p.Accept("."):
			variable := p.variable()
			n.addEntry(variable.Name, variable)
		case p.Accept("*"):
			n.Name = "*"
		default:
			key := p.Name("the name of a property").Name
			read := &Node{Form: PropertyForm, Name: key, Operands: []*Node{new(*subject)}}
			n.addEntry(key, p.finish(read, dot, p.taken))
		}
	})
	return p.finish(n, first, own)
}

// startsComprehension tells [x IN list] from a list such as [x IN list, y], by its comma.
func (p *Parser) startsComprehension() bool {
	if !p.isVariable(p.Ahead(1)) || !p.Ahead(2).Is("IN") {
		return false
	}
	depth := 0
	for _, t := range p.tokens {
		if t.kind != punctuationToken {
			continue
		}
		switch t.Text {
		case "(", "[", "{":
			depth++
		case ")", "]", "}":
			depth--
		}
		if depth == 0 || (depth == 1 && t.Text == ",") {
			return depth == 0
		}
	}
	return true
}

// iterationOver parses x IN list.
func (p *Parser) iterationOver(name string) *Node {
	item := p.variable()
	p.Expect("IN")
	return &Node{Form: IterationForm, Name: name, Variables: []*Node{item}, Operands: []*Node{p.BeforeBar()}}
}

func (p *Parser) comprehension() *Node {
	first := p.Take()
	n := p.iterationOver(Comprehension)
	condition := p.literal(Bool(true), first)
	if p.Accept("WHERE") {
		condition = p.BeforeBar()
	}
	result := new(*n.Variables[0])
	if p.Accept("|") {
		result = p.Expression()
	}
	p.Expect("]")
	n.Operands = append(n.Operands, condition, result)
	return p.finish(n, first, first)
}

func (p *Parser) quantifier() *Node {
	first := p.Take()
	p.Expect("(")
	n := p.iterationOver(strings.Map(foldRune, first.Text))
	p.Expect("WHERE")
	n.Operands = append(n.Operands, p.Expression())
	p.Expect(")")
	return p.finish(n, first, first)
}

func (p *Parser) reduce() *Node {
	first := p.Take()
	p.Expect("(")
	accumulator := p.variable()
	p.Expect("=")
	initial := p.Expression()
	p.Expect(",")
	n := p.iterationOver(Reduce)
	p.Expect("|")
	n.Variables = append(n.Variables, accumulator)
	n.Operands = append(n.Operands, initial, p.Expression())
	p.Expect(")")
	return p.finish(n, first, first)
}
