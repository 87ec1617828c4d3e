package store

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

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

	LogAfter  uint64 `msgpack:"log_after"`  // The log holds every version after this one.
	LogQuads  int64  `msgpack:"log_quads"`  // Its size.
	LogNeeded uint64 `msgpack:"log_needed"` // The version of the oldest saved result, or noneNeeded.
}

const noneNeeded = math.MaxUint64

// An entry is a Badger key and its value. In a writeSet, a nil value deletes the key.
type entry struct {
	key, value []byte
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
// what it puts in the set. An empty set is no write.
func (s *Store) write(ctx context.Context, prepare func(from *Snapshot, next *head, out *writeSet) error) error {
	s.writing.Lock()
	defer s.writing.Unlock()
	from, err := s.Snapshot(ctx)
	if err != nil {
		return err
	}
	defer from.Close()
	s.mu.Lock()
	broken := s.broken
	s.mu.Unlock()
	if broken != nil {
		return broken
	}

	next, out := from.revision, new(writeSet)
	if err := prepare(from, &next.head, out); err != nil || len(out.entries) == 0 {
		return err
	}
	if err := ctx.Err(); err != nil {
		return err
	}
	next.timestamp++
	if next.head.Version != from.head.Version {
		next.cache = new(blockCache)
	}
	err = s.use(func(db *badger.DB) error { return commit(db, next, out.entries) })

	s.mu.Lock()
	defer s.mu.Unlock()
	if err != nil {
		// Part of the write may be on disk, where the next one would adopt it. Opening again rolls it back.
		s.broken = fmt.Errorf("cannot write to the store until it is opened again: %w", err)
		return fmt.Errorf("cannot write to the store: %w", err)
	}
	s.current = next
	oldest := next.timestamp
	for timestamp := range s.readers {
		oldest = min(oldest, timestamp)
	}
	s.db.SetDiscardTs(oldest)
	return nil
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

// recoverRevision returns the last finished write, undoing any that followed.
// It sets up a database that is new.
func recoverRevision(db *badger.DB) (revision, error) {
	r := revision{cache: new(blockCache)}
	newest := db.MaxVersion()
	if newest == 0 {
		r.head, r.timestamp = head{Identity: rand.Uint64() | 1, LogNeeded: noneNeeded}, 1
		return r, commit(db, r, []entry{{[]byte{keyFormat}, []byte(strconv.Itoa(formatVersion))}})
	}

	format, _, err := get(db, newest, []byte{keyFormat})
	if err != nil {
		return r, err
	}
	if version, err := strconv.Atoi(string(format)); err != nil {
		return r, errors.New("it is a Badger database, but not Perron's")
	} else if version > formatVersion {
		return r, fmt.Errorf("it has format %d, and this Perron reads up to %d; upgrade Perron", version, formatVersion)
	}
	encoded, timestamp, err := get(db, newest, []byte{keyHead})
	if err != nil {
		return r, err
	}
	if r.head, err = unmarshal[head](encoded); err != nil {
		return r, err
	}
	if r.timestamp = timestamp; newest > timestamp {
		undo, err := valuesReplacedSince(db, timestamp)
		if err != nil {
			return r, err
		}
		r.timestamp = newest + 1
		if err := commit(db, r, undo); err != nil {
			return r, err
		}
	}
	db.SetDiscardTs(r.timestamp)
	return r, nil
}

// valuesReplacedSince returns each key written after the timestamp, with the value that it had then.
func valuesReplacedSince(db *badger.DB, timestamp uint64) ([]entry, error) {
	txn := db.NewTransactionAt(math.MaxUint64, false)
	defer txn.Discard()
	it := txn.NewIterator(badger.IteratorOptions{AllVersions: true, SinceTs: timestamp})
	defer it.Close()
	var old []entry
	for it.Rewind(); it.Valid(); it.Next() {
		key := it.Item().KeyCopy(nil)
		value, _, err := get(db, timestamp, key)
		if err != nil {
			return nil, err
		}
		old = append(old, entry{key, value})
	}
	return old, nil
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
