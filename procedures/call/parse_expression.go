package call

import (
	"fmt"
	"slices"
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
		p.fail(p.tokens[0], fmt.Errorf("expressions are nested more than %d deep", maxDepth))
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

func (p *parser) binary(level int) *expression {
	first := p.tokens[0]
	switch {
	case level == len(precedence):
		return p.atom()
	case level == comparisonLevel && p.accept("NOT"):
		return p.operator("NOT", first, first, p.nested(func() *expression { return p.binary(level) }))
	}
	left := p.binary(level + 1)
	for isFirst := true; ; isFirst = false {
		at := p.tokens[0]
		i := slices.IndexFunc(precedence[level], p.accept)
		if i < 0 {
			return left
		}
		switch name := precedence[level][i]; {
		case name == "IS":
			if p.accept("NOT") {
				name += " NOT"
			}
			p.expect("NULL")
			left = p.operator(name+" NULL", first, at, left)
		case name == "STARTS" || name == "ENDS":
			p.expect("WITH")
			left = p.operator(name+" WITH", first, at, left, p.binary(level+1))
		case level == comparisonLevel:
			if isFirst {
				left = &expression{form: chainForm, at: at, operands: []*expression{left}}
			} else if len(left.comparisons) == maxDepth {
				p.fail(at, fmt.Errorf("more than %d comparisons are chained", maxDepth))
			}
			left.comparisons, left.operands = append(left.comparisons, name), append(left.operands, p.binary(level+1))
			p.finish(left, first)
		default:
			left = p.operator(name, first, at, left, p.binary(level+1))
		}
	}
}

// clauseWords cannot name a column without backticks, or a missing expression would swallow the next clause.
var clauseWords = []string{"CALL", "YIELD", "WHERE", "RETURN", "ORDER", "SKIP", "LIMIT", "AS"}

func (p *parser) atom() *expression {
	first := p.tokens[0]
	word := strings.ToUpper(first.text)
	switch {
	case p.accept("("):
		inner := *p.expression()
		p.expect(")")
		return p.finish(&inner, first)
	case p.accept("["):
		return p.operator("[]", first, first, p.expressionsUpTo("]")...)
	case p.accept("-"):
		return p.operator("negate", first, first, p.nested(p.atom))
	case first.kind == wordToken && slices.Contains(clauseWords, word):
		p.unexpected("an expression")
		return new(expression)
	case first.kind != quotedNameToken && (first.kind != wordToken || word == "TRUE" || word == "FALSE" || word == "NULL"):
		return p.finish(&expression{at: first, value: p.scalar()}, first)
	}
	e := &expression{form: columnForm, at: p.take(), name: first.text}
	if first.kind == wordToken && p.accept("(") {
		e.form, e.name, e.distinct = functionForm, strings.ToLower(first.text), p.accept("DISTINCT")
		if e.name == "count" && p.accept("*") {
			e.operands = []*expression{{at: first, value: procedures.Bool(true)}}
			p.expect(")")
		} else {
			e.operands = p.expressionsUpTo(")")
		}
	}
	return p.finish(e, first)
}

func (p *parser) expressionsUpTo(closing string) (list []*expression) {
	if !p.accept(closing) {
		p.commaList(func() { list = append(list, p.expression()) })
		p.expect(closing)
	}
	return list
}
