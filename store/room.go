package store

import (
	"fmt"
	"os"
	"path/filepath"

	"github.com/dgraph-io/badger/v4"
	"github.com/dustin/go-humanize"
)

// Badger writes through memory maps, from goroutines of its own, so a full disk
// would end the process with SIGBUS. The store therefore asks for room first.

const (
	// maxUnflushed is the most that can wait in Badger's logs. A memtable overshoots by up to a transaction.
	maxUnflushed = (memtables + 2) * memtableBytes * 5 / 4
	// maxCompaction allows for a full first level being merged into a second of its size.
	maxCompaction = 32 * memtableBytes
	// spareBytes is for the manifest, the headers of files, and rounding up to blocks.
	spareBytes = 2 << 20
)

// A footprint is what a store has on disk, in bytes.
type footprint struct {
	tables    int64
	unflushed int64 // In logs, and still to be copied into tables.
}

// footprintOf measures the files. A folder that cannot be read is Badger's to report.
func footprintOf(dir string) (f footprint) {
	files, _ := os.ReadDir(dir)
	for _, file := range files {
		info, err := file.Info()
		switch extension := filepath.Ext(file.Name()); {
		case err != nil:
		case extension == ".sst":
			f.tables += info.Size()
		case extension == ".mem":
			f.unflushed += min(allocated(info), memtableBytes*5/4)
		}
	}
	return f
}

func tableBytes(db *badger.DB) (size int64) {
	for _, level := range db.Levels() {
		size += level.Size
	}
	return size
}

// fits makes sure of room for a write to be logged and flushed, and for the compaction that may follow.
func (f footprint) fits(dir string, write int64) error {
	flushed := f.unflushed + write
	compacted := min(f.tables+flushed, maxCompaction)
	return requireRoom(dir, min(write, maxUnflushed)+flushed+compacted+spareBytes, max(compacted, 2*memtableBytes))
}

// requireRoom lets the work go ahead if the system cannot say how much room there is.
func requireRoom(dir string, total, largestFile int64) error {
	if dir == "" {
		return nil
	}
	if limit := fileSizeLimit(); limit < uint64(largestFile) {
		return fmt.Errorf("%w: the store needs files of %s, and this process is limited to %s (ulimit -f)",
			ErrFull, humanize.Bytes(uint64(largestFile)), humanize.Bytes(limit))
	}
	free, err := freeSpace(dir)
	for at := dir; os.IsNotExist(err) && at != filepath.Dir(at); {
		at = filepath.Dir(at)
		free, err = freeSpace(at)
	}
	if err == nil && free < uint64(total) {
		return fmt.Errorf("%w: the store at %s needs %s free, and has %s", ErrFull, dir, humanize.Bytes(uint64(total)), humanize.Bytes(free))
	}
	return nil
}

// makeRoom admits a write of some size. The caller holds s.writing and a snapshot.
func (s *Store) makeRoom(write int64) error {
	s.mu.Lock()
	defer s.mu.Unlock()
	if (footprint{tableBytes(s.db), s.unflushed}).fits(s.dir, write) != nil {
		found := footprintOf(s.dir) // Slower, but not an overestimate.
		if err := found.fits(s.dir, write); err != nil {
			return err
		}
		s.unflushed = found.unflushed
	}
	s.unflushed, s.written = min(s.unflushed+write, maxUnflushed), s.written+write
	return nil
}
