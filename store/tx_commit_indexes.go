package store

import "slices"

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
			e := edits[i]
			if e.key[from[0]] == 0 { // Only a label can be missing, and its index is last.
				continue
			}
			to := &edits[n]
			to.key[0], to.key[1] = e.key[from[0]], e.key[from[1]]
			to.key[2], to.key[3] = e.key[from[2]], e.key[from[3]]
			to.arg, to.action = e.arg, e.action
			n++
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
	return c.from.update(c.ctx, c.out, termUses, edits, c.resolveUses)
}

func (c *committer) resolveUses(run []edit, old []byte, existed bool) (value []byte, exists bool, err error) {
	u := decodeUsage(old)
	wasNode := u[asNode] > 0
	for i, change := range c.usesOf(run[0].key[0]) {
		u[i] += change
	}
	exists = u != usage{}

	c.next.Terms += difference(existed, exists)
	c.next.Unused += difference(false, existed && !exists)
	c.next.Nodes += difference(wasNode, u[asNode] > 0)
	return u.encode(), exists, nil
}

// difference is what a count gains when a condition goes from before to after.
func difference(before, after bool) int64 {
	switch {
	case before == after:
		return 0
	case after:
		return 1
	}
	return -1
}
