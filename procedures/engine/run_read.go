package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/store"
)

// A run is one request on its way through the engine.
type run struct {
	*Call
	engine  *Engine
	request Request
	key     string // Of its saved state.
	inputs  string

	selection store.Selection
	history   *viewHistory
	whole     *shapedView // The view before the parameter "nodes" narrows it.
	version   uint64
	notes     []string
	needs     []need
	reserved  int64 // Bytes of the engine's memory.
	saved
}

func (e *Engine) newRun(request Request) (*run, error) {
	p, err := Lookup(request.Procedure)
	if err != nil {
		return nil, err
	}
	args, err := p.Check(request.Arguments)
	if err != nil {
		return nil, err
	}
	if e.states == nil && !args["name"].IsNull() {
		return nil, BadArguments(
			"nothing is saved here, so the result cannot have a name; load the graph into a store first",
		)
	}
	if e.readOnly && !request.byName && !args["name"].IsNull() {
		return nil, ErrReadOnly
	}
	c := &Call{procedure: p, args: args, Runner: &task.Runner{Threads: e.opts.Threads, Cluster: e.opts.Cluster}}
	r := &run{
		Call:    c,
		engine:  e,
		request: request,
		key:     p.Name + p.encode(args, Identity),
		inputs:  p.encode(args, Input),
	}
	return r, r.choose()
}

// choose turns the shared parameters into a selection.
func (r *run) choose() error {
	p := r.procedure
	r.selection = store.Selection{
		Predicates: r.Value("predicate").texts(),
		Label:      r.Text("quad_label"),
		Direction:  map[string]store.Direction{"in": store.In, "both": store.Both}[r.Text("direction")],
		Weight:     r.Text("weight"),
	}
	if p.IgnoresDirection && (p.DirectedBy == "" || !r.Has(p.DirectedBy)) {
		r.selection.Direction = store.Both
	}
	if p.CostParameter != "" {
		r.selection.Cost = r.Text(p.CostParameter)
	}
	if p.Edges == Unweighted && r.Has("weight") {
		r.selection.Weight = ""
		r.Warn("%s takes no account of weights", p.Name)
	}
	switch {
	case r.Has("predicate") && len(r.selection.Predicates) == 0:
		return BadArguments("the list of predicates is empty; leave it out to use them all")
	case r.shape().invert && !r.Has("weight"):
		return BadArguments("invert needs a weight to invert, as in weight=weight")
	}
	return nil
}

// read gathers all that the run needs from the source and the state store.
func (r *run) read(ctx context.Context, s Snapshot) error {
	outline, err := s.Outline(ctx, r.selection)
	if err != nil {
		return err
	}
	if outline.HasWeights && !outline.Kind.Weighted && !outline.Kind.Costed && r.procedure.Edges != Unweighted {
		r.notes = append(r.notes, "the stored weights are not used; weight=weight uses them")
	}
	r.version, r.history = s.Version(), r.engine.views.history(r.selection)
	if r.whole, err = r.history.now(ctx, s, r.selection, outline); err != nil {
		return err
	}
	if r.Has("nodes") {
		if _, err := findNodes(r.whole.View, r.Value("nodes")); err != nil {
			return err
		}
	}
	view := r.narrow(r.whole)
	r.view = view.View
	if r.Graph, err = view.as(r.shape()); err != nil {
		if bad, ok := errors.AsType[*badEdgeError](err); ok {
			return bad.explain(r.Call)
		}
		return err
	}
	if err := r.readArguments(ctx, s); err != nil {
		return err
	}
	if err := r.readOptional(ctx, s); err != nil {
		return err
	}
	if err := r.readNeeds(ctx, s); err != nil {
		return err
	}
	return r.readSaved(ctx, s)
}

// narrow induces the subgraph of those of the chosen nodes that a view has.
func (r *run) narrow(v *shapedView) *shapedView {
	if !r.Has("nodes") {
		return v
	}
	nodes, _ := findNodes(v.View, r.Value("nodes")) // An earlier version may lack some.
	return &shapedView{View: v.Induce(nodes)}
}

// findNodes returns the nodes that it finds, in ascending order, and an error for the first that it does not.
func findNodes(v *store.View, names Value) (nodes []int32, err error) {
	if names.kind != ListType {
		names = List(names)
	}
	for _, name := range names.texts() {
		node, found := v.Find(name)
		if found {
			nodes = append(nodes, node)
		} else if err == nil {
			err = store.Unknown("node", name, func(yield func(string) bool) {
				for _, node := range v.Nodes() {
					if !yield(node.String()) {
						return
					}
				}
			})
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes), err
}

// readArguments looks up the nodes and node properties that arguments name, and the labels.
func (r *run) readArguments(ctx context.Context, s Snapshot) (err error) {
	r.nodes, r.properties = map[string][]int32{}, map[string]*store.NodeValues{}
	for _, p := range r.procedure.Parameters {
		switch v := r.Value(p.Name); {
		case v.IsNull():
		case p.Type == NodeType || p.Type == NodeListType:
			r.nodes[p.Name], err = findNodes(r.view, v)
		case p.Type == NodePropertyType:
			if r.properties[p.Name], err = r.engine.views.nodeValues(ctx, s, v.text); err == nil {
				r.inputs += fmt.Sprintf(" %s@%d", strings.ToLower(v.text), r.properties[p.Name].Changed)
			}
		}
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	labels, err := r.engine.views.nodeValues(ctx, s, store.LabelProperty)
	if _, none := errors.AsType[*store.UnknownError](err); none {
		return nil
	}
	if err == nil {
		r.labels = labels.ByNode
	}
	return err
}

// readOptional looks up those of the procedure's optional properties that exist. A
// change to them is one to resume from.
func (r *run) readOptional(ctx context.Context, s Snapshot) error {
	r.optional = map[string]*store.NodeValues{}
	for _, name := range r.procedure.OptionalProperties {
		values, err := r.engine.views.nodeValues(ctx, s, name)
		if _, none := errors.AsType[*store.UnknownError](err); none {
			continue
		}
		if err != nil {
			return err
		}
		r.optional[name] = values
		r.inputs += fmt.Sprintf(" %s@%d", name, values.Changed)
	}
	return nil
}
