package call

import (
	"fmt"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

type form uint8

const (
	constantForm form = iota
	columnForm
	operatorForm
	chainForm // Comparisons in a row.
	functionForm
)

type expression struct {
	form        form
	at          token
	text        string           // As it was written.
	name        string           // Of the column, operator or function.
	value       procedures.Value // Of a constant.
	operands    []*expression
	comparisons []string // For a chain, one between each two operands.
	distinct    bool     // For an aggregate.
}

func columnExpression(name string, at token) *expression {
	return &expression{form: columnForm, at: at, name: name, text: name}
}

// title is what a column is called that has no AS.
func (e *expression) title() string {
	if e.form == columnForm {
		return e.name
	}
	return e.text
}

// precedence lists the binary operators, loosest first. NOT binds between AND and the comparisons.
var precedence = [][]string{
	{"OR"}, {"XOR"}, {"AND"},
	{"=", "<>", "!=", "<=", ">=", "<", ">"},
	{"IN", "CONTAINS", "STARTS", "ENDS", "IS"},
	{"+", "-"}, {"*", "/", "%"}, {"^"},
}

const (
	comparisonLevel = 3
	maxDepth        = 64
)

func (p *parser) expression() *expression { return p.nested(func() *expression { return p.binary(0) }) }

func (p *parser) nested(parse func() *expression) *expression {
	p.depth++
	if p.depth > maxDepth {
		p.fail(p.peek(), fmt.Errorf("expressions are nested more than %d deep", maxDepth))
		return new(expression)
	}
	defer func() { p.depth-- }()
	return parse()
}

// finish notes the text from a token to the last one taken.
func (p *parser) finish(e *expression, from token) *expression {
	e.text = p.text[from.offset:max(from.offset, p.taken.end)]
	return e
}

func (p *parser) operator(name string, from, at token, operands ...*expression) *expression {
	return p.finish(&expression{form: operatorForm, at: at, name: name, operands: operands}, from)
}

// binary parses the operators of one level of precedence and all tighter ones. They group to the left.
func (p *parser) binary(level int) *expression {
	switch level {
	case len(precedence):
		return p.atom()
	case comparisonLevel:
		return p.comparison()
	}

	first := p.peek()
	left := p.binary(level + 1)
	for {
		at := p.peek()
		name := p.acceptOperator(level)
		switch name {
		case "":
			return left
		case "IS":
			if p.accept("NOT") {
				name += " NOT"
			}
			p.expect("NULL")
			left = p.operator(name+" NULL", first, at, left)
		case "STARTS", "ENDS":
			p.expect("WITH")
			left = p.operator(name+" WITH", first, at, left, p.binary(level+1))
		default:
			left = p.operator(name, first, at, left, p.binary(level+1))
		}
	}
}

// acceptOperator takes an operator of a level and returns it, or returns "".
func (p *parser) acceptOperator(level int) string {
	for _, name := range precedence[level] {
		if p.accept(name) {
			return name
		}
	}
	return ""
}

// comparison parses any NOTs, and then a chain such as a < b <= c.
func (p *parser) comparison() *expression {
	first := p.peek()
	if p.accept("NOT") {
		return p.operator("NOT", first, first, p.nested(p.comparison))
	}

	left := p.binary(comparisonLevel + 1)
	e := &expression{form: chainForm, at: p.peek(), operands: []*expression{left}}
	for {
		at := p.peek()
		name := p.acceptOperator(comparisonLevel)
		if name == "" {
			break
		}
		if len(e.comparisons) == maxDepth {
			p.fail(at, fmt.Errorf("more than %d comparisons are chained", maxDepth))
		}
		e.comparisons = append(e.comparisons, name)
		e.operands = append(e.operands, p.binary(comparisonLevel+1))
	}

	if e.comparisons == nil {
		return left
	}
	return p.finish(e, first)
}

// clauseWords cannot name a column without backticks, or a missing expression would swallow the next clause.
var clauseWords = []string{"CALL", "YIELD", "WHERE", "RETURN", "ORDER", "SKIP", "LIMIT", "AS"}

func (p *parser) atom() *expression {
	first := p.peek()
	switch {
	case p.accept("("):
		inner := *p.expression()
		p.expect(")")
		return p.finish(&inner, first)
	case p.accept("["):
		return p.operator("[]", first, first, p.expressionsUpTo("]")...)
	case p.accept("-"):
		return p.operator("negate", first, first, p.nested(p.atom))
	case first.isOneOf(clauseWords...):
		p.unexpected("an expression")
		return new(expression)
	case !first.isName() || first.isOneOf("TRUE", "FALSE", "NULL"):
		return p.finish(&expression{form: constantForm, at: first, value: p.scalar()}, first)
	}

	p.take()
	if first.kind == wordToken && p.accept("(") {
		return p.finish(p.function(first), first)
	}
	return p.finish(columnExpression(first.text, first), first)
}

// function parses what follows a function's opening bracket.
func (p *parser) function(name token) *expression {
	e := &expression{form: functionForm, at: name, name: strings.ToLower(name.text)}
	e.distinct = p.accept("DISTINCT")
	if e.name == "count" && p.accept("*") {
		// To count every row is to count something that is never null.
		e.operands = []*expression{{form: constantForm, at: name, value: procedures.Bool(true)}}
		p.expect(")")
		return e
	}
	e.operands = p.expressionsUpTo(")")
	return e
}

func (p *parser) expressionsUpTo(closing string) (list []*expression) {
	p.listUpTo(closing, func() { list = append(list, p.expression()) })
	return list
}
