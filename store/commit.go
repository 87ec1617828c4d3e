package store

import (
	"bytes"
	"errors"
	"maps"
	"math"
	"reflect"
	"slices"
)

// A committer turns a transaction's edits into the blocks that they change.
type committer struct {
	*Tx
	next    *head
	out     *writeSet
	marker  id
	log     *logWriter
	effects []edit // Quads that came or went. An arg has a bit for each part that the quad makes a node.
	sorter  sorter
	uses    map[id]*usage // What the commit adds to the uses of stored terms,
	newUses []usage       // and those of its new terms, in order.
	summary Summary
}

func (tx *Tx) commit(next *head, out *writeSet) (Summary, error) {
	next.Version++
	c := &committer{Tx: tx, next: next, out: out, log: newLogWriter(tx.from, next.Version), uses: map[id]*usage{}}
	c.newUses = make([]usage, len(tx.newTerms))
	var err error
	if c.marker, err = tx.find(markerPredicate); err != nil {
		return Summary{}, err
	}
	steps := []func() error{c.writeQuads, c.reviewRemoval, c.writeIndexes, c.writeUses, c.writePredicates}
	for _, step := range steps {
		if err := step(); err != nil {
			return Summary{}, err
		}
	}
	if len(out.entries) == 0 {
		c.summary.Counts = tx.from.Counts()
		return c.summary, nil
	}
	if err := c.writeTerms(); err != nil {
		return Summary{}, err
	}
	c.summary.Counts = next.counts()
	return c.summary, c.log.finish(tx.ctx, next, out)
}

func (c *committer) writeQuads() error {
	c.gatherEdits()
	edits := c.edits
	c.edits, c.pending, c.known = nil, pendingIndex{}, termCache{} // A large load needs the memory.
	if slices.ContainsFunc(
		slices.Collect(maps.Values(c.predicates)),
		func(p *predicateEdit) bool { return p.Undirected },
	) {
		for i, e := range edits {
			edits[i].key = c.oriented(e)
		}
	}
	edits = c.sorter.sort(edits, len(key{}))
	c.effects = edits[:0] // A run of edits has at most one effect, so these overwrite only what has been read.
	return c.from.update(
		c.ctx,
		c.out,
		byPredicate,
		edits,
		func(run []edit, old []byte, existed bool) ([]byte, bool, error) {
			value, exists, err := c.replay(run, old, existed)
			if err == nil && (exists != existed || !bytes.Equal(old, value)) {
				err = c.record(&quadChange{quad: run[0].key, had: existed, has: exists, before: old, after: value})
			}
			return value, exists, err
		},
	)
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
	was, is := numberIn(merged, WeightProperty), numberIn(added, WeightProperty)
	merged = overlay(merged, added)
	if !math.IsNaN(was) && !math.IsNaN(is) {
		*overridden = *overridden || (rule == LastRepeat && was != is)
		weight := [...]float64{LastRepeat: is, SumRepeats: was + is, MinRepeat: min(was, is), MaxRepeat: max(was, is)}[rule]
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

// writeIndexes also counts each term's uses, while the quads are sorted by it.
func (c *committer) writeIndexes() error {
	c.countUses(atPredicate, c.effects)
	edits := c.effects
	for part := atSubject; part <= atLabel; part++ {
		var from [4]int // Where each part of the next index's key is in this one's.
		for i, wanted := range indexes[part].order {
			from[i] = slices.Index(indexes[part-1].order[:], wanted)
		}
		n := 0
		for i := range edits {
			if e := edits[i]; e.key[from[0]] != 0 { // Only a label can be missing, and its index is last.
				to := &edits[n]
				to.key[0], to.key[1], to.key[2], to.key[3] = e.key[from[0]], e.key[from[1]], e.key[from[2]], e.key[from[3]]
				to.arg, to.action = e.arg, e.action
				n++
			}
		}
		// The order of the last index settles ties among these leading parts.
		edits = c.sorter.sort(edits[:n], part)
		c.countUses(part, edits)
		if err := c.from.update(c.ctx, c.out, indexes[part].table, edits, asAsked); err != nil {
			return err
		}
	}
	c.effects, c.sorter = nil, sorter{}
	return nil
}

// asAsked resolves the edits of a table whose records have no value.
func asAsked(run []edit, _ []byte, _ bool) ([]byte, bool, error) {
	return nil, run[0].action == put, nil
}

// countUses takes effects whose keys begin with the given part.
func (c *committer) countUses(part int, effects []edit) {
	var term id
	var uses *usage
	for i := range effects {
		e := &effects[i]
		if e.key[0] != term {
			term = e.key[0]
			uses = c.usesOf(term)
		}
		uses[part] += e.sign()
		uses[asNode] += e.sign() * int64(e.arg>>part&1)
	}
}

func (c *committer) usesOf(term id) *usage {
	if serial := term >> classBits; serial > c.from.head.Serial {
		return &c.newUses[serial-c.from.head.Serial-1]
	}
	if c.uses[term] == nil {
		c.uses[term] = new(usage)
	}
	return c.uses[term]
}

func editsFor[V any](byID map[id]V) []edit {
	edits := make([]edit, 0, len(byID))
	for of := range byID {
		edits = append(edits, edit{key: key{of}})
	}
	return edits
}

func (c *committer) writeUses() error {
	edits := slices.Grow(editsFor(c.uses), len(c.newTerms))
	for i, t := range c.newTerms {
		edits = append(edits, edit{key: key{(c.from.head.Serial+1+uint32(i))<<classBits | classOf(t)}})
	}
	return c.from.update(
		c.ctx,
		c.out,
		termUses,
		edits,
		func(run []edit, old []byte, existed bool) ([]byte, bool, error) {
			u := decodeUsage(old)
			wasNode := u[asNode] > 0
			for i, change := range c.usesOf(run[0].key[0]) {
				u[i] += change
			}
			exists := u != usage{}
			c.next.Terms += difference(existed, exists)
			c.next.Unused += difference(false, existed && !exists)
			c.next.Nodes += difference(wasNode, u[asNode] > 0)
			return u.encode(), exists, nil
		},
	)
}

func difference(before, after bool) int64 {
	switch {
	case before == after:
		return 0
	case after:
		return 1
	}
	return -1
}

func (c *committer) writePredicates() error {
	maps.DeleteFunc(c.predicates, func(_ id, p *predicateEdit) bool {
		if p.Undirected != p.stored.Undirected {
			p.Redirected, p.Changed = c.next.Version, c.next.Version
		}
		if p.Changed != c.next.Version {
			p.Properties = p.stored.Properties // Nothing that was noted took effect.
		}
		return reflect.DeepEqual(p.predicateInfo, p.stored)
	})
	return c.from.update(
		c.ctx,
		c.out,
		predicates,
		editsFor(c.predicates),
		func(run []edit, _ []byte, _ bool) ([]byte, bool, error) {
			data, err := marshal(c.predicates[run[0].key[0]].predicateInfo)
			return data, true, err
		},
	)
}

func (c *committer) writeTerms() error {
	names, hashes := make([]edit, len(c.newTerms)), make([]edit, len(c.newTerms))
	for i, t := range c.newTerms {
		c.next.Serial++
		of := c.next.Serial<<classBits | classOf(t)
		c.next.Unused += difference(false, c.newUses[i] == usage{})
		names[i], hashes[i] = edit{key: key{of}, arg: uint32(i)}, edit{key: key{uint32(t.hash()), of}}
	}
	err := c.from.update(c.ctx, c.out, termNames, names, func(run []edit, _ []byte, _ bool) ([]byte, bool, error) {
		t := c.newTerms[run[0].arg]
		return t.appendTo(make([]byte, 0, len(t.text)+1)), true, nil
	})
	if err != nil {
		return err
	}
	return c.from.update(c.ctx, c.out, termHashes, hashes, asAsked)
}

// quadOf looks up the terms of a quad's key.
func quadOf(k key, term func(id) (Term, error)) (q Quad, err error) {
	for part, t := range [...]*Term{atPredicate: &q.Predicate, atSubject: &q.Subject, atObject: &q.Object, atLabel: &q.Label} {
		if *t, err = term(k[part]); err != nil {
			return Quad{}, err
		}
	}
	return q, nil
}
