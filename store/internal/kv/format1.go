package kv

import (
	"context"
	"errors"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/dgraph-io/badger/v4"

	"github.com/perron-graph/perron/store/internal/durable"
)

// Format 1 is a Badger database in the store's folder itself, which Badger wrote and compacted.
// Every key of a commit has its timestamp, and the head came last. So the store is what Badger
// holds at the head's timestamp, and newer keys belong to a write that never finished.
// It is read like any generation, and the first commit replaces it with one of format 2.
const (
	format1FormatKey     = "F"
	format1HeadKey       = "H"
	format1MemtableBytes = 16 << 20

	lockName = "LOCK"
	// recoveryPrefix starts the name of a folder in which one that was not closed cleanly is read.
	recoveryPrefix = "format1-recovery-"
)

var format1Numbered = regexp.MustCompile(`^\d+\.(sst|mem|vlog)$`)

func isFormat1Data(name string) bool {
	return name == badger.ManifestFilename || name == badger.KeyRegistryFileName || format1Numbered.MatchString(name)
}

func isFormat1File(name string) bool {
	others := []string{lockName, "DISCARD", "MANIFEST-REWRITE", badger.KeyRegistryRewriteFileName}
	return isFormat1Data(name) || slices.Contains(others, name) || isRecovery(name)
}

func isRecovery(name string) bool { return strings.HasPrefix(name, recoveryPrefix) }

func isLog(name string) bool { return filepath.Ext(name) == ".mem" }

// disownFormat1 removes the files by which the first release knows a store, so that it will refuse this one.
func disownFormat1(root string) {
	for _, name := range []string{lockName, badger.ManifestFilename} {
		_ = os.Remove(filepath.Join(root, name)) // A later writer tries again.
	}
	_ = durable.SyncFolder(root)
}

func (db *DB) loadFormat1(ctx context.Context) error {
	listed, err := readManifest(db.dir)
	if err != nil {
		return err
	}
	g := &generation{dir: db.dir, format1: true}
	err = db.openFormat1(g, listed)
	if err == nil {
		err = guard(g.dir, g.findHead)
	}
	if err == nil && (listed.torn || len(listed.strays) > 0) {
		err = db.confirmWhole(ctx, g, listed)
	}
	if err != nil {
		g.close()
		return err
	}
	db.adopt(revision{g, newOverlay(), g.timestamp})
	return nil
}

func (db *DB) openFormat1(g *generation, listed manifest) (err error) {
	g.runs, err = openRuns(db.dir, listed.levels)
	if err != nil {
		return err
	}
	sizes, err := format1Sizes(db.dir)
	if err != nil {
		return err
	}
	clean := len(listed.strays) == 0
	for name, size := range sizes {
		clean = clean && size > 0 && !isLog(name)
	}
	if !clean { // Badger would cut its logs and delete stray tables, so it is given a copy.
		if err := g.copyForRecovery(db.dir, sizes, listed); err != nil {
			return err
		}
	}
	return g.openBadger()
}

// format1Sizes lists the files that hold data.
func format1Sizes(dir string) (map[string]int64, error) {
	names, err := namesIn(dir)
	if err != nil {
		return nil, err
	}
	sizes := map[string]int64{}
	for _, name := range names {
		if !isFormat1Data(name) {
			continue
		}
		info, err := os.Stat(filepath.Join(dir, name))
		if err != nil {
			return nil, Refused(err)
		}
		sizes[name] = info.Size()
	}
	return sizes, nil
}

// findHead sets the timestamp to read at. A store that was killed as it was made has none, and is empty.
func (g *generation) findHead() error {
	if g.badger.MaxVersion() == 0 {
		return nil
	}
	g.readAt = math.MaxUint64
	for _, key := range []string{format1FormatKey, format1HeadKey} {
		if err := g.verifyKey([]byte(key)); err != nil {
			return err
		}
	}
	text, err := g.get([]byte(format1FormatKey))
	if err != nil {
		return err
	}
	format, err := strconv.Atoi(string(text))
	if err != nil {
		return errors.New("it is a Badger database, but not Perron's")
	}
	if format > Format {
		return laterFormat(format)
	}

	txn := g.badger.NewTransactionAt(g.readAt, false)
	defer txn.Discard()
	head, err := txn.Get([]byte(format1HeadKey))
	if err != nil {
		return Damaged("the head of the store cannot be read: %v", err)
	}
	g.readAt, g.timestamp = head.Version(), head.Version()
	return nil
}
