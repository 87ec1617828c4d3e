package procedures

import (
	"context"

	"github.com/perron-graph/perron/store"
)

// A Source is where an engine reads graphs.
type Source interface {
	// Snapshot returns the graph as it stands.
	Snapshot(ctx context.Context) (Snapshot, error)
}

// A Snapshot is one version of a source. [store.Snapshot] documents the methods.
type Snapshot interface {
	Version() uint64
	Outline(ctx context.Context, s store.Selection) (store.Outline, error)
	View(ctx context.Context, s store.Selection) (*store.View, error)
	Changes(ctx context.Context, s store.Selection, since uint64, limit int) (store.Changes, error)
	NodeValues(ctx context.Context, name string, earlier *store.NodeValues) (*store.NodeValues, error)
	Close()
}

// A StateStore is where an engine saves results. [store.Store] documents the methods.
type StateStore interface {
	Results(ctx context.Context) ([]store.Result, error)
	LoadResult(ctx context.Context, key string) (*store.Result, []store.Section, error)
	SaveResult(ctx context.Context, r store.Result, state []store.Section) error
	DropResult(ctx context.Context, nameOrKey string) error
}

// StoreSource returns a store as a Source.
func StoreSource(s *store.Store) Source { return storeSource{s} }

type storeSource struct{ store *store.Store }

func (s storeSource) Snapshot(ctx context.Context) (Snapshot, error) {
	snapshot, err := s.store.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	return snapshot, nil
}
