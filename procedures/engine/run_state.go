package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// saved is what a run found in the state store, and what it may do with it.
type saved struct {
	header *store.Result
	state  state.Holder // Nil if there is none to use, for the reason given.
	reason string
	scores []byte // That the state's view read, still encoded.
	// earlier is the view that the state belongs to; nil if that is the present one.
	earlier *earlierView
	// unfinished says that a follower has taken the state to the present view, and left the rest to Resume.
	unfinished bool
	preview    *preview // If set, it is the answer, and there is no state.
}

func (r *run) saves() bool { return r.engine.states != nil && !r.procedure.OneOff }

// readHeader finds the result without its state, where that may be enough. It also returns all that are saved.
func (r *run) readHeader(ctx context.Context) ([]store.Result, error) {
	if !r.saves() || r.Bool("fresh") || (!r.canFollow() && r.shownBy() == "") {
		return nil, nil
	}
	listed, err := r.engine.states.Results(ctx)
	if errors.Is(err, store.ErrDamaged) {
		return nil, nil // Loading the result finds whether that concerns it.
	}
	if i := slices.IndexFunc(listed, func(h store.Result) bool { return h.Key == r.key }); i >= 0 {
		r.header = &listed[i]
	}
	return listed, err
}

// shownBy names what makes rows of the state. It is empty if the result can have no preview.
func (r *run) shownBy() string {
	if r.engine.store == nil || !r.saves() || r.procedure.History || r.readsProperties() || r.readsScores() {
		return ""
	}
	// A chosen node can leave the store while the view stands still.
	if r.Has("nodes") {
		return ""
	}
	// A preview knows exactly which terms its nodes are only in the one column.
	if slices.ContainsFunc(r.shownColumns, func(c ShownColumn) bool { return c.of != "node" }) {
		return ""
	}
	display := maps.Clone(r.args)
	for _, name := range []string{"name", "fresh", "save"} {
		delete(display, name)
	}
	if r.procedure.shares("show") {
		delete(display, "show")
	}
	return program() + r.procedure.encode(display, Display)
}

// findPreview reports whether the saved first rows are all that is asked for, and the view has stood still since.
func (r *run) findPreview(outline store.Outline) bool {
	h := r.header
	stands := h != nil && outline.Changed <= h.Version && h.Version <= r.version
	if !stands || h.Inputs != r.inputs || h.Layout != r.procedure.Layout || r.request.lasting {
		return false
	}
	if 0 < r.request.Top && r.request.Top <= previewRows {
		r.preview = decodePreview(h.Preview, r.shownBy())
	}
	return r.preview != nil
}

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

	sections, r.scores = cutScores(sections)
	r.state, err = decodeState(p.zero(), sections)
	if err != nil {
		return r.rejectState(err)
	}
	if p.History {
		return nil // It belongs to no one view.
	}
	return r.readEarlierView(ctx, s)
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

// readEarlierView finds the way to the view that the state was saved for.
func (r *run) readEarlierView(ctx context.Context, s Snapshot) error {
	if r.header.Directed != r.directed {
		r.state, r.reason = nil, "the view has changed between directed and undirected"
		return nil
	}
	digest := r.whole.Digest()
	if r.Has("nodes") {
		digest = r.view.Digest()
	}
	if r.header.Digest == digest {
		return nil
	}

	earlier, err := r.savedView(ctx, s)
	if unavailable, ok := errors.AsType[*store.NoChangesError](err); ok {
		r.state, r.reason = nil, unavailable.Reason
		return nil
	}
	if err != nil {
		r.discard(err)
		return ctx.Err()
	}
	if r.outweighsFreshRun(earlier.changes) {
		r.state, r.reason = nil, fmt.Sprintf("%d edges changed, so starting again is cheaper", earlier.changes)
		return nil
	}
	r.earlier = earlier
	return nil
}

// visitsPerChange is how many edge visits take as long as finding one change and handing it on.
const visitsPerChange = 800

// undoLimit is the most changed edges worth looking up in the log, to find the view that the state was
// saved for. That may take a tenth of the time of a fresh run. The procedure then makes its own estimate.
func (r *run) undoLimit() int {
	edges := r.whole.edges()
	switch {
	case r.procedure.LastingIDs:
		return math.MaxInt32
	case r.header.FreshWork == 0: // The first release did not record it.
		return patchLimit(edges)
	}
	affordable := min(r.header.FreshWork/10/visitsPerChange, int64(patchLimit(edges)))
	return max(fewChanges, overlayLimit(edges), int(affordable))
}

// outweighsFreshRun reports whether handing some changes to a procedure that can follow would take longer than
// it could gain, by its last fresh run. The other procedures do far more work, and judge for themselves.
func (r *run) outweighsFreshRun(changes int) bool {
	const (
		alwaysQuick = 64
		// Either way takes a few milliseconds on a view this small, so it resumes.
		smallView = 50_000
		// A run of few passes gains less than comparing two views costs, once a large share has changed.
		fewPasses      = 100
		edgesPerChange = 200
	)
	work, edges := r.header.FreshWork, int64(r.whole.edges())
	if r.procedure.follow == nil || r.procedure.LastingIDs || r.engine.insist || work == 0 || changes <= alwaysQuick {
		return false
	}
	if edges < smallView && changes <= fewChanges {
		return false
	}
	return int64(changes)*visitsPerChange > work || (work < fewPasses*edges && int64(changes)*edgesPerChange > edges)
}

// savedView returns the view at the version of the saved state. For a pinned
// snapshot that may be a later one, and the result then resumes backwards.
func (r *run) savedView(ctx context.Context, s Snapshot) (*earlierView, error) {
	if r.header.Version <= s.Version() {
		return r.viewAtSave(ctx, s, r.whole)
	}
	if r.readsScores() {
		return nil, &store.NoChangesError{Reason: "the saved state is for a later version"}
	}
	latest, err := r.engine.source.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	defer latest.Close()
	outline, err := latest.Outline(ctx, r.selection.Selection)
	if err != nil {
		return nil, err
	}
	now, err := r.history.now(ctx, latest, r.selection, outline)
	if err != nil {
		return nil, err
	}
	return r.viewAtSave(ctx, latest, now)
}

// viewAtSave finds it in memory, or else by undoing the changes that have led to a snapshot's view.
func (r *run) viewAtSave(ctx context.Context, s Snapshot, now *heldView) (*earlierView, error) {
	read, err := decodeScores(r.scores)
	if err != nil {
		return nil, err
	}
	if held := r.history.at(r.header.Version, read); held != nil {
		return held, nil
	}
	changes, err := r.selection.changesSince(ctx, s, r.header.Version, read, r.undoLimit())
	return &earlierView{now, changes.Undo(), sizeOf(changes)}, err
}

// delta compares the graph that the state belongs to with the present one. Its digest must
// match, so state is never resumed from a graph that it does not belong to.
func (r *run) delta() (*graph.Delta, error) {
	d := graph.Diff(r.Graph, r.Graph, nil, nil)
	if r.earlier != nil {
		old, err := r.earlier.pack()
		if err == nil {
			old = r.narrow(old)
		}
		if err == nil && old.Digest() != r.header.Digest {
			err = errors.New("the change log does not lead back to the graph that it was saved for")
		}
		if err != nil {
			r.discard(err)
			return nil, state.Restart("%s", r.reason)
		}

		before, err := old.as(r.shape())
		if err != nil {
			return nil, state.Restart("the earlier graph had a weight that is no longer allowed")
		}
		arrived, departed := store.Turnover(old.View, r.view.Base())
		d = graph.Diff(before, r.Graph, arrived, departed)
	}
	d.Insist = r.engine.insist
	return d, nil
}
