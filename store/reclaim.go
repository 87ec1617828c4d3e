package store

import (
	"context"
	"errors"

	"github.com/dgraph-io/badger/v4"
)

// Badger's own compaction keeps a large, busy store near its true size. It does
// not wake for a small store, a short-lived process, or a great removal. So the
// head counts the bytes that are live, and once the tables hold half as much again
// they are merged into one level. The writes that made the waste pay for that.

const (
	// maxSmallTables is below the number at which Badger stalls writes.
	maxSmallTables = 10
	// closingSlack is waste that is not worth opening Badger again for.
	closingSlack = 256 << 10
)

func (h head) isWasteful(tables, slack int64) bool { return tables > h.Bytes+h.Bytes/2+slack }

// reclaim follows a write. The caller holds s.writing and a snapshot.
func (s *Store) reclaim(written int64) {
	if s.owed = max(0, s.owed-written); s.owed > 0 {
		return
	}
	s.mu.Lock()
	head := s.current.head
	s.mu.Unlock()
	_ = s.use(func(db *badger.DB) error { // The write stands, and a lasting fault fails the next one.
		tables, first := tableBytes(db), db.Levels()[0]
		leftToBadger := tables == first.Size && first.NumTables <= firstLevelTables // Flatten would do nothing.
		if leftToBadger || !head.isWasteful(tables, memtableBytes) {
			return nil
		}
		err := s.watch.run(func() error { return db.Flatten(1) })
		s.owed = tableBytes(db) / 4
		return err
	})
}

// compactClosed follows the closing of Badger, which flushes what is in memory.
// Each process that writes leaves a small table behind, so now and then one of them merges those too.
func (s *Store) compactClosed(smallTables int) error {
	found := footprintOf(s.dir)
	// A large load settles its own tables, or the small commands that follow would have to.
	flatten := s.current.head.isWasteful(found.tables, closingSlack) || s.written > max(memtableBytes, found.tables/4)
	if (!flatten && smallTables < maxSmallTables) || found.fits(s.dir, 0) != nil {
		return nil
	}
	watch := newWatchdog()
	db, err := openBadger(badgerOptions(s.dir).WithLogger(watch).WithCompactL0OnClose(true).WithNumCompactors(0).WithNumLevelZeroTables(1))
	if isLocked(err) {
		return nil // The process that got in will do it.
	} else if err != nil {
		return err
	}
	db.SetDiscardTs(s.current.timestamp)
	if flatten {
		err = watch.run(func() error { return db.Flatten(1) })
	}
	return errors.Join(err, watch.run(db.Close))
}

// wantsSweep reports that enough terms are out of use to pay for reading the
// dictionary and the log, although each change in the log may keep four of them.
func (h head) wantsSweep() bool { return h.Unused > h.Terms/4+5*h.LogQuads+blockRecords }

// sweepTerms removes from the dictionary the terms that no quad, predicate or change in the log has.
func (s *Snapshot) sweepTerms(ctx context.Context, next *head, out *writeSet) error {
	kept := make([]uint64, s.head.Serial/64+1)
	isKept := func(of id) bool { return kept[of>>classBits/64]>>(of>>classBits%64)&1 != 0 }
	var newlyKept int64
	keep := func(of id) {
		if of != 0 && !isKept(of) {
			kept[of>>classBits/64] |= 1 << (of >> classBits % 64)
			newlyKept++
		}
	}
	for _, t := range []table{termUses, predicates} {
		err := s.scan(ctx, t, nil, func(records []record) error {
			for _, r := range records {
				keep(r.key[0])
			}
			return nil
		})
		if err != nil {
			return err
		}
		if t == termUses && newlyKept != s.head.Terms {
			return damaged("the count of terms is %d, but the uses of %d are counted", s.head.Terms, newlyKept)
		}
	}
	newlyKept = 0
	err := s.readLog(ctx, s.head.LogAfter, func(_ uint64, _ entry, records []record) bool {
		for _, r := range records {
			for _, of := range r.key {
				keep(of)
			}
		}
		return true
	})
	if err != nil {
		return err
	}
	next.Unused = newlyKept

	for t, part := range map[table]int{termNames: 0, termHashes: 1} {
		var drops []edit
		err := s.scan(ctx, t, nil, func(records []record) error {
			for _, r := range records {
				if !isKept(r.key[part]) {
					drops = append(drops, edit{key: r.key, action: drop})
				}
			}
			return nil
		})
		if err == nil {
			err = s.update(ctx, out, t, drops, asAsked)
		}
		if err != nil {
			return err
		}
	}
	return nil
}
