package syntax

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures/internal/expr"
)

type parser struct{ *expr.Parser }

// clauseWords are variables only in backticks, so that a missing expression does not swallow the next clause.
var clauseWords = []string{"AS", "CREATE", "DELETE", "MATCH", "MERGE", "RETURN", "UNION", "UNWIND", "WHERE", "WITH"}

// Parse reads one statement. A fault is an [*expr.Error].
func Parse(text string) (*Statement, error) {
	p := new(parser)
	p.Parser = expr.NewParser(text, expr.Grammar{ClauseWords: clauseWords, Atom: p.nestedQuery})
	s := p.statement()
	if p.Accept(";") && !p.Peek().IsEnd() {
		p.failHere("a query is one statement; send the next on its own")
	}
	if !p.Peek().IsEnd() {
		p.Unexpected("a clause or the end")
	}
	return s, p.Err()
}

func (p *parser) statement() *Statement {
	s := &Statement{Explain: p.Accept("EXPLAIN")}
	if !p.command(s) {
		s.Query = p.query()
	}
	return s
}

func (p *parser) query() *Query {
	q := &Query{At: p.here()}
	q.Parts = append(q.Parts, p.clauses())
	for p.Accept("UNION") {
		union := p.Taken()
		isDistinct := !p.Accept("ALL")
		if isDistinct {
			p.Accept("DISTINCT")
		}
		if len(q.Parts) > 1 && isDistinct != q.IsUnion {
			p.Fail(union, errors.New("UNION and UNION ALL cannot be mixed; put one of them in CALL { }"))
		}
		q.IsUnion = isDistinct
		q.Parts = append(q.Parts, p.clauses())
	}
	return q
}

func (p *parser) here() *expr.Node { return p.Mark(p.Peek()) }

func (p *parser) failHere(format string, args ...any) { p.Fail(p.Peek(), fmt.Errorf(format, args...)) }

// sees reports whether these words come next.
func (p *parser) sees(words ...string) bool {
	for i, word := range words {
		if !p.Ahead(i).Is(word) {
			return false
		}
	}
	return true
}

func (p *parser) seesOneOf(words ...string) bool { return isOneOf(p.Peek(), words) }

func isOneOf(t expr.Token, words []string) bool { return slices.ContainsFunc(words, t.Is) }

// acceptAll takes all of the words, or none.
func (p *parser) acceptAll(words ...string) bool {
	if !p.sees(words...) {
		return false
	}
	for range words {
		p.Take()
	}
	return true
}

// after parses the expression that follows a word, if that is next.
func (p *parser) after(word string) *expr.Node {
	if !p.Accept(word) {
		return nil
	}
	return p.Expression()
}
