package store

import "slices"

// A parallelEdge is one of the edges of a pair, stored or to be.
type parallelEdge struct {
	value   []byte // Its properties.
	content string // The same, whatever their order and the case of their names.
	key     string
	number  int  // From 1, or 0 until it has one.
	dropped bool // It is stored, and an edit of this transaction removes it.
}

// replaceParallel appends the edits that give a pair these edges. labelled are the edits that the pair's
// labelled quads have already, and firstIsDropped tells of the other.
//
// An edge that is stored already keeps its number, so loading a file again is no change, in any order of
// rows. But numbers stay within the count of edges, so that a lone edge never has a label.
func (c *committer) replaceParallel(
	edits []edit,
	pair key,
	edges []parallelEdge,
	labelled []edit,
	firstIsDropped bool,
) ([]edit, error) {
	stored, taken, err := c.storedParallel(pair, labelled, firstIsDropped)
	if err != nil {
		return nil, err
	}
	replaced, err := c.matchKeys(edges, stored, taken)
	if err != nil {
		return nil, err
	}
	numberEdges(edges, replaced, taken)

	pair[atLabel] = 0
	for i, edge := range slices.Concat(replaced, edges) {
		label := ParallelLabel(edge.number)
		e := edit{key: pair}
		if e.key[atLabel], err = c.intern(label); err != nil {
			return nil, err
		}
		if i < len(replaced) {
			e.action = drop
		} else if len(edge.value) > 0 {
			if e.arg, err = c.stash(e.key, edge.value); err != nil {
				return nil, err
			}
		}
		c.predicates[pair[atPredicate]].noteLabel(label)
		edits = append(edits, e)
	}
	return edits, nil
}

// storedParallel reads a pair's edges. Those that an edit puts under their own label, as
// when an export is loaded, are left out, and their numbers are taken.
func (c *committer) storedParallel(
	pair key,
	labelled []edit,
	firstIsDropped bool,
) (stored []parallelEdge, taken map[int]bool, err error) {
	lastAction := map[id]action{}
	for _, e := range labelled {
		lastAction[e.key[atLabel]] = e.action
	}
	taken = map[int]bool{}
	for label, action := range lastAction {
		t, err := c.term(label)
		if err != nil {
			return nil, nil, err
		}
		if number := parallelNumber(t); number > 0 && action == put {
			taken[number] = true
		}
	}
	if firstIsDropped {
		lastAction[0] = drop
	}

	cursor := c.from.cursor(byPredicate, pair[:atLabel]...)
	for cursor.next() {
		label, err := c.term(cursor.key[atLabel])
		if err != nil {
			return nil, nil, err
		}
		number := parallelNumber(label)
		if number == 0 || taken[number] {
			continue
		}
		edge, err := c.describe(cursor.value)
		if err != nil {
			return nil, nil, err
		}
		edge.number = number
		edge.dropped = lastAction[cursor.key[atLabel]] == drop
		stored = append(stored, edge)
	}
	return stored, taken, cursor.err
}

// matchKeys returns the stored edges that go, and takes the numbers of the rest. An edge with a key stands
// for those with that key, and one without for all the others. If it alone stands for just one, it inherits
// the properties that it lacks.
func (c *committer) matchKeys(edges, stored []parallelEdge, taken map[int]bool) (replaced []parallelEdge, err error) {
	type match struct{ edges, stored []*parallelEdge }
	byKey := map[string]*match{}
	for i, edge := range edges {
		if byKey[edge.key] == nil {
			byKey[edge.key] = new(match)
		}
		byKey[edge.key].edges = append(byKey[edge.key].edges, &edges[i])
	}
	for i, edge := range stored {
		m := byKey[edge.key]
		if m == nil {
			m = byKey[""]
		}
		switch {
		case edge.dropped:
		case m == nil:
			taken[edge.number] = true
			continue
		default:
			m.stored = append(m.stored, &stored[i])
		}
		replaced = append(replaced, edge)
	}

	for _, m := range byKey {
		if len(m.edges) != 1 || len(m.stored) != 1 {
			continue
		}
		value, err := c.codec.overlay(m.stored[0].value, m.edges[0].value)
		if err != nil {
			return nil, err
		}
		if *m.edges[0], err = c.describe(value); err != nil {
			return nil, err
		}
	}
	return replaced, nil
}

// numberEdges gives each edge the number of a replaced one that is the same, or else the lowest that is free.
func numberEdges(edges, replaced []parallelEdge, taken map[int]bool) {
	highest := len(edges) + len(taken)
	byContent := map[string][]parallelEdge{}
	for _, edge := range replaced {
		if edge.number <= highest {
			byContent[edge.content] = append(byContent[edge.content], edge)
		}
	}
	for i, edge := range edges {
		if same := byContent[edge.content]; len(same) > 0 {
			edges[i], byContent[edge.content] = same[0], same[1:]
			taken[same[0].number] = true
		}
	}

	next := 1
	for i := range edges {
		for ; edges[i].number == 0; next++ {
			if !taken[next] {
				edges[i].number = next
			}
		}
	}
}

// recallParallelLabels puts the new ones back in the emptied cache of terms, so that none is added twice.
func (c *committer) recallParallelLabels() {
	for i, t := range c.newTerms {
		if parallelNumber(t) > 0 {
			c.known.put(t, (c.from.head.Serial+1+uint32(i))<<classBits|classOf(t))
		}
	}
}
