package store

import (
	"bytes"
	"context"
	"slices"
	"sort"
	"sync"
	"sync/atomic"
)

// A block is a run of a table. It holds every record from first to bound.
//
// In a large store most blocks are read for one record, and decoding all of one takes far
// longer than finding that. So a block is decoded, and then kept so, only once it has been read a few times.
type block struct {
	first, bound key
	data         []byte // Checked against its checksum.
	reads        atomic.Int32
	decoded      atomic.Pointer[[]record]
}

const readsBeforeDecoding = 4

func (b *block) records() ([]record, error) {
	if decoded := b.decoded.Load(); decoded != nil {
		return *decoded, nil
	}
	records, err := decodeRecords(nil, b.data)
	if err == nil {
		b.decoded.Store(&records)
	}
	return records, err
}

// from returns the records that are not before first. It may leave out those after last.
func (b *block) from(first, last key) ([]record, error) {
	if b.decoded.Load() == nil && last.compare(b.bound) <= 0 && b.reads.Add(1) <= readsBeforeDecoding {
		return findRecords(b.data, first, last)
	}
	records, err := b.records()
	return recordsFrom(records, first), err
}

func recordsFrom(records []record, k key) []record {
	return records[sort.Search(len(records), func(i int) bool { return records[i].key.compare(k) >= 0 }):]
}

// maxCachedBlocks bounds a table's cache at roughly 100 MB.
const maxCachedBlocks = 8192

// A blockCache serves the point reads of one graph version.
type blockCache struct {
	mu     sync.RWMutex
	blocks map[table][]*block // Sorted by bound.
}

func findBound(blocks []*block, k key) (int, bool) {
	return slices.BinarySearchFunc(blocks, k, func(b *block, k key) int { return b.bound.compare(k) })
}

func (c *blockCache) get(t table, k key) *block {
	c.mu.RLock()
	defer c.mu.RUnlock()
	blocks := c.blocks[t]
	if i, _ := findBound(blocks, k); i < len(blocks) && blocks[i].first.compare(k) <= 0 {
		return blocks[i]
	}
	return nil
}

func (c *blockCache) put(t table, b *block) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.blocks == nil || len(c.blocks[t]) >= maxCachedBlocks {
		c.blocks = map[table][]*block{}
	}
	i, known := findBound(c.blocks[t], b.bound)
	if known {
		c.blocks[t][i] = b
	} else {
		c.blocks[t] = slices.Insert(c.blocks[t], i, b)
	}
}

// maxCarriedBlocks bounds what a commit copies, and what a long run of commits can pile up, for each table.
const maxCarriedBlocks = 64

// without returns the cache for the next version, given the sorted entries of a commit. A block whose
// own key is not written stays as it is: records go to another only when that is rewritten, or split.
func (c *blockCache) without(written []entry) *blockCache {
	c.mu.RLock()
	defer c.mu.RUnlock()
	next := &blockCache{blocks: map[table][]*block{}}
	for t, blocks := range c.blocks {
		if len(blocks) > maxCarriedBlocks {
			continue
		}
		next.blocks[t] = slices.DeleteFunc(slices.Clone(blocks), func(b *block) bool {
			byKey := func(e entry, key []byte) int { return bytes.Compare(e.Key, key) }
			_, isWritten := slices.BinarySearchFunc(written, t.blockKey(b.bound), byKey)
			return isWritten
		})
	}
	return next
}

// blockAt returns the block that holds k, or would.
func (s *Snapshot) blockAt(t table, k key) (*block, error) {
	if b := s.cache.get(t, k); b != nil {
		return b, nil
	}
	entries, err := s.data.Fetch([]byte{byte(t)}, t.blockKey(k), 1)
	if err != nil {
		return nil, err
	}
	b := &block{first: k, bound: lastKey, data: noRecords}
	if len(entries) > 0 {
		b.bound = boundOf(entries[0].Key)
		if b.data, err = unseal(entries[0].Value); err != nil {
			return nil, err
		}
		if r := newRecordReader(b.data); r.next() && r.key.compare(k) < 0 {
			b.first = r.key
		}
	}
	s.cache.put(t, b)
	return b, nil
}

func (s *Snapshot) lookup(t table, k key) (value []byte, found bool, err error) {
	b, err := s.blockAt(t, k)
	if err != nil {
		return nil, false, err
	}
	rest, err := b.from(k, k)
	if len(rest) > 0 && rest[0].key == k {
		return rest[0].value, true, err
	}
	return nil, false, err
}

// A cursor walks a range of a table, one cached block at a time.
type cursor struct {
	snapshot   *Snapshot
	table      table
	resume     key // Where the next block starts.
	last       key
	rest       []record
	atLastRead bool

	record
	err error
}

func (s *Snapshot) cursor(t table, prefix ...uint32) *cursor {
	first, last := span(prefix...)
	return &cursor{snapshot: s, table: t, resume: first, last: last}
}

func (c *cursor) next() bool {
	for len(c.rest) == 0 {
		if c.atLastRead {
			return false
		}
		b, err := c.snapshot.blockAt(c.table, c.resume)
		if err == nil {
			c.rest, err = b.from(c.resume, c.last)
		}
		if err != nil {
			c.err, c.atLastRead = err, true
			return false
		}
		c.atLastRead = b.bound.compare(c.last) >= 0
		c.resume = successor(b.bound)
	}
	c.record, c.rest = c.rest[0], c.rest[1:]
	return c.key.compare(c.last) <= 0
}

func successor(k key) key {
	for i := len(k) - 1; i >= 0; i-- {
		k[i]++
		if k[i] != 0 {
			break
		}
	}
	return k
}

// scan passes a long range to visit, block by block, without filling the cache.
// The slice of records is reused; their values are not.
func (s *Snapshot) scan(ctx context.Context, t table, prefix []uint32, visit func([]record) error) error {
	first, last := span(prefix...)
	var records []record
	return s.data.Walk(ctx, []byte{byte(t)}, t.blockKey(first), func(e entry) (more bool, err error) {
		if records, err = decodeBlock(records[:0], e.Value); err != nil {
			return false, err
		}
		inRange := recordsFrom(records, first)
		more = boundOf(e.Key).compare(last) < 0
		if !more {
			inRange = inRange[:sort.Search(len(inRange), func(i int) bool { return inRange[i].key.compare(last) > 0 })]
		}
		return more, visit(inRange)
	})
}
