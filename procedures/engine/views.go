package engine

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"

	"github.com/perron-graph/perron/store"
)

// maxViews is how many selections an engine keeps in memory.
const maxViews = 8

// A viewCache keeps the views last used, and patches them from the change log.
type viewCache struct {
	mu         sync.Mutex
	recent     []*viewHistory // Most recently used first.
	properties map[string]*store.NodeValues
}

// A viewHistory holds the newest version of a view, and the one before, which is what most results resume from.
type viewHistory struct {
	key string

	mu                sync.Mutex // Held while the view is read, so that calls which arrive together read it once.
	current, previous *heldView
}

// A heldView is a view that stood from the version that changed it up to at least the version seen.
type heldView struct {
	*shapedView
	changed, seen uint64
}

func (h *heldView) stoodAt(version uint64) bool {
	return h != nil && h.changed <= version && version <= h.seen
}

func (c *viewCache) history(selection store.Selection) *viewHistory {
	key := fmt.Sprintf("%#v", selection)
	c.mu.Lock()
	defer c.mu.Unlock()
	h := &viewHistory{key: key}
	if i := slices.IndexFunc(c.recent, func(h *viewHistory) bool { return h.key == key }); i >= 0 {
		h = c.recent[i]
		c.recent = slices.Delete(c.recent, i, i+1)
	}
	c.recent = slices.Insert(c.recent, 0, h)
	c.recent = slices.Delete(c.recent, min(len(c.recent), maxViews), len(c.recent))
	return h
}

// changeLimit is the most changed edges worth reading from the log. Past it,
// patching a view costs more than reading it, and no kernel gains by resuming.
func changeLimit(v *store.View) int { return max(2000, v.Graph().Edges()/32) }

// now returns the view at the snapshot.
func (h *viewHistory) now(
	ctx context.Context,
	s Snapshot,
	selection store.Selection,
	outline store.Outline,
) (*shapedView, error) {
	h.mu.Lock()
	defer h.mu.Unlock()
	held := h.current
	if held != nil && held.changed == outline.Changed {
		held.seen = max(held.seen, s.Version())
		return held.shapedView, nil
	}
	if h.previous.stoodAt(s.Version()) {
		return h.previous.shapedView, nil
	}

	var view *store.View
	if held != nil && held.Graph().Kind() == outline.Kind {
		changes, err := s.Changes(ctx, selection, held.seen, changeLimit(held.View))
		if err == nil {
			view, err = held.Apply(changes)
		}
		if _, unavailable := errors.AsType[*store.NoChangesError](err); err != nil && !unavailable {
			return nil, err
		}
	}
	patched := view != nil
	if !patched {
		var err error
		if view, err = s.View(ctx, selection); err != nil {
			return nil, err
		}
	}
	next := &heldView{&shapedView{View: view}, outline.Changed, s.Version()}
	if held == nil || held.seen < next.seen {
		h.current, h.previous = next, nil
		if patched {
			h.previous = held
		}
	}
	return next.shapedView, nil
}

// at returns the view at an earlier version: from memory, or else by undoing the changes since.
func (h *viewHistory) at(
	ctx context.Context,
	s Snapshot,
	selection store.Selection,
	now *shapedView,
	version uint64,
	limit int,
) (*shapedView, error) {
	h.mu.Lock()
	for _, held := range []*heldView{h.current, h.previous} {
		if held.stoodAt(version) && version <= s.Version() {
			h.mu.Unlock()
			return held.shapedView, nil
		}
	}
	h.mu.Unlock()

	changes, err := s.Changes(ctx, selection, version, limit)
	if err != nil {
		return nil, err
	}
	old, err := now.Apply(changes.Undo())
	return &shapedView{View: old}, err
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
