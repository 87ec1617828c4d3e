package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"slices"
	"strings"
	"time"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"
)

// checkFolder keeps Badger's files out of a folder that holds something else.
func checkFolder(dir string, create bool) error {
	if dir == "" {
		return errors.New("the store's folder has no name")
	}
	files, err := os.ReadDir(dir)
	switch {
	case errors.Is(err, fs.ErrNotExist) && create:
		return nil
	case errors.Is(err, fs.ErrNotExist):
		return fmt.Errorf("%w at %s", ErrNotFound, dir)
	case err != nil:
		return fmt.Errorf("cannot open the store: %w", err)
	}
	isBadgers := func(f fs.DirEntry) bool { return f.Name() == badger.ManifestFilename || f.Name() == "LOCK" }
	if len(files) > 0 && !slices.ContainsFunc(files, isBadgers) {
		return fmt.Errorf("%s holds other files and no store; choose a new or empty folder", dir)
	}
	return nil
}

const (
	memtableBytes    = 16 << 20
	memtables        = 3 // That may wait to be flushed.
	firstLevelTables = 2 // That set off Badger's compaction. They are mostly waste, since a block is rewritten whole.
)

// badgerOptions are sized for a process that may live for one command. Blocks
// are packed already, so compressing them, and the cache that needs, would only cost time.
func badgerOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithInMemory(dir == "").
		WithSyncWrites(dir != "").
		WithMemTableSize(memtableBytes).
		WithNumMemtables(memtables).
		WithNumLevelZeroTables(firstLevelTables).
		WithValueLogFileSize(memtableBytes).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithDetectConflicts(false).
		WithMetricsEnabled(false).
		WithLogger(nil)
}

// Badger has no error value for a held lock.
func isLocked(err error) bool {
	return err != nil && strings.Contains(err.Error(), "Another process is using this Badger database")
}

// openBadger tries again after an empty log file. A process that is killed while
// Badger makes or deletes one leaves it behind, and each failed open mends one.
func openBadger(opts badger.Options) (db *badger.DB, err error) {
	if err := checkTableEnds(opts); err != nil {
		return nil, err
	}
	for range 2 * (memtables + 3) {
		err = guard(func() (err error) { db, err = badger.OpenManaged(opts); return err })
		if err == nil || !strings.Contains(err.Error(), "Create a new file") {
			break
		}
	}
	return db, err
}

// openWhenFree waits for another process to close the store.
func (s *Store) openWhenFree(ctx context.Context, opts badger.Options) (*badger.DB, error) {
	for deadline := time.Now().Add(s.opts.LockWait); ; {
		if db, err := openBadger(opts); !isLocked(err) {
			return db, err
		}
		if time.Now().After(deadline) {
			return nil, fmt.Errorf("%w: %s was still locked after %v", ErrLocked, s.dir, s.opts.LockWait)
		}
		select {
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(15 * time.Millisecond):
		}
	}
}

// attach opens Badger and reads the head. On a full disk it opens it for reading only. The caller holds s.mu.
func (s *Store) attach(ctx context.Context) error {
	found, watch := footprintOf(s.dir), newWatchdog()
	full := found.fits(s.dir, 0)
	db, err := s.openWhenFree(ctx, badgerOptions(s.dir).WithLogger(watch).WithReadOnly(full != nil))
	if errors.Is(err, ErrLocked) || (err != nil && errors.Is(err, ctx.Err())) {
		return err
	} else if err != nil {
		return fmt.Errorf("cannot open the store at %s: %w", s.dir, cmp.Or(full, err))
	}

	var latest revision
	err = watch.run(func() error {
		r, err := recoverRevision(db)
		latest = r
		return err
	})
	if was := s.current.head.Identity; err == nil && was != 0 && was != latest.head.Identity {
		err = errors.New("it was replaced by another store")
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot open the store at %s: %w", s.dir, cmp.Or(full, err)), watch.run(db.Close))
	}
	s.life.Lock()
	defer s.life.Unlock()
	s.db, s.watch, s.current, s.broken = db, watch, latest, full
	s.unflushed, s.written = found.unflushed, 0
	return nil
}

// detach closes Badger. The caller holds s.mu.
func (s *Store) detach() error {
	s.life.Lock()
	defer s.life.Unlock()
	if s.db == nil {
		return nil
	}
	if s.unflushed > 0 && requireRoom(s.dir, s.unflushed+spareBytes/2, 0) != nil {
		if err := requireRoom(s.dir, footprintOf(s.dir).unflushed+spareBytes/2, 0); err != nil {
			return fmt.Errorf("cannot close the store, but every write is safe in its log: %w", err)
		}
	}
	smallTables, writable := s.db.Levels()[0].NumTables, s.dir != "" && !s.db.Opts().ReadOnly
	err := s.watch.run(s.db.Close)
	if s.db = nil; err != nil {
		return fmt.Errorf("cannot close the store, but every write is safe in its log: %w", err)
	} else if !writable {
		return nil
	}
	return s.compactClosed(smallTables)
}
