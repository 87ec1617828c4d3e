package paths

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/heap"
)

// lengthDetours is the [detourSearch] for any graph. It takes one group at a time.
type lengthDetours struct {
	ballPair[*lengthBall]
	least float64 // Of the shortcuts' lengths.
}

func newLengthDetours(g *graph.Graph) *lengthDetours {
	return &lengthDetours{ballPair: ballPair[*lengthBall]{newLengthBall(g.Reverse()), newLengthBall(g)}}
}

func (d *lengthDetours) model() detourModel {
	return detourModel{groups: 1, balls: 2 * d.heads.visitCost() * float64(d.heads.g.Arcs()), test: 2}
}

func (d *lengthDetours) start(shortcuts []graph.Edge) {
	d.tails.reset()
	d.heads.reset()
	d.least = math.Inf(1)
	for _, e := range shortcuts {
		d.tails.offer(e.From, 0)
		d.heads.offer(e.To, 0)
		d.least = min(d.least, e.Weight)
	}
}

func (d *lengthDetours) test(source, target int32, length float64) verdict {
	// The margin is wider than a tie, since a pair too many costs only time.
	limit := min(length*(1+10*tie), math.MaxFloat64)
	switch {
	case d.tails.atLeast(source)+d.least+d.heads.atLeast(target) > limit:
		return fails
	case d.tails.atMost[source]+d.least+d.heads.atMost[target] <= limit:
		return passes
	}
	return undecided
}

// A lengthBall is Dijkstra's search from several centres, taken in steps that each add half to its work.
type lengthBall struct {
	g       *graph.Graph
	atMost  []float64 // Each node's distance; final up to the radius.
	reached []int32
	heap    heap.Heap
	work    int
}

// firstGrowth is the edge visits in the first step of a lengthBall.
const firstGrowth = 16

func newLengthBall(g *graph.Graph) *lengthBall {
	b := &lengthBall{g: g, atMost: slices.Repeat([]float64{math.Inf(1)}, g.Nodes())}
	b.heap.Grow(g.Nodes())
	return b
}

func (b *lengthBall) reset() {
	for _, v := range b.reached {
		b.atMost[v] = math.Inf(1)
	}
	b.reached = b.reached[:0]
	b.heap.Clear()
	b.work = 0
}

func (b *lengthBall) offer(v int32, distance float64) {
	if distance >= b.atMost[v] {
		return
	}
	if math.IsInf(b.atMost[v], 1) {
		b.reached = append(b.reached, v)
	}
	b.atMost[v] = distance
	b.heap.Lower(v, distance)
}

// atLeast bounds a node's distance from below.
func (b *lengthBall) atLeast(v int32) float64 {
	if b.heap.Len() == 0 {
		return b.atMost[v]
	}
	_, radius := b.heap.Peek()
	return min(b.atMost[v], radius)
}

func (b *lengthBall) step() int { return min(firstGrowth+b.work/2, b.g.Arcs()-b.work+1) }

func (b *lengthBall) growthCost() float64 {
	if b.heap.Len() == 0 {
		return math.Inf(1)
	}
	return b.visitCost() * float64(b.step())
}

// visitCost prices an edge visit in those of a sampler, which needs no heap without weights.
func (b *lengthBall) visitCost() float64 {
	if b.g.Weighted() {
		return 1
	}
	return 3
}

func (b *lengthBall) grow() {
	for limit := b.work + b.step(); b.work < limit && b.heap.Len() > 0; {
		u := b.heap.Pop()
		first, _ := b.g.Span(u)
		for i, v := range b.g.Out(u) {
			b.offer(v, b.atMost[u]+b.g.Weight(first+int32(i)))
		}
		b.work += b.g.Degree(u)
	}
}
