package run

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

func (x *Execution) create(create *check.Create, merges bool) action {
	var actions []action
	for _, e := range create.Elements {
		properties := x.compile(e.Properties)
		actions = append(actions, func() error {
			given, err := properties(row{})
			if err == nil {
				err = checkProperties(e, given, merges)
			}
			if err == nil {
				*x.cell(e.Variable), err = x.createElement(e, given)
			}
			return e.At.Locate(err)
		})
	}
	for _, path := range create.Paths {
		actions = append(actions, x.buildPath(path))
	}
	return inTurn(actions)
}

func checkProperties(e check.Element, given expr.Value, merges bool) error {
	if e.Properties != nil && given.Kind() != expr.MapKind {
		return expr.TypeFault.Errorf("properties must be a map, not %s", expr.Describe(given))
	}
	keys, values := given.Entries()
	for i, v := range values {
		if merges && v.IsNull() {
			return status.Semantic.Errorf("MERGE cannot take null for %q, since it could never match that", keys[i])
		}
	}
	return nil
}

func (x *Execution) createElement(e check.Element, properties expr.Value) (expr.Value, error) {
	if e.Source == nil {
		node, err := x.Graph.CreateNode(e.Labels, properties)
		return graph.NodeValue(node), err
	}
	for _, end := range []*check.Variable{e.Source, e.Target} {
		switch v := *x.cell(end); {
		case v.IsNull():
			return null, status.Semantic.Errorf("a new relationship needs two nodes, but %q is null", end.Name)
		case v.Kind() != expr.NodeKind:
			return null, expr.TypeFault.Errorf(
				"a new relationship needs two nodes, but %q is %s",
				end.Name,
				expr.Describe(v),
			)
		}
	}
	edge, err := x.Graph.CreateEdge(*x.cell(e.Source), *x.cell(e.Target), e.Labels[0], properties)
	if err != nil {
		return null, err
	}
	return x.Graph.EdgeValue(edge), nil
}

// merge finds all the matches for a row before it changes any, and sees what it made for earlier rows.
func (x *Execution) merge(step *plan.Merge) stream {
	match, introduced := x.plan(step.Plan), x.cellsOf(step.Match.Introduced)
	created := then(inTurn([]action{x.create(step.Create, true), x.set(step.OnCreate)}))
	matched := then(x.set(step.OnMatch))
	found := x.newBuffer(introduced)
	save := found.save
	return func(next emit) error {
		defer found.empty()
		if err := match(save); err != nil {
			return err
		}
		if found.rows == 0 {
			return created(next)
		}
		return found.replay(func() error { return matched(next) })
	}
}

// set makes its updates in turn, so that each sees those before it.
func (x *Execution) set(set *check.Set) action {
	var actions []action
	for _, u := range set.Updates {
		parts := x.compileAll([]*expr.Node{u.Target, u.Key, u.Value})
		actions = append(actions, func() error {
			var given [3]expr.Value
			if err := evaluateAll(parts, given[:]); err != nil {
				return err
			}
			return u.Target.Locate(x.update(u, given[0], given[1], given[2]))
		})
	}
	return inTurn(actions)
}

func isEntity(v expr.Value) bool {
	return v.Kind() == expr.NodeKind || v.Kind() == expr.RelationshipKind
}

func (x *Execution) update(u syntax.Update, target, key, value expr.Value) (err error) {
	isOfLabels := u.Action == syntax.AddLabels || u.Action == syntax.RemoveLabels
	switch {
	case target.IsNull():
		return nil
	case isOfLabels && target.Kind() != expr.NodeKind:
		return expr.TypeFault.Errorf("only a node has labels, and this is %s", expr.Describe(target))
	case !isEntity(target):
		return expr.TypeFault.Errorf("only a node or a relationship can be changed, not %s", expr.Describe(target))
	case u.Action == syntax.AddLabels:
		return x.Graph.AddLabels(target, u.Labels)
	case u.Action == syntax.RemoveLabels:
		return x.Graph.RemoveLabels(target, u.Labels)
	case u.Action == syntax.SetProperty && key.Kind() != expr.TextKind:
		return expr.TypeFault.Errorf("a key must be text, not %s", expr.Describe(key))
	case u.Action == syntax.SetProperty:
		return x.Graph.SetProperty(target, key.Text(), value)
	}

	if isEntity(value) {
		if value, err = x.Graph.Properties(value); err != nil {
			return err
		}
	}
	switch {
	case value.Kind() != expr.MapKind:
		return expr.TypeFault.Errorf("properties must come from a map, a node or a relationship, not %s",
			expr.Describe(value))
	case u.Action == syntax.AddProperties:
		return x.Graph.AddProperties(target, value)
	}
	return x.Graph.ReplaceProperties(target, value)
}

func (x *Execution) delete(step *plan.Delete) action {
	var actions []action
	for _, target := range step.Targets {
		evaluate := x.compile(target)
		actions = append(actions, func() error {
			v, err := evaluate(row{})
			if err != nil {
				return err
			}
			return target.Locate(x.deleteValue(v, step.Detach))
		})
	}
	return inTurn(actions)
}

func (x *Execution) deleteValue(v expr.Value, detach bool) error {
	switch v.Kind() {
	case expr.NullKind:
		return nil
	case expr.NodeKind:
		return x.Graph.DeleteNode(graph.NodeOf(v), detach)
	case expr.RelationshipKind:
		return x.Graph.DeleteEdge(graph.EdgeOf(v))
	case expr.PathKind:
		for _, element := range v.Elements() {
			if err := x.deleteValue(element, detach); err != nil {
				return err
			}
		}
		return nil
	}
	return expr.TypeFault.Errorf("DELETE takes a node, a relationship or a path, not %s", expr.Describe(v))
}
