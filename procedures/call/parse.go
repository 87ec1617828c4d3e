package call

import (
	"fmt"
	"maps"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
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
	dialect  *dialect
}

type expression = expr.Node

const noLimit = -1

type callClause struct {
	procedure *expression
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

type parser struct {
	*expr.Parser
	dialect *dialect
}

var clauseWords = []string{"CALL", "YIELD", "WHERE", "RETURN", "ORDER", "SKIP", "LIMIT", "AS"}

func parse(text string, parameters procedures.Arguments) (*query, error) {
	p := &parser{dialect: newDialect()}
	operands := map[string]expr.Value{}
	parameter := func(name string) (expr.Value, error) {
		v, given := parameters[name]
		if !given {
			return expr.Value{}, store.Unknown(
				"query parameter",
				name,
				slices.Values(slices.Sorted(maps.Keys(parameters))),
			)
		}
		if _, converted := operands[name]; !converted {
			operands[name] = p.dialect.parameter(v)
		}
		return operands[name], nil
	}
	return p.parse(text, parameter)
}

func (p *parser) parse(text string, parameter func(name string) (expr.Value, error)) (*query, error) {
	p.Parser = expr.NewParser(
		text,
		expr.Grammar{Syntax: expr.CallSyntax, ClauseWords: clauseWords, Parameter: parameter},
	)
	q := p.query()
	return q, p.Err()
}

func (p *parser) query() *query {
	q := &query{limit: noLimit, dialect: p.dialect}
	p.Expect("CALL")
	p.Separated("CALL", func() {
		q.calls = append(q.calls, p.call())
		if len(q.calls) > maxCalls {
			p.Fail(p.Taken(), fmt.Errorf("a query can make at most %d calls", maxCalls))
		}
	})

	if p.Accept("RETURN") {
		q.distinct = p.Accept("DISTINCT")
		q.returns = p.items(p.Expression)
	}
	if p.Accept("ORDER") {
		p.Expect("BY")
		q.order = p.sortKeys()
	}
	if p.Accept("SKIP") {
		q.skip = p.count()
	}
	if p.Accept("LIMIT") {
		q.limit = p.count()
	}

	p.Accept(";")
	if !p.Peek().IsEnd() {
		p.Unexpected("CALL, YIELD, WHERE, RETURN, ORDER BY, SKIP or LIMIT, in that order")
	}
	return q
}

const (
	maxCalls   = 16
	maxColumns = 256 // Of one YIELD, RETURN or ORDER BY.
)

func (p *parser) checkColumns(count int) {
	if count > maxColumns {
		p.Fail(p.Taken(), fmt.Errorf("a clause can have at most %d columns", maxColumns))
	}
}

func (p *parser) call() (c callClause) {
	c.procedure = p.DottedName("procedure")
	if p.Accept("(") && !p.Accept(")") {
		c.arguments = p.arguments()
		p.Expect(")")
	}
	if p.Accept("YIELD") {
		c.yield = p.items(p.columnName)
	}
	if p.Accept("WHERE") {
		c.where = p.Expression()
	}
	return c
}

func (p *parser) columnName() *expression { return p.Name("the name of a column") }

func (p *parser) arguments() procedures.Arguments {
	arguments := procedures.Arguments{}
	p.Expect("{")
	p.ListUpTo("}", func() {
		key := p.argumentName()
		if _, repeated := arguments[key.Text]; repeated {
			p.Fail(key, fmt.Errorf("%s is given twice", key))
		}
		p.Expect(":")
		arguments[key.Text] = p.value()
	})
	return arguments
}

// argumentName may be in quotes, as in JSON.
func (p *parser) argumentName() expr.Token {
	if p.Peek().IsString() {
		return p.Take()
	}
	p.Name("the name of a parameter")
	return p.Taken()
}

func (p *parser) value() procedures.Value {
	if !p.Accept("[") {
		return p.scalar()
	}
	var items []procedures.Value
	p.ListUpTo("]", func() { items = append(items, p.scalar()) })
	return procedures.List(items...)
}

func (p *parser) scalar() procedures.Value { return p.dialect.cellOf(p.Scalar().Value) }

func (p *parser) count() int {
	at := p.Peek()
	n, err := strconv.Atoi(p.scalar().String())
	if err != nil || n < 0 {
		p.Fail(at, fmt.Errorf("expected a whole number of 0 or more, but found %s", at))
	}
	return n
}

func (p *parser) items(element func() *expression) (items []item) {
	if p.Accept("*") {
		return nil
	}
	p.Separated(",", func() {
		it := item{expression: element()}
		it.alias = title(it.expression)
		if p.Accept("AS") {
			it.alias = p.Name("a name for the column").Name
		}
		if slices.ContainsFunc(items, func(other item) bool { return other.alias == it.alias }) {
			p.FailAt(it.expression, fmt.Errorf("two columns are called %q; rename one with AS", it.alias))
		}
		items = append(items, it)
		p.checkColumns(len(items))
	})
	return items
}

// title is what a column is called that has no AS.
func title(e *expression) string {
	if e.Form == expr.NameForm {
		return e.Name
	}
	return e.Written()
}

func (p *parser) sortKeys() (keys []sortKey) {
	p.Separated(",", func() {
		key := sortKey{expression: p.Expression()}
		key.descending = p.Accept("DESC") || p.Accept("DESCENDING")
		if !key.descending && !p.Accept("ASC") {
			p.Accept("ASCENDING")
		}
		keys = append(keys, key)
		p.checkColumns(len(keys))
	})
	return keys
}
