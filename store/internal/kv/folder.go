package kv

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/dgraph-io/badger/v4"

	"github.com/perron-graph/perron/store/internal/durable"
)

const generationPrefix = "generation-"

func generationFolder(root string, number uint64) string {
	return filepath.Join(root, fmt.Sprintf("%s%06d", generationPrefix, number))
}

func isGeneration(name string) bool {
	digits, found := strings.CutPrefix(name, generationPrefix)
	return found && len(digits) >= 6 && strings.Trim(digits, "0123456789") == ""
}

func isTable(name string) bool { return filepath.Ext(name) == ".sst" }

func namesIn(dir string) (names []string, err error) {
	files, err := os.ReadDir(dir)
	for _, file := range files {
		names = append(names, file.Name())
	}
	return names, Refused(err)
}

// Exists reports whether a folder holds a store, of any format.
func Exists(dir string) bool {
	return slices.ContainsFunc([]string{currentName, badger.ManifestFilename}, func(name string) bool {
		_, err := os.Stat(filepath.Join(dir, name))
		return err == nil
	})
}

const noFormat = 0

// formatOf tells the format of a folder from its names; CURRENT may yet say that it is a later one.
// A store that has lost the file that lists the others must not pass for an empty folder.
func formatOf(dir string) (int, error) {
	names, err := namesIn(dir)
	if err != nil {
		return 0, err
	}
	if slices.Contains(names, currentName) {
		return Format, nil
	}

	format1 := slices.Contains(names, badger.ManifestFilename)
	if format1 && !hasFormat1Manifest(dir) {
		return 0, missing(filepath.Join(dir, currentName))
	}
	foreign := false
	for _, name := range names {
		switch {
		case isGeneration(name):
			if err := confirmUnused(dir, name, format1); err != nil {
				return 0, err
			}
		case isFormat1Data(name) && !format1:
			return 0, missing(filepath.Join(dir, badger.ManifestFilename))
		case !isFormat1File(name) && name != currentName+durable.DraftSuffix:
			foreign = true
		}
	}
	switch {
	case format1:
		return 1, nil
	case foreign:
		return 0, errors.New("the folder holds other files and no store; choose a new or empty one")
	}
	return noFormat, nil
}

// confirmUnused makes sure that a generation which no CURRENT names was never switched to. Only
// two can be: the empty one that starts a store, and the copy of a store of format 1 that is still there.
func confirmUnused(root, name string, format1 bool) error {
	dir := filepath.Join(root, name)
	names, err := namesIn(dir)
	if err != nil {
		return err
	}
	info, err := os.Stat(filepath.Join(dir, journalName))
	if err != nil && !errors.Is(err, fs.ErrNotExist) {
		return Refused(err)
	}
	hasCommits := err == nil && info.Size() > recordsStart
	hasTables := slices.ContainsFunc(names, isTable)
	if dir != generationFolder(root, 1) || hasCommits || (hasTables && !format1) {
		return missing(filepath.Join(root, currentName))
	}
	return nil
}

// tidy deletes what crashes and failures have left. CURRENT must be synced, and no rewrite under way.
func (db *DB) tidy() {
	inUse := map[string]bool{}
	format1InUse := false
	db.mu.Lock()
	for g := range db.open {
		inUse[filepath.Base(g.dir)] = true
		format1InUse = format1InUse || g.format1
	}
	db.mu.Unlock()

	removeMatching(db.dir, func(name string) bool {
		return (isGeneration(name) && !inUse[name]) || name == currentName+durable.DraftSuffix
	})
	switch {
	case db.current.generation.format1:
	case format1InUse:
		disownFormat1(db.dir)
	case format1WasWrittenSince(db.dir):
		db.opts.Warn(fmt.Errorf("an earlier Perron has written to %s since it got format %d. This one does not see "+
			"those writes: back them up with that one, and then delete the MANIFEST there", db.dir, Format))
	default:
		removeFormat1(db.dir)
	}
}

// removeMatching has no error. What it leaves only takes up room, and a later writer tries again.
func removeMatching(dir string, matches func(name string) bool) {
	names, _ := namesIn(dir)
	for _, name := range names {
		if matches(name) {
			_ = os.RemoveAll(filepath.Join(dir, name))
		}
	}
}
