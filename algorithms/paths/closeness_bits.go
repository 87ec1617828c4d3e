package paths

import (
	"math/bits"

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
	*distanceJob
	set            simd.Set
	reverse        *graph.Graph
	words          int
	seen           []uint64 // Lanes that have reached each node.
	frontier, next []uint64 // Lanes that reach it at this level and the next; zero between runs.
	missing        []int16  // How many lanes have not reached it.
	queued         []bool
	level, touched []int32
	perLane        laneCounter
}

func newBitSearch(j *distanceJob, set simd.Set, lanes int) *bitSearch {
	n := j.g.Nodes()
	words := lanes / 64
	return &bitSearch{
		distanceJob: j,
		set:         set,
		reverse:     j.g.Reverse(),
		words:       words,
		seen:        make([]uint64, n*words),
		frontier:    make([]uint64, n*words),
		next:        make([]uint64, n*words),
		missing:     make([]int16, n),
		queued:      make([]bool, n),
	}
}

func (b *bitSearch) row(lanes []uint64, v int32) []uint64 { return lanes[int(v)*b.words:][:b.words] }

func (b *bitSearch) run(sources []int32, out pairSums) (work int64) {
	clear(b.seen)
	for v := range b.missing {
		b.missing[v] = int16(len(sources))
	}
	b.touched = append(b.touched[:0], sources...)
	for lane, s := range sources {
		b.row(b.next, s)[lane/64] = 1 << (lane % 64)
	}

	openArcs := b.g.Arcs() // Arcs into nodes that some lane has not reached.
	for distance := 0; len(b.touched) > 0; distance++ {
		// Admit this level's nodes, and add their terms.
		term := b.opts.of(float64(distance))
		levelArcs := 0
		for _, v := range b.touched {
			arrived := b.admit(v)
			if arrived == 0 {
				continue
			}
			b.level = append(b.level, v)
			levelArcs += b.g.Degree(v)
			work += int64(arrived * b.g.Degree(v))
			b.missing[v] -= int16(arrived)
			if b.missing[v] == 0 {
				openArcs -= b.reverse.Degree(v)
			}
			if distance > 0 {
				out.atTarget.add(v, float64(arrived), term)
			}
		}
		if distance > 0 && b.bySource {
			b.creditSources(sources, out.atSource, term)
		}

		// Find the next level, in whichever direction is cheaper.
		b.touched = b.touched[:0]
		if pushCost*levelArcs < openArcs+len(b.missing) {
			b.push()
		} else {
			b.pull()
		}
		for _, v := range b.level {
			clear(b.row(b.frontier, v))
		}
		b.level = b.level[:0]
	}
	return work
}

// admit moves the lanes that are new to v from next to the frontier, and counts them.
func (b *bitSearch) admit(v int32) (arrived int) {
	b.queued[v] = false
	seen := b.row(b.seen, v)
	frontier := b.row(b.frontier, v)
	next := b.row(b.next, v)
	for i, lanes := range next {
		lanes &^= seen[i]
		seen[i] |= lanes
		frontier[i], next[i] = lanes, 0
		arrived += bits.OnesCount64(lanes)
	}
	return arrived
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
	for _, v := range b.touched {
		var union uint64
		for _, u := range b.reverse.Out(v) {
			union |= b.frontier[u]
		}
		b.next[v] = union
	}
}

func (b *bitSearch) creditSources(sources []int32, out distanceSums, term float64) {
	for _, v := range b.level {
		b.perLane.add(b.row(b.frontier, v))
	}
	for lane, s := range sources {
		out.add(s, float64(b.perLane.count(lane)), term)
	}
	b.perLane = laneCounter{}
}

// A laneCounter counts in all lanes at once: digits[w][k] holds bit k of the 64 counts of word w.
type laneCounter struct {
	digits [wideWords][32]uint64
}

func (c *laneCounter) add(lanes []uint64) {
	for w, carry := range lanes {
		for k := 0; carry != 0; k++ {
			c.digits[w][k], carry = c.digits[w][k]^carry, c.digits[w][k]&carry
		}
	}
}

func (c *laneCounter) count(lane int) (n uint64) {
	for k, digit := range &c.digits[lane/64] {
		n |= (digit >> (lane % 64) & 1) << k
	}
	return n
}
