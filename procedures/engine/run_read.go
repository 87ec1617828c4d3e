package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/perron-graph/perron/store"
)

// A run is one request on its way through the engine.
type run struct {
	*Call
	engine  *Engine
	request Request
	given   Arguments // The call's are spelt in one way, and name nodes by their ids.
	key     string    // Of its saved state.
	inputs  string

	selection viewChoice
	filter    *filterBuilder // Of the selection, or nil.
	chosen    []store.Term   // By the argument "nodes".
	reading   *reading
	history   *viewHistory
	whole     *heldView // The view before the parameter "nodes" narrows it. Nil if a preview answers.
	version   uint64
	directed  bool
	notes     []string
	reserved  int64 // Bytes of the engine's memory.

	needs      []need
	prior      map[string]*priorRun // By name.
	othersWork int64                // Of both.

	shownColumns []ShownColumn
	shownResults []string
	shownValues  map[string]scoreSet // Of those results.

	saved
	following
}

// read gathers what the run needs from the source and the state store. That is as little as a preview,
// or the changes since a kept result, and at most the packed view and the state.
func (r *run) read(ctx context.Context) (err error) {
	defer func() { err = r.explainMissing(ctx, err) }()
	s := r.reading.Snapshot
	outline, err := r.outline(ctx)
	if err == nil {
		err = r.readShown(ctx)
	}
	if err != nil {
		return err
	}
	r.version, r.directed = s.Version(), outline.Kind.Directed

	listed, err := r.readHeader(ctx)
	if err != nil || r.findPreview(outline) {
		return err
	}
	r.history = r.engine.views.history(r.selection.Selection, r.key, listed)
	if r.whole, err = r.history.now(ctx, s, r.selection, outline); err != nil {
		return err
	}
	if err := r.reviewView(ctx); err != nil {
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
		return r.pack(ctx)
	}
	if err := r.pack(ctx); err != nil {
		return err
	}
	if err := r.readProperties(ctx, s); err != nil {
		return err
	}
	if err := r.readOptional(ctx, s); err != nil {
		return err
	}
	if err := r.readDemand(ctx, s); err != nil {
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
func (r *run) pack(ctx context.Context) error {
	whole, err := r.whole.pack()
	if err != nil {
		return err
	}
	if err := r.findChosen(ctx, whole.View); err != nil {
		return err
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

// readsProperties reports whether the answer depends on more than the view and the arguments.
func (r *run) readsProperties() bool {
	namesOne := func(p Parameter) bool { return p.Type == NodePropertyType && r.Has(p.Name) }
	return len(r.procedure.OptionalProperties) > 0 || r.hasDemand() ||
		slices.ContainsFunc(r.procedure.Parameters, namesOne)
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
