package store

import "bytes"

func (c *committer) writeQuads() error {
	c.gatherEdits()
	edits := c.edits
	c.edits, c.pending, c.known = nil, pendingIndex{}, termCache{} // A large load needs the memory.
	c.recallParallelLabels()
	if c.hasUndirected() {
		for i, e := range edits {
			edits[i].key = c.oriented(e)
		}
	}
	edits, err := c.settleRecords(c.sorter.sort(edits, len(key{})))
	if err != nil {
		return err
	}
	c.newUses = make([]usage, len(c.newTerms))
	c.effects = edits[:0] // A run of edits has at most one effect, so these overwrite only what has been read.
	return c.from.update(c.ctx, c.out, byPredicate, edits, c.resolveQuad)
}

func (c *committer) hasUndirected() bool {
	for _, p := range c.predicates {
		if p.Undirected {
			return true
		}
	}
	return false
}

func (c *committer) resolveQuad(run []edit, old []byte, existed bool) (value []byte, exists bool, err error) {
	value, exists, err = c.replay(run, old)
	if err == nil && (exists != existed || !bytes.Equal(old, value)) {
		err = c.record(&quadChange{quad: run[0].key, had: existed, has: exists, before: old, after: value})
	}
	return value, exists, err
}

// replay applies the edits of one quad in order.
func (c *committer) replay(run []edit, value []byte) (_ []byte, exists bool, err error) {
	if len(run) == 1 && run[0].action == put && run[0].arg == 0 {
		return value, true, nil
	}
	puts := sinceLastDrop(run)
	if len(puts) == 0 {
		return nil, false, nil
	}
	if len(puts) < len(run) {
		value = nil
	}
	given, err := c.combine(puts)
	if err != nil {
		return nil, false, err
	}
	value, err = c.codec.overlay(value, given)
	return value, true, err
}

// record accounts for a quad that changed. Quads come in the order of their keys.
func (c *committer) record(change *quadChange) (err error) {
	q := &change.quad
	if c.recent == nil || c.recent.id != q[atPredicate] {
		if c.recent, err = c.predicateByID(q[atPredicate]); err != nil {
			return err
		}
	}
	p := c.recent
	p.Changed = c.next.Version
	isMarker := q[atPredicate] == c.marker && q[atLabel] != 0
	if isMarker {
		declaredIn, err := c.predicateByID(q[atLabel])
		if err != nil {
			return err
		}
		declaredIn.Changed, declaredIn.ForEdges = c.next.Version, true
	}
	c.log.add(change)

	if change.had == change.has {
		c.summary.Updated++
		return nil
	}
	effect, counter := edit{key: *q, action: put}, &c.summary.Added
	if change.had {
		effect.action, counter = drop, &c.summary.Removed
	}
	if isMarker {
		effect.arg = 1 << atSubject
	}
	c.next.Quads += effect.sign()
	if q.isEdge() {
		effect.arg = 1<<atSubject | 1<<atObject
		*counter++
		p.ForEdges = true
		p.Edges += effect.sign()
		c.next.Edges += effect.sign()
	}
	c.effects = append(c.effects, effect)
	return nil
}

func (e *edit) sign() int64 {
	if e.action == drop {
		return -1
	}
	return 1
}
