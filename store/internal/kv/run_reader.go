package kv

import (
	"bytes"
	"math"

	"github.com/dgraph-io/badger/v4/table"
	"github.com/dgraph-io/badger/v4/y"
)

// A reader reads a generation's tables, without their checksums. A nil value is a deletion, or no key.
type reader interface {
	get(key []byte) ([]byte, error)
	versions(in scope) versionIterator
}

// A versionIterator steps through a scope in the order of keys, and each key's versions from the newest.
type versionIterator interface {
	Seek(key []byte)
	Next()
	Valid() bool
	Close()
	key() []byte // Valid until the next step.
	value() ([]byte, error)
}

// A runReader reads format 2 with the iterators of Badger's tables. It opens no database,
// since badger.Open ends the process if it cannot list the folder. Its runs are newest first.
type runReader []run

func (runs runReader) get(key []byte) ([]byte, error) {
	versioned := y.KeyWithTs(key, math.MaxUint64)
	for _, r := range runs {
		t, mayHold := r.tableFor(versioned)
		if !mayHold {
			continue
		}
		if value, found := t.get(versioned); found {
			return value, nil
		}
	}
	return nil, nil
}

func (t tableFile) get(versioned []byte) (value []byte, found bool) {
	it := t.unchecked.NewIterator(table.NOCACHE)
	defer func() { _ = it.Close() }() // It cannot fail while the table is open.
	it.Seek(versioned)
	if !it.Valid() || !y.SameKey(it.Key(), versioned) {
		return nil, false
	}
	return copyValue(it.Value()), true
}

func copyValue(stored y.ValueStruct) []byte {
	if stored.Meta&deletionFlag != 0 {
		return nil
	}
	return append([]byte{}, stored.Value...)
}

func (runs runReader) versions(in scope) versionIterator {
	var each []y.Iterator
	for _, r := range runs {
		if r.version() < in.since {
			continue
		}
		tables := make([]*table.Table, len(r.tables))
		for i, t := range r.tables {
			tables[i] = t.unchecked
		}
		each = append(each, table.NewConcatIterator(tables, table.NOCACHE))
	}
	if len(each) == 0 {
		each = append(each, table.NewConcatIterator(nil, table.NOCACHE))
	}
	return runIterator{table.NewMergeIterator(each, false), in.prefix}
}

type runIterator struct {
	merged y.Iterator
	prefix []byte
}

func (it runIterator) Seek(key []byte)        { it.merged.Seek(y.KeyWithTs(key, math.MaxUint64)) }
func (it runIterator) Next()                  { it.merged.Next() }
func (it runIterator) Valid() bool            { return it.merged.Valid() && bytes.HasPrefix(it.key(), it.prefix) }
func (it runIterator) Close()                 { _ = it.merged.Close() } // It cannot fail while the tables are open.
func (it runIterator) key() []byte            { return y.ParseKey(it.merged.Key()) }
func (it runIterator) value() ([]byte, error) { return copyValue(it.merged.Value()), nil }
