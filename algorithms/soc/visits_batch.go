package soc

import (
	"context"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// Batches keep a cell for every state, and up to a vector for each, so they are for small state graphs only.
const (
	maxBatchCapacity = 127
	maxBatchStates   = 1 << 19
)

func (net *network) suitsBatches() bool {
	return !net.g.Weighted() && net.capacity <= maxBatchCapacity && net.g.Nodes()*int(net.capacity+1) <= maxBatchStates
}

// batchVisits searches from up to 32 sources at once when every arc is one long.
// A pass over bit masks applies the dominance rule of [search] in each lane and
// records the links; the vector passes of plain betweenness do the rest. Row v
// is a sink that gathers the shortest walks to node v, and states get the rows after those.
type batchVisits struct {
	*visitsJob
	cells   []cell       // For node v and charge c, at v*(capacity+1) + c.
	states  []nodeCharge // By row, less the number of nodes.
	reached []int32
	level   []int32 // Cells.
	coming  []int32

	trace    simd.Trace
	rows     []simd.Row
	asTarget []float64
	flows    []float64
}

type cell struct {
	covered uint32 // Lanes that have been at the node with this charge or more.
	next    uint32 // Lanes that reach the state at the coming level.
	row     int32  // 0 until the state is reached.
}

// A nodeCharge is a state of a walk.
type nodeCharge struct {
	node, charge int32
}

func newBatchVisits(j *visitsJob) *batchVisits {
	n := j.g.Nodes()
	return &batchVisits{
		visitsJob: j,
		cells:     make([]cell, n*int(j.capacity+1)),
		asTarget:  slices.Repeat([]float64{1}, n),
	}
}

func (b *batchVisits) add(_ context.Context, sources []int32, sum []float64) (int64, error) {
	set, err := simd.Chosen()
	if err != nil {
		return 0, err
	}
	work := b.explore(sources)

	// Visit each sink last, and make room for every row.
	t := &b.trace
	n := int32(b.g.Nodes())
	stride := b.capacity + 1
	visits := len(t.Visits)
	for _, v := range b.reached {
		t.Visits = append(t.Visits, simd.Visit{Node: uint32(v), Lanes: b.cells[v*stride].covered})
	}
	rows := int(n) + len(b.states)
	if rows > len(b.rows) {
		b.rows = make([]simd.Row, rows+rows/4)
		b.asTarget = append(b.asTarget, make([]float64, len(b.rows)-len(b.asTarget))...)
	}

	// Count the walks, and find the flow along each link.
	var asSource simd.Row
	for lane := range sources {
		asSource[lane], b.rows[int(n)+lane][lane] = 1, oneWalk
	}
	b.flows = slices.Grow(b.flows[:0], len(t.Heads))[:len(t.Heads)]
	set.Count(t, b.rows)
	set.CreditLinks(t, b.rows, simd.Weights{AsSource: &asSource, AsTarget: b.asTarget}, b.flows)

	// A visit is interior to the walks that leave it for another state.
	link := 0
	for i, v := range t.Visits[:visits] {
		node := b.states[int32(v.Node)-n].node
		for end := link + int(v.Links); link < end; link++ {
			switch {
			case i < len(sources):
			case t.Heads[link] >= n:
				sum[node] += b.flows[link]
			case !isFinite(b.flows[link]):
				return 0, errTooManyWalks
			}
		}
	}

	// Count the pairs, and clear the cells and rows for the next batch.
	for _, v := range b.reached {
		for lanes := b.cells[v*stride].covered; lanes != 0; lanes &= lanes - 1 {
			if source := sources[bits.TrailingZeros32(lanes)]; source != v {
				b.countPair(source, v, sum)
			}
		}
		clear(b.cells[v*stride : (v+1)*stride])
		b.rows[v] = simd.Row{}
	}
	clear(b.rows[n : int(n)+len(b.states)])
	return work, nil
}

// explore runs the breadth-first searches and fills the trace.
func (b *batchVisits) explore(sources []int32) (work int64) {
	t := &b.trace
	n := int32(b.g.Nodes())
	stride := b.capacity + 1
	t.Visits = t.Visits[:0]
	t.Heads = t.Heads[:0]
	t.Lanes = t.Lanes[:0]
	b.states = b.states[:0]
	b.reached = b.reached[:0]
	for lane, s := range sources {
		b.arrive(nodeCharge{s, b.capacity}, 1<<lane)
	}

	offsets, targets := b.g.Rows()
	for len(b.coming) > 0 {
		b.level, b.coming = b.coming, b.level[:0]
		first := len(t.Visits)

		// Which lanes are new to a node must be read before any of this level's states covers it.
		// They wait in Links until the visit's links are counted.
		for _, i := range b.level {
			c := &b.cells[i]
			fresh := c.next &^ b.cells[b.states[c.row-n].node*stride].covered
			t.Visits = append(t.Visits, simd.Visit{Node: uint32(c.row), Lanes: c.next, Links: fresh})
			c.next = 0
		}
		level := t.Visits[first:]
		for _, v := range level {
			b.cover(b.states[int32(v.Node)-n], v.Lanes)
		}

		// Link each visit to its node's sink, and to the states that it leads to.
		for i := range level {
			v := &level[i]
			links := len(t.Heads)
			at := b.states[int32(v.Node)-n]
			if fresh := v.Links; fresh != 0 {
				t.Heads = append(t.Heads, at.node)
				t.Lanes = append(t.Lanes, fresh)
			}
			for arc := offsets[at.node]; arc < offsets[at.node+1]; arc++ {
				head := targets[arc]
				charge := b.step(at.charge, arc, head)
				if charge < 0 {
					continue
				}
				lanes := v.Lanes &^ b.cells[head*stride+charge].covered
				if lanes != 0 {
					t.Heads = append(t.Heads, b.arrive(nodeCharge{head, charge}, lanes))
					t.Lanes = append(t.Lanes, lanes)
				}
			}
			v.Links = uint32(len(t.Heads) - links)
			work += int64(b.g.Degree(at.node) * bits.OnesCount32(v.Lanes))
		}
	}
	return work
}

// arrive queues a state for some lanes, and returns its row.
func (b *batchVisits) arrive(at nodeCharge, lanes uint32) int32 {
	i := at.node*(b.capacity+1) + at.charge
	c := &b.cells[i]
	if c.row == 0 {
		c.row = int32(b.g.Nodes() + len(b.states))
		b.states = append(b.states, at)
	}
	if c.next == 0 {
		b.coming = append(b.coming, i)
	}
	c.next |= lanes
	return c.row
}

func (b *batchVisits) cover(at nodeCharge, lanes uint32) {
	cells := b.cells[at.node*(b.capacity+1):][:at.charge+1]
	if cells[0].covered == 0 {
		b.reached = append(b.reached, at.node)
	}
	for c := len(cells) - 1; c >= 0 && lanes&^cells[c].covered != 0; c-- {
		cells[c].covered |= lanes
	}
}
