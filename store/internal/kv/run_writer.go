package kv

import (
	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"

	"github.com/perron-graph/perron/store/internal/durable"
)

// A table is built in memory, and each that is open takes a memory map.
// So tables are small, and grow only when a run would have many.
const (
	minTableBytes = 4 << 20
	maxTableBytes = 64 << 20
	tablesInRun   = 16
)

// deletionFlag is how Badger's tables mark a key as deleted.
const deletionFlag = 1

// A runWriter cuts sorted entries into tables. Badger's builder lays them out, but the files are
// written here, with plain writes: Badger would use a memory map, where a full disk is a fatal signal.
type runWriter struct {
	dir      string
	version  uint64
	expected int64             // Bytes in all, roughly.
	lastID   uint64            // Of any table in the folder.
	written  map[uint64]uint32 // The tailSum of each table, by id.

	builder *table.Builder // Nil between tables.
	filled  int64
}

func newRunWriter(dir string, version uint64, expected int64) *runWriter {
	return &runWriter{dir: dir, version: version, expected: expected, written: map[uint64]uint32{}}
}

func (w *runWriter) tableBytes() int64 {
	return min(max(w.expected/tablesInRun, minTableBytes), maxTableBytes)
}

func (w *runWriter) add(e Entry) error {
	if w.builder == nil {
		w.builder = table.NewTableBuilder(table.Options{
			TableSize:          uint64(min(w.tableBytes(), max(w.expected, 64<<10))), // Only a hint for its memory.
			BlockSize:          4 << 10,
			BloomFalsePositive: 0.01,
		})
	}
	value := y.ValueStruct{Value: e.Value}
	if e.Value == nil {
		value.Meta = deletionFlag
	}
	w.builder.Add(y.KeyWithTs(e.Key, w.version), value, 0)

	w.filled += e.Size()
	if w.filled < w.tableBytes() {
		return nil
	}
	return w.finishTable()
}

func (w *runWriter) finishTable() error {
	if w.builder == nil {
		return nil
	}
	data := w.builder.Finish()
	w.release()
	w.lastID++
	w.written[w.lastID] = tailSum(data)
	return Refused(durable.Create(table.NewFilename(w.lastID, w.dir), durable.Bytes(data)))
}

func (w *runWriter) release() {
	if w.builder != nil {
		w.builder.Close()
	}
	w.builder, w.filled = nil, 0
}
