package kv

import (
	"errors"
	"fmt"
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/options"

	"github.com/perron-graph/perron/store/internal/durable"
)

// A generation is a Badger database that never changes, with the journal of what came after.
// The zero generation stands for none: it is empty, and has no files.
type generation struct {
	label
	dir     string
	format1 bool
	runs    []run      // Newest first.
	badger  *badger.DB // Nil if there is nothing to read.
	readAt  uint64     // Badger's timestamp.
	journal *journal   // Only the writer uses it.

	// needsRewrite is set by damage that a new generation would leave behind.
	needsRewrite atomic.Bool

	readers int // Guarded by DB.mu.

	life   sync.RWMutex // Held for reading around each read, and for writing to close. Guards the rest.
	remove func()       // If set, deletes its files once it is closed.
	closed bool
}

func (g *generation) isNone() bool { return g.dir == "" }

func (g *generation) tableBytes() int64 { return bytesIn(g.runs) }

// openGeneration opens the one that a label names, but not its journal.
func openGeneration(root string, named label) (*generation, error) {
	g := &generation{label: named, dir: generationFolder(root, named.number), readAt: math.MaxUint64}
	if err := g.verifyManifest(); err != nil {
		return nil, err
	}
	listed, err := readManifest(g.dir)
	if err != nil {
		return nil, err
	}
	if len(listed.strays) > 0 { // Badger would delete them.
		return nil, Damaged("%s is not in the MANIFEST beside it; move it away", listed.strays[0])
	}
	g.runs, err = openRuns(g.dir, listed.levels)
	if err == nil && len(g.runs) > 0 {
		err = g.openBadger()
	}
	if err != nil {
		g.close()
		return nil, err
	}
	return g, nil
}

func (g *generation) verifyManifest() error {
	path := filepath.Join(g.dir, badger.ManifestFilename)
	data, err := os.ReadFile(path)
	if err != nil {
		return unreadable(path, err)
	}
	if crc32.Checksum(data, castagnoli) != g.manifestSum {
		return Damaged("%s is cut short or overwritten", path)
	}
	return nil
}

// readOnlyOptions have no cache, since nothing is compressed. The store's folder has a lock of its own.
func readOnlyOptions(dir string) badger.Options {
	return badger.DefaultOptions(dir).
		WithReadOnly(true).
		WithBypassLockGuard(true).
		WithNumCompactors(0).
		WithMemTableSize(format1MemtableBytes).
		WithCompression(options.None).
		WithBlockCacheSize(0).
		WithDetectConflicts(false).
		WithMetricsEnabled(false).
		WithLogger(nil)
}

// openBadger comes after openRuns, since Badger meets a damaged table with a panic in a goroutine of its own.
func (g *generation) openBadger() error {
	if err := g.requireDescriptors(); err != nil {
		return err
	}
	return guard(g.dir, func() error {
		opened, err := badger.OpenManaged(readOnlyOptions(g.dir))
		if err != nil {
			return Refused(fmt.Errorf("opening %s: %s", g.dir, strings.ReplaceAll(err.Error(), "\n", "; ")))
		}
		g.badger = opened
		return nil
	})
}

// requireDescriptors makes sure that Badger can open each table, and a few files more.
// If it runs short it leaves some of them mapped, or ends the process.
func (g *generation) requireDescriptors() error {
	need := 4
	for _, r := range g.runs {
		need += len(r.tables)
	}
	for range need {
		folder, err := durable.OpenFolder(g.dir)
		if err != nil {
			return Refused(err)
		}
		defer folder.Close()
	}
	return nil
}

// close waits for reads under way, and for another call of close.
func (g *generation) close() {
	g.life.Lock()
	defer g.life.Unlock()
	if g.closed {
		return
	}
	g.closed = true
	if g.badger != nil {
		_ = guard(g.dir, g.badger.Close) // It was only read.
	}
	closeRuns(g.runs)
	g.journal.close()
	if g.remove != nil {
		g.remove()
	}
}

// discard deletes a generation that was never switched to. What it cannot, a later writer does.
func (g *generation) discard() {
	g.close()
	_ = os.RemoveAll(g.dir)
}

// get reads the tables alone, without their checksums.
func (g *generation) get(key []byte) ([]byte, error) {
	if g.badger == nil {
		return nil, nil
	}
	txn := g.badger.NewTransactionAt(g.readAt, false)
	defer txn.Discard()
	item, err := txn.Get(key)
	if errors.Is(err, badger.ErrKeyNotFound) {
		return nil, nil
	}
	if err != nil {
		return nil, g.readFailure(err)
	}
	return g.valueOf(item)
}

// valueOf returns nil only for a deletion.
func (g *generation) valueOf(item *badger.Item) ([]byte, error) {
	if item.IsDeletedOrExpired() {
		return nil, nil
	}
	value := []byte{}
	err := item.Value(func(stored []byte) error {
		value = append(value, stored...)
		return nil
	})
	return value, g.readFailure(err)
}

func (g *generation) readFailure(err error) error {
	if err == nil {
		return nil
	}
	return Damaged("%s cannot be read: %.200s", g.dir, err)
}
