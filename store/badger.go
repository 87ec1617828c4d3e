package store

import (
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

// badgerOptions are sized for a process that may live for one command. Blocks
// are packed already, so compressing them, and the cache that needs, would only cost time.
func badgerOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithInMemory(dir == "").
		WithSyncWrites(dir != "").
		WithMemTableSize(16 << 20).
		WithNumMemtables(3).
		WithValueLogFileSize(16 << 20).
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

// attach opens Badger and reads the head. The caller holds s.mu.
func (s *Store) attach(ctx context.Context) error {
	deadline := time.Now().Add(s.opts.LockWait)
	db, err := badger.OpenManaged(badgerOptions(s.dir))
	for isLocked(err) {
		if time.Now().After(deadline) {
			return fmt.Errorf("%w: %s was still locked after %v", ErrLocked, s.dir, s.opts.LockWait)
		}
		select {
		case <-ctx.Done():
			return ctx.Err()
		case <-time.After(15 * time.Millisecond):
		}
		db, err = badger.OpenManaged(badgerOptions(s.dir))
	}
	if err != nil {
		return fmt.Errorf("cannot open the store at %s: %w", s.dir, err)
	}

	latest, err := recoverRevision(db)
	if was := s.current.head.Identity; err == nil && was != 0 && was != latest.head.Identity {
		err = errors.New("it was replaced by another store")
	}
	if err != nil {
		return errors.Join(fmt.Errorf("cannot open the store at %s: %w", s.dir, err), db.Close())
	}
	s.life.Lock()
	defer s.life.Unlock()
	s.db, s.current, s.broken = db, latest, nil
	return nil
}

// maxSmallTables is below the number at which Badger stalls writes.
const maxSmallTables = 10

// detach closes Badger. The caller holds s.mu.
//
// Each process that writes leaves a small table behind, and ends before Badger's
// background compaction wakes. So now and then one of them compacts on its way out.
func (s *Store) detach() error {
	s.life.Lock()
	defer s.life.Unlock()
	if s.db == nil {
		return nil
	}
	crowded := s.dir != "" && s.db.Levels()[0].NumTables >= maxSmallTables
	err := s.db.Close()
	s.db = nil
	if err != nil || !crowded {
		return err
	}
	db, err := badger.OpenManaged(badgerOptions(s.dir).WithCompactL0OnClose(true))
	if isLocked(err) {
		return nil // The process that got in will do it.
	} else if err != nil {
		return err
	}
	db.SetDiscardTs(s.current.timestamp)
	return db.Close()
}
