package kv

import (
	"bytes"
	"context"
	"sync/atomic"
)

// A Snapshot reads the data as one commit left it. It is safe for concurrent use.
type Snapshot struct {
	revision
	schema *Schema
	db     *DB // Nil if the snapshot is only a preview.
	closed atomic.Bool
}

// Snapshot returns the data as it stands. Its generation stays on disk until it is closed.
func (db *DB) Snapshot() *Snapshot {
	db.mu.Lock()
	defer db.mu.Unlock()
	db.current.generation.readers++
	return &Snapshot{revision: db.current, schema: &db.opts.Schema, db: db}
}

// preview reads a generation that has not been switched to. It needs no closing.
func (db *DB) preview(g *generation) *Snapshot {
	return &Snapshot{revision: revision{g, newOverlay(), g.timestamp}, schema: &db.opts.Schema}
}

// Close may be called more than once.
func (s *Snapshot) Close() {
	if s.closed.Swap(true) || s.db == nil {
		return
	}
	s.db.mu.Lock()
	s.generation.readers--
	s.db.mu.Unlock()
	s.db.closeIfUnused(s.generation)
}

// Timestamp rises with each commit.
func (s *Snapshot) Timestamp() uint64 { return s.timestamp }

// use runs read, during which the generation cannot close.
func (s *Snapshot) use(read func() error) error {
	g := s.generation
	g.life.RLock()
	defer g.life.RUnlock()
	if g.closed || s.closed.Load() {
		return ErrClosed
	}
	return guard(g.dir, read)
}

// Get returns nil if the key is missing. A value under [Schema.Replaceable] is returned
// even from a damaged block, since its owner verifies it.
func (s *Snapshot) Get(key []byte) (value []byte, err error) {
	err = s.use(func() error {
		if e, found := s.recent.Get(Entry{Key: key}); found {
			value = e.Value
			return nil
		}
		if damage := s.generation.verifyKey(key); damage != nil {
			if key[0] != s.schema.Replaceable {
				return damage
			}
			s.generation.needsRewrite.Store(true)
		}
		value, err = s.generation.reader().get(key)
		return err
	})
	return value, err
}

// A scope says which entries to read.
type scope struct {
	prefix, from []byte
	// since, if set, leaves out the runs of a lower version. Deletions then count as entries,
	// since they hide keys in those runs.
	since uint64
}

// Fetch returns up to limit entries that have the prefix, beginning at from. A negative limit is none.
func (s *Snapshot) Fetch(prefix, from []byte, limit int) ([]Entry, error) {
	return s.fetch(scope{prefix: prefix, from: from}, limit)
}

func (s *Snapshot) fetch(in scope, limit int) (entries []Entry, err error) {
	if bytes.Compare(in.from, in.prefix) < 0 {
		in.from = in.prefix
	}
	err = s.use(func() error {
		entries, err = s.mergeEntries(in, limit)
		var last []byte
		if err == nil && limit > 0 && len(entries) == limit {
			last = entries[limit-1].Key
		}
		// This goes first, because it names the damaged file.
		if damage := s.generation.verifyRange(in, last); damage != nil {
			return damage
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	return entries, nil
}

// mergeEntries reads the overlay and the tables side by side. Where both have a key, the overlay's is newer.
func (s *Snapshot) mergeEntries(in scope, limit int) (entries []Entry, err error) {
	stored := s.generation.cursor(in)
	defer stored.close()
	recent := s.recent.Iter()
	defer recent.Release()
	moreRecent := recent.Seek(Entry{Key: in.from})

	for len(entries) != limit && stored.err == nil {
		moreRecent = moreRecent && bytes.HasPrefix(recent.Item().Key, in.prefix)
		var e Entry
		switch {
		case moreRecent && (stored.key == nil || bytes.Compare(recent.Item().Key, stored.key) <= 0):
			e = recent.Item()
			moreRecent = recent.Next()
		case stored.key != nil:
			e = stored.entry()
		default:
			return entries, nil
		}
		if e.Value != nil || in.since != 0 {
			entries = append(entries, e)
		}
		if len(entries) != limit && bytes.Equal(e.Key, stored.key) {
			stored.next()
		}
	}
	return entries, stored.err
}

// A Visitor is shown entries in order, until it has had enough or fails.
type Visitor func(Entry) (more bool, err error)

// Walk visits the entries that have the prefix, beginning at from. No lock is held while visit runs.
func (s *Snapshot) Walk(ctx context.Context, prefix, from []byte, visit Visitor) error {
	return s.walk(ctx, scope{prefix: prefix, from: from}, visit)
}

func (s *Snapshot) walk(ctx context.Context, in scope, visit Visitor) error {
	for limit := 4; ; limit = min(4*limit, 256) {
		if err := ctx.Err(); err != nil {
			return err
		}
		entries, err := s.fetch(in, limit)
		if err != nil {
			return err
		}
		for _, e := range entries {
			more, err := visit(e)
			if !more || err != nil {
				return err
			}
		}
		if len(entries) < limit {
			return nil
		}
		in.from = keyAfter(entries[limit-1].Key)
	}
}
