package expr

// LabelExpression parses a colon and the labels or types after it, as in :A:B, :A|:B and :!A&(B|C).
// It gives names under the operators AND, OR and NOT.
func (p *Parser) LabelExpression() *Node {
	p.Expect(":")
	return p.anyLabel(false)
}

func (p *Parser) anyLabel(barEnds bool) *Node {
	first := p.Peek()
	n := p.allLabels()
	for !barEnds && p.Peek().Is("|") {
		own := p.Take()
		p.Accept(":")
		n = p.operator("OR", first, own, n, p.allLabels())
	}
	return n
}

func (p *Parser) allLabels() *Node {
	first := p.Peek()
	n := p.label()
	for p.Peek().Is("&") || p.Peek().Is(":") {
		own := p.Take()
		n = p.operator("AND", first, own, n, p.label())
	}
	return n
}

func (p *Parser) label() *Node {
	first := p.Peek()
	switch {
	case p.Accept("!"):
		return p.operator("NOT", first, first, p.deeper(p.label))
	case p.Accept("("):
		inner := p.deeper(func() *Node { return p.anyLabel(false) })
		p.Expect(")")
		return inner
	}
	return p.Name("a label or a type")
}
