package store

import (
	"bytes"
	"context"
	"math/rand/v2"
	"slices"
	"sync/atomic"

	"github.com/perron-graph/perron/store/internal/kv"
)

// An entry is a stored key and its value. In a writeSet, a nil value deletes the key.
type entry = kv.Entry

type writeSet struct {
	entries []entry
}

func (w *writeSet) set(key, value []byte) {
	w.entries = append(w.entries, entry{Key: key, Value: value})
}
func (w *writeSet) delete(key []byte) { w.set(key, nil) }

// sort keeps only the last entry for each key.
func (w *writeSet) sort() {
	slices.Reverse(w.entries)
	slices.SortStableFunc(w.entries, func(a, b entry) int { return bytes.Compare(a.Key, b.Key) })
	w.entries = slices.CompactFunc(w.entries, func(a, b entry) bool { return bytes.Equal(a.Key, b.Key) })
}

// A preparer reads the store, changes a copy of its head, and puts what is to be committed in a set.
type preparer func(from *Snapshot, next *head, out *writeSet) error

// write commits what prepare puts in the set. An empty set is no write, unless the head has news.
func (s *Store) write(ctx context.Context, prepare preparer) error {
	if err := s.writing.Acquire(ctx, 1); err != nil {
		return err
	}
	defer s.writing.Release(1)
	return s.writeLocked(ctx, prepare)
}

// writeLocked is write for a caller that holds s.writing.
func (s *Store) writeLocked(ctx context.Context, prepare preparer) error {
	from, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer from.Close()

	next, out := from.revision, new(writeSet)
	if err := prepare(from, &next.head, out); err != nil {
		return err
	}
	sameHead := next.head.Unused >= from.head.Unused && next.head.Images == from.head.Images
	if len(out.entries) == 0 && sameHead {
		return s.db.Confirm(ctx) // The caller is about to be told that what it asked for is stored.
	}

	out.sort()
	growth, err := from.growth(out.entries)
	if err != nil {
		return err
	}
	next.head.Bytes += growth
	next.head.Identity = from.head.identity()
	next.timestamp++
	if slices.ContainsFunc(out.entries, func(e entry) bool { return tableNames[table(e.Key[0])] != "" }) {
		next.cache = from.cache.without(out.entries)
	}
	if slices.ContainsFunc(out.entries, func(e entry) bool { return e.Key[0] == prefixResult }) {
		next.results = new(atomic.Pointer[[]Result])
	}
	return s.commit(ctx, next, out.entries)
}

// identity makes one up for a store that has had no write.
func (h head) identity() uint64 {
	if h.Identity == 0 {
		return rand.Uint64() | 1
	}
	return h.Identity
}

// growth returns what writing the entries would add to the head's count of bytes.
func (s *Snapshot) growth(entries []entry) (growth int64, err error) {
	for _, e := range entries {
		if e.Value != nil {
			growth += e.Size()
		}
		old, err := s.data.Get(e.Key)
		if err != nil {
			return 0, err
		}
		if old != nil {
			growth -= entry{Key: e.Key, Value: old}.Size()
		}
	}
	return growth, nil
}

// commit writes the entries with the head. The caller holds s.writing and a snapshot, so s.db stands still.
func (s *Store) commit(ctx context.Context, next revision, entries []entry) error {
	headEntry, err := next.head.entry()
	if err != nil {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	if err := s.db.Commit(ctx, append(entries, headEntry)); err != nil {
		return err
	}

	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = next
	return nil
}
