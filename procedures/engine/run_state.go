package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"time"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// saved is what a run found in the state store, and what it may do with it.
type saved struct {
	header *store.Result
	state  state.Holder // Nil if there is none to use, for the reason given.
	reason string
	old    *shapedView // The view that the state belongs to; nil if that is the present one.
}

func (r *run) saves() bool { return r.engine.states != nil && !r.procedure.OneOff }

func (r *run) readSaved(ctx context.Context, s Snapshot) error {
	p := r.procedure
	switch {
	case !r.saves():
		return nil
	case r.Bool("fresh") && !p.History:
		r.reason = "fresh=true was given"
		return nil
	}

	header, sections, err := r.engine.states.LoadResult(ctx, r.key)
	r.header = header
	switch {
	case errors.Is(err, store.ErrDamaged):
		return r.rejectState(err)
	case err != nil:
		return err
	case header == nil && r.request.byName:
		return &store.UnknownError{Kind: "result", Name: r.Text("name")}
	case header == nil:
		r.reason = "nothing was saved for this call"
		return nil
	case header.Layout != p.Layout:
		return r.rejectState(errors.New("it was saved by a version of Perron that laid it out differently"))
	}

	r.state, err = decodeState(p.zero(), sections)
	if err != nil {
		return r.rejectState(err)
	}
	if p.History {
		return nil // It belongs to no one view.
	}
	return r.readOldView(ctx, s)
}

// rejectState has the state computed again, unless it is a history.
func (r *run) rejectState(cause error) error {
	if r.procedure.History {
		return fmt.Errorf("the saved history cannot be read, and cannot be computed again: %w", cause)
	}
	r.discard(cause)
	return nil
}

func (r *run) discard(cause error) {
	r.state, r.reason = nil, "the saved state was unusable"
	r.Warn("the saved state was unusable, so the result was computed again: %v", cause)
}

func decodeState(holder state.Holder, sections []store.Section) (state.Holder, error) {
	fields := holder.Fields()
	if !slices.EqualFunc(fields, sections, func(f state.Field, s store.Section) bool { return f.Name == s.Name }) {
		return nil, errors.New("it has other fields than this version of the procedure")
	}
	for i, field := range fields {
		if err := field.Decode(sections[i].Data); err != nil {
			return nil, err
		}
	}
	return holder, nil
}

// readOldView rebuilds the view that the state was saved for. Its digest must
// match, so state is never resumed from a graph that it does not belong to.
func (r *run) readOldView(ctx context.Context, s Snapshot) error {
	if r.header.Directed != r.Graph.Directed() {
		r.state, r.reason = nil, "the view has changed between directed and undirected"
		return nil
	}
	if r.header.Digest == r.view.Digest() {
		return nil
	}
	limit := changeLimit(r.whole.View)
	if r.procedure.LastingIDs {
		limit = math.MaxInt32
	}
	old, err := r.savedView(ctx, s, limit)
	if unavailable, ok := errors.AsType[*store.NoChangesError](err); ok {
		r.state, r.reason = nil, unavailable.Reason
		return nil
	}
	if err != nil {
		r.discard(err)
		return ctx.Err()
	}
	r.old = r.narrow(old)
	if r.old.Digest() != r.header.Digest {
		r.discard(errors.New("the change log does not lead back to the graph that it was saved for"))
	}
	return nil
}

// savedView returns the view at the version of the saved state. For a pinned
// snapshot that may be a later one, and the result then resumes backwards.
func (r *run) savedView(ctx context.Context, s Snapshot, limit int) (*shapedView, error) {
	if r.header.Version <= s.Version() {
		return r.history.at(ctx, s, r.selection, r.whole, r.header.Version, limit)
	}
	latest, err := r.engine.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer latest.Close()
	outline, err := latest.Outline(ctx, r.selection)
	if err != nil {
		return nil, err
	}
	now, err := r.history.now(ctx, latest, r.selection, outline)
	if err != nil {
		return nil, err
	}
	return r.history.at(ctx, latest, r.selection, now, r.header.Version, limit)
}

// delta compares the graph that the state belongs to with the present one.
func (r *run) delta() (*graph.Delta, error) {
	d := graph.Diff(r.Graph, r.Graph, nil, nil)
	if r.old != nil {
		before, err := r.old.as(r.shape())
		if err != nil {
			return nil, state.Restart("the earlier graph had a weight that is no longer allowed")
		}
		arrived, departed := store.Turnover(r.old.View, r.view)
		d = graph.Diff(before, r.Graph, arrived, departed)
	}
	d.Insist = r.engine.insist
	return d, nil
}

// touchAfter is how stale a result's time of last use may be before a cached call writes it again.
const touchAfter = 10 * time.Second

func (r *run) save(ctx context.Context, mode Mode) error {
	if !r.saves() || !r.Bool("save") || (r.engine.readOnly && r.Bool("fresh")) {
		return nil
	}
	p := r.procedure
	header := store.Result{
		Key:       r.key,
		Procedure: p.Name,
		Call:      p.encode(r.args, Identity),
		Inputs:    r.inputs,
		Layout:    p.Layout,
		Version:   r.version,
		Digest:    r.view.Digest(),
		Directed:  r.Graph.Directed(),
		Used:      time.Now(),
		History:   p.History,
		Personal:  r.Given("sources"),
	}
	if r.Has("name") && !r.request.byName {
		asked := maps.Clone(r.args)
		delete(asked, "fresh")
		header.Names = []store.Name{{Name: r.Text("name"), Call: p.encode(asked, Identity, Input, Display)}}
	}
	if r.header != nil && (mode != Computed || p.History) { // It builds on that save.
		header.Serial = r.header.Serial
	}

	var sections []store.Section // Nil keeps the saved state, and writes only the header.
	if mode == Cached {
		named := header.Names == nil || slices.Contains(r.header.Names, header.Names[0])
		if named && r.header.Version >= r.version && time.Since(r.header.Used) < touchAfter {
			return nil
		}
	} else {
		sections = []store.Section{}
		for _, field := range r.state.Fields() {
			sections = append(sections, store.Section{Name: field.Name, Data: field.Encode()})
		}
	}
	err := r.engine.states.SaveResult(ctx, header, sections)
	if err == nil || ctx.Err() != nil || header.Names != nil { // A name is a write that the caller asked for.
		return err
	}
	r.Warn("the result could not be saved: %v", err) // The answer is good, and may have taken hours.
	return nil
}
