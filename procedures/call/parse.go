package call

import (
	"fmt"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// A query is one or more of
//
//	CALL name[({key: value, ...})] [YIELD column [AS name], ...] [WHERE condition]
//
// and then
//
//	[RETURN [DISTINCT] expression [AS name], ...] [ORDER BY expression [ASC|DESC], ...] [SKIP n] [LIMIT n]
type query struct {
	calls    []callClause
	distinct bool
	returns  []item // Nil for every column.
	order    []sortKey
	skip     int
	limit    int
}

const noLimit = -1

type callClause struct {
	procedure token
	arguments procedures.Arguments
	yield     []item // Nil for every column.
	where     *expression
}

type item struct {
	*expression
	alias string
}

type sortKey struct {
	*expression
	descending bool
}

// A parser keeps its first error, and from then on sees only the end of the query.
type parser struct {
	text       string
	tokens     []token
	parameters procedures.Arguments
	taken      token // The last one.
	depth      int
	err        error
}

func parse(text string, parameters procedures.Arguments) (*query, error) {
	tokens, err := lex(text)
	if err != nil {
		return nil, err
	}
	p := &parser{text: text, tokens: tokens, parameters: parameters}
	q := p.query()
	return q, p.err
}

func (p *parser) query() *query {
	q := &query{limit: noLimit}
	p.expect("CALL")
	p.separated("CALL", func() {
		q.calls = append(q.calls, p.call())
		if len(q.calls) > maxCalls {
			p.fail(p.taken, fmt.Errorf("a query can make at most %d calls", maxCalls))
		}
	})

	if p.accept("RETURN") {
		q.distinct = p.accept("DISTINCT")
		q.returns = p.items(p.expression)
	}
	if p.accept("ORDER") {
		p.expect("BY")
		q.order = p.sortKeys()
	}
	if p.accept("SKIP") {
		q.skip = p.count()
	}
	if p.accept("LIMIT") {
		q.limit = p.count()
	}

	p.accept(";")
	if p.peek().kind != endToken {
		p.unexpected("CALL, YIELD, WHERE, RETURN, ORDER BY, SKIP or LIMIT, in that order")
	}
	return q
}

const (
	maxCalls   = 16
	maxColumns = 256 // Of one YIELD, RETURN or ORDER BY.
)

func (p *parser) checkColumns(count int) {
	if count > maxColumns {
		p.fail(p.taken, fmt.Errorf("a clause can have at most %d columns", maxColumns))
	}
}

func (p *parser) call() (c callClause) {
	c.procedure = p.name("the name of a procedure")
	for p.accept(".") {
		c.procedure.text += "." + p.name("the rest of the procedure's name").text
	}

	if p.accept("(") && !p.accept(")") {
		c.arguments = p.arguments()
		p.expect(")")
	}
	if p.accept("YIELD") {
		c.yield = p.items(p.columnName)
	}
	if p.accept("WHERE") {
		c.where = p.expression()
	}
	return c
}

func (p *parser) columnName() *expression {
	name := p.name("the name of a column")
	return columnExpression(name.text, name)
}

func (p *parser) fail(at token, err error) {
	if p.err != nil {
		return
	}
	p.err = errorAt(p.text, at.offset, err)
	p.tokens = p.tokens[len(p.tokens)-1:]
}

func (p *parser) unexpected(wanted string) {
	p.fail(p.peek(), fmt.Errorf("expected %s, but found %s", wanted, p.peek()))
}

func (p *parser) peek() token { return p.tokens[0] }

func (p *parser) take() token {
	t := p.peek()
	if t.kind != endToken {
		p.taken = t
		p.tokens = p.tokens[1:]
	}
	return t
}

// accept takes a keyword, in any letter case, or punctuation.
func (p *parser) accept(text string) bool {
	t := p.peek()
	found := (t.kind == wordToken || t.kind == punctuationToken) && strings.EqualFold(t.text, text)
	if found {
		p.take()
	}
	return found
}

func (p *parser) expect(text string) {
	if !p.accept(text) {
		p.unexpected(strconv.Quote(text))
	}
}

func (p *parser) name(wanted string) token {
	if !p.peek().isName() {
		p.unexpected(wanted)
	}
	return p.take()
}

// separated parses one element, and then another after each separator.
func (p *parser) separated(separator string, element func()) {
	element()
	for p.accept(separator) {
		element()
	}
}

// listUpTo parses any number of elements with commas between them, and then the closing bracket.
func (p *parser) listUpTo(closing string, element func()) {
	if p.accept(closing) {
		return
	}
	p.separated(",", element)
	p.expect(closing)
}

func (p *parser) arguments() procedures.Arguments {
	arguments := procedures.Arguments{}
	p.expect("{")
	p.listUpTo("}", func() {
		key := p.argumentName()
		if _, repeated := arguments[key.text]; repeated {
			p.fail(key, fmt.Errorf("%s is given twice", key))
		}
		p.expect(":")
		arguments[key.text] = p.value()
	})
	return arguments
}

// argumentName may be in quotes, as in JSON.
func (p *parser) argumentName() token {
	if p.peek().kind == stringToken {
		return p.take()
	}
	return p.name("the name of a parameter")
}

func (p *parser) value() procedures.Value {
	if !p.accept("[") {
		return p.scalar()
	}
	var items []procedures.Value
	p.listUpTo("]", func() { items = append(items, p.scalar()) })
	return procedures.List(items...)
}

func (p *parser) scalar() procedures.Value {
	switch {
	case p.accept("true"):
		return procedures.Bool(true)
	case p.accept("false"):
		return procedures.Bool(false)
	case p.accept("null"):
		return null
	case p.accept("$"):
		return p.parameter()
	case p.peek().kind == stringToken:
		return procedures.Text(p.take().text)
	case p.accept("-"):
		return p.number("-")
	}
	return p.number("")
}

func (p *parser) parameter() procedures.Value {
	name := p.name("the name of a query parameter")
	v, given := p.parameters[name.text]
	if !given {
		known := slices.Sorted(maps.Keys(p.parameters))
		p.fail(name, store.Unknown("query parameter", name.text, slices.Values(known)))
	}
	return v
}

func (p *parser) number(sign string) procedures.Value {
	if p.peek().kind != numberToken {
		p.unexpected("a value, with text in quotes")
	}
	t := p.take()
	if strings.HasPrefix(t.text, "0") && isDigitAt(t.text, 1) {
		p.fail(t, fmt.Errorf("%s would lose its zeros as a number; put an id in quotes", t))
	}

	n, err := strconv.ParseInt(sign+t.text, 10, 64)
	if err == nil {
		return procedures.Int(n)
	}
	x, ok := store.Text(sign + t.text).Number()
	if !ok {
		p.fail(t, fmt.Errorf("%s is not a finite number", t))
	}
	return procedures.Float(x)
}

func (p *parser) count() int {
	at := p.peek()
	n, err := strconv.Atoi(p.scalar().String())
	if err != nil || n < 0 {
		p.fail(at, fmt.Errorf("expected a whole number of 0 or more, but found %s", at))
	}
	return n
}

func (p *parser) items(element func() *expression) (items []item) {
	if p.accept("*") {
		return nil
	}
	p.separated(",", func() {
		it := item{expression: element()}
		it.alias = it.title()
		if p.accept("AS") {
			it.alias = p.name("a name for the column").text
		}
		if slices.ContainsFunc(items, func(other item) bool { return other.alias == it.alias }) {
			p.fail(it.at, fmt.Errorf("two columns are called %q; rename one with AS", it.alias))
		}
		items = append(items, it)
		p.checkColumns(len(items))
	})
	return items
}

func (p *parser) sortKeys() (keys []sortKey) {
	p.separated(",", func() {
		key := sortKey{expression: p.expression()}
		key.descending = p.accept("DESC") || p.accept("DESCENDING")
		if !key.descending && !p.accept("ASC") {
			p.accept("ASCENDING")
		}
		keys = append(keys, key)
		p.checkColumns(len(keys))
	})
	return keys
}
