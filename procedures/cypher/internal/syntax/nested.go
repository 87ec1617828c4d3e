package syntax

import "github.com/perron-graph/perron/procedures/internal/expr"

// nestedQuery reads an atom of an expression that needs the graph, or returns nil if none is next.
func (p *parser) nestedQuery() *expr.Node {
	first := p.Peek()
	nested := new(Nested)
	var read func(*Nested)
	switch {
	case p.sees("EXISTS", "{"):
		nested.Gives, read = Exists, p.braced
	case p.sees("COUNT", "{") && p.startsQuery(2):
		nested.Gives, read = Count, p.braced
	case p.sees("COLLECT", "{") && p.startsQuery(2):
		nested.Gives, read = Collect, p.braced
	case p.sees("shortestPath", "("):
		nested.Gives, read = First, p.pathSearch
	case p.sees("allShortestPaths", "("):
		nested.Gives, read = Collect, p.pathSearch
	case p.sees("[") && p.startsComprehension():
		nested.Gives, read = Collect, p.comprehension
	case p.startsChain(0):
		nested.Gives, read = Exists, p.barePattern
	default:
		return nil
	}
	p.Nest(func() { read(nested) })
	nested.written = p.Hosted(first, nested)
	return nested.written
}

// startsQuery tells count { ... } from the projection of a variable called count.
func (p *parser) startsQuery(at int) bool {
	next := p.Ahead(at + 1)
	isEntry := p.Ahead(at).Is(".") || p.Ahead(at).Is("}") || next.Is(":") || next.Is(",") || next.Is("}")
	return !isEntry || p.Ahead(at).Is("(")
}

// braced takes patterns alone, or a whole query.
func (p *parser) braced(n *Nested) {
	p.Take()
	p.Take()
	if at := p.here(); p.sees("(") || p.Ahead(1).Is("=") || p.seesOneOf("shortestPath", "allShortestPaths") {
		n.Query = matching(&Match{Placed: Placed{at}, Patterns: p.patterns(), Where: p.after("WHERE")}, nil)
	} else {
		n.Query = p.query()
	}
	p.Expect("}")
}

func (p *parser) oneMatch() *Match {
	return &Match{Placed: Placed{p.here()}, Patterns: []*Pattern{p.pattern()}}
}

func (p *parser) barePattern(n *Nested) {
	n.IsBare = true
	n.Query = matching(p.oneMatch(), nil)
}

func (p *parser) pathSearch(n *Nested) {
	m := p.oneMatch()
	const unspellable = "\x00path"
	m.Patterns[0].Name = Derived(m.At, expr.NameForm, unspellable)
	n.Query = matching(m, Derived(m.At, expr.NameForm, unspellable))
}

func (p *parser) comprehension(n *Nested) {
	p.Take()
	m := p.oneMatch()
	if p.Accept("WHERE") {
		m.Where = p.BeforeBar()
	}
	p.Expect("|")
	n.Query = matching(m, p.Expression())
	p.Expect("]")
}

// matching returns the query MATCH ... RETURN result. The result may be nil.
func matching(m *Match, result *expr.Node) *Query {
	clauses := []Clause{m}
	if result != nil {
		item := Item{Value: result, Alias: Derived(result, expr.NameForm, "item")}
		clauses = append(clauses, &Projection{Placed: m.Placed, Returns: true, Items: []Item{item}})
	}
	return &Query{At: m.At, Parts: [][]Clause{clauses}}
}

func (p *parser) startsComprehension() bool {
	return p.startsChain(1) || (p.Ahead(1).IsName() && p.Ahead(2).Is("=") && p.startsChain(3))
}

// startsChain looks so many tokens ahead for a node, a relationship and the start of another node.
// Less than that may be arithmetic, as (a)--1 and (a)-[1][0] are.
func (p *parser) startsChain(at int) bool {
	if !p.Ahead(at).Is("(") {
		return false
	}
	inside := at + 1
	if p.Ahead(inside).IsName() && !p.Ahead(inside).Is("WHERE") {
		inside++
	}
	if !isOneOf(p.Ahead(inside), []string{")", ":", "{", "$", "WHERE"}) {
		return false
	}

	at = p.pastBrackets(at)
	if !p.startsRelationship(at) {
		return false
	}
	if p.Ahead(at).Is("<") {
		at++
	}
	if at++; p.Ahead(at).Is("[") {
		at = p.pastBrackets(at)
	}
	return p.Ahead(at).Is("-") && (p.Ahead(at+1).Is("(") || p.Ahead(at+1).Is(">"))
}

// pastBrackets returns how far ahead the token is that follows the closing of a bracket.
func (p *parser) pastBrackets(at int) int {
	for depth := 0; !p.Ahead(at).IsEnd(); at++ {
		switch t := p.Ahead(at); {
		case t.Is("("), t.Is("["), t.Is("{"):
			depth++
		case t.Is(")"), t.Is("]"), t.Is("}"):
			if depth--; depth == 0 {
				return at + 1
			}
		}
	}
	return at
}
