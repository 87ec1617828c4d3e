package kv

import (
	"hash/crc32"
	"os"
	"path/filepath"

	"github.com/perron-graph/perron/store/internal/durable"
)

// A journal is a file of commits, one record for each, after two marks.
//
// A mark says where the synced records end. It is written after their sync, so it is never ahead
// of the disk. A bad record before it is damage, and one after it is a write that never finished.
// The marks take turns, each in a sector of its own, so that a torn one leaves the other.
type journal struct {
	path string
	seed uint32   // Of its checksums, so that another generation's journal fails them.
	file *os.File // Nil until the first append.
	end  int64    // Of the last whole record.

	settled  bool  // The file is synced up to end, and holds nothing after.
	nextMark int64 // Its offset.
}

const (
	journalName  = "journal"
	sectorBytes  = 512
	recordsStart = 2 * sectorBytes
)

func newJournal(dir string, generation label) *journal {
	return &journal{path: filepath.Join(dir, journalName), seed: crc32.Checksum(generation.encode(), castagnoli)}
}

// createJournal writes and syncs one that starts with some commits.
func createJournal(dir string, generation label, commits [][]Entry) (*journal, error) {
	j := newJournal(dir, generation)
	data := make([]byte, recordsStart)
	for _, entries := range commits {
		data = j.appendRecord(data, entries)
	}
	j.end, j.settled = int64(len(data)), true
	copy(data, j.mark())
	copy(data[sectorBytes:], j.mark())
	return j, Refused(durable.Create(j.path, durable.Bytes(data)))
}

// readJournal returns the commits that are whole.
func readJournal(dir string, generation label) (*journal, [][]Entry, error) {
	j := newJournal(dir, generation)
	data, err := os.ReadFile(j.path)
	if err != nil {
		return nil, nil, unreadable(j.path, err)
	}
	if len(data) < recordsStart {
		return nil, nil, Damaged("%s is cut short", j.path)
	}
	first := j.decodeMark(data)
	second := j.decodeMark(data[sectorBytes:])
	if first > second {
		j.nextMark = sectorBytes
	}
	synced := max(first, second)

	var commits [][]Entry
	j.end = recordsStart
	for {
		entries, size := j.decodeRecord(data[j.end:])
		if size == 0 {
			break
		}
		commits = append(commits, entries)
		j.end += size
	}
	if synced == 0 || j.end < synced {
		return nil, nil, Damaged("%s is cut short or overwritten, after %d whole commits", j.path, len(commits))
	}
	j.settled = j.end == synced && j.end == int64(len(data))
	return j, commits, nil
}

// append commits entries. After an error they are not in the journal, unless it matches [ErrUncertain].
func (j *journal) append(entries []Entry) error {
	if err := j.settle(); err != nil {
		return err
	}
	if err := j.confirmInPlace(); err != nil {
		return err
	}
	record := j.appendRecord(make([]byte, 0, sizeOf(entries)), entries)
	j.settled = false
	if _, err := j.file.WriteAt(record, j.end); err != nil {
		_ = j.settle() // Part of a record is no commit, even if it stays.
		return Refused(err)
	}
	if err := j.file.Sync(); err != nil {
		if failure := j.settle(); failure != nil {
			return uncertainError{err}
		}
		return Refused(err)
	}

	j.end += int64(len(record))
	j.settled = true
	j.writeMark()
	return nil
}

// settle opens the file for writing, drops a record that was not finished, and syncs one that may not have been.
func (j *journal) settle() (err error) {
	if j.file == nil {
		j.file, err = os.OpenFile(j.path, os.O_WRONLY, 0)
		if err != nil {
			return unreadable(j.path, err)
		}
	}
	if j.settled {
		return nil
	}
	if err := j.file.Truncate(j.end); err != nil {
		return Refused(err)
	}
	if err := j.file.Sync(); err != nil {
		return Refused(err)
	}
	j.settled = true
	j.writeMark()
	return nil
}

// confirmInPlace makes sure that the file being written is still the one that the next process will read.
func (j *journal) confirmInPlace() error {
	if j == nil || j.file == nil {
		return nil
	}
	named, err := os.Stat(j.path)
	if err != nil {
		return unreadable(j.path, err)
	}
	written, err := j.file.Stat()
	if err == nil && (!os.SameFile(named, written) || written.Size() < j.end) {
		return Damaged("%s has been replaced or cut short", j.path)
	}
	return Refused(err)
}

// writeMark has no error. The commit stands without it, and the next one marks both.
func (j *journal) writeMark() {
	if _, err := j.file.WriteAt(j.mark(), j.nextMark); err == nil {
		j.nextMark = sectorBytes - j.nextMark
	}
}

// syncMark keeps the last mark, which otherwise waits for the next commit's sync.
func (j *journal) syncMark() error {
	if j == nil || j.file == nil {
		return nil
	}
	if err := j.settle(); err != nil {
		return err
	}
	return Refused(j.file.Sync())
}

func (j *journal) close() {
	if j != nil && j.file != nil {
		_ = j.file.Close() // Every commit is synced.
	}
}
