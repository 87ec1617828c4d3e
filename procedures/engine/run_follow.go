package engine

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/store"
)

// following is what a run has, if it takes the [Live] way to resume.
type following struct {
	kept   *kept
	change *graph.LiveDelta // From the view of the kept result to the run's.
	// followed says that its follower made the answer, so that it alone has the state.
	followed bool
	// inPlace says that an earlier call kept it, so that its save can be put off.
	inPlace bool
	// keeps says that it is in order, and should be there for the next call.
	keeps bool
	// locked says that the run holds its lock.
	locked bool
}

// canFollow reports whether the procedure and its arguments allow the live way.
func (r *run) canFollow() bool {
	shape := r.shape()
	return r.procedure.follow != nil && r.saves() && !r.procedure.History &&
		!r.Has("nodes") && !r.readsProperties() && !shape.invert && shape.use != SeparateLengths
}

// takeKept finds the result in memory, as the last call left it.
func (r *run) takeKept() error {
	if !r.canFollow() || r.header == nil || !r.Bool("save") || r.header.Version > r.version {
		return nil
	}
	k := r.whole.family.kept.take(r.key)
	if k == nil || !r.isContinuedBy(k.header) {
		return nil
	}
	r.following = following{kept: k, inPlace: true, keeps: true}
	if k.header.Version > r.version || k.header.Inputs != r.inputs || !r.findChange(k.values.view) {
		r.putBack()
		return nil
	}
	return r.findArguments(r.whole.LiveView)
}

// isContinuedBy reports whether a kept result is what the state store has, or has followed from that.
// It is not if another engine has since computed the result afresh, or taken it further.
func (r *run) isContinuedBy(kept store.Result) bool {
	isAhead := r.engine.store != nil && r.header.Version < kept.Version
	return r.header.Stamp == kept.Stamp && (r.header.Digest == kept.Digest || isAhead)
}

// putBack leaves the kept result, if it is in order, for the next call.
func (r *run) putBack() {
	r.unlock()
	if r.keeps {
		r.whole.family.kept.put(r.key, r.kept)
	}
	r.following = following{}
}

func (r *run) unlock() {
	if r.locked {
		r.locked = false
		r.kept.mu.Unlock()
	}
}

// publish says that the rows have passed their check, so that the kept result may be saved.
func (r *run) publish(header store.Result, e *Edition) {
	r.kept.header, r.kept.edition, r.kept.scores = header, e, r.selection.scores
	r.keeps = true
	r.unlock()
}

// followLoaded starts to follow the state that was loaded, if that is for a view near enough to the run's.
func (r *run) followLoaded() error {
	if r.state == nil || !r.wouldFollowLoaded() {
		return nil
	}
	old := r.whole.LiveView
	if r.earlier != nil {
		if r.earlier.from.family != r.whole.family || sizeOf(r.earlier.undo) > overlayLimit(r.whole.edges()) {
			return nil
		}
		var err error
		if old, err = r.earlier.from.Apply(r.earlier.undo); err != nil {
			return nil //nolint:nilerr // The other way finds that too, and says so.
		}
	}
	if old.Digest() != r.header.Digest || !r.findChange(old) {
		return nil
	}
	if err := r.findArguments(r.whole.LiveView); err != nil {
		return err
	}

	var err error
	r.kept, err = keep(r.Call, r.state, old)
	return err
}

func (r *run) wouldFollowLoaded() bool {
	return r.canFollow() && r.header.Inputs == r.inputs && r.header.Version <= r.version
}

// findChange compares a related view with the run's. It is false if too much has changed, or an edge has come that
// the procedure must refuse; the state's own view had none. Packing the view then finds the first, and names it.
func (r *run) findChange(old *store.LiveView) bool {
	shape := r.shape()
	removed, added := r.whole.Graph().Since(old.Graph())
	isBad := func(e graph.Edge) bool { return shape.checkEdge(e) != nil }
	changes := len(removed) + len(added)
	if changes > r.procedure.maxFollowed || r.outweighsFreshRun(changes) || slices.ContainsFunc(added, isBad) {
		return false
	}
	d := &graph.LiveDelta{Before: shape.simplify(old.Graph()), After: shape.simplify(r.whole.Graph())}
	d.Changes = graph.Changes(d.Before, d.After, append(removed, added...))
	d.Arrived, d.Departed = r.whole.Turnover(old)
	d.Insist = r.engine.insist
	r.change = d
	return true
}

// follow brings the kept result up to date. If its follower does not finish, the run goes on without it.
func (r *run) follow(ctx context.Context) (Mode, error) {
	if err := ctx.Err(); err != nil {
		return "", err
	}
	r.kept.mu.Lock()
	r.keeps, r.locked = false, true
	unfinished, err := r.kept.update(r.Call, r.change)
	r.followed = true
	switch {
	case err != nil:
		return "", err
	case unfinished == nil && r.change.Empty():
		return Cached, nil
	case unfinished == nil:
		return Resumed, nil
	}

	if r.inPlace && r.procedure.LastingIDs && r.engine.store != nil {
		r.saveUnfinished(unfinished)
	}
	r.putBack()
	r.state, r.earlier, r.unfinished = unfinished, nil, true
	if err := r.pack(ctx); err != nil {
		return "", err
	}
	return r.update(ctx)
}

// startFollowing keeps state that the other way has made, so that the next change costs only itself.
func (r *run) startFollowing() (err error) {
	if !r.canFollow() || !r.writesState() || (r.header != nil && r.header.Version > r.version) {
		return nil
	}
	packed := *r.Call
	r.Graph = nil
	if err = r.findArguments(r.whole.LiveView); err == nil {
		r.kept, err = keep(r.Call, r.state, r.whole.LiveView)
	}
	if r.kept == nil {
		*r.Call = packed
	}
	return err
}
