package expr

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

var (
	literalWords = []string{"TRUE", "FALSE", "NULL"}
	// reservedWords are names only in backticks, in Cypher's syntax.
	reservedWords = []string{"AND", "CASE", "DISTINCT", "ELSE", "NOT", "OR", "THEN", "WHEN", "XOR"}
	// afterColumn is what may follow the name of a column in CALL, besides the word of a clause.
	afterColumn = append(slices.Concat(infix[:]...),
		",", ")", "]", ";", ".", "..", "ASC", "ASCENDING", "DESC", "DESCENDING")
)

func (p *Parser) atom() *Node {
	if p.grammar.Atom != nil {
		if n := p.grammar.Atom(); n != nil {
			return n
		}
	}
	if p.grammar.Syntax == CypherSyntax {
		if n := p.mapOrIteration(); n != nil {
			return n
		}
	}

	first := p.Peek()
	switch {
	case p.Accept("("):
		inner := p.Expression()
		p.Expect(")")
		inner.start, inner.end = first.offset, p.taken.end
		return inner
	case p.Accept("["):
		return p.operator(MakeList, first, first, p.expressionsUpTo("]")...)
	case p.startsCase():
		return p.caseExpression()
	case first.isOneOf(p.grammar.ClauseWords), p.grammar.Syntax == CypherSyntax && first.isOneOf(reservedWords):
		p.Unexpected("an expression")
		return p.literal(null, p.Peek())
	case !first.IsName() || first.isOneOf(literalWords):
		return p.Scalar()
	case p.startsFunction():
		return p.function()
	}
	return p.Name("a name")
}

func (p *Parser) expressionsUpTo(closing string) (list []*Node) {
	p.ListUpTo(closing, func() { list = append(list, p.Expression()) })
	return list
}

// startsCase leaves CALL its columns that are called case.
func (p *Parser) startsCase() bool {
	if !p.Peek().Is("CASE") {
		return false
	}
	next := p.Ahead(1)
	isColumn := next.IsEnd() || next.isOneOf(afterColumn) || next.isOneOf(p.grammar.ClauseWords)
	return p.grammar.Syntax == CypherSyntax || !isColumn
}

func (p *Parser) caseExpression() *Node {
	first := p.Take()
	n := &Node{Form: CaseForm}
	if !p.Peek().Is("WHEN") {
		n.Form = SimpleCaseForm
		n.Operands = append(n.Operands, p.Expression())
	}
	p.Expect("WHEN")
	p.Separated("WHEN", func() {
		n.Operands = append(n.Operands, p.Expression())
		p.Expect("THEN")
		n.Operands = append(n.Operands, p.Expression())
	})
	otherwise := p.literal(null, first)
	if p.Accept("ELSE") {
		otherwise = p.Expression()
	}
	n.Operands = append(n.Operands, otherwise)
	p.Expect("END")
	return p.finish(n, first, first)
}

func (p *Parser) startsFunction() bool {
	next := 1
	for p.Ahead(next).Is(".") && p.Ahead(next+1).IsName() {
		next += 2
	}
	return p.Ahead(next).Is("(")
}

func (p *Parser) function() *Node {
	first := p.Peek()
	n := &Node{Form: FunctionForm, Name: strings.ToLower(p.DottedName("function").Name)}
	p.Expect("(")
	n.Distinct = p.Accept("DISTINCT")
	if n.Name == "count" && p.Accept("*") {
		// To count every row is to count something that is never null.
		n.Operands = []*Node{p.literal(Bool(true), first)}
		p.Expect(")")
	} else {
		n.Operands = p.expressionsUpTo(")")
	}
	return p.finish(n, first, first)
}

func (p *Parser) literal(v Value, first Token) *Node {
	return p.finish(&Node{Form: LiteralForm, Value: v}, first, first)
}

// Scalar parses a $parameter, or a literal other than a list.
func (p *Parser) Scalar() *Node {
	first := p.Peek()
	switch {
	case p.Accept("TRUE"), p.Accept("FALSE"):
		return p.literal(Bool(first.Is("TRUE")), first)
	case p.Accept("NULL"):
		return p.literal(null, first)
	case p.Accept("$"):
		return p.parameter(first)
	case first.IsString():
		return p.literal(Text(p.Take().Text), first)
	case p.Accept("-"):
		return p.literal(p.number("-"), first)
	}
	return p.literal(p.number(""), first)
}

func (p *Parser) parameter(first Token) *Node {
	name := p.Peek()
	if !name.IsName() && (name.kind != numberToken || !isDigits(name.Text)) {
		p.Unexpected("the name of a query parameter")
	}
	p.Take()
	if p.grammar.Parameter == nil {
		return p.finish(&Node{Form: ParameterForm, Name: name.Text}, first, first)
	}
	v, err := p.grammar.Parameter(name.Text)
	if err != nil {
		p.Fail(name, err)
	}
	return p.literal(v, first)
}

func isDigits(text string) bool { return strings.Trim(text, "0123456789") == "" }

func (p *Parser) number(sign string) Value {
	if p.Peek().kind != numberToken {
		p.Unexpected("a value, with text in quotes")
		return null
	}
	t := p.Take()
	v, err := parseNumber(sign, t.Text, p.grammar.Syntax)
	if err != nil {
		p.Fail(t, fmt.Errorf("%s %w", t, err))
	}
	return v
}

func parseNumber(sign, digits string, syntax Syntax) (Value, error) {
	if digits[0] == '0' && isDigitAt(digits, 1) {
		return null, errors.New("would lose its zeros as a number; put an id in quotes")
	}
	base := 10
	if strings.HasPrefix(digits, "0x") || strings.HasPrefix(digits, "0o") {
		base = 0 // The prefix tells.
	}
	n, err := strconv.ParseInt(sign+digits, base, 64)
	if err == nil {
		return Int(n), nil
	}
	if syntax == CypherSyntax && errors.Is(err, strconv.ErrRange) && (base == 0 || isDigits(digits)) {
		return null, errors.New("is too large for an integer")
	}

	x, isNumber := parseDecimal(sign + digits)
	if syntax == CallSyntax {
		x, isNumber = parseFinite(sign + digits)
	}
	if !isNumber {
		return null, errors.New("is not a finite number")
	}
	return Float(x), nil
}

// parseFinite reads a float in any of Go's spellings.
func parseFinite(text string) (x float64, ok bool) {
	x, err := strconv.ParseFloat(text, 64)
	return x, err == nil && isFinite(x)
}

// parseDecimal reads a float in Cypher's spelling.
func parseDecimal(text string) (x float64, ok bool) {
	if strings.ContainsAny(text, "_xX") {
		return 0, false
	}
	return parseFinite(text)
}
