package kv

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"maps"
	"os"
	"slices"
	"sync"
	"time"
)

// A Schema is the little that this package must know of the data.
type Schema struct {
	// Prefixes lists the first bytes of all keys, in order. None directly follows Replaceable.
	Prefixes []byte
	// Replaceable is the prefix of values that their owner verifies, and can make again. Damage
	// there must not stop the rest, so Get returns what it finds, and the next write has it rewritten.
	Replaceable byte
	// EachReplaceable visits the keys of those values in order, without reading them.
	EachReplaceable func(ctx context.Context, s *Snapshot, visit func(key []byte) error) error
	// LiveBytes returns the sum of the entries' sizes, as the data itself records it.
	LiveBytes func(*Snapshot) (int64, error)
}

// Options say how to open a database.
type Options struct {
	Schema
	Create   bool          // Make it if there is none.
	LockWait time.Duration // For another process to close it.
	Warn     func(error)   // Is told of failures that lose nothing.
	// Progress is told what share of a change of format is done.
	Progress func(done float64)
}

// A DB is safe for concurrent use.
type DB struct {
	dir  string // Empty in memory.
	opts Options
	lock io.Closer

	writing  sync.Mutex // Held to commit, switch or close. Guards the next three.
	prepared bool       // See prepare.
	rewrite  *rewrite   // Under way in the background, or nil.
	owed     int64      // Bytes to commit before trying a failed rewrite again.

	mu      sync.Mutex // Guards the rest, which change only under writing too, and each generation's readers.
	current revision
	open    map[*generation]bool // The current one, and older ones that have readers.
	closed  bool
}

// A revision is the data as one commit left it.
type revision struct {
	generation *generation
	recent     overlay
	timestamp  uint64
}

// InMemory returns an empty database that touches no disk.
func InMemory(schema Schema) *DB {
	db := &DB{opts: Options{Schema: schema}, open: map[*generation]bool{}}
	db.adopt(revision{generation: new(generation), recent: newOverlay()})
	return db
}

// Open locks a folder and opens the database in it. An empty folder is an empty database.
func Open(ctx context.Context, dir string, opts Options) (*DB, error) {
	if err := findFolder(dir, opts.Create); err != nil {
		return nil, err
	}
	lock, err := lockWhenFree(ctx, dir, opts.LockWait)
	if err != nil {
		return nil, err
	}

	db := &DB{dir: dir, opts: opts, lock: lock, open: map[*generation]bool{}}
	err = db.load(ctx)
	if err == nil && opts.Create && db.current.generation.isNone() {
		err = db.prepare(ctx)
	}
	if err != nil {
		db.release()
		return nil, fmt.Errorf("cannot open the store at %s: %w", dir, err)
	}
	return db, nil
}

func findFolder(dir string, create bool) error {
	info, err := os.Stat(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && create:
		err = Refused(os.MkdirAll(dir, 0o700))
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w at %s", ErrNotFound, dir)
	case err != nil:
		err = Refused(err)
	case !info.IsDir():
		err = fmt.Errorf("%s is not a directory", dir)
	}
	if err != nil {
		return fmt.Errorf("cannot open the store: %w", err)
	}
	return nil
}

func lockWhenFree(ctx context.Context, dir string, wait time.Duration) (io.Closer, error) {
	deadline := time.Now().Add(wait)
	for {
		lock, err := lockFolder(dir)
		if !errors.Is(err, ErrLocked) {
			return lock, Refused(err)
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("%w: %s was still locked after %v", ErrLocked, dir, wait)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(15 * time.Millisecond):
		}
	}
}

// load finds the last commit, in whichever format the folder has.
func (db *DB) load(ctx context.Context) error {
	format, err := formatOf(db.dir)
	if err != nil {
		return err
	}
	switch format {
	case noFormat:
		db.adopt(revision{generation: new(generation), recent: newOverlay()})
		return nil
	case 1:
		return db.loadFormat1(ctx)
	}

	named, err := readCurrent(db.dir)
	if err != nil {
		return err
	}
	g, err := openGeneration(db.dir, named)
	if err != nil {
		return err
	}
	var commits [][]Entry
	g.journal, commits, err = readJournal(g.dir, g.label)
	if err != nil {
		g.close()
		return err
	}
	db.adopt(revision{g, newOverlay().with(commits...), named.timestamp + uint64(len(commits))})
	return nil
}

// adopt makes a revision the one that new snapshots see.
func (db *DB) adopt(r revision) {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.current = r
	db.open[r.generation] = true
}

// Close reclaims space if there were writes, and unlocks the folder. Open snapshots then fail with [ErrClosed].
// It has no error, because every commit is already synced.
func (db *DB) Close() {
	db.writing.Lock()
	defer db.writing.Unlock()
	if db.closed {
		return
	}
	db.finishRewrite()
	if db.prepared {
		db.reclaimAtClose()
		if err := db.current.generation.journal.syncMark(); err != nil {
			db.opts.Warn(fmt.Errorf("every write is safe, but the store was not closed cleanly: %w", err))
		}
	}
	db.release()
}

func (db *DB) release() {
	db.mu.Lock()
	db.closed = true
	open := slices.Collect(maps.Keys(db.open))
	db.mu.Unlock()

	for _, g := range open {
		g.close()
	}
	if db.lock != nil {
		_ = db.lock.Close() // Nothing was written to it.
	}
}
