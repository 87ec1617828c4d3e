package syntax

import (
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/suggest"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// openingWords are those with which a clause can begin.
var openingWords = []string{
	"MATCH", "OPTIONAL", "UNWIND", "WITH", "RETURN", "CALL",
	"CREATE", "MERGE", "SET", "REMOVE", "DELETE", "DETACH", "FOREACH", "FINISH",
}

// clauses reads at least one.
func (p *parser) clauses() (list []Clause) {
	for {
		clause := p.clause()
		if clause == nil {
			break
		}
		list = append(list, clause)
	}

	if p.Peek().IsName() && !p.sees("UNION") {
		if nearest := suggest.Nearest(p.Peek().Text, slices.Values(openingWords)); nearest != "" {
			p.failHere("expected a clause, but found %s; did you mean %s?", p.Peek(), nearest)
		}
	}
	if list == nil {
		p.Unexpected("a clause, such as MATCH, CALL or RETURN")
	}
	return list
}

// clause returns nil if none is next.
func (p *parser) clause() Clause {
	at := Placed{p.here()}
	switch {
	case p.Accept("MATCH"):
		return &Match{Placed: at, Patterns: p.patterns(), Where: p.after("WHERE")}
	case p.acceptAll("OPTIONAL", "MATCH"):
		return &Match{Placed: at, Optional: true, Patterns: p.patterns(), Where: p.after("WHERE")}
	case p.Accept("UNWIND"):
		list := p.Expression()
		p.Expect("AS")
		return &Unwind{Placed: at, List: list, Name: p.Name("a name for each item")}
	case p.Accept("WITH"):
		with := p.projection(at)
		with.Where = p.after("WHERE")
		return with
	case p.Accept("RETURN"):
		returned := p.projection(at)
		returned.Returns = true
		return returned
	case p.acceptAll("OPTIONAL", "CALL"):
		return p.subquery(&Subquery{Placed: at, Optional: true})
	case p.Accept("CALL"):
		if p.seesOneOf("{", "(") {
			return p.subquery(&Subquery{Placed: at})
		}
		return p.call(at)
	case p.Accept("FINISH"):
		return &Finish{at}
	case p.sees("LOAD", "CSV"):
		p.failHere("LOAD CSV is not supported, since no query reaches a file; use perron load, or UNWIND a parameter")
	case p.sees("USE"):
		p.failHere("USE is not supported, since a store is one database")
	}
	return p.writingClause(at)
}

func (p *parser) projection(at Placed) *Projection {
	j := &Projection{Placed: at, Distinct: p.Accept("DISTINCT"), Star: p.Accept("*")}
	if !j.Star || p.Accept(",") {
		j.Items = p.items(p.Expression)
	}
	if p.Accept("ORDER") {
		p.Expect("BY")
		p.Separated(",", func() { j.Order = append(j.Order, p.sortKey()) })
	}
	if j.Skip = p.after("SKIP"); j.Skip == nil {
		j.Skip = p.after("OFFSET")
	}
	j.Limit = p.after("LIMIT")
	return j
}

func (p *parser) items(value func() *expr.Node) (items []Item) {
	p.Separated(",", func() {
		item := Item{Value: value()}
		if p.Accept("AS") {
			item.Alias = p.Name("a name for the column")
		}
		items = append(items, item)
	})
	return items
}

func (p *parser) sortKey() SortKey {
	key := SortKey{Value: p.Expression(), Descending: p.seesOneOf("DESC", "DESCENDING")}
	if key.Descending || p.seesOneOf("ASC", "ASCENDING") {
		p.Take()
	}
	return key
}

func (p *parser) call(at Placed) *Call {
	c := &Call{Placed: at, Procedure: p.DottedName("procedure")}
	if p.Accept("(") {
		p.ListUpTo(")", func() { c.Arguments = append(c.Arguments, p.Expression()) })
	}
	if p.Accept("YIELD") {
		if !p.Accept("*") {
			c.Yield = p.items(func() *expr.Node { return p.Name("the name of a column") })
		}
		c.Where = p.after("WHERE")
	}
	return c
}

func (p *parser) subquery(s *Subquery) *Subquery {
	if s.HasImports = p.Accept("("); s.HasImports {
		if s.ImportsAll = p.Accept("*"); s.ImportsAll {
			p.Expect(")")
		} else {
			p.ListUpTo(")", func() { s.Imports = append(s.Imports, p.Name("the name of a variable")) })
		}
	}
	p.Expect("{")
	p.Nest(func() { s.Query = p.query() })
	p.Expect("}")
	if p.sees("IN") {
		p.Fail(
			p.Peek(),
			errors.New("IN TRANSACTIONS is not supported, since a query is one commit; send it in batches"),
		)
	}
	return s
}
