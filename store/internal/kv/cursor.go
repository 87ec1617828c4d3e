package kv

import (
	"bytes"
)

// A cursor steps through the newest version of each key in the tables, deletions included.
type cursor struct {
	generation *generation
	versions   versionIterator
	key        []byte // Nil at the end.
	err        error
}

func (g *generation) cursor(in scope) *cursor {
	c := &cursor{generation: g, versions: g.reader().versions(in)}
	c.versions.Seek(in.from)
	c.arrive(in.from)
	return c
}

// next seeks past a key's older versions. Format 1 may have thousands, and Badger would step over each.
func (c *cursor) next() {
	least := keyAfter(c.key)
	c.versions.Next()
	if c.versions.Valid() && bytes.Equal(c.versions.key(), c.key) {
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
	c.key = bytes.Clone(c.versions.key())
	if bytes.Compare(c.key, least) < 0 {
		c.err = Damaged("the keys in %s are out of order", c.generation.dir)
	}
}

func (c *cursor) entry() Entry {
	value, err := c.versions.value()
	if err != nil {
		c.err = err
	}
	return Entry{c.key, value}
}

func (c *cursor) close() { c.versions.Close() }
