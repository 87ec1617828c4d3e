package engine

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/store"
)

// A reading is the snapshot from which some runs are answered. It stays open for as long
// as they are quick, so that they can look up just the properties that they show.
type reading struct {
	Snapshot // Nil until it is opened.
	source   Source
	cache    *valueCache
	closed   bool // Or it is another's, who closes it.

	shown []string               // The node properties that rows may show.
	all   map[string]*nodeValues // Those of all nodes, once it has been let go.
}

func (e *Engine) newReading() *reading {
	if e.opened != nil {
		return e.opened
	}
	return &reading{
		Snapshot: e.pinned,
		source:   e.source,
		cache:    &e.views.shown,
		closed:   e.pinned != nil,
		shown:    []string{store.LabelProperty},
	}
}

func (r *reading) open(ctx context.Context) (err error) {
	if r.Snapshot == nil {
		r.Snapshot, err = r.source.Snapshot(ctx)
	}
	return err
}

// borrow returns a reading of the same snapshot, for a run that shows nothing and must leave it open.
func (r *reading) borrow() *reading {
	return &reading{Snapshot: r.Snapshot, cache: r.cache, closed: true}
}

func (r *reading) willShow(name string) {
	if !slices.Contains(r.shown, name) {
		r.shown = append(r.shown, name)
	}
}

// letGo reads what may still be needed, and frees the store for the time that a kernel takes.
func (r *reading) letGo(ctx context.Context) (err error) {
	if r.all != nil {
		return nil
	}
	defer r.close()
	all := map[string]*nodeValues{}
	for _, name := range r.shown {
		if all[name], err = r.cache.all(ctx, r.Snapshot, name); err != nil {
			return err
		}
	}
	r.all = all
	return nil
}

func (r *reading) close() {
	if !r.closed && r.Snapshot != nil {
		r.closed = true
		r.Close()
	}
}

// valuesOf returns at least those of some nodes.
func (r *reading) valuesOf(ctx context.Context, name string, nodes []store.Term) (*nodeValues, error) {
	if all := r.all[name]; all != nil {
		return all, nil
	}
	return r.cache.of(ctx, r.Snapshot, name, nodes)
}

// checkProperty returns a [*store.UnknownError] unless some node has a property.
func (r *reading) checkProperty(ctx context.Context, name string) error {
	if own, isOurs := r.Snapshot.(*store.Snapshot); isOurs {
		return own.CheckNodeProperty(ctx, name)
	}
	values, err := r.cache.all(ctx, r.Snapshot, name)
	if err != nil || (values.hasAny() && len(values.all.ByNode) > 0) {
		return err
	}
	return &store.UnknownError{Kind: "node property", Name: name}
}
