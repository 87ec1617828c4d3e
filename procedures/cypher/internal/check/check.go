// Package check resolves a parsed query's names to variables, and refuses what could never run. It needs
// no graph and no parameters, and what it returns never changes, so that serves for every run of one text.
package check

import (
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Statement is a query that has been checked.
type Statement struct {
	Explain   bool
	Query     *Query // Nil for a command that does nothing.
	Columns   []string
	Variables int // How many.
	Starred   int // How many columns its stars stand for, in all.

	// Bindings has the variable of each name, and of each aggregate or grouping key that has been worked out before.
	Bindings map[*expr.Node]*Variable
	Nested   map[*expr.Node]*Nested

	Parameters []*expr.Node
	Mentions   []Mention
	Calls      []*Call
	FirstWrite *expr.Node // Nil if it only reads.
	UsesEngine bool
}

// A checker keeps its first error. After one, it only has to get to the end without a panic.
type checker struct {
	*Statement
	err error

	scope     *scope
	constants *scope    // What a subquery sees throughout, whatever its WITH says.
	grouping  *grouping // Set while an expression may use aggregates or grouping keys.
	enclosing []enclosure
	writes    int // How many clauses have.
	randoms   int // How many calls give a random value.

	fingerprints map[*expr.Node]uint64
	mentioned    map[Mention]bool
}

// Text parses and checks a query. A fault is an [*expr.Error], with a class unless it is one of type.
func Text(text string) (*Statement, error) {
	parsed, err := syntax.Parse(text)
	if err != nil {
		return nil, status.Syntax.Wrap(err)
	}
	c := &checker{
		Statement: &Statement{
			Explain:  parsed.Explain,
			Columns:  parsed.Lists,
			Bindings: map[*expr.Node]*Variable{},
			Nested:   map[*expr.Node]*Nested{},
		},
		scope:        new(scope),
		fingerprints: map[*expr.Node]uint64{},
		mentioned:    map[Mention]bool{},
	}
	if parsed.Query != nil {
		c.Query = c.query(parsed.Query, whole)
		for _, column := range c.Query.Columns {
			c.Columns = append(c.Columns, column.Name)
		}
	}
	switch {
	case c.err == nil:
		return c.Statement, nil
	case expr.FaultOf(c.err) == expr.TypeFault:
		return nil, c.err
	}
	return nil, status.Syntax.Wrap(c.err)
}

func (c *checker) fail(at *expr.Node, err error) {
	if c.err == nil {
		c.err = at.Locate(err)
	}
}

func (c *checker) failf(at *expr.Node, format string, args ...any) {
	if c.err == nil {
		c.fail(at, fmt.Errorf(format, args...))
	}
}

// A role is where a query stands.
type role uint8

const (
	whole        role = iota
	called            // In CALL { }, with its imports in the scope.
	calledWith        // In CALL { }, where a leading WITH imports from the scope.
	inExpression      // Where it need return nothing.
)

func (c *checker) query(q *syntax.Query, r role) *Query {
	checked := &Query{IsUnion: q.IsUnion}
	around := c.scope
	defer func() { c.scope = around }()

	var firstNames []string
	for i, clauses := range q.Parts {
		c.scope = &scope{outer: c.constants}
		if with, isWith := clauses[0].(*syntax.Projection); isWith && r == calledWith && !with.Returns {
			c.scope.outer = around
		}
		part, names := c.part(clauses, r)
		if i == 0 {
			firstNames = names
			for _, name := range names {
				checked.Columns = append(checked.Columns, c.variable(name, expr.Type{}))
			}
		}
		if !slices.Equal(slices.Sorted(slices.Values(names)), slices.Sorted(slices.Values(firstNames))) {
			c.failf(clauses[len(clauses)-1].Place(), "every part of a UNION must return the same columns")
			break
		}
		for _, column := range checked.Columns {
			returned := c.scope.find(column.Name)
			returned.IsRead = true
			column.Type = column.Type.Or(returned.Type)
			part.Returned = append(part.Returned, returned)
		}
		checked.Parts = append(checked.Parts, part)
	}
	return checked
}

var errUnfinished = errors.New("a query must end with RETURN, a clause that writes, or FINISH")

// part also returns the names of its columns, which it leaves in the scope.
func (c *checker) part(clauses []syntax.Clause, r role) (part Part, columns []string) {
	for i, clause := range clauses {
		projection, isProjection := clause.(*syntax.Projection)
		_, finishes := clause.(*syntax.Finish)
		returns := isProjection && projection.Returns
		if (returns || finishes) && i < len(clauses)-1 {
			c.failf(clauses[i+1].Place(), "nothing can follow RETURN or FINISH; to go on, use WITH")
		}
		if finishes || c.err != nil {
			return part, nil
		}
		if isProjection && (!returns || r == called || r == calledWith) {
			c.requireAliases(projection)
		}
		part.Clauses = append(part.Clauses, c.clause(clause))
		if returns {
			return part, c.scope.names
		}
	}

	last := part.Clauses[len(part.Clauses)-1]
	switch action := last.Action.(type) {
	case *Call:
		if len(clauses) == 1 || len(action.Yields) == 0 {
			return part, c.scope.names[len(c.scope.names)-len(action.Yields):]
		}
	case *Subquery:
		if len(action.Query.Columns) == 0 {
			return part, nil
		}
	default:
		if last.Writes {
			return part, nil
		}
	}
	if r != inExpression {
		c.fail(last.At, errUnfinished)
	}
	return part, nil
}

func (c *checker) clause(clause syntax.Clause) Clause {
	checked := Clause{At: clause.Place(), Visible: slices.Clip(c.scope.variables)}
	writesBefore := c.writes
	switch clause := clause.(type) {
	case *syntax.Match:
		checked.Action = c.match(clause)
	case *syntax.Unwind:
		checked.Action = c.unwind(clause.List, clause.Name)
	case *syntax.Projection:
		checked.Action = c.projection(clause)
	case *syntax.Call:
		checked.Action = c.call(clause)
	case *syntax.Subquery:
		checked.Action = c.subquery(clause)
	default:
		checked.Action = c.writingClause(clause)
	}
	checked.Writes = c.writes > writesBefore
	return checked
}

// unwind takes a value that is no list for a list of one.
func (c *checker) unwind(list, name *expr.Node) *Unwind {
	item := expr.AnyType
	if t := c.expression(list); t == expr.ListOf(t.Item()) {
		item = t.Item()
	}
	return &Unwind{List: list, Item: c.declareNew(name, item)}
}

func (c *checker) subquery(s *syntax.Subquery) *Subquery {
	constants := c.constants
	r := called
	switch {
	case s.ImportsAll:
		c.constants = c.scope
	case s.HasImports:
		c.constants = new(scope)
		for _, name := range s.Imports {
			c.constants.add(name.Name, c.resolve(name))
		}
	default:
		c.constants, r = nil, calledWith
	}
	q := c.query(s.Query, r)
	c.constants = constants

	for _, column := range q.Columns {
		if c.scope.find(column.Name) != nil {
			c.failf(s.At, "the subquery returns %q, which is a variable already; rename it with AS", column.Name)
		}
		c.scope.add(column.Name, column)
	}
	return &Subquery{Optional: s.Optional, Query: q}
}
