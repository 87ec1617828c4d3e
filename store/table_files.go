package store

import (
	"encoding/binary"
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"
	badgertable "github.com/dgraph-io/badger/v4/table"
)

// checkTableEnds finds a table that was cut short, as by a copy that stopped.
// Badger would panic on it in a goroutine of its own, where nothing can recover.
func checkTableEnds(opts badger.Options) error {
	files, _ := os.ReadDir(opts.Dir)
	for _, file := range files {
		// Asked in this order, a table that another process is making or deleting is no fault.
		path := filepath.Join(opts.Dir, file.Name())
		id, isTable := badgertable.ParseFileID(path)
		if isTable && endsBadly(path) && inManifest(opts, id) && endsBadly(path) && inManifest(opts, id) {
			return damaged("%s is cut short or overwritten; restore a backup", file.Name())
		}
	}
	return nil
}

// endsBadly looks for an index and its checksum, each followed by its length. Other faults are Badger's to report.
func endsBadly(path string) bool {
	file, err := os.Open(path)
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // It was only read.
	info, err := file.Stat()
	if err != nil || info.IsDir() {
		return false
	}
	end := info.Size()
	for least := range int64(2) {
		var length [4]byte
		if _, err := file.ReadAt(length[:], end-4); err != nil {
			return true
		}
		size := int64(binary.BigEndian.Uint32(length[:]))
		if end -= 4 + size; size < least || end <= 0 {
			return true
		}
	}
	return false
}

func inManifest(opts badger.Options, table uint64) bool {
	file, err := os.Open(filepath.Join(opts.Dir, badger.ManifestFilename))
	if err != nil {
		return false
	}
	defer func() { _ = file.Close() }() // It was only read.
	manifest, _, err := badger.ReplayManifestFile(file, opts.ExternalMagicVersion, opts)
	_, listed := manifest.Tables[table]
	return listed && err == nil
}
