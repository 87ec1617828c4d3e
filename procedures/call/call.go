// Package call runs queries in the CALL language, which is spelt like Cypher:
//
//	CALL pagerank() YIELD node, score AS rank
//	CALL leiden({resolution: $r}) YIELD node, community
//	WHERE rank > 0.001 RETURN community, count(*) AS size ORDER BY size DESC LIMIT 10
package call

import (
	"context"
	"slices"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// An Error is a fault in a query. It has the fields Line and Column, both from 1, and Err, the cause.
// Its message shows the place with a caret.
type Error expr.Error

func (e *Error) Error() string { return (*expr.Error)(e).Error() }

func (e *Error) Unwrap() error { return e.Err }

// Options go with a query's text.
type Options struct {
	// Parameters are the values of $names.
	Parameters procedures.Arguments
	// MaxMemory ends a query whose rows would take about that many bytes. The default, and the most, is 1 GiB.
	MaxMemory int64
	procedures.Observer
}

// Run answers a query from one version of the graph. A fault in its text is an
// [*Error]; all but those of type are found before anything is computed.
func Run(ctx context.Context, engine *procedures.Engine, text string, opts Options) (*procedures.Result, error) {
	result, err := run(ctx, engine, text, opts)
	return result, ofQuery(err)
}

// ofQuery makes an [*Error] of a fault in the query's own text.
func ofQuery(err error) error {
	//nolint:errorlint // One that is wrapped is of a procedure's argument, and has its place in that.
	if placed, isOfQuery := err.(*expr.Error); isOfQuery {
		return (*Error)(placed)
	}
	return err
}

func run(ctx context.Context, engine *procedures.Engine, text string, opts Options) (*procedures.Result, error) {
	began := time.Now()
	q, err := parse(text, opts.Parameters)
	if err != nil {
		return nil, err
	}
	p, err := newPlan(ctx, q, opts.MaxMemory)
	if err != nil {
		return nil, err
	}

	var rows []row
	var results []*procedures.Result
	err = p.properties.during(ctx, engine, func(engine *procedures.Engine) (err error) {
		rows, results, err = p.run(ctx, engine, opts)
		return err
	})
	if err != nil {
		return nil, err
	}

	answer := &procedures.Result{
		Columns: p.projection.names,
		Rows:    rows,
		Total:   len(rows),
		Meta:    procedures.Combine(results...),
	}
	if q.returns == nil {
		dropUnproduced(answer, p.joins, results)
	}
	answer.Meta.Seconds = time.Since(began).Seconds()
	return answer, nil
}

// A plan is a query whose names have been resolved and whose expressions have been compiled.
type plan struct {
	query      *query
	budget     *budget
	properties *properties
	joins      []joinStep // One for each call.
	projection *projection
}

func newPlan(ctx context.Context, q *query, maxMemory int64) (*plan, error) {
	s := newScope(q, newBudget(ctx, maxMemory))
	p := &plan{query: q, budget: s.budget, properties: s.properties}
	for _, c := range q.calls {
		step, err := planJoin(&s, c)
		if err != nil {
			return nil, err
		}
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		p.joins = append(p.joins, step)
	}

	var err error
	p.projection, err = planProjection(s, q)
	return p, err
}

// run returns the rows of the answer, and the results of the calls.
func (p *plan) run(ctx context.Context, engine *procedures.Engine, opts Options) ([]row, []*procedures.Result, error) {
	requests := make([]procedures.Request, len(p.query.calls))
	for i, c := range p.query.calls {
		requests[i] = procedures.Request{
			Procedure:  c.procedure.Name,
			Arguments:  c.arguments,
			Parameters: opts.Parameters,
			Observer:   opts.Observer,
		}
	}
	if d := planPushdown(p, requests[0]); d != nil {
		return d.run(ctx, engine)
	}
	results, err := engine.CallAll(ctx, requests...)
	if err != nil {
		return nil, nil, err
	}
	rows, err := p.execute(results)
	return rows, results, err
}

// execute turns the results of the calls into the rows of the answer.
func (p *plan) execute(results []*procedures.Result) (rows []row, err error) {
	rows = []row{nil} // One empty row, with which every row of the first call joins.
	for i, step := range p.joins {
		rows, err = step.join(p.budget, p.properties, rows, results[i])
		if err != nil {
			return nil, err
		}
	}
	rows, err = p.projection.apply(rows)
	if err != nil {
		return nil, err
	}

	rows = rows[min(p.query.skip, len(rows)):]
	if p.query.limit != noLimit {
		rows = rows[:min(p.query.limit, len(rows))]
	}
	return rows, p.budget.keepNames(p.projection.names, len(rows))
}

// dropUnproduced takes out the optional columns that nobody asked for and no call gave.
func dropUnproduced(answer *procedures.Result, steps []joinStep, results []*procedures.Result) {
	for i, step := range slices.Backward(steps) {
		for _, c := range slices.Backward(step.added) {
			if !c.implicit || slices.Contains(results[i].Columns, c.from) {
				continue
			}
			answer.Columns = slices.Delete(answer.Columns, c.slot, c.slot+1)
			for r := range answer.Rows {
				answer.Rows[r] = slices.Delete(answer.Rows[r], c.slot, c.slot+1)
			}
		}
	}
}
