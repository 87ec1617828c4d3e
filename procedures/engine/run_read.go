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
	reading   *reading
	history   *viewHistory
	whole     *heldView // The view before the parameter "nodes" narrows it. Nil if a preview answers.
	version   uint64
	directed  bool
	notes     []string
	needs     []need
	reserved  int64 // Bytes of the engine's memory.
	saved
	following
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
		Except:     r.shared("except_predicate").texts(),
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

// read gathers what the run needs from the source and the state store. That is as little as a preview,
// or the changes since a kept result, and at most the packed view and the state.
func (r *run) read(ctx context.Context, reading *reading) error {
	s := reading.Snapshot
	outline, err := s.Outline(ctx, r.selection)
	if err != nil {
		return err
	}
	if !outline.Refines && len(r.selection.Except) > 0 {
		return errors.New("the source of this graph does not offer except_predicate")
	}
	if outline.HasTypes && !r.Has("predicate") && r.shared("except_predicate").IsNull() {
		r.Warn("the view has rdf:type edges, so classes count as nodes; except_predicate=rdf:type leaves them out")
	}
	if outline.HasWeights && !outline.Kind.Weighted && !outline.Kind.Costed && r.procedure.Edges != Unweighted {
		r.notes = append(r.notes, "the stored weights are not used; weight=weight uses them")
	}
	r.reading, r.version, r.directed = reading, s.Version(), outline.Kind.Directed

	listed, err := r.readHeader(ctx)
	if err != nil || r.findPreview(outline) {
		return err
	}
	r.history = r.engine.views.history(r.selection, r.key, listed)
	if r.whole, err = r.history.now(ctx, s, outline); err != nil {
		return err
	}
	err = r.takeKept()
	if listed != nil {
		r.whole.family.kept.trim(listed)
	}
	if err != nil || r.kept != nil {
		return err
	}

	if r.canFollow() {
		if err := r.readSaved(ctx, s); err != nil {
			return err
		}
		if err := r.followLoaded(); err != nil || r.kept != nil {
			return err
		}
		return r.pack()
	}
	if err := r.pack(); err != nil {
		return err
	}
	if err := r.readProperties(ctx, s); err != nil {
		return err
	}
	if err := r.readOptional(ctx, s); err != nil {
		return err
	}
	if err := r.readNeeds(ctx); err != nil {
		return err
	}
	return r.readSaved(ctx, s)
}

// end gives up what the run and its needs have taken.
func (r *run) end() {
	r.putBack()
	for _, n := range r.needs {
		n.end()
	}
}

// pack gives the call its graph.
func (r *run) pack() error {
	whole, err := r.whole.pack()
	if err != nil {
		return err
	}
	if r.Has("nodes") {
		if _, err := findNodes(whole.Live(), r.Value("nodes")); err != nil {
			return err
		}
	}
	view := r.narrow(whole)
	r.view = view.Live()
	if r.Graph, err = view.as(r.shape()); err != nil {
		if bad, ok := errors.AsType[*badEdgeError](err); ok {
			return bad.explain(r.Call)
		}
		return err
	}
	return r.findArguments(r.view)
}

// narrow induces the subgraph of those of the chosen nodes that a view has.
func (r *run) narrow(v *shapedView) *shapedView {
	if !r.Has("nodes") {
		return v
	}
	nodes, _ := findNodes(v.Live(), r.Value("nodes")) // An earlier version may lack some.
	return &shapedView{View: v.Induce(nodes)}
}

// findNodes returns the nodes that it finds, in ascending order, and an error for the first that it does not.
func findNodes(v *store.LiveView, names Value) (nodes []int32, err error) {
	if names.kind != ListType {
		names = List(names)
	}
	for _, name := range names.texts() {
		node, found := v.Find(name)
		if found {
			nodes = append(nodes, node)
		} else if err == nil {
			err = store.Unknown("node", name, func(yield func(string) bool) {
				for node := range v.Order() {
					if !yield(v.Node(node).String()) {
						return
					}
				}
			})
		}
	}
	slices.Sort(nodes)
	return slices.Compact(nodes), err
}

// findArguments gives the call a numbering, and looks up in it the nodes that arguments name.
func (r *run) findArguments(view *store.LiveView) (err error) {
	r.view, r.nodes = view, map[string][]int32{}
	for _, p := range r.procedure.Parameters {
		if (p.Type != NodeType && p.Type != NodeListType) || !r.Has(p.Name) {
			continue
		}
		if r.nodes[p.Name], err = findNodes(view, r.Value(p.Name)); err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
	}
	return nil
}

// readsProperties reports whether the answer depends on more than the view and the arguments.
func (r *run) readsProperties() bool {
	namesOne := func(p Parameter) bool { return p.Type == NodePropertyType && r.Has(p.Name) }
	return len(r.procedure.OptionalProperties) > 0 || slices.ContainsFunc(r.procedure.Parameters, namesOne)
}

// readProperties looks up the node properties that arguments name.
func (r *run) readProperties(ctx context.Context, s Snapshot) error {
	r.properties = map[string]*store.NodeValues{}
	for _, p := range r.procedure.Parameters {
		if p.Type != NodePropertyType || !r.Has(p.Name) {
			continue
		}
		name := r.Text(p.Name)
		values, err := r.engine.views.nodeValues(ctx, s, name)
		if err != nil {
			return fmt.Errorf("%s: %w", p.Name, err)
		}
		r.properties[p.Name] = values
		r.inputs += fmt.Sprintf(" %s@%d", strings.ToLower(name), values.Changed)
	}
	return nil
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
