package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
)

// View returns the nodes and edges that a call would see, with no weights, and the way they are stored.
func (e *Engine) View(ctx context.Context, request Request) (*store.View, error) {
	reading := e.newReading()
	defer reading.close()
	request.showsNothing = true
	r, err := e.newRun(ctx, request, reading, lineage{})
	if err != nil {
		return nil, err
	}
	unlock, err := e.busy.lock(ctx, r.keys()[1:])
	if err != nil {
		return nil, err
	}
	defer unlock()

	r.selection.Direction, r.selection.Weight, r.selection.Cost = store.Out, "", ""
	if r.filter != nil {
		r.filter.Weight, r.filter.Cost = nil, nil
	}
	if err := reading.open(ctx); err != nil {
		return nil, err
	}
	if _, err := r.outline(ctx); err != nil {
		return nil, err
	}
	whole, err := reading.View(ctx, r.selection.Selection)
	if err == nil {
		err = r.findChosen(ctx, whole)
	}
	if err != nil {
		return nil, err
	}
	return r.narrow(&shapedView{View: whole}).View, nil
}

// outline completes the selection with the results that it reads, and describes its view.
func (r *run) outline(ctx context.Context) (store.Outline, error) {
	outline, err := r.reading.Outline(ctx, r.selection.Selection)
	if err != nil {
		return outline, err
	}
	if s := r.selection; !outline.Refines && (len(s.Except)+len(s.Via) > 0 || s.Filter != nil) {
		return outline, errors.New("the source of this graph offers neither except_predicate, via nor expressions")
	}
	if outline.HasTypes && !r.Has("predicate") && r.shared("except_predicate").IsNull() {
		r.Warn("the view has rdf:type edges, so classes count as nodes; except_predicate=rdf:type leaves them out")
	}
	if outline.HasWeights && !outline.Kind.Weighted && !outline.Kind.Costed && r.procedure.Edges != Unweighted {
		r.notes = append(r.notes, "the stored weights are not used; weight=weight uses them")
	}
	return outline, r.readScores(ctx)
}

// reviewView speaks up where a filter has left nothing, or has compared values of unlike types.
// Cypher makes such a comparison null, which is right for a stray value, and a trap for a whole column.
func (r *run) reviewView(ctx context.Context) error {
	if r.filter == nil && len(r.selection.Via) == 0 {
		return nil
	}
	isEmpty := r.whole.Graph().DistinctEdges() == 0
	if r.filter != nil {
		if isEmpty && r.filter.mismatch == nil && r.history.mismatched.Load() { // An earlier call read the view.
			if _, err := r.reading.View(ctx, r.selection.Selection); err != nil {
				return err
			}
		}
		if isEmpty || r.filter.mismatch != nil {
			r.history.mismatched.Store(r.filter.mismatch != nil)
		}
	}

	switch {
	case r.filter != nil && r.filter.mismatch != nil && isEmpty:
		return fmt.Errorf("no edge is left, and types do not match in %w", r.filter.mismatch)
	case r.filter != nil && r.filter.mismatch != nil:
		r.Warn("types do not always match in %v", r.filter.mismatch)
	case isEmpty:
		r.Warn("the view has no edges")
	}
	return nil
}

// findChosen looks up the argument "nodes". One that has no edge in the view need only be stored.
func (r *run) findChosen(ctx context.Context, whole *store.View) error {
	own, isOurs := r.reading.Snapshot.(*store.Snapshot)
	live := whole.Live()
	for _, name := range r.Value("nodes").asList().texts() {
		found, inView := live.Find(name)
		if inView {
			r.chosen = append(r.chosen, live.Node(found))
			continue
		}
		if !isOurs {
			return unknownNode(live, name)
		}
		node, err := own.Node(ctx, name)
		if err != nil {
			return err
		}
		r.chosen = append(r.chosen, node)
	}
	return nil
}

// narrow induces the subgraph of the chosen nodes. Any that a view lacks is a lone node, unless node_where is given.
func (r *run) narrow(v *shapedView) *shapedView {
	if !r.Has("nodes") {
		return v
	}
	nodes := slices.DeleteFunc(slices.Clone(r.chosen), func(node store.Term) bool {
		_, has := v.Index(node)
		return !has && !r.shared("node_where").IsNull()
	})
	return &shapedView{View: v.Among(nodes)}
}

// unknownNode passes over all the view's nodes, for the nearest name.
func unknownNode(v *store.LiveView, name string) error {
	return store.Unknown("node", name, func(yield func(string) bool) {
		for node := range v.Order() {
			if !yield(v.Node(node).String()) {
				return
			}
		}
	})
}

// findArguments gives the call a numbering, and looks up in it the nodes that arguments name.
func (r *run) findArguments(view *store.LiveView) error {
	r.view, r.nodes = view, map[string][]int32{}
	for _, p := range r.procedure.Parameters {
		if p.Type != NodeType && p.Type != NodeListType {
			continue
		}
		var nodes []int32
		for _, name := range r.Value(p.Name).asList().texts() {
			node, found := view.Find(name)
			if !found {
				return &argumentNodeError{parameter: p.Name, name: name, unknown: unknownNode(view, name)}
			}
			nodes = append(nodes, node)
		}
		slices.Sort(nodes)
		r.nodes[p.Name] = slices.Compact(nodes)
	}
	return nil
}

// An argumentNodeError is a node that an argument names, and the view lacks.
type argumentNodeError struct {
	parameter, name string
	unknown         error
	isStored        bool
}

func (e *argumentNodeError) Unwrap() error { return e.unknown }

func (e *argumentNodeError) Error() string {
	if e.isStored {
		return fmt.Sprintf("%s: the node %q is in the store, but not in this view", e.parameter, e.name)
	}
	return fmt.Sprintf("%s: %v", e.parameter, e.unknown)
}

// explainMissing tells a node that the view has left out from a misspelling.
func (r *run) explainMissing(ctx context.Context, err error) error {
	missing, isMissing := errors.AsType[*argumentNodeError](err)
	if own, isOurs := r.reading.Snapshot.(*store.Snapshot); isOurs && isMissing {
		_, notStored := own.Node(ctx, missing.name)
		missing.isStored = notStored == nil
	}
	return err
}
