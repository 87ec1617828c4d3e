package kv

import (
	"bytes"
	"cmp"
	"hash/crc32"
	"os"
	"slices"

	"github.com/dgraph-io/badger/v4/options"
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
	"github.com/dgraph-io/ristretto/v2/z"
)

// Badger takes a block that fails its checksum for the end of a table, and says nothing. It would
// then skip keys, or show older values. So each table is opened a second time, to verify the blocks
// that a read went through: a table that ends before its last key is damaged.

// A tableFile is one of Badger's tables, mapped into memory.
type tableFile struct {
	*table.Table // Verifies each block that it reads.
	unchecked    *table.Table
	path         string
	sum          uint32 // Its tailSum, when it was opened.
}

// tailSum names a table without reading it all. The tail has the checksum of the index,
// and the index has the table's version, a filter of its keys, and the size of each block.
func tailSum(data []byte) uint32 {
	const tailBytes = 4 << 10
	return crc32.Checksum(data[max(0, len(data)-tailBytes):], castagnoli)
}

func (t tableFile) verifySum(want uint32) error {
	if t.sum != want {
		return Damaged("%s is overwritten with another table", t.path)
	}
	return nil
}

// A run is tables whose keys do not overlap, in order. It is one of Badger's levels, or one table of level 0.
type run struct {
	level  int
	tables []tableFile
}

// version is that of the run's newest key. In format 2 all its keys have it.
func (r run) version() (newest uint64) {
	for _, t := range r.tables {
		newest = max(newest, t.MaxVersion())
	}
	return newest
}

func bytesIn(runs []run) (size int64) {
	for _, r := range runs {
		for _, t := range r.tables {
			size += t.Size()
		}
	}
	return size
}

// openRuns takes the level of each table, by id. It returns what it has opened even if it fails.
func openRuns(dir string, levels map[uint64]int) (runs []run, err error) {
	for id, level := range levels {
		t, err := openTable(table.NewFilename(id, dir), id)
		if err != nil {
			return runs, err
		}
		at := slices.IndexFunc(runs, func(r run) bool { return r.level == level })
		if at < 0 || level == 0 {
			at = len(runs)
			runs = append(runs, run{level: level})
		}
		runs[at].tables = append(runs[at].tables, t)
	}

	slices.SortFunc(runs, func(a, b run) int { return cmp.Compare(a.level, b.level) })
	for _, r := range runs {
		slices.SortFunc(r.tables, func(a, b tableFile) int { return y.CompareKeys(a.Smallest(), b.Smallest()) })
	}
	return runs, nil
}

// openTable verifies a table's index and its last block. It keeps no file open.
func openTable(path string, id uint64) (tableFile, error) {
	data, err := mapFile(path)
	if err != nil {
		return tableFile{}, err
	}
	t := tableFile{path: path}
	err = guard(path, func() (err error) {
		t.sum = tailSum(data)
		t.Table, err = table.OpenInMemoryTable(data, id, &table.Options{ChkMode: options.OnBlockRead})
		if err != nil {
			return err
		}
		t.unchecked, err = table.OpenInMemoryTable(data, id, &table.Options{ChkMode: options.NoVerification})
		return err
	})
	if err != nil {
		_ = z.Munmap(data) // It was only read.
		return tableFile{}, Damaged("%s is cut short or overwritten", path)
	}
	return t, nil
}

func mapFile(path string) ([]byte, error) {
	file, err := os.Open(path)
	if err != nil {
		return nil, unreadable(path, err)
	}
	defer func() { _ = file.Close() }() // It was only read.
	info, err := file.Stat()
	if err != nil {
		return nil, Refused(err)
	}
	if info.Size() == 0 {
		return nil, Damaged("%s is empty", path)
	}
	data, err := z.Mmap(file, false, info.Size())
	if err != nil {
		return nil, Refused(&os.PathError{Op: "map", Path: path, Err: err})
	}
	return data, nil
}

func (t tableFile) close() { _ = z.Munmap(t.Data) } // It was only read.

func closeRuns(runs []run) {
	for _, r := range runs {
		for _, t := range r.tables {
			t.close()
		}
	}
}

// from returns the tables that may hold a key, given with its version, or later ones.
func (r run) from(versioned []byte) []tableFile {
	at, _ := slices.BinarySearchFunc(r.tables, versioned, func(t tableFile, key []byte) int {
		return y.CompareKeys(t.Biggest(), key)
	})
	return r.tables[at:]
}

// tableFor returns the one table that may hold a key, which is given with its version. Reading
// and verifying both ask here, so that what is verified is what was read.
func (r run) tableFor(versioned []byte) (t tableFile, mayHold bool) {
	tables := r.from(versioned)
	if len(tables) == 0 || tables[0].DoesNotHave(y.Hash(y.ParseKey(versioned))) {
		return tableFile{}, false
	}
	return tables[0], true
}

// verify steps from a key to the first that is beyond what was read, or else to the table's last.
// An iterator that stops sooner, or panics, has met a damaged block. Keys come with their versions.
func (t tableFile) verify(versioned []byte, isBeyond func(key []byte) bool) (reachedBeyond bool, err error) {
	err = guard(t.path, func() error {
		it := t.NewIterator(table.NOCACHE)
		defer func() { _ = it.Close() }() // It cannot fail while the table is open.
		for it.Seek(versioned); it.Valid(); it.Next() {
			reachedBeyond = isBeyond(it.Key())
			if reachedBeyond || bytes.Equal(it.Key(), t.Biggest()) {
				return nil
			}
		}
		return ErrDamaged
	})
	if err != nil {
		return false, Damaged("a block of %s fails its checksum", t.path)
	}
	return reachedBeyond, nil
}

// verifyKey verifies the blocks in which a reader looks for a key.
func (g *generation) verifyKey(key []byte) error {
	versioned := y.KeyWithTs(key, g.readAt)
	for _, r := range g.runs {
		t, mayHold := r.tableFor(versioned)
		if !mayHold {
			continue
		}
		stopAtFirst := func([]byte) bool { return true } // The key is there, or is not in the table.
		if _, err := t.verify(versioned, stopAtFirst); err != nil {
			return err
		}
	}
	return nil
}

// verifyRange verifies the blocks that hold a scope, up to the key last if that is not nil.
func (g *generation) verifyRange(in scope, last []byte) error {
	end := y.KeyWithTs(last, g.readAt)
	isBeyond := func(key []byte) bool {
		return !bytes.HasPrefix(y.ParseKey(key), in.prefix) || (last != nil && y.CompareKeys(key, end) >= 0)
	}
	versioned := y.KeyWithTs(in.from, g.readAt)
	for _, r := range g.runs {
		if r.version() < in.since {
			continue
		}
		for _, t := range r.from(versioned) {
			done, err := t.verify(versioned, isBeyond)
			if err != nil {
				return err
			}
			if done {
				break
			}
		}
	}
	return nil
}

// verifyWhole opens a table afresh, and verifies its index and every block.
func (t tableFile) verifyWhole() error {
	fresh, err := openTable(t.path, t.ID())
	if err != nil {
		return err
	}
	defer fresh.close()
	if err := fresh.verifySum(t.sum); err != nil {
		return err
	}
	_, err = fresh.verify(fresh.Smallest(), func([]byte) bool { return false })
	return err
}
