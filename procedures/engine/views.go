package engine

import (
	"context"
	"errors"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/perron-graph/perron/store"
)

// An engine keeps maxViews selections in memory, or up to maxNamedViews while the older ones have named results.
const (
	maxViews      = 8
	maxNamedViews = 32
)

// A viewCache keeps the views last used, and patches them from the change log.
type viewCache struct {
	mu         sync.Mutex
	recent     []*viewHistory // Most recently used first.
	properties map[string]*store.NodeValues
	shown      valueCache
}

// A viewHistory holds the newest version of a view, and the one before, which is what most results resume from.
type viewHistory struct {
	key   string
	named map[string]bool // The keys of results that had a name when last called. The cache's lock guards it.
	// mismatched says that its filter has compared values of unlike types.
	mismatched atomic.Bool

	mu                sync.Mutex // Held while the view is read, so that calls which arrive together read it once.
	current, previous *heldView
}

// history is told the key of the result that wants the view, and what is saved, if that is known.
func (c *viewCache) history(selection store.Selection, result string, saved []store.Result) *viewHistory {
	key := selection.Key()
	c.mu.Lock()
	defer c.mu.Unlock()
	h := &viewHistory{key: key, named: map[string]bool{}}
	if i := slices.IndexFunc(c.recent, func(h *viewHistory) bool { return h.key == key }); i >= 0 {
		h = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	}
	c.recent = slices.Insert(c.recent, 0, h)

	hasName := func(key string) bool {
		return slices.ContainsFunc(saved, func(r store.Result) bool { return r.Key == key && len(r.Names) > 0 })
	}
	if hasName(result) {
		h.named[result] = true
	}
	for i := len(c.recent) - 1; i >= maxViews; i-- {
		named := c.recent[i].named
		maps.DeleteFunc(named, func(key string, _ bool) bool { return saved != nil && !hasName(key) })
		if len(named) == 0 || i >= maxNamedViews {
			c.recent = slices.Delete(c.recent, i, i+1)
		}
	}
	return h
}

// fewChanges take a few milliseconds to look up in the log.
const fewChanges = 2000

// patchLimit is the most changed edges for which patching a view costs less than reading it again.
func patchLimit(edges int) int { return max(fewChanges, edges/32) }

// overlayLimit is the most changed edges that a live view carries beside its base. Packing
// them into a new one then costs each about a hundred edges' worth of copying.
func overlayLimit(edges int) int { return max(256, edges/128) }

// imageLagLimit is the most changed edges that a view's image may lack. Each opening looks
// them all up, and at about this many that has come to the cost of a new image.
func imageLagLimit(edges int) int { return int(math.Sqrt(float64(edges))) / 16 }

func sizeOf(c store.Changes) int {
	return len(c.Removed.Edges) + len(c.Removed.Declared) + len(c.Added.Edges) + len(c.Added.Declared)
}

// now returns the view at the snapshot.
func (h *viewHistory) now(
	ctx context.Context,
	s Snapshot,
	selection viewChoice,
	outline store.Outline,
) (*heldView, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	held, read := h.current, selection.scores
	if held != nil && held.changed == outline.Changed && held.scores.equal(read) {
		held.seen = max(held.seen, s.Version())
		return held, nil
	}
	if h.previous.stoodAt(s.Version(), read) {
		return h.previous, nil
	}

	next, err := h.patch(ctx, s, selection, outline)
	previous := held
	if next == nil && err == nil {
		next, err = openView(ctx, s, selection.Selection)
		previous = nil
	}
	if err != nil {
		return nil, err
	}
	next.changed, next.opened, next.seen = outline.Changed, s.Version(), s.Version()
	next.scores = read
	if held == nil || held.seen <= next.seen {
		h.current, h.previous = next, previous
	} else {
		next.family.unimaged.Store(nil)
	}
	return next, nil
}

// patch returns nil if the log does not lead to the snapshot from the current view, or not cheaply.
func (h *viewHistory) patch(
	ctx context.Context,
	s Snapshot,
	selection viewChoice,
	outline store.Outline,
) (*heldView, error) {
	held := h.current
	if held == nil || held.Graph().Kind() != outline.Kind {
		return nil, nil
	}
	changes, err := selection.changesSince(ctx, s, held.seen, held.scores, patchLimit(held.edges()))
	if _, unavailable := errors.AsType[*store.NoChangesError](err); unavailable {
		return nil, nil
	}
	if err != nil {
		return nil, err
	}

	if held.Edits()+sizeOf(changes) <= overlayLimit(held.edges()) {
		live, err := held.Apply(changes)
		return &heldView{LiveView: live, family: held.family, patched: sizeOf(changes)}, err
	}
	packed, err := held.pack()
	if err != nil {
		return nil, err
	}
	base, err := packed.Apply(changes)
	if err != nil {
		return nil, err
	}
	next := newFamily(base.Live(), true)
	next.patched = sizeOf(changes)
	return next, nil
}

// openView reads the view's image if it has one, and otherwise its edges.
func openView(ctx context.Context, s Snapshot, selection store.Selection) (*heldView, error) {
	if own, isOurs := s.(*store.Snapshot); isOurs {
		live, err := own.Image(ctx, selection)
		if err != nil {
			return nil, err
		}
		if live != nil {
			return newFamily(live, live.Edits() > imageLagLimit(live.Base().Graph().Edges())), nil
		}
	}
	view, err := s.View(ctx, selection)
	if err != nil {
		return nil, err
	}
	return newFamily(view.Live(), true), nil
}

// An earlierView is one in memory, and the changes that lead from it to another version.
type earlierView struct {
	from    *heldView
	undo    store.Changes
	changes int // How many lie between that version and the present one.
}

func (e *earlierView) pack() (*shapedView, error) {
	packed, err := e.from.pack()
	if err != nil || sizeOf(e.undo) == 0 {
		return packed, err
	}
	view, err := packed.Apply(e.undo)
	return &shapedView{View: view}, err
}

// at returns the view at an earlier version if that is in memory, or else nil.
func (h *viewHistory) at(version uint64, read scores) *earlierView {
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, held := range []*heldView{h.current, h.previous} {
		if held.stoodAt(version, read) {
			return &earlierView{from: held, changes: h.current.patched}
		}
	}
	return nil
}

func (c *viewCache) nodeValues(ctx context.Context, s Snapshot, name string) (*store.NodeValues, error) {
	key := strings.ToLower(name)
	c.mu.Lock()
	earlier := c.properties[key]
	c.mu.Unlock()
	values, err := s.NodeValues(ctx, name, earlier)
	if err != nil {
		return nil, err
	}
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.properties == nil || (earlier == nil && len(c.properties) >= maxViews) {
		c.properties = map[string]*store.NodeValues{}
	}
	c.properties[key] = values
	return values, nil
}
