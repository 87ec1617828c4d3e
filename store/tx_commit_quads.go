package store

import (
	"bytes"
	"errors"
	"math"
)

func (c *committer) writeQuads() error {
	c.gatherEdits()
	edits := c.edits
	c.edits, c.pending, c.known = nil, pendingIndex{}, termCache{} // A large load needs the memory.
	if c.hasUndirected() {
		for i, e := range edits {
			edits[i].key = c.oriented(e)
		}
	}
	edits = c.sorter.sort(edits, len(key{}))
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
	value, exists, err = c.replay(run, old, existed)
	if err == nil && (exists != existed || !bytes.Equal(old, value)) {
		err = c.record(&quadChange{quad: run[0].key, had: existed, has: exists, before: old, after: value})
	}
	return value, exists, err
}

// replay applies the edits of one quad in order.
func (c *committer) replay(run []edit, value []byte, exists bool) ([]byte, bool, error) {
	if len(run) == 1 && run[0].action == put && run[0].arg == 0 {
		return value, true, nil
	}
	var given []byte // What the puts since the last drop come to.
	overridden := false
	for _, e := range run {
		exists = e.action == put
		if !exists {
			value, given = nil, nil
		} else if e.arg != 0 {
			var err error
			properties := (&reader{data: c.arena[e.arg:]}).sized()
			if given, err = c.merge(given, properties, c.Repeats, &overridden); err != nil {
				return nil, false, err
			}
		}
	}
	if overridden {
		c.summary.Overridden++
		if c.summary.Overridden == 1 {
			var err error
			if c.summary.FirstOverridden, err = quadOf(run[0].key, c.term); err != nil {
				return nil, false, err
			}
		}
	}
	value, err := c.merge(value, given, LastRepeat, new(bool))
	return value, exists, err
}

// merge lays newer properties over older ones. It sets overridden if that loses a weight.
func (c *committer) merge(older, newer []byte, rule Repeats, overridden *bool) ([]byte, error) {
	if len(newer) == 0 {
		return older, nil
	}
	if len(older) == 0 || (rule != SumRepeats && bytes.Equal(older, newer)) {
		return newer, nil
	}
	merged, err := c.codec.decode(nil, older)
	if err != nil {
		return nil, err
	}
	added, err := c.codec.decode(nil, newer)
	if err != nil {
		return nil, err
	}
	was := numberIn(merged, WeightProperty)
	is := numberIn(added, WeightProperty)
	merged = overlay(merged, added)
	if !math.IsNaN(was) && !math.IsNaN(is) {
		*overridden = *overridden || (rule == LastRepeat && was != is)
		weight := rule.combine(was, is)
		if math.IsInf(weight, 0) {
			return nil, errors.New("the weights of a repeated edge add up to more than a number can hold")
		}
		merged = overlay(merged, []Property{{WeightProperty, plain(Float(weight))}})
	}
	return bytes.Clone(c.codec.encode(merged)), nil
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
