package engine

import (
	"cmp"
	"sync"
	"sync/atomic"
	"weak"

	"github.com/perron-graph/perron/store"
)

// A family is the versions of a view that share a base. Each was patched from the one before, so they
// number their nodes alike, and a follower can go from any of them to a later one.
type family struct {
	base *shapedView
	// lastPacked is the cheapest start for packing another version, for as long as anybody holds it.
	lastPacked atomic.Pointer[weak.Pointer[shapedView]]
	// unimaged is the version of which an image should be saved, if any.
	unimaged atomic.Pointer[heldView]
	kept     keptResults
}

// A heldView is a view that stood from the version that changed it up to at least the version seen.
type heldView struct {
	*store.LiveView
	family  *family
	patched int // How many changes led to it from the version before.
	scores  scores
	changed uint64
	opened  uint64 // The version at which it was first seen.
	seen    uint64 // Guarded by the history's lock.

	mu     sync.Mutex
	packed *shapedView // Made on first use.
}

// newFamily returns its first version.
func newFamily(first *store.LiveView, wantsImage bool) *heldView {
	base := &shapedView{View: first.Base(), live: first.Base().Live()}
	held := &heldView{LiveView: first, family: &family{base: base}}
	if wantsImage {
		held.family.unimaged.Store(held)
	}
	return held
}

func (h *heldView) stoodAt(version uint64, read scores) bool {
	return h != nil && h.changed <= version && version <= h.seen && h.scores.equal(read)
}

// edges is about how many there are.
func (h *heldView) edges() int { return h.Base().Graph().Edges() }

// pack returns the view with its nodes in natural order and its rows in one array. That costs a copy of both.
func (h *heldView) pack() (*shapedView, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	if h.Edits() == 0 {
		return h.family.base, nil
	}
	if h.packed != nil {
		return h.packed, nil
	}

	from := h.family.base
	if last := h.family.lastPacked.Load(); last != nil {
		from = cmp.Or(last.Value(), from)
	}
	view, err := from.Apply(h.Since(from.live))
	if err != nil {
		return nil, err
	}
	h.packed = &shapedView{View: view, live: h.LiveView}
	h.family.lastPacked.Store(new(weak.Make(h.packed)))
	return h.packed, nil
}
