package kv

import (
	"hash/crc32"
	"math"
	"os"
	"path/filepath"
	"sync"
	"sync/atomic"

	"github.com/dgraph-io/badger/v4"
)

// A generation is a Badger database that never changes, with the journal of what came after.
// The zero generation stands for none: it is empty, and has no files.
type generation struct {
	label
	dir     string
	format1 bool
	runs    []run      // Newest first.
	badger  *badger.DB // Only for format 1, whose keys may also be in Badger's logs.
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

func (g *generation) reader() reader {
	if g.badger != nil {
		return format1Reader{g}
	}
	return runReader(g.runs)
}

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
	if len(listed.strays) > 0 { // They would be deleted with the generation.
		return nil, Damaged("%s is not in the MANIFEST beside it; move it away", listed.strays[0])
	}
	g.runs, err = openRuns(g.dir, listed.levels)
	if err == nil {
		err = g.verifyTableSums()
	}
	if err != nil {
		g.close()
		return nil, err
	}
	return g, nil
}

func (g *generation) verifyTableSums() error {
	for _, r := range g.runs {
		for _, t := range r.tables {
			if err := t.verifySum(g.tableSums[t.ID()]); err != nil {
				return err
			}
		}
	}
	return nil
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
