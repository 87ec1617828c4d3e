package paths

import (
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// batchBrandes searches from up to 32 sources at once. A first pass records the
// arcs that lie on shortest paths, which without weights takes bit masks alone;
// the two vector passes then touch no other arc.
type batchBrandes struct {
	*brandesJob
	set   simd.Set
	trace simd.Trace
	rows  []simd.Row // Path counts; zero between searches.
	seen  []uint32   // Lanes that have reached the node; zero between searches.
	next  []uint32   // Lanes that reach it at the coming level; zero between levels.
	queue []int32
	flows []float64

	weighted *laneSearch
}

func newBatchBrandes(j *brandesJob, set simd.Set) *batchBrandes {
	n := j.g.Nodes()
	b := &batchBrandes{
		brandesJob: j,
		set:        set,
		rows:       make([]simd.Row, n),
		seen:       make([]uint32, n),
		next:       make([]uint32, n),
		queue:      make([]int32, n+1),
	}
	if j.g.Weighted() {
		b.weighted = newLaneSearch(j.g, set)
	}
	return b
}

func (b *batchBrandes) search(sources []int32, sum []float64) (work int64) {
	if b.weighted != nil {
		work = b.weighted.from(sources)
		b.weighted.trace(&b.trace, b.seen)
	} else {
		work = b.explore(sources)
	}

	var asSource simd.Row
	for lane, s := range sources {
		asSource[lane] = b.weights.asSource[s]
		b.rows[s][lane] = onePath
	}

	b.set.Count(&b.trace, b.rows)
	weights := simd.Weights{AsSource: &asSource, AsTarget: b.weights.asTarget}
	if b.what.arcs {
		b.flows = slices.Grow(b.flows[:0], len(b.trace.Heads))[:len(b.trace.Heads)]
		b.set.CreditLinks(&b.trace, b.rows, weights, b.flows)
		b.creditArcs(sum)
	} else {
		b.set.CreditNodes(&b.trace, len(sources), b.rows, weights, sum)
	}
	if b.what.endpoints {
		b.creditEndpoints(sources, sum)
	}

	for _, v := range b.trace.Visits {
		if b.seen[v.Node] != 0 {
			b.seen[v.Node] = 0
			b.rows[v.Node] = simd.Row{}
		}
	}
	return work
}

// explore runs the breadth-first searches and fills the trace.
func (b *batchBrandes) explore(sources []int32) (work int64) {
	offsets, targets := b.g.Rows()
	t := &b.trace
	t.Visits = t.Visits[:0]
	t.Heads = t.Heads[:0]
	t.Lanes = t.Lanes[:0]
	for lane, s := range sources {
		b.next[s] = 1 << lane
	}

	for level := sources; len(level) > 0; {
		firstVisit := len(t.Visits)
		firstLink := len(t.Heads)
		arcs := 0
		for _, v := range level {
			lanes := b.next[v]
			degree := int(offsets[v+1] - offsets[v])
			b.seen[v] |= lanes
			b.next[v] = 0
			t.Visits = append(t.Visits, simd.Visit{Node: uint32(v), Lanes: lanes})
			arcs += degree
			work += int64(degree * bits.OnesCount32(lanes))
		}
		t.Heads = slices.Grow(t.Heads, arcs+simd.Overrun)
		t.Lanes = slices.Grow(t.Lanes, arcs+simd.Overrun)
		b.set.Expand(t, firstVisit, offsets, targets, b.seen)
		queued := gatherHeads(t.Heads[firstLink:], t.Lanes[firstLink:], b.next, b.queue)
		level = b.queue[:queued]
	}
	return work
}

// gatherHeads merges the links' lanes into next, and queues each head once.
func gatherHeads(heads []int32, lanes, next []uint32, queue []int32) (queued int) {
	lanes = lanes[:len(heads)]
	for i, head := range heads {
		before := next[head]
		next[head] = before | lanes[i]
		queue[queued] = head
		queued += int((uint64(before) - 1) >> 63) // 1 if before is 0, without a branch.
	}
	return queued
}

// creditArcs finds each link's arc by walking the row that it was drawn from.
func (b *batchBrandes) creditArcs(sum []float64) {
	offsets, targets := b.g.Rows()
	link := 0
	for _, v := range b.trace.Visits {
		for arc, end := offsets[v.Node], link+int(v.Links); link < end; link++ {
			for targets[arc] != b.trace.Heads[link] {
				arc++
			}
			sum[arc] += b.flows[link]
		}
	}
}

func (b *batchBrandes) creditEndpoints(sources []int32, sum []float64) {
	for _, v := range b.trace.Visits[len(sources):] {
		for lanes := v.Lanes; lanes != 0; lanes &= lanes - 1 {
			s := sources[bits.TrailingZeros32(lanes)]
			pair := b.weights.asSource[s] * b.weights.asTarget[v.Node]
			sum[s] += pair
			sum[v.Node] += pair
		}
	}
}
