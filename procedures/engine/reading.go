package engine

import (
	"context"

	"github.com/perron-graph/perron/store"
)

// A reading is the snapshot from which some runs are answered. It stays open for as long
// as they are quick, so that they can look up just the labels that they show.
type reading struct {
	Snapshot
	views  *viewCache
	closed bool    // Or it is pinned, and its owner closes it.
	labels *labels // Of all nodes, once it has been let go.
}

// letGo reads what may still be needed, and frees the store for the time that a kernel takes.
func (r *reading) letGo(ctx context.Context) (err error) {
	if r.labels == nil {
		r.labels, err = r.views.allLabels(ctx, r.Snapshot)
		r.close()
	}
	return err
}

func (r *reading) close() {
	if !r.closed {
		r.closed = true
		r.Close()
	}
}

func (r *reading) labelsOf(ctx context.Context, nodes []store.Term) (*labels, error) {
	if r.labels != nil {
		return r.labels, nil
	}
	return r.views.labelsOf(ctx, r.Snapshot, nodes)
}
