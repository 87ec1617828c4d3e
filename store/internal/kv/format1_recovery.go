package kv

import (
	"bytes"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"os"
	"path/filepath"
	"slices"

	"github.com/dgraph-io/badger/v4"
	"github.com/dgraph-io/badger/v4/table"

	"github.com/perron-graph/perron/store/internal/durable"
)

// copyForRecovery makes a folder that Badger will read, of a store that was not closed cleanly. It links the
// tables that are listed, copies the whole transactions in the logs, and leaves out the empty files of a kill.
func (g *generation) copyForRecovery(root string, sizes map[string]int64, listed manifest) error {
	logs := map[string][]byte{}
	var need int64
	for name := range sizes {
		if !isLog(name) {
			continue
		}
		data, err := os.ReadFile(filepath.Join(root, name))
		if err != nil {
			return Refused(err)
		}
		logs[name] = wholeTransactions(data)
		// A crash can tear only the last transaction, though its end may have reached the disk.
		if transactionEnds(data[len(logs[name]):]) > 1 {
			return Damaged("%s is overwritten: whole transactions follow a bad one", filepath.Join(root, name))
		}
		need += int64(len(logs[name]))
	}
	removeMatching(root, isRecovery) // Of a process that was killed.
	if err := requireRoom(root, need); err != nil {
		return err
	}

	dir, err := os.MkdirTemp(root, recoveryPrefix)
	if err != nil {
		return Refused(err)
	}
	g.dir = dir
	g.remove = func() { _ = os.RemoveAll(dir) } // What it leaves, a later writer deletes.
	for name, size := range sizes {
		path := filepath.Join(root, name)
		switch {
		case logs[name] != nil:
			err = Refused(durable.Create(filepath.Join(dir, name), durable.Bytes(logs[name])))
		case size > 0 && !isLog(name) && !slices.Contains(listed.strays, path):
			err = linkOrCopy(path, dir)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// wholeTransactions cuts one of Badger's logs after its last transaction, and returns nil if it has none.
// Opened for reading, Badger refuses a log that goes on after that.
func wholeTransactions(log []byte) (whole []byte) {
	const (
		headerBytes     = 20
		endsTransaction = 1 << 7
	)
	for start := headerBytes; start < len(log); {
		size := logRecordSize(log[start:])
		if size == 0 {
			break
		}
		if log[start]&endsTransaction != 0 {
			whole = log[:start+size]
		}
		start += size
	}
	return whole
}

// transactionEnds counts the whole records that end one, wherever they lie.
func transactionEnds(data []byte) (count int) {
	const key, bytesBeforeKey = "!badger!txn", 5
	for at := 0; ; at += len(key) {
		found := bytes.Index(data[at:], []byte(key))
		if found < 0 {
			return count
		}
		at += found
		if at >= bytesBeforeKey && logRecordSize(data[at-bytesBeforeKey:]) > 0 {
			count++
		}
	}
}

// logRecordSize returns 0 unless data starts with a whole record: two bytes of flags, as varints the lengths
// of the key and the value and a time of expiry, the key, the value, and the CRC-32C of all that.
func logRecordSize(data []byte) int {
	var numbers [3]uint64
	end := 2
	for i := range numbers {
		number, size := binary.Uvarint(data[min(end, len(data)):])
		if size <= 0 || number > uint64(len(data)) {
			return 0
		}
		numbers[i] = number
		end += size
	}
	end += int(numbers[0] + numbers[1])
	if end+crc32.Size > len(data) || crc32.Checksum(data[:end], castagnoli) != binary.BigEndian.Uint32(data[end:]) {
		return 0
	}
	return end + crc32.Size
}

func cutManifest(dir string) error {
	return Damaged("%s is cut short: it does not list all the tables", filepath.Join(dir, badger.ManifestFilename))
}

// confirmWhole tells a MANIFEST that has lost its end from one that a crash interrupted.
// After a crash, all that the stray tables hold is also in the listed ones, or in the logs.
func (db *DB) confirmWhole(ctx context.Context, g *generation, listed manifest) error {
	cut := cutManifest(db.dir)
	for _, path := range listed.strays {
		id, _ := table.ParseFileID(path)
		t, err := openTable(path, id)
		if errors.Is(err, ErrDamaged) { // It was never finished.
			continue
		}
		if err != nil {
			return err
		}
		newer := t.MaxVersion() > g.badger.MaxVersion()
		t.close()
		if newer {
			return cut
		}
	}

	err := db.preview(g).copyAll(ctx, func(Entry) error { return nil })
	if errors.Is(err, ErrDamaged) {
		return fmt.Errorf("%w (%w)", cut, err)
	}
	return err
}
