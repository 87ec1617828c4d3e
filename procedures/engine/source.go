package engine

import (
	"context"

	"github.com/perron-graph/perron/store"
)

// A Source is where an engine reads graphs. It must be safe for concurrent use.
type Source interface {
	// Snapshot returns the graph as it stands, at a version no lower than any returned before.
	// The engine may hold several at once, and closes each.
	Snapshot(ctx context.Context) (Snapshot, error)
}

// A Snapshot is one version of a source. Until it is closed its answers never change, whatever is
// written meanwhile, and each is whole or an error. The engine keeps what it returns, so that must
// not change either. One that is given to [Engine.At] must be safe for concurrent use, if the calls are.
type Snapshot interface {
	// Version names the graph: two snapshots of a source that have one version have one graph.
	Version() uint64

	// Outline describes a view without reading its edges, and is asked at every call. Its Changed is a
	// version since which the view has stayed the same. Version itself is always right; the last version
	// that changed the view saves the most work. An unknown name is a [*store.UnknownError].
	Outline(ctx context.Context, s store.Selection) (store.Outline, error)

	// View returns the selected edges, with the Kind that Outline gave. [store.NewView] builds one.
	View(ctx context.Context, s store.Selection) (*store.View, error)

	// Changes returns what leads from the view at version since to this one. If it cannot tell, or
	// more than limit edges differ, it returns a [*store.NoChangesError], and the engine starts afresh.
	// Always returning that is valid, but then nothing resumes.
	Changes(ctx context.Context, s store.Selection, since uint64, limit int) (store.Changes, error)

	// NodeValues returns a node property, whose name matches in any letter case, or a [*store.UnknownError]
	// if there is none. Its Changed must differ whenever the values do. Earlier is nil, or what some
	// snapshot of the source returned for that name; it may be returned again if it still holds.
	NodeValues(ctx context.Context, name string, earlier *store.NodeValues) (*store.NodeValues, error)

	// Close ends the engine's use of it. It is called once, and before anything is saved.
	Close()
}

// A StateStore is where an engine saves results. It must be safe for concurrent use. It may forget a
// result that has no name and is no history. Neither side writes to sections once they are handed over.
type StateStore interface {
	// Results lists what is saved, in any order.
	Results(ctx context.Context) ([]store.Result, error)

	// LoadResult returns the result with a key and its state, both from one save, or nil if there is none.
	// An error that matches [store.ErrDamaged] has the state computed again; any other fails the call.
	LoadResult(ctx context.Context, key string) (*store.Result, []store.Section, error)

	// SaveResult stores a result and its state, atomically, and gives it a new Serial. Nil state means
	// that the state saved under r.Serial still holds. Names add to those that the result has, and leave
	// any other result. State for a later Version must not be replaced; that is no error. A history is
	// the exception: it must be refused if its Serial is not the stored one, or another call's steps could be lost.
	SaveResult(ctx context.Context, r store.Result, state []store.Section) error

	// DropResult takes away a name, and with its last name the result. A result also goes by its key.
	// The error for neither is a [*store.UnknownError].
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
