package run

import (
	"slices"

	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A tracer lays relationships that are known along a part of a pattern, each way round that they fit.
type tracer struct {
	*walker
	step          *plan.FindRelationships
	own, from, to *expr.Value
}

func (x *Execution) findRelationships(step *plan.FindRelationships) stream {
	t := &tracer{
		walker: x.newWalker(step.Relationship, step.Unlike),
		step:   step,
		own:    x.cell(step.Variable),
		from:   x.cell(step.From),
		to:     x.cell(step.To),
	}
	lookups := x.lookups(step.Lookups)
	return func(next emit) error {
		visit := func(e graph.Edge) error { return t.trace([]graph.Edge{e}, x.Graph.EdgeValue(e), next) }
		switch {
		case step.Given != nil:
			return t.traceGiven(lookups[0], next)
		case lookups == nil:
			return x.Graph.EachEdgeOf(t.walk.Types, visit)
		}
		if err := loadAll(lookups); mayBeGuarded(err) {
			return x.Graph.EachEdgeOf(t.walk.Types, visit)
		} else if err != nil {
			return err
		}
		return x.lookUpEdges(lookups, visit)
	}
}

func (x *Execution) lookUpEdges(lookups []*lookup, visit func(graph.Edge) error) error {
	seen := map[graph.Edge]bool{}
	once := func(e graph.Edge) error {
		if seen[e] {
			return nil
		}
		seen[e] = true
		return visit(e)
	}
	for _, l := range lookups {
		for _, v := range l.values {
			var err error
			switch {
			case l.By == plan.ByValue && v.Kind() == expr.RelationshipKind:
				err = once(graph.EdgeOf(v))
			case l.By == plan.ByElementID && v.Kind() == expr.TextKind:
				err = x.Graph.EachEdgeCalled(v.Text(), once)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (t *tracer) traceGiven(given *lookup, next emit) error {
	if err := given.load(); err != nil || given.values[0].IsNull() {
		return err
	}
	v, items := given.values[0], given.values
	if t.step.IsList && v.Kind() == expr.ListKind {
		items = v.List()
	}
	var edges []graph.Edge
	for _, item := range items {
		if item.IsNull() {
			return nil
		}
		if item.Kind() != expr.RelationshipKind {
			return given.Value.Locate(
				expr.TypeFault.Errorf("%s cannot be matched as a relationship", expr.Describe(item)),
			)
		}
		e := graph.EdgeOf(item)
		if err := t.Budget.Tick(); err != nil || slices.Contains(edges, e) {
			return err
		}
		edges = append(edges, e)
	}

	switch length := int64(len(edges)); {
	case length < t.step.Min || length > t.step.Max:
		return nil
	case length > 0:
		return t.trace(edges, v, next)
	case t.step.FromIsBound:
		return t.traceFrom(graph.NodeOf(*t.from), nil, v, next)
	}
	return t.Graph.EachNode(func(node graph.Node) error { return t.traceFrom(node, nil, v, next) })
}

func (t *tracer) trace(edges []graph.Edge, value expr.Value, next emit) error {
	first := edges[0]
	if err := t.traceFrom(first.Subject, edges, value, next); err != nil || first.Subject == first.Object {
		return err
	}
	return t.traceFrom(first.Object, edges, value, next)
}

func (t *tracer) traceFrom(start graph.Node, edges []graph.Edge, value expr.Value, next emit) error {
	if t.step.FromIsBound && graph.NodeOf(*t.from) != start {
		return nil
	}
	end := start
	for _, e := range edges {
		if !t.Graph.Follows(t.walk, e, end) || t.isUsed(e) {
			return nil
		}
		end = graph.OtherEnd(e, end)
	}
	*t.from = graph.NodeValue(start)
	if t.step.ToIsBound && graph.NodeOf(*t.to) != end {
		return nil
	}
	*t.to, *t.own = graph.NodeValue(end), value
	return next()
}
