package engine

import (
	"context"
	"maps"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// touchAfter is how stale a result's time of last use may be before a cached call writes it again.
const touchAfter = 10 * time.Second

func (r *run) writesState() bool {
	return r.saves() && r.Bool("save") && (!r.engine.readOnly || !r.Bool("fresh"))
}

// save hands the result to the state store: at once if it was new to this engine or gets a name, and otherwise later.
func (r *run) save(ctx context.Context, mode Mode, e *Edition) error {
	if !r.writesState() {
		return nil
	}
	header := r.newHeader(mode)
	if r.kept != nil {
		r.publish(header, e)
	}
	naming := header.Names != nil && (r.header == nil || !slices.Contains(r.header.Names, header.Names[0]))
	if mode == Cached && !naming && !r.needsTouch(e) {
		return nil
	}

	var err error
	own := r.engine.store
	later := own != nil && !naming && !r.procedure.History
	switch {
	case later && r.inPlace:
		own.SaveResultLater(header, r.kept.checkpoint)
	case later && r.savedStateHolds(mode):
		header.Preview = r.previewOf(e)
		own.SaveResultLater(header, nil)
	default:
		err = r.saveNow(ctx, header, mode, e)
	}
	if err == nil || ctx.Err() != nil || header.Names != nil { // A name is a write that the caller asked for.
		return err
	}
	r.Warn("the result could not be saved: %v", err) // The answer is good, and may have taken hours.
	return nil
}

// savedStateHolds reports whether only the header need be written. Scores must be those of the header's version.
func (r *run) savedStateHolds(mode Mode) bool {
	return mode == Cached && (!r.readsScores() || r.header.Version == r.version)
}

func (r *run) sectionsOf(s state.Holder) []store.Section {
	return r.selection.scores.appendTo(encodeState(s))
}

func (r *run) saveNow(ctx context.Context, header store.Result, mode Mode, e *Edition) error {
	var sections []store.Section // Nil keeps the saved state, and writes only the header.
	switch {
	case r.savedStateHolds(mode) && (!r.inPlace || r.engine.store == nil):
		header.Preview = r.previewOf(e)
	case r.followed:
		header, sections = r.kept.checkpoint()
	default:
		header.Preview, sections = e.preview(), r.sectionsOf(r.state)
	}
	return r.engine.states.SaveResult(ctx, header, sections)
}

// saveUnfinished keeps the ids that were given since the last checkpoint, in case finishing fails.
// Its inputs are those of no call, so any that finds it will resume.
func (r *run) saveUnfinished(s state.Holder) {
	header, sections := r.newHeader(Resumed), r.sectionsOf(s)
	header.Inputs += " unfinished"
	r.engine.store.SaveResultLater(header, func() (store.Result, []store.Section) { return header, sections })
}

// needsTouch reports whether the header of a cached result is behind: in version, time of use or preview.
func (r *run) needsTouch(e *Edition) bool {
	if r.header.Version < r.version || time.Since(r.header.Used) >= touchAfter {
		return true
	}
	wantsPreview := e.shown.By != "" && e.shown.Edges >= leastPreviewEdges
	return wantsPreview && r.preview == nil && !r.inPlace && decodePreview(r.header.Preview, e.shown.By) == nil
}

func (r *run) previewOf(e *Edition) []byte {
	if r.preview != nil {
		return r.header.Preview
	}
	return e.preview()
}

func (r *run) newHeader(mode Mode) store.Result {
	p := r.procedure
	header := store.Result{
		Key:       r.key,
		Procedure: p.Name,
		Call:      p.encode(r.args, Identity),
		Inputs:    r.inputs,
		Layout:    p.Layout,
		Version:   r.version,
		Directed:  r.directed,
		Used:      time.Now(),
		History:   p.History,
		Personal:  r.Given("sources"),
		Stamp:     rand.Uint64(),
		FreshWork: r.Runner.Work(),
	}
	if r.preview != nil {
		header.Digest = r.header.Digest
	} else {
		header.Digest = r.view.Digest()
	}
	if r.Has("name") && !r.request.byName {
		asked := maps.Clone(r.args)
		delete(asked, "fresh")
		header.Names = []store.Name{{Name: r.Text("name"), Call: p.encode(asked, Identity, Input, Display)}}
	}
	if r.header != nil && (mode != Computed || p.History) { // It builds on that save.
		header.Serial, header.FreshWork = r.header.Serial, r.header.FreshWork
		// With a new stamp, no save that was put off at the same version can take its place.
		if r.header.Inputs == r.inputs && !r.unfinished {
			header.Stamp = r.header.Stamp
		}
	}
	return header
}

func encodeState(s state.Holder) []store.Section {
	sections := []store.Section{}
	for _, field := range s.Fields() {
		sections = append(sections, store.Section{Name: field.Name, Data: field.Encode()})
	}
	return sections
}

// saveImage has the store keep an image of the view, if the last one is missing or far behind.
func (r *run) saveImage(ctx context.Context) {
	own := r.engine.store
	if own == nil || r.whole == nil || !r.writesState() || r.readsScores() {
		return
	}
	held := r.whole.family.unimaged.Swap(nil)
	if held == nil || !own.WantsImage(held.edges()) {
		return
	}
	if packed, err := held.pack(); err == nil {
		own.SaveImage(ctx, r.selection.Selection, held.opened, packed.View)
	}
}
