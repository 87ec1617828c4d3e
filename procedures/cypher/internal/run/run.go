// Package run carries out a plan.
//
// There is one row: a cell for each variable. A step fills in its own cells and calls the next step,
// once for each row that it gives. So rows stream, and only a step that must wait for them all copies any.
package run

import (
	"context"
	"errors"
	"fmt"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// An Execution is one run of a query. Set its exported fields, but for Calls and Warnings, which it fills in.
type Execution struct {
	Statement  *check.Statement
	Program    *plan.Program
	Parameters map[string]expr.Value
	Graph      *graph.Graph
	Budget     *expr.Budget
	Engine     *procedures.Engine // At the graph's snapshot.
	Observer   procedures.Observer

	Calls    []procedures.Meta
	Warnings []Warning

	ctx     context.Context
	cells   []expr.Value
	charged []int64 // For what each cell holds, if the query made that.
	err     error   // The first in compiling.

	scope    expr.Scope[row]
	nested   map[*expr.Node]evaluator
	counts   map[*expr.Node]func() (int64, error) // Of SKIP and LIMIT.
	editions map[string]*procedures.Edition
}

type (
	// An emit takes the present row.
	emit func() error
	// A stream gives some rows. It may be run again, but not while it is running.
	stream func(emit) error
)

// Run calls yield for each row of the answer, with a slice that it reuses. An error from that ends the run.
func (x *Execution) Run(ctx context.Context, yield func([]expr.Value) error) error {
	x.ctx = ctx
	x.cells = make([]expr.Value, x.Statement.Variables)
	x.charged = make([]int64, x.Statement.Variables)
	x.scope = x.newScope()
	x.nested = map[*expr.Node]evaluator{}
	x.counts = map[*expr.Node]func() (int64, error){}
	x.editions = map[string]*procedures.Edition{}
	rows := x.plan(x.Program.Main)
	if x.err != nil {
		return x.err
	}

	columns := x.cellsOf(x.Statement.Query.Columns)
	values := make([]expr.Value, len(columns))
	err := rows(func() error {
		if len(columns) == 0 {
			return nil
		}
		for i, cell := range columns {
			values[i] = *cell
		}
		return yield(values)
	})
	if err != nil {
		return err
	}
	return x.Graph.EndQuery()
}

func (x *Execution) note(err error) {
	if x.err == nil {
		x.err = err
	}
}

func (x *Execution) cell(v *check.Variable) *expr.Value { return &x.cells[v.Number] }

func (x *Execution) cellsOf(variables []*check.Variable) []*expr.Value {
	cells := make([]*expr.Value, len(variables))
	for i, v := range variables {
		cells[i] = x.cell(v)
	}
	return cells
}

// assign puts in a cell what the query has just made, and charges for it in place of what was there.
func (x *Execution) assign(v *check.Variable, value expr.Value) error {
	x.cells[v.Number] = value
	was, bytes := x.charged[v.Number], value.Bytes()
	if bytes == was {
		return nil
	}
	x.Budget.Release(was)
	x.charged[v.Number] = 0
	if err := x.Budget.Keep(bytes); err != nil {
		return err
	}
	x.charged[v.Number] = bytes
	return nil
}

func (x *Execution) plan(steps plan.Plan) stream {
	var rows stream
	for _, step := range steps {
		rows = x.after(rows, step)
	}
	if rows == nil {
		return oneRow
	}
	return rows
}

func oneRow(next emit) error { return next() }

// after takes nil for a plan's first step.
func (x *Execution) after(input stream, step plan.Step) stream {
	x.note(x.Budget.Tick())
	whole := input
	if input == nil {
		whole = oneRow
	}
	switch step := step.(type) {
	case *plan.Aggregate:
		return x.aggregate(whole, step)
	case *plan.Distinct:
		return x.distinct(whole, step)
	case *plan.Sort:
		return x.sort(whole, step)
	case *plan.Slice:
		return x.slice(whole, step)
	case *plan.Eager:
		return x.eager(whole, step)
	}

	own := x.forOneRow(step)
	if input == nil {
		return own
	}
	return func(next emit) error {
		return input(func() error { return own(next) })
	}
}

// forOneRow returns the rows that a step makes of the present one.
func (x *Execution) forOneRow(step plan.Step) stream {
	switch step := step.(type) {
	case *plan.FindNodes:
		return x.findNodes(step)
	case *plan.FindRelationships:
		return x.findRelationships(step)
	case *plan.Expand:
		return x.expand(step)
	case *plan.Require:
		return x.require(step)
	case *plan.Filter:
		return x.filter(step)
	case *plan.BuildPath:
		return then(x.buildPath(step.Path))
	case *plan.Apply:
		return x.apply(step)
	case *plan.Union:
		return x.union(step)
	case *plan.Output:
		return x.output(step)
	case *plan.Unwind:
		return x.unwind(step)
	case *plan.Project:
		return x.project(step)
	case *plan.Call:
		return x.call(step)
	case *plan.Create:
		return then(x.create(step.Create, false))
	case *plan.Merge:
		return x.merge(step)
	case *plan.Set:
		return then(x.set(step.Set))
	case *plan.Delete:
		return then(x.delete(step))
	}
	panic(fmt.Sprintf("no way to run %T", step))
}

// An action changes the row or the graph.
type action func() error

// then passes each row on after an action.
func then(act action) stream {
	return func(next emit) error {
		if err := act(); err != nil {
			return err
		}
		return next()
	}
}

func inTurn(actions []action) action {
	return func() error {
		for _, act := range actions {
			if err := act(); err != nil {
				return err
			}
		}
		return nil
	}
}

// A stop ends a stream early. Each step has its own, so that it does not take another's for it.
type stop struct{ error }

var errStopped = errors.New("stopped")

func newStop() *stop { return &stop{errStopped} }

// ended returns nil for the stop itself.
func (s *stop) ended(err error) error {
	if errors.Is(err, s) {
		return nil
	}
	return err
}
