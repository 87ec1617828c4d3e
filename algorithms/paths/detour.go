package paths

import "github.com/perron-graph/perron/algorithms/graph"

// A detourSearch tests pairs against groups of shortcuts, which are edges that came or shrank. With U the tails
// of a group, V its heads and w its least length, a path from s to t over one of them can be as short as L only if
//
//	d(s,U) + w + d(V,t) <= L
//
// It grows a ball around U and one around V. A node outside a ball is further than its radius, which
// decides most pairs long before the balls fill the graph. Costs are in the edge visits of a [sampler].
type detourSearch interface {
	model() detourModel
	// start begins again, with the given shortcuts cut into as many groups as it can take at once.
	start(shortcuts []graph.Edge)
	// growthCost returns what grow would cost, or +Inf once the balls are complete.
	growthCost() float64
	grow()
	// test tries a path from source to target over the shortcuts, tail first.
	test(source, target int32, length float64) verdict
}

// A detourModel says what a [detourSearch] can do, and at what cost.
type detourModel struct {
	groups int     // That it takes at once.
	balls  float64 // Growing them until they are complete.
	test   float64
}

// A verdict says whether a pair passes the test of a [detourSearch].
type verdict uint8

const (
	fails verdict = iota
	undecided
	passes
)

// A detourBall is one of the two balls of a [detourSearch].
type detourBall interface {
	growthCost() float64
	grow()
}

// A ballPair grows whichever of two balls is the cheaper.
type ballPair[B detourBall] struct {
	tails, heads B // The first searches backwards.
}

func (p ballPair[B]) growthCost() float64 { return min(p.tails.growthCost(), p.heads.growthCost()) }

func (p ballPair[B]) grow() {
	if p.tails.growthCost() <= p.heads.growthCost() {
		p.tails.grow()
	} else {
		p.heads.grow()
	}
}

// part returns the i-th of some nearly equal parts.
func part[T any](items []T, i, parts int) []T {
	return items[i*len(items)/parts : (i+1)*len(items)/parts]
}
