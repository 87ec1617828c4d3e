package run

import (
	"github.com/perron-graph/perron/procedures/cypher/internal/check"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/plan"
	"github.com/perron-graph/perron/procedures/cypher/internal/syntax"
	"github.com/perron-graph/perron/procedures/internal/expr"
)

// A walker follows the relationships that one part of a pattern allows.
type walker struct {
	*Execution
	walk   graph.Walk
	unlike []*check.Variable
	hops   []hopTest
}

type hopTest struct {
	each    *expr.Value
	ofNodes bool
	holds   condition
}

func (x *Execution) newWalker(r *check.Relationship, unlike []*check.Variable) *walker {
	types, err := x.Graph.Types(r.Types)
	x.note(err)
	walk := graph.Walk{
		Types:     types,
		Forwards:  r.Direction != syntax.Backwards,
		Backwards: r.Direction != syntax.Forwards,
	}
	return &walker{Execution: x, walk: walk, unlike: unlike}
}

// isUsed reports whether another part of the pattern has a relationship.
func (w *walker) isUsed(e graph.Edge) bool {
	for _, v := range w.unlike {
		used := w.cells[v.Number]
		if used.Kind() == expr.RelationshipKind && graph.IsEdge(used, e) {
			return true
		}
		for _, item := range used.List() {
			if graph.IsEdge(item, e) {
				return true
			}
		}
	}
	return false
}

// admits tests a node or a relationship against the conditions on each.
func (w *walker) admits(entity expr.Value) (bool, error) {
	for _, hop := range w.hops {
		if hop.ofNodes != (entity.Kind() == expr.NodeKind) {
			continue
		}
		*hop.each = entity
		if ok, err := hop.holds(row{}); !ok {
			return false, err
		}
	}
	return true, nil
}

// eachHop is like [graph.Graph.EachEdge], for the hops that a chain may take.
func (w *walker) eachHop(from, to graph.Node, walk graph.Walk, visit func(graph.Edge, graph.Node) error) error {
	return w.Graph.EachEdge(from, to, walk, func(e graph.Edge, far graph.Node) error {
		if w.isUsed(e) {
			return nil
		}
		if w.hops != nil {
			if ok, err := w.admits(w.Graph.EdgeValue(e)); !ok {
				return err
			}
			if ok, err := w.admits(graph.NodeValue(far)); !ok {
				return err
			}
		}
		return visit(e, far)
	})
}

// An expander is a walker with the cells of an Expand step.
type expander struct {
	*walker
	step           *plan.Expand
	near, far, own *expr.Value
}

func (x *Execution) expand(step *plan.Expand) stream {
	near, far := step.Ends()
	e := &expander{x.newWalker(step.Relationship, step.Unlike), step, x.cell(near), x.cell(far), x.cell(step.Variable)}
	if step.Reversed {
		e.walk = e.walk.Reversed()
	}
	for _, hop := range step.Hops {
		e.hops = append(e.hops, hopTest{x.cell(hop.Each), hop.OfNodes, x.condition(hop.Condition)})
	}

	chains := e.everyChain
	switch {
	case step.Search != syntax.EveryPath:
		chains = e.newSearch().run
	case step.FarChoices != nil:
		return e.expandOrSeek()
	case !step.IsList:
		return e.oneHop
	case step.OnlyReach:
		chains = e.reach
	}
	return func(next emit) error {
		if ok, err := e.admits(*e.near); !ok || step.Most < step.Min {
			return err
		}
		return chains(next)
	}
}

// ends returns zero for a far end that is not bound.
func (e *expander) ends() (from, to graph.Node) {
	if e.step.Into {
		to = graph.NodeOf(*e.far)
	}
	return graph.NodeOf(*e.near), to
}

func (e *expander) oneHop(next emit) error {
	from, to := e.ends()
	return e.hop(from, to, next)
}

// expandOrSeek looks the far end up instead, where that gives far fewer nodes than a hub has relationships.
func (e *expander) expandOrSeek() stream {
	const hub, edgesPerSeek = 64, 8
	choices := e.choices(e.step.FarChoices)
	return func(next emit) error {
		from := graph.NodeOf(*e.near)
		around, err := e.Graph.CountAround(from)
		if err != nil {
			return err
		}
		if around < hub {
			return e.oneHop(next)
		}
		lookups, found, err := e.fewest(choices)
		if err != nil && !mayBeGuarded(err) {
			return err
		}
		if err != nil || found > around/edgesPerSeek {
			return e.oneHop(next)
		}
		return e.lookUpAll(lookups, func(to graph.Node) error { return e.hop(from, to, next) })
	}
}

func (e *expander) hop(from, to graph.Node, next emit) error {
	return e.Graph.EachEdge(from, to, e.walk, func(edge graph.Edge, far graph.Node) error {
		if e.isUsed(edge) {
			return nil
		}
		if e.step.Binds {
			*e.own = e.Graph.EdgeValue(edge)
		}
		*e.far = graph.NodeValue(far)
		return next()
	})
}

// bind puts a chain in the row. Its relationships come in the walk's order, and are listed in the pattern's.
func (e *expander) bind(chain []graph.Edge, far graph.Node) error {
	*e.far = graph.NodeValue(far)
	if !e.step.IsList {
		*e.own = e.Graph.EdgeValue(chain[0])
		return nil
	}
	if !e.step.Binds && e.step.Search == syntax.EveryPath {
		return nil
	}
	items := make([]expr.Value, len(chain))
	for i, edge := range chain {
		if e.step.Reversed {
			i = len(chain) - 1 - i
		}
		items[i] = e.Graph.EdgeValue(edge)
	}
	return e.assign(e.step.Variable, expr.List(items...))
}

func (x *Execution) buildPath(path check.Path) action {
	start, parts := x.cell(path.Start), x.cellsOf(path.Relationships)
	return func() error {
		elements, at := []expr.Value{*start}, graph.NodeOf(*start)
		step := func(relationship expr.Value) {
			at = graph.OtherEnd(graph.EdgeOf(relationship), at)
			elements = append(elements, relationship, graph.NodeValue(at))
		}
		for _, part := range parts {
			if part.Kind() == expr.RelationshipKind {
				step(*part)
			}
			for _, item := range part.List() {
				step(item)
			}
		}
		return x.assign(path.Variable, expr.Path(elements...))
	}
}
