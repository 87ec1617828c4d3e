// Package plan turns a checked query into steps. It starts each pattern where the store's counts promise
// the fewest rows, and tests each condition as soon as its variables are bound.
package plan

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A Program is the plan of a query, and those of the queries inside its expressions.
type Program struct {
	Main   Plan
	Nested map[*expr.Node]Plan
}

// A planner keeps its first error, which is one of the store or of the context.
type planner struct {
	*check.Statement
	graph      *graph.Graph
	parameters map[string]expr.Value
	budget     *expr.Budget
	err        error
}

// New plans a query for the graph as it stands. The plan is right for any other too, if perhaps slower.
func New(s *check.Statement, g *graph.Graph, parameters map[string]expr.Value, budget *expr.Budget) (*Program, error) {
	p := &planner{Statement: s, graph: g, parameters: parameters, budget: budget}
	program := &Program{Main: p.query(s.Query, false), Nested: make(map[*expr.Node]Plan, len(s.Nested))}
	for at, nested := range s.Nested {
		program.Nested[at] = p.query(nested.Query, nested.Gives == syntax.Exists)
	}
	return program, p.err
}

func (p *planner) note(err error) {
	if p.err == nil {
		p.err = err
	}
}

// query is told whether all that matters is if it has a row.
func (p *planner) query(q *check.Query, onlyExistence bool) Plan {
	var parts []Plan
	for _, part := range q.Parts {
		steps := p.clauses(part.Clauses, onlyExistence)
		if len(q.Columns) > 0 {
			steps = append(steps, &Output{From: part.Returned, To: q.Columns})
		}
		parts = append(parts, steps)
	}
	switch {
	case len(parts) == 1:
		return parts[0]
	case q.IsUnion:
		return Plan{&Union{parts}, &Distinct{q.Columns}}
	}
	return Plan{&Union{parts}}
}

// A sequence is the plan of some clauses, as far as it has got.
type sequence struct {
	*planner
	steps         Plan
	ahead         []check.Clause // The next few after the present one.
	onlyExistence bool           // It is all that matters after those.

	isSingle bool            // There is at most one row, and nothing is still reading for it.
	rankedBy *check.Variable // If set, rows come in descending order of it.
}

// lookahead bounds how many clauses can affect the plan of an earlier one.
const lookahead = 8

func (p *planner) clauses(clauses []check.Clause, onlyExistence bool) Plan {
	s := &sequence{planner: p, isSingle: true}
	for i, clause := range clauses {
		end := min(i+1+lookahead, len(clauses))
		s.ahead, s.onlyExistence = clauses[i+1:end], onlyExistence && end == len(clauses)
		if !s.isSingle && (clause.Writes || clauses[i-1].Writes) && (i > 1 || !onlyUnwindsInput(clauses[0])) {
			s.add(&Eager{clause.Visible})
		}
		s.clause(clause.Action)
	}
	return s.steps
}

// onlyUnwindsInput reports whether a clause gives rows that owe nothing to the graph, as a batch does.
func onlyUnwindsInput(clause check.Clause) bool {
	unwind, isUnwind := clause.Action.(*check.Unwind)
	return isUnwind && unwind.List.Form == expr.ParameterForm
}

func (s *sequence) add(steps ...Step) { s.steps = append(s.steps, steps...) }

func (s *sequence) clause(action check.Action) {
	switch action := action.(type) {
	case *check.Match:
		s.matchClause(action)
	case *check.Unwind:
		s.add(&Unwind{action})
		s.isSingle = false
	case *check.Projection:
		s.projection(action)
	case *check.Call:
		s.call(action)
	case *check.Subquery:
		q := action.Query
		s.add(&Apply{Plan: s.query(q, false), Optional: action.Optional, Gives: q.Columns, IsUnit: q.Columns == nil})
		s.isSingle = s.isSingle && q.Columns == nil
	case *check.Create:
		s.add(&Create{action})
	case *check.Merge:
		s.add(&Merge{action, s.match(action.Match, nil, false)})
		s.isSingle = false
	case *check.Set:
		s.add(&Set{action})
	case *check.Delete:
		s.add(&Delete{action})
	case *check.Foreach:
		body := Plan{&Unwind{&action.Unwind}, &Apply{Plan: s.clauses(action.Body, false), IsUnit: true}}
		s.add(&Apply{Plan: body, IsUnit: true})
	}
}

func (s *sequence) matchClause(m *check.Match) {
	if m.Optional {
		s.add(&Apply{Plan: s.match(m, nil, s.ignoresRepeats()), Optional: true, Gives: m.Introduced})
	} else {
		s.add(s.match(m, s.laterConditions(), s.ignoresRepeats())...)
	}
	s.isSingle = false
}

func (s *sequence) filter(condition *expr.Node) {
	if condition != nil {
		s.add(&Filter{condition})
	}
}

func (s *sequence) project(items []check.Item) {
	items = slices.DeleteFunc(slices.Clone(items), func(item check.Item) bool { return item.Value == nil })
	if len(items) > 0 {
		s.add(&Project{items})
	}
}

func (s *sequence) projection(p *check.Projection) {
	s.project(p.Keys)
	if len(p.Aggregates) > 0 {
		step := &Aggregate{Aggregates: p.Aggregates}
		for _, key := range p.Keys {
			step.Keys = append(step.Keys, key.Variable)
		}
		s.add(step)
		s.isSingle, s.rankedBy = s.isSingle || len(p.Keys) == 0, nil
		s.project(p.Derived)
	} else if p.Distinct {
		s.add(&Distinct{p.Outputs})
	}

	window := Window{p.Skip, p.Limit}
	if len(p.Order) > 0 {
		step := &Sort{Keys: p.Order, Keep: p.Outputs, Window: window, IsRanked: s.isRankOrder(p.Order[0], s.rankedBy)}
		if p.Where != nil {
			step.Keep = slices.Concat(step.Keep, s.Uses(p.Where))
		}
		s.add(step)
		s.rankedBy = nil
	}
	if window != (Window{}) {
		s.add(&Slice{window})
	}
	s.filter(p.Where)
}

func (p *planner) isRankOrder(key syntax.SortKey, ranking *check.Variable) bool {
	return ranking != nil && key.Descending && p.Bindings[key.Value] == ranking
}
