package kv

import (
	"bytes"

	"github.com/dgraph-io/badger/v4"
)

// A cursor steps through the newest version of each key in the tables, deletions included.
type cursor struct {
	generation *generation
	txn        *badger.Txn
	versions   *badger.Iterator
	key        []byte // Nil at the end.
	err        error
}

func (g *generation) cursor(in scope) *cursor {
	c := &cursor{generation: g}
	if g.badger == nil {
		return c
	}
	opts := badger.IteratorOptions{Prefix: in.prefix, AllVersions: true}
	if in.since != 0 {
		opts.SinceTs = in.since - 1 // No run has this version: see versionOf.
	}
	c.txn = g.badger.NewTransactionAt(g.readAt, false)
	c.versions = c.txn.NewIterator(opts)
	c.versions.Seek(in.from)
	c.arrive(in.from)
	return c
}

// next seeks past a key's older versions. Format 1 may have thousands, and Badger would step over each.
func (c *cursor) next() {
	least := keyAfter(c.key)
	c.versions.Next()
	if c.versions.Valid() && bytes.Equal(c.versions.Item().Key(), c.key) {
		c.versions.Seek(least)
	}
	c.arrive(least)
}

// arrive insists that keys rise, or a damaged table could send a reader round for ever.
func (c *cursor) arrive(least []byte) {
	c.key = nil
	if !c.versions.Valid() {
		return
	}
	c.key = c.versions.Item().KeyCopy(nil)
	if bytes.Compare(c.key, least) < 0 {
		c.err = Damaged("the keys in %s are out of order", c.generation.dir)
	}
}

func (c *cursor) entry() Entry {
	value, err := c.generation.valueOf(c.versions.Item())
	if err != nil {
		c.err = err
	}
	return Entry{c.key, value}
}

func (c *cursor) close() {
	if c.txn != nil {
		c.versions.Close()
		c.txn.Discard()
	}
}
