package store

import (
	"bytes"
	"context"
	"errors"
	"slices"
	"sync/atomic"

	"github.com/cayleygraph/cayley/graph"
	"github.com/dgraph-io/badger/v4"
)

// A Snapshot reads the store as it stood at one moment. It is safe for concurrent use.
type Snapshot struct {
	store *Store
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
		s.store.release(s.timestamp)
	}
}

func (s *Snapshot) use(f func(db *badger.DB) error) error {
	if s.closed.Load() {
		return ErrClosed
	}
	return s.store.use(f)
}

// get returns nil if the key is missing.
func (s *Snapshot) get(key []byte) (value []byte, err error) {
	err = s.use(func(db *badger.DB) error {
		value, _, err = get(db, s.timestamp, key)
		return err
	})
	return value, err
}

// fetch copies up to limit entries that have the prefix, beginning at from.
func (s *Snapshot) fetch(prefix, from []byte, limit int) (entries []entry, err error) {
	err = s.use(func(db *badger.DB) error {
		txn := db.NewTransactionAt(s.timestamp, false)
		defer txn.Discard()
		// A busy key has thousands of old versions, and Badger would step over them one by one.
		it := txn.NewIterator(badger.IteratorOptions{Prefix: prefix, AllVersions: true})
		defer it.Close()
		for it.Seek(from); it.Valid(); {
			newest := entry{key: it.Item().KeyCopy(nil)}
			if !it.Item().IsDeletedOrExpired() {
				if newest.value, err = it.Item().ValueCopy(nil); err != nil {
					return err
				}
				if entries = append(entries, newest); len(entries) == limit {
					break
				}
			}
			if it.Next(); it.Valid() && bytes.Equal(it.Item().Key(), newest.key) {
				it.Seek(keyAfter(newest.key))
			}
		}
		return nil
	})
	return entries, err
}

// walk visits the entries that have the prefix, beginning at from. No lock is held while visit runs.
func (s *Snapshot) walk(ctx context.Context, prefix, from []byte, visit func(entry) (more bool, err error)) error {
	for limit := 4; ; limit = min(4*limit, 1024) {
		if err := ctx.Err(); err != nil {
			return err
		}
		entries, err := s.fetch(prefix, from, limit)
		if err != nil {
			return err
		}
		for _, e := range entries {
			if more, err := visit(e); !more || err != nil {
				return err
			}
		}
		if len(entries) < limit {
			return nil
		}
		from = keyAfter(entries[limit-1].key)
	}
}

func keyAfter(key []byte) []byte { return append(slices.Clip(key), 0) }
