package store

import (
	"maps"
	"reflect"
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

	decoded []Property // Scratch space, as is given.
	given   [][]byte
}

func (tx *Tx) commit(next *head, out *writeSet) (Summary, error) {
	next.Version++
	c := &committer{Tx: tx, next: next, out: out, log: newLogWriter(tx.from, next.Version), uses: map[id]*usage{}}
	var err error
	if c.marker, err = tx.find(markerPredicate); err != nil {
		return Summary{}, err
	}
	steps := []func() error{
		c.checkRepeatRule,
		c.writeQuads,
		c.reviewRemoval,
		c.writeIndexes,
		c.writeUses,
		c.writePredicates,
	}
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

func (c *committer) writePredicates() error {
	maps.DeleteFunc(c.predicates, func(_ id, p *predicateEdit) bool {
		if p.Undirected != p.stored.Undirected {
			p.Redirected, p.Changed = c.next.Version, c.next.Version
		}
		if p.Changed != c.next.Version {
			// Nothing that was noted took effect.
			p.Properties, p.Parallel = p.stored.Properties, p.stored.Parallel
			p.Forms, p.KnowsForms = p.stored.Forms, p.stored.KnowsForms
		}
		return reflect.DeepEqual(p.predicateInfo, p.stored)
	})
	encode := func(run []edit, _ []byte, _ bool) ([]byte, bool, error) {
		data, err := marshal(c.predicates[run[0].key[0]].predicateInfo)
		return data, true, err
	}
	return c.from.update(c.ctx, c.out, predicates, editsFor(c.predicates), encode)
}

func (c *committer) writeTerms() error {
	names := make([]edit, len(c.newTerms))
	hashes := make([]edit, len(c.newTerms))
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
