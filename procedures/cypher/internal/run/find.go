package run

import (
	"math"

	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A lookup is a [plan.Lookup] with the values that it has for the present row.
type lookup struct {
	plan.Lookup
	evaluate evaluator
	values   []expr.Value
	one      [1]expr.Value
}

func (x *Execution) lookups(choice plan.Choice) (lookups []*lookup) {
	for _, l := range choice {
		lookups = append(lookups, &lookup{Lookup: l, evaluate: x.compile(l.Value)})
	}
	return lookups
}

func (l *lookup) load() error {
	v, err := l.evaluate(row{})
	switch {
	case err != nil:
		return err
	case !l.IsList:
		l.one[0], l.values = v, l.one[:]
	case v.IsNull() || v.Kind() == expr.ListKind:
		l.values = v.List()
	default:
		return l.Value.Locate(expr.TypeFault.Errorf("IN takes a list, but was given %s", expr.Describe(v)))
	}
	return nil
}

// mayBeGuarded reports whether a value to look up failed in a way that the query may have ruled out, as by
// z <> 0 AND n.a = 1 / z. Then every row is offered, and the condition fails in its own place if any gets there.
func mayBeGuarded(err error) bool {
	if err == nil {
		return false
	}
	fault := expr.FaultOf(err)
	return fault == expr.TypeFault || fault == expr.ArgumentFault || fault == expr.ArithmeticFault ||
		status.Of(err) == status.EntityNotFound
}

func (x *Execution) choices(planned []plan.Choice) (choices [][]*lookup) {
	for _, choice := range planned {
		choices = append(choices, x.lookups(choice))
	}
	return choices
}

func (x *Execution) findNodes(step *plan.FindNodes) stream {
	choices, cell := x.choices(step.Choices), x.cell(step.Node)
	return func(next emit) (err error) {
		visit := func(node graph.Node) error {
			*cell = graph.NodeValue(node)
			return next()
		}
		var lookups []*lookup
		if len(choices) == 1 { // Counting would cost as much as looking.
			lookups, err = choices[0], loadAll(choices[0])
		} else {
			lookups, _, err = x.fewest(choices)
		}
		switch {
		case len(choices) == 0 || mayBeGuarded(err):
			return x.Graph.EachNode(visit)
		case err != nil:
			return err
		}
		return x.lookUpAll(lookups, visit)
	}
}

func loadAll(lookups []*lookup) error {
	for _, l := range lookups {
		if err := l.load(); err != nil {
			return err
		}
	}
	return nil
}

// lookUpAll visits each node once that one of some lookups finds.
func (x *Execution) lookUpAll(lookups []*lookup, visit func(graph.Node) error) error {
	if len(lookups) == 1 && (lookups[0].By == plan.ByLabel || lookups[0].By == plan.ByProperty) {
		return x.lookUpNodes(lookups[0], visit) // Which gives none twice.
	}
	var seen graph.NodeSet
	for _, l := range lookups {
		err := x.lookUpNodes(l, func(node graph.Node) error {
			if node == 0 || !seen.Add(node) {
				return nil
			}
			return visit(node)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// fewest loads and returns the lookups that will find fewest nodes for the present row, and about how many.
func (x *Execution) fewest(choices [][]*lookup) (best []*lookup, found int64, err error) {
	found = math.MaxInt64
	for _, lookups := range choices {
		if err := loadAll(lookups); err != nil {
			return nil, 0, err
		}
		var count int64
		for _, l := range lookups {
			more, err := x.countFound(l)
			if err != nil {
				return nil, 0, err
			}
			count += more
		}
		if count < found {
			best, found = lookups, count
		}
		if found <= 1 {
			break
		}
	}
	return best, found, nil
}

func (x *Execution) countFound(l *lookup) (count int64, err error) {
	if l.By != plan.ByProperty {
		return int64(len(l.values)), nil
	}
	for _, v := range l.values {
		holders, err := x.Graph.CountHolders(l.Name, v)
		if err != nil {
			return 0, err
		}
		count += holders
	}
	return count, x.Budget.Tick()
}

// lookUpNodes may visit zero, for a value that is no node's.
func (x *Execution) lookUpNodes(l *lookup, visit func(graph.Node) error) error {
	switch l.By {
	case plan.ByLabel:
		return x.Graph.EachLabelled(l.Name, visit)
	case plan.ByProperty:
		if l.Name == graph.IDKey && len(l.values) > 0 && l.values[0].IsNumber() {
			x.warnOfNumberAsID(l.Value)
		}
		return x.Graph.EachHolder(l.Name, l.values, visit)
	}
	for _, v := range l.values {
		node, err := x.nodeBy(l.By, v)
		if err == nil {
			err = x.Budget.Tick()
		}
		if err == nil {
			err = visit(node)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (x *Execution) nodeBy(by plan.By, v expr.Value) (graph.Node, error) {
	switch {
	case by == plan.ByElementID && v.Kind() == expr.TextKind:
		return x.Graph.NodeCalled(v.Text())
	case by == plan.ByID:
		return x.Graph.NodeNumbered(v.Float())
	case by == plan.ByValue && v.Kind() == expr.NodeKind && !x.Graph.IsDeleted(v):
		return graph.NodeOf(v), nil
	}
	return 0, nil
}

func (x *Execution) require(step *plan.Require) stream {
	cell := x.cell(step.Variable)
	return func(next emit) error {
		switch {
		case cell.IsNull():
			return nil
		case cell.Kind() != expr.NodeKind:
			return step.At.Locate(expr.TypeFault.Errorf("this must be a node, not %s", expr.Describe(*cell)))
		case x.Graph.IsDeleted(*cell):
			return nil
		}
		return next()
	}
}
