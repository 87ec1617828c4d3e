package paths

import (
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// A bitSearch has one word of lanes for a few sources, and a cache line of them for many.
const (
	narrowLanes = 64
	wideWords   = simd.Words
	wideLanes   = 64 * wideWords
)

// pushCost is how much dearer it is to push lanes along an arc than to pull them.
const pushCost = 6

// A bitSearch runs many breadth-first searches at once, one bit for each (Then
// et al., "The More the Merrier: Efficient Multi-Source Graph Traversal"). A
// narrow frontier pushes its lanes outwards; a wide one is pulled from by the
// nodes that some lane has yet to reach.
type bitSearch struct {
	g, reverse     *graph.Graph
	set            simd.Set
	words          int
	seen           []uint64 // Lanes that have reached each node.
	frontier, next []uint64 // Lanes that reach it at this level and the next; zero between runs.
	missing        []int16  // How many lanes have not reached it.
	queued         []bool
	level, touched []int32 // The nodes that have lanes in frontier, and in next.
	arrived        []int16 // How many lanes each node of the level has.
	lanes          int16   // Started since the last run.

	extra []laneArcs
}

// laneArcs are arcs beside those of the graph, which only some lanes of each word may take.
type laneArcs struct {
	ends  []int32 // A tail and a head for each.
	lanes uint64
}

func newBitSearch(g *graph.Graph, set simd.Set, words int) *bitSearch {
	n := g.Nodes()
	return &bitSearch{
		g:        g,
		reverse:  g.Reverse(),
		set:      set,
		words:    words,
		seen:     make([]uint64, n*words),
		frontier: make([]uint64, n*words),
		next:     make([]uint64, n*words),
		missing:  make([]int16, n),
		queued:   make([]bool, n),
	}
}

func (b *bitSearch) row(lanes []uint64, v int32) []uint64 { return lanes[int(v)*b.words:][:b.words] }

// start has the next run search from v in a lane.
func (b *bitSearch) start(v int32, lane int) {
	b.offer(v, lane/64, 1<<(lane%64))
	b.lanes++
}

func (b *bitSearch) offer(v int32, word int, lanes uint64) {
	next := b.row(b.next, v)
	if !slices.ContainsFunc(next, func(lanes uint64) bool { return lanes != 0 }) {
		b.touched = append(b.touched, v)
	}
	next[word] |= lanes
}

// run calls visit at each distance, when level, arrived, frontier and seen include the nodes that lie at it.
func (b *bitSearch) run(visit func(distance int)) (work int64) {
	clear(b.seen)
	for v := range b.missing {
		b.missing[v] = b.lanes
	}
	b.lanes = 0

	openArcs := b.g.Arcs() // Arcs into nodes that some lane has not reached.
	for distance := 0; len(b.touched) > 0; distance++ {
		levelArcs := 0
		for _, v := range b.touched {
			arrived := b.admit(v)
			if arrived == 0 {
				continue
			}
			b.level = append(b.level, v)
			b.arrived = append(b.arrived, int16(arrived))
			levelArcs += b.g.Degree(v)
			work += int64(arrived * b.g.Degree(v))
			b.missing[v] -= int16(arrived)
			if b.missing[v] == 0 {
				openArcs -= b.reverse.Degree(v)
			}
		}
		visit(distance)

		// Find the next level, in whichever direction is cheaper.
		b.touched = b.touched[:0]
		if pushCost*levelArcs < openArcs+len(b.missing) {
			b.push()
		} else {
			b.pull()
		}
		b.pushExtra()
		for _, v := range b.level {
			clear(b.row(b.frontier, v))
		}
		b.level, b.arrived = b.level[:0], b.arrived[:0]
	}
	return work
}

// admit moves the lanes that are new to v from next to the frontier, and counts them.
func (b *bitSearch) admit(v int32) (arrived int) {
	b.queued[v] = false
	if b.words == 1 {
		return admitWord(&b.seen[v], &b.frontier[v], &b.next[v])
	}
	type wide = [wideWords]uint64 // An array spares the bounds checks.
	seen, frontier, next := (*wide)(b.row(b.seen, v)), (*wide)(b.row(b.frontier, v)), (*wide)(b.row(b.next, v))
	for i := range wideWords {
		arrived += admitWord(&seen[i], &frontier[i], &next[i])
	}
	return arrived
}

func admitWord(seen, frontier, next *uint64) (arrived int) {
	lanes := *next &^ *seen
	*seen |= lanes
	*frontier, *next = lanes, 0
	return bits.OnesCount64(lanes)
}

func (b *bitSearch) push() {
	for _, u := range b.level {
		from := b.row(b.frontier, u)
		for _, v := range b.g.Out(u) {
			if b.missing[v] == 0 {
				continue
			}
			if !b.queued[v] {
				b.queued[v] = true
				b.touched = append(b.touched, v)
			}
			to := b.row(b.next, v)
			for i, lanes := range from {
				to[i] |= lanes
			}
		}
	}
}

func (b *bitSearch) pull() {
	for v, missing := range b.missing {
		if missing > 0 {
			b.touched = append(b.touched, int32(v))
		}
	}
	offsets, targets := b.reverse.Rows()
	if b.words == wideWords {
		kept := b.set.Pull(b.touched, offsets, targets, b.frontier, b.seen, b.next)
		b.touched = b.touched[:kept]
		return
	}
	kept := b.touched[:0]
	for _, v := range b.touched {
		var union uint64
		for _, u := range b.reverse.Out(v) {
			union |= b.frontier[u]
		}
		b.next[v] = union &^ b.seen[v]
		if b.next[v] != 0 {
			kept = append(kept, v)
		}
	}
	b.touched = kept
}

func (b *bitSearch) pushExtra() {
	for _, extra := range b.extra {
		for arc := range slices.Chunk(extra.ends, 2) {
			seen := b.row(b.seen, arc[1])
			for word, lanes := range b.row(b.frontier, arc[0]) {
				if lanes &= extra.lanes &^ seen[word]; lanes != 0 {
					b.offer(arc[1], word, lanes)
				}
			}
		}
	}
}
