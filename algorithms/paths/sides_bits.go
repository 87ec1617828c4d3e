package paths

import (
	"math/bits"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// A change takes four lanes of one word: from its tail and from its head, in the old graph and in the new.
const (
	lanesPerChange = 4
	changesPerWord = 64 / lanesPerChange
	tailLanes      = 0x0000ffff0000ffff
	headLanes      = tailLanes << changesPerWord
)

// bitSides is the [sideFinder] for a graph without weights. It takes 128 changes in one pass, or two if directed.
//
// A node is in T if the search from the head reaches it before that from the tail, and in A if, searching
// backwards, the tail's comes first. Its distance changes if the other graph's search has not reached it by then.
type bitSides struct {
	forward, backward dualGraph
	set               simd.Set
	distancesOnly     bool

	search *bitSearch
	inSide []uint64 // By node, in the graph that has the edge: the tail's lane for T, and the head's for A.
}

// lanesOf returns the lanes of the i-th change of a pass, in the graph that has its edge.
func lanesOf(i int, c graph.Change) (tail, head int) {
	tail = i/changesPerWord*64 + i%changesPerWord
	if c.Has {
		tail += halfWord
	}
	return tail, tail + changesPerWord
}

// A laneSet has a bit for each lane of a [bitSearch].
type laneSet [wideWords]uint64

func (s *laneSet) add(lane int) { s[lane/64] |= 1 << (lane % 64) }

func (s *laneSet) meets(row []uint64) bool {
	var both uint64
	for w, lanes := range row {
		both |= lanes & s[w]
	}
	return both != 0
}

func (f *bitSides) smallerSides(changes []graph.Change, c *cover) (found sides, work int64) {
	if words := wordsFor(lanesPerChange * len(changes)); f.search == nil || f.search.words != words {
		f.search = f.forward.newSearch(f.set, words)
		f.inSide = make([]uint64, len(f.search.seen))
	} else {
		clear(f.inSide)
	}
	if f.forward.common.Directed() {
		work = f.pass(f.forward, changes, tailLanes) + f.pass(f.backward, changes, headLanes)
	} else {
		work = f.pass(f.forward, changes, tailLanes|headLanes)
	}

	sizes := f.sizes(c)
	var sources, targets laneSet
	for i, change := range changes {
		if tail, head := lanesOf(i, change); sizes[head] <= sizes[tail] {
			sources.add(head)
		} else {
			targets.add(tail)
		}
	}
	for v := range int32(len(c.sources)) {
		row := f.search.row(f.inSide, v)
		if sources.meets(row) {
			found.sources = append(found.sources, v)
		}
		if targets.meets(row) {
			found.targets = append(found.targets, v)
		}
	}
	return found, work
}

// pass fills in the wanted lanes of inSide.
func (f *bitSides) pass(g dualGraph, changes []graph.Change, wanted uint64) (work int64) {
	b := f.search
	g.use(b)
	var sought laneSet
	start := func(v int32, lane int) {
		b.start(v, lane)
		if wanted>>(lane%64)&1 == 0 {
			return
		}
		sought.add(lane)
		if f.distancesOnly {
			b.start(v, lane^halfWord)
		}
	}
	for i, change := range changes {
		tail, head := lanesOf(i, change)
		start(change.From, tail)
		start(change.To, head)
	}

	return b.run(func(int) {
		for _, v := range b.level {
			seen, inSide := b.row(b.seen, v), b.row(f.inSide, v)
			for w, arriving := range b.row(b.frontier, v) {
				earlier := seen[w] &^ arriving
				otherEndEarlier := (earlier&tailLanes)<<changesPerWord | (earlier&headLanes)>>changesPerWord
				asNearInOtherGraph := bits.RotateLeft64(seen[w], halfWord)
				inSide[w] |= arriving & otherEndEarlier & sought[w] &^ asNearInOtherGraph
			}
		}
	})
}

// sizes counts the nodes of each side that the cover does not have yet, and drops the others.
func (f *bitSides) sizes(c *cover) *laneCounts {
	var counter laneCounter
	for v := range int32(len(c.sources)) {
		var covered uint64
		if c.sources[v] {
			covered |= headLanes
		}
		if c.targets[v] {
			covered |= tailLanes
		}
		row := f.search.row(f.inSide, v)
		for w := range row {
			row[w] &^= covered
		}
		counter.add(row)
	}
	return counter.counts()
}
