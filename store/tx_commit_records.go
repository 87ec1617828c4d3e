package store

import (
	"bytes"
	"slices"
	"strings"
)

// settleRecords turns the records among sorted edits into edits of single quads.
// Nearly every pair has one record and no parallel edges, and is left as it is.
func (c *committer) settleRecords(edits []edit) ([]edit, error) {
	settled := edits[:0]
	var made []edit
	replacing := c.mayBeReplaced()
	for len(edits) > 0 {
		if err := c.ctx.Err(); err != nil {
			return nil, err
		}
		if lone := countLone(edits, replacing); lone > 0 {
			settled, edits = moveUp(settled, edits[:lone]), edits[lone:]
			continue
		}
		unlabelled, labelled := firstPair(edits)
		pair := edits[:len(unlabelled)+len(labelled)]
		edits = edits[len(pair):]

		records := sinceLastDrop(unlabelled)
		if len(records) == 0 || records[len(records)-1].origin == oneQuad {
			settled = moveUp(settled, pair)
			continue
		}
		if !replacing[pair[0].key[atPredicate]] && c.makeOneEdge(records) {
			c.countDuplicates(records)
			settled = moveUp(settled, pair)
			continue
		}

		edges, err := c.edgesOf(records)
		if err != nil {
			return nil, err
		}
		isDropped := len(records) < len(unlabelled)
		made, err = c.replaceParallel(made, pair[0].key, edges, labelled, isDropped)
		if err != nil {
			return nil, err
		}
		settled = append(settled, labelled...)
	}
	if len(made) == 0 {
		return settled, nil
	}
	return c.sorter.sort(append(settled, made...), len(key{})), nil
}

// mayBeReplaced returns the predicates in which a lone record may replace stored edges other than the pair's first.
func (c *committer) mayBeReplaced() map[id]bool {
	replacing := map[id]bool{}
	for _, p := range c.predicates {
		if p.stored.Edges > 0 && (p.stored.Parallel || p.hasProperty(keyProperty)) {
			replacing[p.id] = true
		}
	}
	return replacing
}

// countLone counts the leading edits of one predicate that are each the only one for their pair, and replace nothing.
func countLone(edits []edit, replacing map[id]bool) (lone int) {
	predicate := edits[0].key[atPredicate]
	if replacing[predicate] {
		return 0
	}
	for lone+1 < len(edits) && edits[lone].key[atPredicate] == predicate &&
		!samePair(&edits[lone].key, &edits[lone+1].key) {
		lone++
	}
	return lone
}

// samePair reports whether two quads differ at most in their label.
func samePair(k, other *key) bool {
	return k[atObject] == other[atObject] && k[atSubject] == other[atSubject] && k[atPredicate] == other[atPredicate]
}

// moveUp appends edits that lie further on in the same array, and most often lie next.
func moveUp(settled, edits []edit) []edit {
	if longer := settled[:len(settled)+len(edits)]; &longer[len(settled)] == &edits[0] {
		return longer
	}
	return append(settled, edits...)
}

// firstPair returns the leading edits that differ only in their label.
func firstPair(edits []edit) (unlabelled, labelled []edit) {
	plain, end := 0, 0
	for ; end < len(edits) && samePair(&edits[0].key, &edits[end].key); end++ {
		if edits[end].key[atLabel] == 0 {
			plain++
		}
	}
	return edits[:plain], edits[plain:end]
}

// sinceLastDrop returns the puts that end the edits of one quad.
func sinceLastDrop(edits []edit) []edit {
	start := len(edits)
	for start > 0 && edits[start-1].action == put {
		start--
	}
	return edits[start:]
}

// makeOneEdge reports whether it is plain without reading them that the records are one edge.
func (c *committer) makeOneEdge(records []edit) bool {
	isApart := func(e edit) bool { return e.origin == separateRecord || e.origin == keyedChange }
	return len(records) == 1 || !slices.ContainsFunc(records, isApart)
}

// countDuplicates counts the records of one edge that say the same as another.
func (c *committer) countDuplicates(records []edit) {
	if len(records) == 1 || !c.hasRecords || c.repeatRule().merges {
		return
	}
	c.given = c.given[:0]
	for _, e := range records {
		c.given = append(c.given, c.givenBy(e))
	}
	slices.SortFunc(c.given, bytes.Compare)
	c.summary.Duplicates += int64(len(records) - len(slices.CompactFunc(c.given, bytes.Equal)))
}

// edgesOf returns the edges that a pair's records make, in the order of their first records.
func (c *committer) edgesOf(records []edit) ([]parallelEdge, error) {
	type identity struct {
		origin   origin
		text, id string
	}
	var groups [][]edit
	places := map[identity]int{}
	for _, e := range records {
		is := identity{origin: max(e.origin, mergingRecord)}
		if is.origin != mergingRecord && e.arg != 0 {
			arena := reader{data: c.arena[e.arg:]}
			edge, err := c.describe(arena.sized())
			if err != nil {
				return nil, err
			}
			is.text = edge.key
			if is.origin == separateRecord {
				is.text, is.id = edge.content, string(arena.sized())
			}
		}
		if _, seen := places[is]; !seen {
			places[is] = len(groups)
			groups = append(groups, nil)
		}
		groups[places[is]] = append(groups[places[is]], e)
	}

	var edges []parallelEdge
	for _, group := range groups {
		if group[0].origin == separateRecord {
			c.summary.Duplicates += int64(len(group) - 1)
		} else {
			c.countDuplicates(group)
		}
		value, err := c.combine(group)
		if err != nil {
			return nil, err
		}
		if value == nil && group[0].origin != separateRecord && len(groups) > 1 && c.hasRecords {
			c.summary.Duplicates++ // A bare record says only that the pair is joined, as the others do.
			continue
		}
		edge, err := c.describe(value)
		if err != nil {
			return nil, err
		}
		edges = append(edges, edge)
	}
	if len(edges) > 1 && c.hasRecords {
		c.summary.Parallel++
	}
	return edges, nil
}

// describe reads an edge's properties.
func (c *committer) describe(value []byte) (edge parallelEdge, err error) {
	edge.value = value
	c.decoded, err = decodeProperties(c.decoded[:0], value)
	if err != nil {
		return edge, err
	}
	for i, p := range c.decoded {
		c.decoded[i].Name = strings.ToLower(p.Name)
		if c.decoded[i].Name == keyProperty && !c.repeatRule().merges {
			edge.key = p.Value.String()
		}
	}
	slices.SortStableFunc(c.decoded, func(a, b Property) int { return strings.Compare(a.Name, b.Name) })
	edge.content = string(c.codec.encode(c.decoded))
	return edge, nil
}
