package store

import (
	"errors"
	"sync/atomic"

	"github.com/cayleygraph/cayley/graph"

	"github.com/perron-graph/perron/store/internal/kv"
)

// A Snapshot reads the store as it stood at one moment. It is safe for concurrent use.
type Snapshot struct {
	store *Store
	data  *kv.Snapshot
	revision
	closed  atomic.Bool
	failure atomic.Pointer[error]
}

// Err returns the first failure of a read through [Snapshot.QuadStore]. Some of Cayley's iterators
// take a failure for the end of the data, so ask before trusting the answer to a query.
func (s *Snapshot) Err() error {
	if failure := s.failure.Load(); failure != nil {
		return *failure
	}
	return nil
}

// remember keeps an error for [Snapshot.Err], unless it is only that a quad is absent.
func (s *Snapshot) remember(err error) {
	if err != nil && !errors.Is(err, graph.ErrQuadNotExist) {
		s.failure.CompareAndSwap(nil, &err)
	}
}

// Counts describe the graph at one version. Edges include self-loops.
type Counts struct {
	Version uint64 `json:"version"`
	Nodes   int64  `json:"nodes"`
	Edges   int64  `json:"edges"`
}

func (h head) counts() Counts { return Counts{Version: h.Version, Nodes: h.Nodes, Edges: h.Edges} }

// Counts returns the version, and the size of the graph.
func (s *Snapshot) Counts() Counts { return s.head.counts() }

// Version returns the number of commits that have changed the graph.
func (s *Snapshot) Version() uint64 { return s.head.Version }

// Close lets the store reclaim what only this snapshot could see.
func (s *Snapshot) Close() {
	if !s.closed.Swap(true) {
		s.data.Close()
		s.store.release()
	}
}
