package kv

import (
	"bytes"
	"slices"

	"github.com/tidwall/btree"
)

// An Entry is a key and its value. In a commit, a nil value deletes the key.
// Nobody may write to the bytes of an entry that was committed or read.
type Entry struct {
	Key, Value []byte
}

// entryOverhead is about what Badger adds to each entry. Stored counts include it, so it must never change.
const entryOverhead = 24

// Size is about the room that the entry takes up in a table.
func (e Entry) Size() int64 { return int64(entryOverhead + len(e.Key) + len(e.Value)) }

func sizeOf(entries []Entry) (size int64) {
	for _, e := range entries {
		size += e.Size()
	}
	return size
}

func keyAfter(key []byte) []byte { return append(slices.Clip(key), 0) }

// An overlay holds the last entry for each key in a journal, deletions included. It never changes.
type overlay struct {
	*btree.BTreeG[Entry]
}

func newOverlay() overlay {
	less := func(a, b Entry) bool { return bytes.Compare(a.Key, b.Key) < 0 }
	// Nodes are small because each commit copies those that it touches.
	return overlay{btree.NewBTreeGOptions(less, btree.Options{NoLocks: true, Degree: 8})}
}

// with returns the overlay after more commits. Only one goroutine may call it at a time.
func (o overlay) with(commits ...[]Entry) overlay {
	next := o.Copy()
	for _, entries := range commits {
		for _, e := range entries {
			next.Set(e)
		}
	}
	return overlay{next}
}

// replacing is like with, where no tables lie beneath, so that a deletion has nothing to hide.
func (o overlay) replacing(entries []Entry) overlay {
	next := o.with(entries)
	for _, e := range entries {
		if e.Value == nil {
			next.Delete(e)
		}
	}
	return next
}

func (o overlay) size() (size int64) {
	o.Scan(func(e Entry) bool {
		size += e.Size()
		return true
	})
	return size
}
