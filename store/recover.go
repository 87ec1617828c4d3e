package store

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"strconv"

	"github.com/dgraph-io/badger/v4"
)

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
	var encoded []byte
	if encoded, r.timestamp, err = get(db, newest, []byte{keyHead}); err != nil {
		return r, err
	}
	if r.head, err = unmarshal[head](encoded); err != nil || db.Opts().ReadOnly {
		return r, err
	}
	if r, err = undoAfter(db, r); err == nil {
		db.SetDiscardTs(r.timestamp)
	}
	return r, err
}

// undoAfter writes a revision again, over any keys that are newer.
func undoAfter(db *badger.DB, r revision) (revision, error) {
	newest := db.MaxVersion()
	if newest <= r.timestamp {
		return r, nil
	}
	undo, err := valuesReplacedSince(db, r.timestamp)
	if err != nil {
		return r, err
	}
	if err := (footprint{tables: tableBytes(db)}).fits(db.Opts().Dir, sizeOf(undo)); err != nil {
		return r, err
	}
	r.timestamp = newest + 1
	return r, commit(db, r, undo)
}

// rollBack undoes a write that was given up part way. What it cannot do, the next opening of the store does.
func (s *Store) rollBack(to revision) {
	s.mu.Lock()
	broken := s.broken != nil
	s.mu.Unlock()
	if !broken && s.alter(func(db *badger.DB) (err error) { to, err = undoAfter(db, to); return err }) == nil {
		s.publish(to)
	}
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
