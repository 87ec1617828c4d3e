package kv

import (
	"context"
	"fmt"
)

// largeCommit is the size from which a commit goes straight into tables, and so is written only once.
const largeCommit = 4 << 20

// Commit writes the entries, whose keys are distinct, as one atomic and synced commit, and raises
// the timestamp by one. After an error nothing has changed, unless the error matches [ErrUncertain].
func (db *DB) Commit(ctx context.Context, entries []Entry) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if db.closed {
		return ErrClosed
	}
	if db.dir == "" {
		from := db.current
		db.adopt(revision{from.generation, from.recent.replacing(entries), from.timestamp + 1})
		return nil
	}

	size := sizeOf(entries)
	var err error
	if size >= largeCommit || db.current.generation.format1 {
		err = db.commitToTables(ctx, entries)
	} else {
		err = db.commitToJournal(ctx, entries)
	}
	if err != nil {
		return fmt.Errorf("cannot write to the store: %w", err)
	}
	db.reclaimInBackground(size)
	return nil
}

// Confirm makes sure that what snapshots see is synced. It may not be, if a process was killed as it committed.
func (db *DB) Confirm(ctx context.Context) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if db.closed {
		return ErrClosed
	}
	if db.current.generation.isNone() {
		return nil
	}
	return db.prepare(ctx)
}

func (db *DB) commitToJournal(ctx context.Context, entries []Entry) error {
	// Writes that outrun a rewrite wait for it, or the journal would grow without end.
	if db.rewrite != nil && db.current.generation.journal.end > 4*journalLimit {
		if err := db.awaitRewrite(ctx); err != nil {
			return err
		}
	}
	if err := db.prepare(ctx); err != nil {
		return err
	}

	from := db.current
	if err := from.generation.journal.append(entries); err != nil {
		return err
	}
	db.adopt(revision{from.generation, from.recent.with(entries), from.timestamp + 1})
	if db.rewrite != nil {
		db.rewrite.commitsSince = append(db.rewrite.commitsSince, entries)
	}
	return nil
}

func (db *DB) commitToTables(ctx context.Context, entries []Entry) error {
	if err := db.prepareToSwitch(ctx); err != nil {
		return err
	}
	after := db.Snapshot()
	defer after.Close()
	after.recent = after.recent.with(entries)
	after.timestamp++

	next, err := db.merge(ctx, after, after.runsToKeep())
	if err != nil {
		return err
	}
	return db.switchTo(next, nil)
}

// Replace makes the database hold only the entries that fill adds, in the order of their keys, as
// one atomic commit with a later timestamp. It shows them to verify first. Size is about their size.
func (db *DB) Replace(
	ctx context.Context,
	timestamp uint64,
	size int64,
	fill Filler,
	verify func(*Snapshot) error,
) error {
	db.writing.Lock()
	defer db.writing.Unlock()
	if db.closed {
		return ErrClosed
	}
	if db.dir == "" {
		return db.replaceInMemory(timestamp, fill, verify)
	}

	if err := db.prepareToSwitch(ctx); err != nil {
		return err
	}
	next, err := db.build(ctx, blueprint{replaces: db.current.generation, timestamp: timestamp, size: size}, fill)
	if err != nil {
		return err
	}
	if err := verify(db.preview(next)); err != nil {
		next.discard()
		return err
	}
	return db.switchTo(next, nil)
}

func (db *DB) replaceInMemory(timestamp uint64, fill Filler, verify func(*Snapshot) error) error {
	var entries []Entry
	err := fill(func(e Entry) error {
		entries = append(entries, e)
		return nil
	})
	if err != nil {
		return err
	}
	next := revision{db.current.generation, newOverlay().replacing(entries), timestamp}
	if err := verify(&Snapshot{revision: next, schema: &db.opts.Schema}); err != nil {
		return err
	}
	db.adopt(next)
	return nil
}
