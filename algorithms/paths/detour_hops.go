package paths

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

const (
	// hopLanes is how many groups of shortcuts a hopBall searches from at once, one bit for each.
	hopLanes = 32
	// hopVisitCost prices its edge visits in those of a sampler, most of which only look for the other ball.
	hopVisitCost = 1.5
)

// hopDetours is the [detourSearch] for a small world without weights.
type hopDetours struct {
	ballPair[*hopBall]
}

// model reflects that the lanes reach a node at about three levels, and that few tests look at neighbours.
func (d *hopDetours) model() detourModel {
	arcs := float64(d.heads.g.outline().Arcs())
	return detourModel{
		groups: hopLanes,
		balls:  2 * 3 * hopVisitCost * arcs,
		test:   3 + arcs/float64(4*len(d.heads.nodes)),
	}
}

func (d *hopDetours) start(shortcuts []graph.Edge) {
	d.tails.reset()
	d.heads.reset()
	for lane := range hopLanes {
		for _, e := range part(shortcuts, lane, hopLanes) {
			d.tails.reach(e.From, 1<<lane)
			d.heads.reach(e.To, 1<<lane)
		}
	}
	d.tails.endLevel()
	d.heads.endLevel()
}

func (d *hopDetours) test(source, target int32, length float64) verdict {
	spare := int32(math.MaxInt32) // The hops that are left beside the shortcut itself.
	if length < math.MaxInt32 {
		spare = int32(length) - 1
	}
	tails, heads := d.tails, d.heads
	if tails.atLeast(source)+heads.atLeast(target) > spare {
		return fails
	}

	// A lane that has not reached a node needs at least one more level.
	fromSource, toTarget := tails.unknown(source), heads.unknown(target)
	var open uint32 // Lanes that pass if it needs no more.
	for a := tails.lastVisit(source); a.lanes != 0; a = tails.before(a) {
		if a.level > spare {
			continue
		}
		if a.lanes&heads.within(target, spare-a.level) != 0 {
			return passes
		}
		if a.level+heads.radius < spare {
			open |= a.lanes & toTarget
		}
	}
	if fromSource != 0 && tails.radius < spare {
		open |= fromSource & heads.mayBeWithin(target, spare-tails.radius-1)
	}
	if open == 0 {
		return fails
	}
	return d.testNeighbours(source, target, spare, open)
}

// testNeighbours gains a level at each end by looking at the pair's neighbours, which is far cheaper than growing.
func (d *hopDetours) testNeighbours(source, target, spare int32, open uint32) verdict {
	tails, heads := d.tails, d.heads
	nextAtSource, laterAtSource := tails.lookAhead(source, open)
	nextAtTarget, laterAtTarget := heads.lookAhead(target, open)

	outcome := fails
	try := func(lanes uint32, level int32, known bool) {
		left := spare - level
		if lanes == 0 || left < 0 {
			return
		}
		near := heads.within(target, left)
		if heads.radius+1 <= left {
			near |= nextAtTarget
		}
		switch {
		case known && lanes&near != 0:
			outcome = passes
		case lanes&near != 0 || (heads.radius+2 <= left && lanes&laterAtTarget != 0):
			outcome = max(outcome, undecided)
		}
	}
	for a := tails.lastVisit(source); a.lanes != 0; a = tails.before(a) {
		try(a.lanes&open, a.level, true)
	}
	try(nextAtSource, tails.radius+1, true)
	try(laterAtSource, tails.radius+2, false)
	return outcome
}

// A hopBall is a breadth-first search in several lanes, which remembers when each lane reached each node.
// Unlike a [bitSearch] it makes no pass over the nodes, so a small ball in a large graph is cheap.
type hopBall struct {
	g, back  way
	nodes    []hopNode
	nearest  []uint8    // For each node, 1 + the first level that reached it, or less if that does not fit; else 0.
	visits   []hopVisit // By level. The first has no lanes, and ends each node's list.
	frontier int        // Where the visits of the outermost level start.
	radius   int32      // That level.
	alive    uint32     // Lanes in it.
	arcs     int        // That leave it.
}

type hopNode struct {
	seen uint32
	last int32 // Its latest visit.
}

// A hopVisit is the lanes that reach one node at one level.
type hopVisit struct {
	node, level int32
	lanes       uint32
	previous    int32 // The visit to the same node before it.
}

func (b *hopBall) moveTo(g, back way) {
	b.g, b.back = g, back
	b.nodes = lengthened(b.nodes, g.outline().Nodes())
	b.nearest = lengthened(b.nearest, g.outline().Nodes())
}

func (b *hopBall) reset() {
	for _, visit := range b.visits {
		b.nodes[visit.node] = hopNode{}
		b.nearest[visit.node] = 0
	}
	b.visits = append(b.visits[:0], hopVisit{})
	b.frontier, b.radius = 1, 0
}

// reach adds lanes that are new to v to the outermost level.
func (b *hopBall) reach(v int32, lanes uint32) {
	node := &b.nodes[v]
	node.seen |= lanes
	if int(node.last) >= b.frontier {
		b.visits[node.last].lanes |= lanes
		return
	}
	b.visits = append(b.visits, hopVisit{v, b.radius, lanes, node.last})
	node.last = int32(len(b.visits) - 1)
}

func (b *hopBall) endLevel() {
	b.alive, b.arcs = 0, 0
	for _, visit := range b.visits[b.frontier:] {
		if visit.previous == 0 {
			b.nearest[visit.node] = uint8(min(1+b.radius, math.MaxUint8))
		}
		b.alive |= visit.lanes
		b.arcs += b.g.cost(visit.node)
	}
}

func (b *hopBall) growthCost() float64 {
	if b.alive == 0 {
		return math.Inf(1)
	}
	return hopVisitCost * float64(b.arcs)
}

func (b *hopBall) grow() {
	b.visits = slices.Grow(b.visits, min(b.arcs, len(b.nodes)))
	level := b.visits[b.frontier:]
	b.frontier = len(b.visits)
	b.radius++
	nodes := b.nodes
	for _, visit := range level {
		for _, v := range b.g.out(visit.node) {
			if lanes := visit.lanes &^ nodes[v].seen; lanes != 0 {
				b.reach(v, lanes)
			}
		}
	}
	b.endLevel()
}

func (b *hopBall) lastVisit(v int32) *hopVisit      { return &b.visits[b.nodes[v].last] }
func (b *hopBall) before(visit *hopVisit) *hopVisit { return &b.visits[visit.previous] }

// atLeast bounds the hops to v from below, in every lane.
func (b *hopBall) atLeast(v int32) int32 {
	if b.nearest[v] == 0 {
		return b.radius + 1
	}
	return int32(b.nearest[v]) - 1
}

// unknown returns the lanes that have not reached v, and still may.
func (b *hopBall) unknown(v int32) uint32 { return b.alive &^ b.nodes[v].seen }

// within returns the lanes that are known to reach v in at most the given hops.
func (b *hopBall) within(v, hops int32) uint32 {
	lanes := b.nodes[v].seen
	for visit := b.lastVisit(v); lanes != 0 && visit.level > hops; visit = b.before(visit) {
		lanes &^= visit.lanes
	}
	return lanes
}

// mayBeWithin returns the lanes that are not known to need more than the given hops to reach v.
func (b *hopBall) mayBeWithin(v, hops int32) uint32 {
	if hops > b.radius {
		return b.nodes[v].seen | b.alive
	}
	return b.within(v, hops)
}

// lookAhead splits those of some lanes that may yet reach v by whether they do so at the next level.
func (b *hopBall) lookAhead(v int32, lanes uint32) (next, later uint32) {
	lanes &= b.unknown(v)
	if lanes == 0 {
		return 0, 0
	}
	neighbours := b.back.out(v)
	if len(neighbours) == 0 {
		return 0, 0
	}
	for _, u := range neighbours {
		next |= b.nodes[u].seen
	}
	return lanes & next, lanes &^ next
}
