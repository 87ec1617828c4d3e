// Package store keeps a graph in Badger: its quads and edge properties, a log of
// changes, and the saved state of results. A [Store] is a Cayley graph.QuadStore,
// and importing this package registers it as the backend "perron".
//
// Every write is one [Store.Update]: atomic and synced whatever its size, and
// costing in proportion to what it changes. Reads go through a [Snapshot], which
// sees one version and never waits for a write.
//
// Only one process can have a store open. docs/storage.md describes the format.
package store

import (
	"cmp"
	"context"
	"errors"
	"sync"
	"time"

	"github.com/dgraph-io/badger/v4"
)

// Options tune a store. The zero value of each is its default.
type Options struct {
	// Create makes the store if the folder does not exist.
	Create bool
	// LockWait is how long to wait for another process to close the store. The default is 5 seconds.
	LockWait time.Duration
	// ReleaseAfter, if set, lets other processes in whenever this one has not used
	// the store for that long. The next use opens it again, and may meet [ErrLocked].
	ReleaseAfter time.Duration
	// ResultBudget is the most bytes that unnamed results may take up. The default is 1 GiB.
	ResultBudget int64
	// LogLimit is the most changed quads that the log keeps, even if a saved result
	// needs more; that result is then computed afresh. The default is a million.
	LogLimit int64
	// Progress, if set, is told what share of a check, backup or restore is done, from 0 to 1.
	Progress func(task string, done float64)
}

// A Store is safe for concurrent use.
type Store struct {
	quadReader

	dir  string // Empty for a store in memory.
	opts Options

	states  stateCache
	writing sync.Mutex // Held from the start of a write to its end.
	// owed is how many bytes must be written before compacting again. It keeps waste that
	// cannot go yet, as under a long read, from setting that off at each write. Guarded by writing.
	owed int64

	// life is held for reading around each use of db, and for writing to close it.
	// Take it after mu, never before.
	life  sync.RWMutex
	db    *badger.DB // Nil while released or closed. Set under mu and life.
	watch *watchdog  // Set with db.

	mu      sync.Mutex // Guards the rest.
	current revision
	readers map[uint64]int // Open snapshots, by timestamp.
	idle    *time.Timer
	broken  error // Why no write can be trusted until the store is opened again.
	closed  bool

	unflushed int64 // At least the bytes that Badger has yet to move from its log to its tables.
	written   int64 // Since Badger was opened.
}

// A revision is the store as one write left it.
type revision struct {
	head      head
	timestamp uint64      // Badger's. Unlike the graph version, it also rises when a result is saved.
	cache     *blockCache // Shared by revisions whose tables are the same.
}

// Open opens the store in dir. An empty folder is an empty store.
func Open(ctx context.Context, dir string, opts Options) (*Store, error) {
	if err := checkFolder(dir, opts.Create); err != nil {
		return nil, err
	}
	return open(ctx, dir, opts)
}

// OpenInMemory opens an empty store that touches no disk.
func OpenInMemory(ctx context.Context) (*Store, error) { return open(ctx, "", Options{}) }

func open(ctx context.Context, dir string, opts Options) (*Store, error) {
	opts.LockWait = cmp.Or(opts.LockWait, 5*time.Second)
	opts.ResultBudget = cmp.Or(opts.ResultBudget, 1<<30)
	opts.LogLimit = cmp.Or(opts.LogLimit, 1_000_000)
	s := &Store{dir: dir, opts: opts, readers: map[uint64]int{}}
	s.quadReader = quadReader{open: func() (*Snapshot, error) { return s.Snapshot(context.Background()) }, done: (*Snapshot).Close}
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	snapshot.Close()
	return s, nil
}

// Snapshot returns the store as it stands. Close it, or old data cannot be reclaimed.
func (s *Store) Snapshot(ctx context.Context) (*Snapshot, error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.closed {
		return nil, ErrClosed
	}
	if s.broken != nil && !errors.Is(s.broken, ErrFull) {
		s.detachIfBroken() // After a failed write, Badger may not even be able to read.
	}
	if s.db == nil {
		if err := s.attach(ctx); err != nil {
			return nil, err
		}
	}
	s.readers[s.current.timestamp]++
	return &Snapshot{store: s, revision: s.current}, nil
}

func (s *Store) release(timestamp uint64) {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.readers[timestamp]--; s.readers[timestamp] == 0 {
		delete(s.readers, timestamp)
	}
	if len(s.readers) > 0 || s.opts.ReleaseAfter == 0 || s.closed {
		return
	}
	if s.idle == nil {
		s.idle = time.AfterFunc(s.opts.ReleaseAfter, s.detachIfIdle)
	} else {
		s.idle.Reset(s.opts.ReleaseAfter)
	}
}

// detachIfBroken lets the next use open Badger again, which rolls back a failed write
// and finds out whether its cause has gone. The caller holds s.mu.
func (s *Store) detachIfBroken() {
	if s.broken != nil && len(s.readers) == 0 && s.dir != "" {
		_ = s.detach() // If it stays open, it stays broken.
	}
}

func (s *Store) detachIfIdle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if len(s.readers) == 0 {
		_ = s.detach() // Every write is synced already, and the next open reports a lasting fault.
	}
}

// Close waits for a write under way, and closes the store. Open snapshots then fail with [ErrClosed].
// If the disk is too full for that, the error matches [ErrFull], no write is lost, and Close may be called again.
func (s *Store) Close() error {
	s.writing.Lock()
	defer s.writing.Unlock()
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.idle != nil {
		s.idle.Stop()
	}
	s.closed = true
	return s.detach()
}

// use runs f on the database, which cannot close meanwhile.
func (s *Store) use(f func(db *badger.DB) error) error {
	s.life.RLock()
	defer s.life.RUnlock()
	if s.db == nil {
		return ErrClosed
	}
	return guard(func() error { return f(s.db) })
}
