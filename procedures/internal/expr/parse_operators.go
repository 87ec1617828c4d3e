package expr

import "fmt"

// The levels of precedence, loosest first.
const (
	orLevel = iota
	xorLevel
	andLevel
	notLevel
	comparisonLevel
	predicateLevel
	sumLevel
	productLevel
	powerLevel
	signLevel
	labelLevel
	postfixLevel
)

// infix has the first token of each operator that follows an operand, by level.
var infix = [signLevel][]string{
	orLevel:         {"OR"},
	xorLevel:        {"XOR"},
	andLevel:        {"AND"},
	comparisonLevel: {"=", "<>", "!=", "<=", ">=", "<", ">"},
	predicateLevel:  {"IN", "CONTAINS", "STARTS", "ENDS", "IS", "=~"},
	sumLevel:        {"+", "-"},
	productLevel:    {"*", "/", "%"},
	powerLevel:      {"^"},
}

// Expression parses an expression, and stops at the first token that cannot go on with it.
func (p *Parser) Expression() *Node { return p.whole(false) }

// BeforeBar parses an expression that a bare | ends, as the list of a comprehension is.
func (p *Parser) BeforeBar() *Node { return p.whole(true) }

func (p *Parser) whole(barEnds bool) *Node {
	outer := p.barEnds
	p.barEnds = barEnds
	n := p.nested(orLevel)
	p.barEnds = outer
	return n
}

func (p *Parser) nested(level int) *Node { return p.deeper(func() *Node { return p.level(level) }) }

// deeper is [Parser.Nest] for what gives a node.
func (p *Parser) deeper(parse func() *Node) (n *Node) {
	p.Nest(func() { n = parse() })
	if n == nil {
		return p.Mark(p.Peek())
	}
	return n
}

// level parses the operators of one level of precedence and all tighter ones.
func (p *Parser) level(level int) *Node {
	switch level {
	case notLevel:
		return p.negation()
	case comparisonLevel:
		return p.chain()
	case signLevel:
		return p.signed()
	}
	return p.binary(level)
}

func (p *Parser) operator(name string, first, own Token, operands ...*Node) *Node {
	return p.finish(&Node{Form: OperatorForm, Name: name, Operands: operands}, first, own)
}

// binary groups to the left.
func (p *Parser) binary(level int) *Node {
	first := p.Peek()
	left := p.level(level + 1)
	for {
		own := p.Peek()
		name := p.acceptOperator(level)
		switch name {
		case "":
			return left
		case "IS":
			if p.Accept("NOT") {
				name += " NOT"
			}
			p.Expect("NULL")
			left = p.operator(name+" NULL", first, own, left)
		case "STARTS", "ENDS":
			p.Expect("WITH")
			left = p.operator(name+" WITH", first, own, left, p.level(level+1))
		default:
			left = p.operator(name, first, own, left, p.level(level+1))
		}
	}
}

// acceptOperator takes an operator of a level and returns it, or returns "".
func (p *Parser) acceptOperator(level int) string {
	if p.Peek().Is("!=") && level == comparisonLevel {
		p.Take()
		return "<>"
	}
	for _, name := range infix[level] {
		if p.Accept(name) {
			return name
		}
	}
	return ""
}

func (p *Parser) negation() *Node {
	first := p.Peek()
	if p.Accept("NOT") {
		return p.operator("NOT", first, first, p.nested(notLevel))
	}
	return p.chain()
}

// chain parses comparisons in a row, such as a < b <= c.
func (p *Parser) chain() *Node {
	first := p.Peek()
	left := p.level(predicateLevel)
	own := p.Peek()
	if !own.isOneOf(infix[comparisonLevel]) {
		return left
	}

	n := &Node{Form: ChainForm, Operands: []*Node{left}}
	for p.Peek().isOneOf(infix[comparisonLevel]) {
		if p.grammar.Syntax == CallSyntax && len(n.Comparisons) == maxCallDepth {
			p.Fail(p.Peek(), fmt.Errorf("more than %d comparisons are chained", maxCallDepth))
		}
		n.Comparisons = append(n.Comparisons, p.acceptOperator(comparisonLevel))
		n.Operands = append(n.Operands, p.level(predicateLevel))
	}
	return p.finish(n, first, own)
}

func (p *Parser) signed() *Node {
	first := p.Peek()
	isCypher := p.grammar.Syntax == CypherSyntax
	switch {
	case isCypher && first.Is("-") && p.Ahead(1).IsNumber() && !p.Ahead(2).isOneOf(postfixes):
		return p.Scalar() // The least integer is not the negation of any.
	case p.Accept("-"):
		n := p.operator(Negate, first, first, p.nested(signLevel))
		if isCypher {
			n.absorbSign()
		}
		return n
	case p.Accept("+"):
		return p.operator(Plus, first, first, p.nested(signLevel))
	}
	return p.Operand()
}

// Operand parses an atom with its properties, indexes, slices and labels.
func (p *Parser) Operand() *Node {
	first := p.Peek()
	n := p.postfix()
	own := p.Peek()
	if p.grammar.Syntax == CallSyntax || !p.Accept(":") {
		return n
	}
	return p.finish(&Node{Form: LabelForm, Operands: []*Node{n}, Labels: p.anyLabel(p.barEnds)}, first, own)
}

var postfixes = []string{".", "["}

// postfix parses an atom with its properties, indexes and slices.
func (p *Parser) postfix() *Node {
	first := p.Peek()
	n := p.atom()
	for p.Peek().isOneOf(postfixes) {
		if own := p.Take(); own.Is("[") {
			n = p.subscript(n, first, own)
			continue
		}
		name := p.Name("the name of a property").Name
		n = p.finish(&Node{Form: PropertyForm, Name: name, Operands: []*Node{n}}, first, p.taken)
	}
	return n
}

// subscript parses what follows the opening bracket of an index or a slice.
func (p *Parser) subscript(of *Node, first, own Token) *Node {
	from := p.literal(sliceStart, own)
	if !p.Peek().Is("..") {
		from = p.Expression()
	}
	if !p.Accept("..") {
		p.Expect("]")
		return p.operator(Index, first, own, of, from)
	}

	to := p.literal(sliceEnd, own)
	if !p.Peek().Is("]") {
		to = p.Expression()
	}
	p.Expect("]")
	return p.operator(Slice, first, own, of, from, to)
}
