package store

import "fmt"

type checkedTerm struct {
	id   id
	uses usage // As the quads give them.
}

type checkedPredicate struct {
	predicateInfo
	edgesFound int64
}

// A tally stands for a set of keys, in whatever order they come. Sets that differ have one chance in 2^64 of agreeing.
type tally struct {
	count int64
	sum   uint64
}

func (t *tally) add(k key) {
	t.count++
	t.sum += mix(mix(uint64(k[0])<<32|uint64(k[1]), 0), uint64(k[2])<<32|uint64(k[3]))
}

// known returns nil for an id that the dictionary lacks.
func (c *checker) known(of id) *checkedTerm {
	serial := int(of >> classBits)
	if serial >= len(c.slots) || c.slots[serial] == 0 {
		return nil
	}
	t := &c.terms[c.slots[serial]-1]
	if t.id != of {
		return nil
	}
	return t
}

// name does its best for a message.
func (c *checker) name(of id) string {
	if t, err := c.term(of); err == nil {
		return fmt.Sprintf("%.80q", t.String())
	}
	return fmt.Sprintf("term %d", of)
}

func (c *checker) describe(q key) string {
	return fmt.Sprintf("the quad %s %s %s", c.name(q[atSubject]), c.name(q[atPredicate]), c.name(q[atObject]))
}

func (c *checker) checkDictionary() error {
	if c.head.Serial > maxSerial {
		return damaged("the newest term has the impossible number %d", c.head.Serial)
	}
	c.slots = make([]int32, c.head.Serial+1)
	var want, got tally
	err := c.records(termNames, func(r record) {
		of := r.key[0]
		t, err := decodeTerm(r.value)
		switch serial := of >> classBits; {
		case err != nil || t.IsZero():
			c.fault("term %d of the dictionary cannot be read", of)
		case serial == 0 || serial > c.head.Serial || c.slots[serial] != 0 || class(of) != classOf(t):
			c.fault("the dictionary gives %s an id that it cannot have", c.name(of))
		default:
			c.terms = append(c.terms, checkedTerm{id: of})
			c.slots[serial] = int32(len(c.terms))
			want.add(key{uint32(t.hash()), of})
			if t == markerPredicate {
				c.marker = of
			}
		}
	})
	if err != nil {
		return err
	}
	var sameHash []key
	err = c.records(termHashes, func(r record) {
		got.add(r.key)
		if len(sameHash) > 0 && sameHash[0][0] != r.key[0] {
			sameHash = sameHash[:0]
		}
		for _, other := range sameHash {
			a, _ := c.term(other[1]) // The tallies tell of a missing term.
			if b, err := c.term(r.key[1]); err == nil && a == b {
				c.fault("the dictionary has %s twice", c.name(r.key[1]))
			}
		}
		sameHash = append(sameHash, r.key)
	})
	if err == nil && got != want {
		c.fault("the dictionary's index, of %d entries, does not match its %d terms", got.count, want.count)
	}
	return err
}

func (c *checker) readPredicates() error {
	return c.records(predicates, func(r record) {
		info, err := unmarshal[predicateInfo](r.value)
		switch {
		case err != nil || c.known(r.key[0]) == nil:
			c.fault("the record of predicate %s cannot be read", c.name(r.key[0]))
		case info.Changed > c.head.Version || info.Redirected > info.Changed:
			c.fault("predicate %s was changed at a version that has not come", c.name(r.key[0]))
		}
		c.predicates[r.key[0]] = &checkedPredicate{predicateInfo: info}
	})
}

func (c *checker) checkQuads() error {
	var all, labelled tally
	var edges int64
	properties := []Property(nil)
	err := c.records(byPredicate, func(r record) {
		q := r.key
		all.add(q)
		if q[atLabel] != 0 {
			labelled.add(q)
		}
		c.countUses(q)
		p := c.predicates[q[atPredicate]]
		if p == nil {
			c.fault("predicate %s has quads but no record", c.name(q[atPredicate]))
			p = new(checkedPredicate)
			c.predicates[q[atPredicate]] = p
		}
		if q.isEdge() {
			edges++
			p.edgesFound++
		}
		if p.orient(q) != q {
			c.fault("%s is undirected, and stored the wrong way round", c.describe(q))
		}
		var err error
		if properties, err = decodeProperties(properties[:0], r.value); err != nil {
			c.fault("the properties of %s cannot be read", c.describe(q))
		}
		for _, property := range properties {
			if !p.hasProperty(property.Name) {
				c.fault("%s has the property %.80q, which its predicate does not list", c.describe(q), property.Name)
			}
		}
	})
	if err != nil {
		return err
	}
	c.compareCount("quads", c.head.Quads, all.count)
	c.compareCount("edges", c.head.Edges, edges)
	for of, p := range c.predicates {
		c.compareCount("edges in predicate "+c.name(of), p.Edges, p.edgesFound)
		if p.edgesFound > 0 && !p.ForEdges {
			c.fault("predicate %s has edges, but is not marked as having them", c.name(of))
		}
	}
	for i, want := range []tally{all, all, labelled} {
		x, got := indexes[atSubject+i], tally{}
		if err := c.records(x.table, func(r record) { got.add(x.quadOf(r.key)) }); err != nil {
			return err
		}
		if got != want {
			c.fault("%s, of %d entries, does not match the %d quads that belong in it",
				tableNames[x.table], got.count, want.count)
		}
	}
	return nil
}

func (c *checker) countUses(q key) {
	isEdge := q.isEdge()
	isMarker := q[atPredicate] == c.marker && q[atLabel] != 0
	for part, of := range q {
		t := c.known(of)
		if t == nil {
			if part != atLabel || of != 0 {
				c.fault("%s uses term %d, which the dictionary lacks", c.describe(q), of)
			}
			continue
		}
		t.uses[part]++
		if (part == atSubject && (isEdge || isMarker)) || (part == atObject && isEdge) {
			t.uses[asNode]++
		}
	}
}

func (c *checker) checkUses() error {
	var terms, nodes int64
	for _, t := range c.terms {
		terms += difference(false, t.uses != usage{})
		nodes += difference(false, t.uses[asNode] > 0)
	}
	c.compareCount("terms", c.head.Terms, terms)
	c.compareCount("nodes", c.head.Nodes, nodes)
	var recorded int64
	err := c.records(termUses, func(r record) {
		recorded++
		if t := c.known(r.key[0]); t == nil || t.uses != decodeUsage(r.value) || t.uses == (usage{}) {
			c.fault("the uses of %s are counted wrongly", c.name(r.key[0]))
		}
	})
	if err == nil && recorded < terms {
		c.fault("%d terms are in use, but the uses of only %d are counted", terms, recorded)
	}
	return err
}
