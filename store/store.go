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
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/perron-graph/perron/store/internal/kv"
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
	// ResultBudget is the most bytes that unnamed results may take up, and again the images of
	// views. The default is 1 GiB.
	ResultBudget int64
	// LogLimit is the most changed quads that the log keeps, even if a saved result
	// needs more; that result is then computed afresh. The default is a million.
	LogLimit int64
	// Progress, if set, is told what share of a check, backup, restore or upgrade is done, from 0 to 1.
	Progress func(task string, done float64)
	// Warn, if set, is told of failures that lose nothing, such as one to reclaim space.
	// It may be called from any goroutine, and must not use the store.
	Warn func(error)
}

// A Store is safe for concurrent use.
type Store struct {
	quadReader

	dir  string // Empty for a store in memory.
	opts Options

	states  stateCache
	unsaved unsavedResults
	imaging sync.Mutex          // Held to write an image.
	writing *semaphore.Weighted // Held from the start of a write to its end. One that waits for it can give up.

	mu      sync.Mutex // Guards the rest.
	db      *kv.DB     // Nil while released or closed.
	current revision   // The last one seen.
	readers int        // Open snapshots. The store is not released while it has any.
	idle    *time.Timer
	closed  bool
}

// A revision is the store as one write left it.
type revision struct {
	head      head
	timestamp uint64      // Unlike the graph version, it also rises when a result is saved.
	cache     *blockCache // Shared by revisions whose tables are the same.
	// results are decoded on first use, and shared by revisions that have the same.
	results *atomic.Pointer[[]Result]
}

func newRevision(h head, timestamp uint64) revision {
	return revision{head: h, timestamp: timestamp, cache: new(blockCache), results: new(atomic.Pointer[[]Result])}
}

// Open opens the store in dir. An empty folder is an empty store. No file
// is changed until the first write, unless Options.Create makes the store.
func Open(ctx context.Context, dir string, opts Options) (*Store, error) {
	if dir == "" {
		return nil, errors.New("the store's folder has no name")
	}
	return open(ctx, dir, opts)
}

// OpenInMemory opens an empty store that touches no disk.
func OpenInMemory(ctx context.Context) (*Store, error) { return open(ctx, "", Options{}) }

func open(ctx context.Context, dir string, opts Options) (*Store, error) {
	opts.LockWait = cmp.Or(opts.LockWait, 5*time.Second)
	opts.ResultBudget = cmp.Or(opts.ResultBudget, 1<<30)
	opts.LogLimit = cmp.Or(opts.LogLimit, 1_000_000)
	if opts.Progress == nil {
		opts.Progress = func(string, float64) {}
	}
	if opts.Warn == nil {
		opts.Warn = func(error) {}
	}

	s := &Store{dir: dir, opts: opts, writing: semaphore.NewWeighted(1)}
	s.unsaved.saving = semaphore.NewWeighted(1)
	s.quadReader = quadReader{
		open: func() (*Snapshot, error) { return s.Snapshot(context.Background()) },
		done: (*Snapshot).Close,
	}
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
	if s.db == nil {
		if err := s.attach(ctx); err != nil {
			return nil, err
		}
	}

	data := s.db.Snapshot()
	if data.Timestamp() != s.current.timestamp { // A write has yet to say so, or could not tell that it had landed.
		latest, err := revisionOf(data)
		if err != nil {
			data.Close()
			return nil, err
		}
		s.current = latest
	}
	s.readers++
	return &Snapshot{store: s, data: data, revision: s.current}, nil
}

func revisionOf(data *kv.Snapshot) (revision, error) {
	h, _, err := readHead(data)
	return newRevision(h, data.Timestamp()), err
}

// attach opens the folder and reads the head. The caller holds s.mu.
func (s *Store) attach(ctx context.Context) error {
	db, err := s.openDB(ctx)
	if err != nil {
		return err
	}
	data := db.Snapshot()
	latest, err := revisionOf(data)
	data.Close()

	was := s.current.head.Identity
	if err == nil && was != 0 && was != latest.head.Identity {
		err = fmt.Errorf("%w: it was replaced by another store", ErrUnavailable)
	}
	if err != nil {
		db.Close()
		return fmt.Errorf("cannot open the store at %s: %w", s.dir, err)
	}
	s.db, s.current = db, latest
	return nil
}

func (s *Store) openDB(ctx context.Context) (*kv.DB, error) {
	if s.dir == "" {
		return kv.InMemory(schema), nil
	}
	return kv.Open(ctx, s.dir, kv.Options{
		Schema:   schema,
		Create:   s.opts.Create && s.current.head.Identity == 0,
		LockWait: s.opts.LockWait,
		Warn:     s.opts.Warn,
		Progress: func(done float64) { s.opts.Progress("upgrade", done) },
	})
}

func (s *Store) release() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.readers--
	if s.readers > 0 || s.opts.ReleaseAfter == 0 || s.closed {
		return
	}
	if s.idle == nil {
		s.idle = time.AfterFunc(s.opts.ReleaseAfter, s.detachIfIdle)
	} else {
		s.idle.Reset(s.opts.ReleaseAfter)
	}
}

func (s *Store) detachIfIdle() {
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.readers == 0 {
		s.detach()
	}
}

// detach lets other processes in. The caller holds s.mu.
func (s *Store) detach() {
	if s.db != nil {
		s.db.Close()
		s.db = nil
	}
}

// Close waits for a write under way, saves the results that were put off, and closes the store. Open snapshots
// then fail with [ErrClosed]. Every write is synced already, so it does not fail. If it cannot save those
// results or reclaim space, it tells [Options.Warn].
func (s *Store) Close() error {
	s.unsaved.stopTimer(true)
	s.Checkpoint(context.Background())
	if err := s.writing.Acquire(context.Background(), 1); err != nil {
		return err
	}
	defer s.writing.Release(1)
	s.mu.Lock()
	defer s.mu.Unlock()
	if s.idle != nil {
		s.idle.Stop()
	}
	s.closed = true
	s.detach()
	return nil
}
