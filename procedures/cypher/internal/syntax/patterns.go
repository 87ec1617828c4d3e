package syntax

import (
	"errors"
	"math"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

// Unbounded is the Max of a relationship that gives none.
const Unbounded = math.MaxInt64

func (p *parser) patterns() (list []*Pattern) {
	p.Separated(",", func() { list = append(list, p.pattern()) })
	return list
}

func (p *parser) pattern() *Pattern {
	pattern := &Pattern{At: p.here()}
	if p.Peek().IsName() && p.Ahead(1).Is("=") {
		pattern.Name = p.Name("a name for the path")
		p.Take()
	}
	switch {
	case p.acceptAll("shortestPath", "("):
		pattern.Search = ShortestPath
	case p.acceptAll("allShortestPaths", "("):
		pattern.Search = AllShortestPaths
	case p.seesOneOf("SHORTEST", "ANY", "ALL"):
		p.failHere("path selectors are not supported; use shortestPath( ) or allShortestPaths( )")
	}

	pattern.Nodes = append(pattern.Nodes, p.node())
	for p.startsRelationship(0) {
		pattern.Relationships = append(pattern.Relationships, p.relationship())
		pattern.Nodes = append(pattern.Nodes, p.node())
	}
	if p.sees("(") {
		p.refuseQuantified()
	}
	if pattern.Search != EveryPath {
		p.Expect(")")
	}
	return pattern
}

func (p *parser) refuseQuantified() {
	p.failHere("quantified path patterns are not supported; write a relationship with a star, as in -[:knows*1..3]->")
}

func (p *parser) node() *Element {
	if p.sees("(", "(") || p.seesOneOf("{", "+", "*") {
		p.refuseQuantified()
	}
	e := &Element{At: p.here()}
	if !p.Accept("(") {
		p.Unexpected("a node, as in (n:Person)")
	}
	p.nameAndLabels(e)
	p.conditions(e)
	p.Expect(")")
	return e
}

func (p *parser) nameAndLabels(e *Element) {
	if p.Peek().IsName() && !p.sees("WHERE") {
		e.Name = p.Name("a name")
	}
	if p.sees(":") {
		e.Labels = p.LabelExpression()
	}
}

func (p *parser) conditions(e *Element) {
	if p.sees("{") {
		e.Properties = p.MapLiteral()
	} else if p.sees("$") {
		e.Properties = p.Scalar()
	}
	e.Where = p.after("WHERE")
}

// startsRelationship looks so many tokens ahead.
func (p *parser) startsRelationship(at int) bool {
	return p.Ahead(at).Is("-") || (p.Ahead(at).Is("<") && p.Ahead(at+1).Is("-"))
}

func (p *parser) relationship() *Relationship {
	r := &Relationship{Element: Element{At: p.here()}, Min: 1, Max: 1}
	pointsLeft := p.Accept("<")
	p.Expect("-")
	if p.Accept("[") {
		p.nameAndLabels(&r.Element)
		if r.IsList = p.Accept("*"); r.IsList {
			r.Min, r.Max = p.lengths()
		}
		p.conditions(&r.Element)
		p.Expect("]")
	}
	p.Expect("-")
	switch pointsRight := p.Accept(">"); {
	case pointsRight && !pointsLeft:
		r.Direction = Forwards
	case pointsLeft && !pointsRight:
		r.Direction = Backwards
	}
	return r
}

// lengths reads what follows a star.
func (p *parser) lengths() (least, most int64) {
	if !p.Peek().IsNumber() && !p.sees("..") {
		return 1, Unbounded
	}
	least = p.length(1)
	if !p.Accept("..") {
		return least, least
	}
	return least, p.length(Unbounded)
}

func (p *parser) length(implied int64) int64 {
	if !p.Peek().IsNumber() {
		return implied
	}
	n := p.Scalar()
	if n.Value.Kind() != expr.IntKind {
		p.FailAt(n, errors.New("the length of a path must be a whole number"))
	}
	return n.Value.Int()
}
