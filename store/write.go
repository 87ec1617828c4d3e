package store

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/vmihailenco/msgpack/v5"
)

// A write of any size is atomic because Badger runs in managed mode, where we
// choose the timestamps:
//
//  1. Every key of a write gets the same timestamp, one past the head's.
//  2. The head is written last, once the rest is synced.
//  3. Readers use the head's timestamp, so they see all of a write or none.
//  4. Badger may discard old values only up to the oldest timestamp in use.
//
// So keys newer than the head belong to a write that never finished, and by (4)
// the values that they replaced are still there to be put back.

// The head is the root of a revision.
type head struct {
	Identity uint64 `msgpack:"identity"` // Random, to tell this store from another in the same folder.
	Version  uint64 `msgpack:"version"`
	Serial   uint32 `msgpack:"serial"` // Of the newest term.

	Terms int64 `msgpack:"terms"` // In use.
	Quads int64 `msgpack:"quads"`
	Nodes int64 `msgpack:"nodes"`
	Edges int64 `msgpack:"edges"`

	Bytes  int64 `msgpack:"bytes"`  // The size of all entries but the format and the head.
	Unused int64 `msgpack:"unused"` // At least the number of terms that are out of use, and not yet swept away.

	LogAfter  uint64 `msgpack:"log_after"`  // The log holds every version after this one.
	LogQuads  int64  `msgpack:"log_quads"`  // Its size.
	LogNeeded uint64 `msgpack:"log_needed"` // The version of the oldest saved result, or noneNeeded.
}

const noneNeeded = math.MaxUint64

// An entry is a Badger key and its value. In a writeSet, a nil value deletes the key.
type entry struct {
	key, value []byte
}

// entryOverhead is about what Badger adds to each entry. The head's count of bytes includes it.
const entryOverhead = 24

func (e entry) size() int64 { return int64(entryOverhead + len(e.key) + len(e.value)) }

func sizeOf(entries []entry) (size int64) {
	for _, e := range entries {
		size += e.size()
	}
	return size
}

type writeSet struct {
	entries []entry
}

func (w *writeSet) set(key, value []byte) { w.entries = append(w.entries, entry{key, value}) }
func (w *writeSet) delete(key []byte)     { w.set(key, nil) }

// marshal returns sealed msgpack.
func marshal[T any](value T) ([]byte, error) {
	var buffer bytes.Buffer
	encoder := msgpack.NewEncoder(&buffer)
	encoder.UseCompactInts(true)
	err := encoder.Encode(value)
	return seal(buffer.Bytes()), err
}

func unmarshal[T any](data []byte) (value T, err error) {
	if data, err = unseal(data); err != nil {
		return value, err
	}
	if err := msgpack.Unmarshal(data, &value); err != nil {
		return value, damaged("%v", err)
	}
	return value, nil
}

// write lets prepare read the store and change a copy of its head, and commits
// what it puts in the set. An empty set is no write, unless a sweep has put its count right.
func (s *Store) write(ctx context.Context, prepare func(from *Snapshot, next *head, out *writeSet) error) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	from, err := s.beginWrite(ctx)
	if err != nil {
		return err
	}
	defer from.Close()

	next, out := from.revision, new(writeSet)
	if err := prepare(from, &next.head, out); err != nil || (len(out.entries) == 0 && next.head.Unused >= from.head.Unused) {
		return err
	}
	out.sort()
	growth, err := from.growth(out.entries)
	if err = cmp.Or(err, ctx.Err()); err != nil {
		return err
	}
	next.head.Bytes += growth
	next.timestamp++
	if slices.ContainsFunc(out.entries, func(e entry) bool { return tableNames[table(e.key[0])] != "" }) {
		next.cache = new(blockCache)
	}
	if err := s.makeRoom(sizeOf(out.entries)); err != nil {
		return err
	}
	if err := s.finishWrite(next, out.entries); err != nil {
		return err
	}
	s.reclaim(sizeOf(out.entries))
	return nil
}

// sort keeps only the last entry for each key, since two with one timestamp would have no
// order. It also makes the tables of a large write disjoint, and so cheaper to compact.
func (w *writeSet) sort() {
	slices.Reverse(w.entries)
	slices.SortStableFunc(w.entries, func(a, b entry) int { return bytes.Compare(a.key, b.key) })
	w.entries = slices.CompactFunc(w.entries, func(a, b entry) bool { return bytes.Equal(a.key, b.key) })
}

// growth returns what writing the entries would add to the head's count of bytes.
func (s *Snapshot) growth(entries []entry) (growth int64, err error) {
	err = s.use(func(db *badger.DB) error {
		txn := db.NewTransactionAt(s.timestamp, false)
		defer txn.Discard()
		for _, e := range entries {
			if e.value != nil {
				growth += e.size()
			}
			item, err := txn.Get(e.key)
			if err == nil {
				err = item.Value(func(old []byte) error { growth -= entry{e.key, old}.size(); return nil })
			}
			if err != nil && !errors.Is(err, badger.ErrKeyNotFound) {
				return err
			}
		}
		return nil
	})
	return growth, err
}

// beginWrite returns the revision that a write starts from. The caller holds s.writing.
func (s *Store) beginWrite(ctx context.Context) (*Snapshot, error) {
	s.mu.Lock()
	s.detachIfBroken()
	s.mu.Unlock()
	from, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	s.mu.Lock()
	broken := s.broken
	s.mu.Unlock()
	if broken != nil {
		from.Close()
		return nil, broken
	}
	return from, nil
}

// alter runs a step of a write. If that fails, part of it may be on disk, where the next write would adopt it.
func (s *Store) alter(step func(db *badger.DB) error) error {
	err := s.use(func(db *badger.DB) error { return s.watch.run(func() error { return step(db) }) })
	if err != nil {
		err = fmt.Errorf("cannot write to the store: %w", err)
		s.mu.Lock()
		defer s.mu.Unlock()
		s.broken = err
	}
	return err
}

func (s *Store) put(timestamp uint64, entries []entry) error {
	return s.alter(func(db *badger.DB) error { return writeEntries(db, timestamp, entries) })
}

func (s *Store) finishWrite(next revision, entries []entry) error {
	err := s.alter(func(db *badger.DB) error { return commit(db, next, entries) })
	if err == nil {
		s.publish(next)
	}
	return err
}

func (s *Store) publish(next revision) {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.current = next
	oldest := next.timestamp
	for timestamp := range s.readers {
		oldest = min(oldest, timestamp)
	}
	s.db.SetDiscardTs(oldest)
}

// commit writes the entries and then the head, in as many transactions as they need.
func commit(db *badger.DB, r revision, entries []entry) error {
	encoded, err := marshal(r.head)
	if err != nil {
		return err
	}
	return writeEntries(db, r.timestamp, append(entries, entry{[]byte{keyHead}, encoded}))
}

func writeEntries(db *badger.DB, timestamp uint64, entries []entry) error {
	for len(entries) > 0 {
		txn := db.NewTransactionAt(timestamp, true)
		taken, err := fill(txn, entries)
		if err == nil {
			err = txn.CommitAt(timestamp, nil)
		}
		txn.Discard()
		if err != nil {
			return err
		}
		entries = entries[taken:]
	}
	return nil
}

func fill(txn *badger.Txn, entries []entry) (taken int, err error) {
	for i, e := range entries {
		if e.value == nil {
			err = txn.Delete(e.key)
		} else {
			err = txn.Set(e.key, e.value)
		}
		if errors.Is(err, badger.ErrTxnTooBig) && i > 0 {
			return i, nil
		} else if err != nil {
			return i, err
		}
	}
	return len(entries), nil
}

// get returns a nil value if the key is missing.
func get(db *badger.DB, timestamp uint64, key []byte) (value []byte, written uint64, err error) {
	txn := db.NewTransactionAt(timestamp, false)
	defer txn.Discard()
	item, err := txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, 0, nil
	} else if err != nil {
		return nil, 0, err
	}
	value, err = item.ValueCopy(nil)
	return value, item.Version(), err
}
