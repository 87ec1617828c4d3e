package kv

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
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

// format2Manifest takes the place of an upgraded store's MANIFEST. The first release refuses it, since Badger
// finds a version of ours there. With no MANIFEST, one that was waiting for the lock would start an empty store.
const format2Manifest = "Bdgr\x00\x02\x00\x08"

// hasFormat1Manifest is true unless it can tell that there is none.
func hasFormat1Manifest(root string) bool {
	data, err := os.ReadFile(filepath.Join(root, badger.ManifestFilename))
	return !errors.Is(err, fs.ErrNotExist) && string(data) != format2Manifest
}

// disownFormat1 has no error, since a later writer tries again.
func disownFormat1(root string) (done bool) {
	if !hasFormat1Manifest(root) {
		return true
	}
	path := filepath.Join(root, badger.ManifestFilename)
	return durable.Replace(path, durable.Bytes([]byte(format2Manifest))) == nil && durable.SyncFolder(root) == nil
}

func removeFormat1(root string) {
	if disownFormat1(root) {
		removeMatching(root, func(name string) bool { return isFormat1File(name) && name != badger.ManifestFilename })
	}
}

// format1WasWrittenSince reports whether the first release has used the folder since CURRENT was written.
// It can, if an upgrade was killed before it had disowned the old files.
func format1WasWrittenSince(root string) bool {
	current, err := os.Stat(filepath.Join(root, currentName))
	if err != nil || !hasFormat1Manifest(root) {
		return false
	}
	names, _ := namesIn(root) // If they cannot be listed, they cannot be deleted.
	return slices.ContainsFunc(names, func(name string) bool {
		info, err := os.Stat(filepath.Join(root, name))
		return isFormat1Data(name) && err == nil && info.ModTime().After(current.ModTime())
	})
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
	if errors.Is(err, ErrDamaged) && listed.torn {
		return fmt.Errorf("%w (%w)", cutManifest(db.dir), err)
	}
	if err != nil {
		return err
	}
	if err := verifyKeyRegistry(db.dir); err != nil {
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
			return fmt.Errorf("it has format 1 and was not closed cleanly, so its logs must first be copied: %w", err)
		}
	}
	return g.openBadger()
}

// verifyKeyRegistry tells damage from a file that cannot be opened, which Badger's error for the whole would not.
func verifyKeyRegistry(dir string) error {
	path := filepath.Join(dir, badger.KeyRegistryFileName)
	data, err := os.ReadFile(path)
	if errors.Is(err, fs.ErrNotExist) {
		return nil // It holds nothing that an unencrypted store needs.
	}
	if err != nil {
		return Refused(err)
	}
	const randomBytes, greeting = 16, "Hello Badger"
	if string(data[min(randomBytes, len(data)):]) != greeting {
		return Damaged("%s is cut short or overwritten; the store opens without it", path)
	}
	return nil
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
	text, err := g.reader().get([]byte(format1FormatKey))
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
