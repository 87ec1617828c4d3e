package store

import (
	"bytes"
	"context"
)

// A block is split when it reaches twice these sizes. They trade the cost of
// rewriting one for a single change against Badger's cost for each key.
const (
	blockRecords = 256
	blockBytes   = 4 << 10
)

// An edit is a wish to change the record with its key. What the other fields mean is up to the table.
type edit struct {
	key    key
	arg    uint32
	action action
	origin origin // Of a put in byPredicate.
}

type action uint8

const (
	put action = iota
	drop
)

// A resolver says what a run of edits with one key leaves of the record.
type resolver func(edits []edit, old []byte, existed bool) (value []byte, exists bool, err error)

// update merges edits into a table, rewriting only the blocks that change.
// Edits with the same key reach resolve in the order given.
func (s *Snapshot) update(ctx context.Context, out *writeSet, t table, edits []edit, resolve resolver) error {
	edits = new(sorter).sort(edits, len(key{}))
	packer := packer{
		flush: func(records []record) { out.set(t.blockKey(records[len(records)-1].key), encodeBlock(records)) },
	}
	var b *block
	for resolved := 0; len(edits) > 0 || len(packer.pending) > 0; {
		var start key
		carried := len(packer.pending) > 0
		if carried {
			start = successor(b.bound)
		} else {
			start = edits[0].key
		}
		var err error
		if b, err = s.blockAt(t, start); err != nil {
			return err
		}
		stored, err := b.records()
		if err != nil {
			return err
		}
		changed := carried
		mark := len(out.entries)
		for len(edits) > 0 && edits[0].key.compare(b.bound) <= 0 {
			resolved++
			if resolved%(1<<16) == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			k, run := edits[0].key, 1
			for run < len(edits) && edits[run].key == k {
				run++
			}
			for ; len(stored) > 0 && stored[0].key.compare(k) < 0; stored = stored[1:] {
				packer.add(stored[0])
			}
			var old []byte
			existed := len(stored) > 0 && stored[0].key == k
			if existed {
				old, stored = stored[0].value, stored[1:]
			}
			value, exists, err := resolve(edits[:run], old, existed)
			if err != nil {
				return err
			}
			if exists {
				packer.add(record{k, value})
			}
			changed = changed || exists != existed || (exists && !bytes.Equal(old, value))
			edits = edits[run:]
		}
		for _, r := range stored {
			packer.add(r)
		}
		if changed && packer.hasSliver() && b.bound != lastKey {
			out.delete(t.blockKey(b.bound)) // Its records join the next block, so that removals give space back.
			continue
		}
		switch rest := packer.take(); {
		case !changed:
			out.entries = out.entries[:mark]
		case len(rest) == 0:
			out.delete(t.blockKey(b.bound))
		default:
			out.set(t.blockKey(b.bound), encodeBlock(rest))
		}
	}
	return nil
}

// A packer cuts a stream of records into blocks. It flushes half of what it
// holds, so the last block is never a sliver.
type packer struct {
	flush   func([]record)
	pending []record
	bytes   int
}

func (p *packer) add(r record) {
	p.pending = append(p.pending, r)
	p.bytes += len(r.value)
	if n := len(p.pending); n == 2*blockRecords || (p.bytes >= 2*blockBytes && n > 1) {
		p.flush(p.pending[:n/2])
		for _, flushed := range p.pending[:n/2] {
			p.bytes -= len(flushed.value)
		}
		p.pending = p.pending[:copy(p.pending, p.pending[n/2:])]
	}
}

func (p *packer) hasSliver() bool { return len(p.pending) < blockRecords/4 && p.bytes < blockBytes/4 }

// take returns what has not been flushed, which stands until the next add.
func (p *packer) take() []record {
	rest := p.pending
	p.pending, p.bytes = p.pending[:0], 0
	return rest
}
