package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (x *Execution) unwind(step *plan.Unwind) stream {
	item := x.cell(step.Item)
	if step.List.Form == expr.FunctionForm && step.List.Name == "range" {
		return x.unwindRange(step.List, item)
	}
	evaluate := x.compile(step.List)
	// A parameter or a variable has been charged already.
	isMade := step.List.Form != expr.ParameterForm && step.List.Form != expr.NameForm
	return func(next emit) error {
		list, err := evaluate(row{})
		if list.IsNull() || err != nil {
			return err
		}
		if isMade {
			if err := x.Budget.Keep(list.Bytes()); err != nil {
				return err
			}
			defer x.Budget.Release(list.Bytes())
		}
		items := list.List()
		if list.Kind() != expr.ListKind {
			items = []expr.Value{list}
		}
		for _, *item = range items {
			if err := x.tickThen(next); err != nil {
				return err
			}
		}
		return nil
	}
}

func (x *Execution) tickThen(next emit) error {
	if err := x.Budget.Tick(); err != nil {
		return err
	}
	return next()
}

// unwindRange counts without making the list.
func (x *Execution) unwindRange(call *expr.Node, item *expr.Value) stream {
	arguments := x.compileAll(call.Operands)
	return func(next emit) error {
		given := [...]expr.Value{2: expr.Int(1)}
		if err := evaluateAll(arguments, given[:]); err != nil {
			return err
		}
		at, last, step := given[0].Int(), given[1].Int(), given[2].Int()
		if step == 0 || slices.ContainsFunc(given[:], func(v expr.Value) bool { return v.Kind() != expr.IntKind }) {
			_, err := x.compile(call)(row{}) // It is null, or says what is wrong.
			return err
		}
		for (step > 0 && at <= last) || (step < 0 && at >= last) {
			*item = expr.Int(at)
			if err := x.tickThen(next); err != nil {
				return err
			}
			if overflows := (at+step > at) != (step > 0); overflows {
				break
			}
			at += step
		}
		return nil
	}
}
