package cypher

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"runtime/debug"
	"slices"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/cypher/internal/run"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/store"
)

const maxMemory = 1 << 30

// A job takes one query through the stages.
type job struct {
	Query
	ctx        context.Context
	began      time.Time
	statement  *check.Statement
	parameters map[string]expr.Value
	summary    Summary

	budget   *expr.Budget
	others   int64 // What the budget counts that is not the query's own.
	keepRows bool  // They stay charged after they have been handed on.
}

// newJob refuses what is wrong whatever the graph.
func newJob(ctx context.Context, q Query) (j *job, err error) {
	limit := int64(maxMemory)
	if q.MaxMemory > 0 {
		limit = min(limit, q.MaxMemory)
	}
	j = &job{Query: q, ctx: ctx, began: time.Now(), budget: expr.NewBudget(ctx, limit)}
	if j.statement, err = statements.checked(q.Text); err != nil {
		return nil, err
	}
	j.summary.Kind = kindOf(j.statement)
	if j.parameters, err = importParameters(q.Parameters, j.budget); err != nil {
		return nil, err
	}
	if err := j.checkAccess(); err != nil {
		return nil, err
	}
	return j, j.checkParameters()
}

// again returns the job as it was before it ran.
func (j *job) again() (*job, error) {
	fresh, err := newJob(j.ctx, j.Query)
	if err == nil {
		fresh.began = j.began
	}
	return fresh, err
}

func (j *job) writes() bool { return j.summary.Kind == Writes || j.summary.Kind == ReadsAndWrites }

// checkParameters lets EXPLAIN do without them.
func (j *job) checkParameters() error {
	for _, n := range j.statement.Parameters {
		if _, isGiven := j.parameters[n.Name]; !isGiven && !j.statement.Explain {
			given := slices.Values(slices.Sorted(maps.Keys(j.parameters)))
			return n.Locate(status.ParameterMissing.Wrap(store.Unknown("query parameter", n.Name, given)))
		}
	}
	return nil
}

// checkAccess refuses a write even if no row would reach it. The engine refuses a name that is worked out later.
func (j *job) checkAccess() error {
	if j.Access == ReadWrite || j.statement.Explain {
		return nil
	}
	reason := "this caller may only read"
	if j.Access == ReadMode {
		reason = "the transaction was opened for reading"
	}
	if j.writes() {
		return j.statement.FirstWrite.Locate(status.Writes.Errorf("this clause writes, and %s", reason))
	}
	for _, call := range j.statement.Calls {
		if given := call.Arguments; given != nil && j.namesResult(given) {
			return given.Locate(status.Writes.Errorf("this call names its result, and %s", reason))
		}
	}
	return nil
}

func (j *job) namesResult(arguments *expr.Node) bool {
	const name = "name"
	if arguments.Form == expr.ParameterForm {
		return !j.parameters[arguments.Name].Get(name).IsNull()
	}
	return slices.Contains(arguments.Keys, name)
}

func (j *job) mayNameResult() bool {
	return slices.ContainsFunc(j.statement.Calls, func(call *check.Call) bool {
		given := call.Arguments
		return given != nil &&
			(j.namesResult(given) || (given.Form != expr.MapForm && given.Form != expr.ParameterForm))
	})
}

// shareWith counts what the transaction holds already.
func (j *job) shareWith(bytes int64) error {
	j.others += bytes
	return j.budget.Keep(bytes)
}

func (j *job) held() int64 { return max(0, j.budget.Kept()-j.others) }

// end notes the version that the query read, or committed.
func (j *job) end(version uint64) {
	j.summary.Version = version
	j.summary.Seconds = time.Since(j.began).Seconds()
}

// errClosed ends a query whose rows are no longer wanted.
var errClosed = errors.New("the rows were closed")

// run passes each row to yield, until that returns false. Other queries may read the graph meanwhile.
func (j *job) run(g *graph.Graph, engine *procedures.Engine, yield func([]Value) bool) (err error) {
	defer recoverFault(&err)
	defer j.end(g.Version())
	if j.statement.Query == nil {
		return nil
	}
	var changes graph.Changes
	sizeBefore := g.Size()
	g.Enter(j.ctx, j.budget, &changes)
	x, err := j.newExecution(g, engine)
	if err != nil {
		return err
	}

	e := exporter{graph: g, budget: j.budget}
	give := func(values []expr.Value) error {
		row, bytes, err := e.row(values)
		if err != nil {
			return err
		}
		isWanted := yield(row)
		g.Enter(j.ctx, j.budget, &changes)
		if !j.keepRows {
			j.budget.Release(bytes)
		}
		if !isWanted {
			return errClosed
		}
		return nil
	}
	if j.statement.Explain {
		j.summary.Plan, err = explain(x.Program, give)
	} else {
		err = x.Run(j.ctx, give)
	}
	if err != nil && !errors.Is(err, errClosed) {
		return err
	}
	j.others += g.Size() - sizeBefore
	j.summary.Changes = Changes(changes)
	j.sumUp(x)
	return nil
}

func (j *job) newExecution(g *graph.Graph, engine *procedures.Engine) (*run.Execution, error) {
	program, err := plan.New(j.statement, g, j.parameters, j.budget)
	if j.Access != ReadWrite {
		engine = engine.ReadOnly()
	}
	return &run.Execution{
		Statement:  j.statement,
		Program:    program,
		Parameters: j.parameters,
		Graph:      g,
		Budget:     j.budget,
		Engine:     engine,
		Observer:   j.Observer,
	}, err
}

func (j *job) sumUp(x *run.Execution) {
	_ = x.WarnOfUnknownNames() // The answer stands without its hints.
	j.summary.Calls = x.Calls
	for _, w := range x.Warnings {
		warning := Warning{Code: w.Code, Message: w.Message}
		if w.At != nil {
			warning.Line, warning.Column = w.At.LineAndColumn()
		}
		j.summary.Warnings = append(j.summary.Warnings, warning)
	}
}

// recoverFault, when deferred, turns a panic into an error. No query may end a server.
func recoverFault(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: %v\n%s", fault.ErrInternal, cause, debug.Stack())
	}
}
