// Package call runs queries in the CALL language, which is spelt like Cypher:
//
//	CALL pagerank() YIELD node, score AS rank
//	CALL leiden({resolution: $r}) YIELD node, community
//	WHERE rank > 0.001 RETURN community, count(*) AS size ORDER BY size DESC LIMIT 10
package call

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/perron-graph/perron/procedures"
)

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
	began := time.Now()
	q, err := parse(text, opts.Parameters)
	if err != nil {
		return nil, err
	}
	s := scope{text: text, budget: newBudget(ctx, opts.MaxMemory)}
	steps, requests := make([]joinStep, len(q.calls)), make([]procedures.Request, len(q.calls))
	for i, c := range q.calls {
		steps[i], err = planJoin(&s, c)
		if err != nil || ctx.Err() != nil {
			return nil, cmp.Or(err, ctx.Err())
		}
		requests[i] = procedures.Request{Procedure: c.procedure.text, Arguments: c.arguments, Observer: opts.Observer}
	}
	projection, err := planProjection(s, q)
	if err != nil {
		return nil, err
	}

	results, err := engine.CallAll(ctx, requests...)
	if err != nil {
		return nil, err
	}
	rows := []row{nil}
	for i, step := range steps {
		if rows, err = step.join(s.budget, rows, results[i]); err != nil {
			return nil, err
		}
	}
	if rows, err = projection.apply(rows); err != nil {
		return nil, err
	}
	rows = rows[min(q.skip, len(rows)):]
	if q.limit >= 0 {
		rows = rows[:min(q.limit, len(rows))]
	}
	if err := s.budget.keepNames(projection.names, len(rows)); err != nil {
		return nil, err
	}

	answer := &procedures.Result{
		Columns: projection.names,
		Rows:    rows,
		Total:   len(rows),
		Meta:    procedures.Combine(results...),
	}
	if q.returns == nil {
		dropUnproduced(answer, steps, results)
	}
	answer.Meta.Seconds = time.Since(began).Seconds()
	return answer, nil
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
