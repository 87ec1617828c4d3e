package run

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// accumulatorBytes is charged for each aggregate of each group, before it keeps anything.
const accumulatorBytes = 96

// An aggregation is one run of an Aggregate step.
type aggregation struct {
	*aggregator
	keys         *buffer // A row for each group. It holds all that is charged.
	groups       map[string]int
	accumulators []expr.Accumulator // Group by group.
}

type aggregator struct {
	*Execution
	step      *plan.Aggregate
	keyer     keyer
	arguments [][]evaluator
	given     [][]expr.Value // Space for their values.
}

func (x *Execution) aggregate(input stream, step *plan.Aggregate) stream {
	shared := &aggregator{Execution: x, step: step, keyer: keyer{cells: x.cellsOf(step.Keys)}}
	for _, aggregate := range step.Aggregates {
		shared.arguments = append(shared.arguments, x.compileAll(aggregate.Value.Operands))
		shared.given = append(shared.given, make([]expr.Value, len(aggregate.Value.Operands)))
	}
	return func(next emit) error {
		a := &aggregation{aggregator: shared, keys: x.newBuffer(shared.keyer.cells), groups: map[string]int{}}
		defer a.keys.release()
		if len(step.Keys) == 0 { // There is then a row even for no rows.
			if err := a.addGroup(nil); err != nil {
				return err
			}
		}
		if err := input(a.add); err != nil {
			return err
		}
		return a.finish(next)
	}
}

func (a *aggregation) addGroup(key []byte) error {
	if err := a.keys.keep(entryBytes + int64(len(key)+accumulatorBytes*len(a.arguments))); err != nil {
		return err
	}
	a.groups[string(key)] = a.keys.rows
	for _, aggregate := range a.step.Aggregates {
		a.accumulators = append(a.accumulators, expr.NewAccumulator(aggregate.Value, a.Budget))
	}
	return a.keys.save()
}

func (a *aggregation) groupOfRow() (int, error) {
	key := a.keyer.key()
	if group, isKnown := a.groups[string(key)]; isKnown {
		return group, nil
	}
	group := len(a.groups)
	return group, a.addGroup(key)
}

func (a *aggregation) add() error {
	accumulators := a.accumulators
	if len(a.keyer.cells) > 0 {
		group, err := a.groupOfRow()
		if err != nil {
			return err
		}
		accumulators = a.accumulators[group*len(a.arguments):]
	}
	for i, arguments := range a.arguments {
		if err := evaluateAll(arguments, a.given[i]); err != nil {
			return err
		}
		before := a.Budget.Kept()
		if err := accumulators[i].Add(a.given[i]); err != nil {
			return a.step.Aggregates[i].Value.Locate(err)
		}
		a.keys.bytes += a.Budget.Kept() - before
	}
	return nil
}

func (a *aggregation) finish(next emit) error {
	for group := range a.keys.rows {
		if err := a.keys.restore(group); err != nil {
			return err
		}
		for i, aggregate := range a.step.Aggregates {
			v, err := a.accumulators[group*len(a.arguments)+i].Result()
			if err != nil {
				return aggregate.Value.Locate(err)
			}
			*a.cell(aggregate.Variable) = v
		}
		if err := next(); err != nil {
			return err
		}
	}
	return nil
}
