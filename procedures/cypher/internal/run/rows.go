package run

import (
	"math"
	"sync"

	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (x *Execution) filter(step *plan.Filter) stream {
	holds := x.condition(step.Condition)
	return func(next emit) error {
		if ok, err := holds(row{}); !ok {
			return err
		}
		return next()
	}
}

func (x *Execution) project(step *plan.Project) stream {
	var actions []action
	for _, item := range step.Items {
		evaluate := x.compile(item.Value)
		actions = append(actions, func() error {
			v, err := evaluate(row{})
			if err != nil {
				return err
			}
			return x.assign(item.Variable, v)
		})
	}
	return then(inTurn(actions))
}

func (x *Execution) output(step *plan.Output) stream {
	from, to := x.cellsOf(step.From), x.cellsOf(step.To)
	return func(next emit) error {
		for i, cell := range from {
			*to[i] = *cell
		}
		return next()
	}
}

func (x *Execution) apply(step *plan.Apply) stream {
	inner, gives := x.plan(step.Plan), x.cellsOf(step.Gives)
	switch {
	case step.IsUnit:
		return then(func() error { return inner(func() error { return nil }) })
	case !step.Optional:
		return inner
	}
	return func(next emit) error {
		found := false
		err := inner(func() error {
			found = true
			return next()
		})
		if found || err != nil {
			return err
		}
		for _, cell := range gives {
			*cell = null
		}
		return next()
	}
}

func (x *Execution) union(step *plan.Union) stream {
	var parts []stream
	for _, part := range step.Parts {
		parts = append(parts, x.plan(part))
	}
	return func(next emit) error {
		for _, part := range parts {
			if err := part(next); err != nil {
				return err
			}
		}
		return nil
	}
}

func (x *Execution) eager(input stream, step *plan.Eager) stream {
	return func(next emit) error {
		rows := x.newBuffer(nil)
		defer rows.release()
		err := input(func() error {
			if rows.rows == 0 {
				rows.cells = x.cellsOf(step.Keep) // Only now, so that a long run of clauses holds one list at a time.
			}
			return rows.save()
		})
		if err != nil {
			return err
		}
		return rows.replay(next)
	}
}

func (x *Execution) distinct(input stream, step *plan.Distinct) stream {
	keys := keyer{cells: x.cellsOf(step.Variables)}
	return func(next emit) error {
		seen := map[string]struct{}{}
		held := holding{budget: x.Budget}
		defer held.release()
		return input(func() error {
			key := keys.key()
			if _, repeats := seen[string(key)]; repeats {
				return nil
			}
			if err := held.keep(entryBytes + int64(len(key))); err != nil {
				return err
			}
			seen[string(key)] = struct{}{}
			return next()
		})
	}
}

const noLimit = math.MaxInt64

// window gives the rows that SKIP and LIMIT leave: from the first up to, but not including, the end.
// It works them out only once, so that a random limit is the same for each step that needs it.
func (x *Execution) window(w plan.Window) func() (first, end int64, err error) {
	skip, limit := x.count(w.Skip, "SKIP", 0), x.count(w.Limit, "LIMIT", noLimit)
	return func() (first, end int64, err error) {
		if first, err = skip(); err != nil {
			return 0, 0, err
		}
		count, err := limit()
		return first, first + min(count, noLimit-first), err
	}
}

func (x *Execution) count(n *expr.Node, clause string, implied int64) func() (int64, error) {
	if n == nil {
		return func() (int64, error) { return implied, nil }
	}
	if x.counts[n] == nil {
		evaluate := x.compile(n)
		x.counts[n] = sync.OnceValues(func() (int64, error) {
			v, err := evaluate(row{})
			if err == nil && (v.Kind() != expr.IntKind || v.Int() < 0) {
				err = n.Locate(
					status.Syntax.Errorf("%s must be an integer of 0 or more, not %s", clause, expr.Describe(v)),
				)
			}
			return v.Int(), err
		})
	}
	return x.counts[n]
}

func (x *Execution) slice(input stream, step *plan.Slice) stream {
	window := x.window(step.Window)
	full := newStop()
	return func(next emit) error {
		first, end, err := window()
		if err != nil {
			return err
		}
		var seen int64
		return full.ended(input(func() error {
			if seen++; first < seen && seen <= end {
				if err := next(); err != nil {
					return err
				}
			}
			if seen >= end {
				return full
			}
			return nil
		}))
	}
}
