package paths

import (
	"math"
	"math/rand/v2"

	"github.com/perron-graph/perron/algorithms/internal/heap"
)

// halfPath is the count of the empty path at each end of a two-sided search; as with onePath, low so that counts fit.
const halfPath = 0x1p-500

// A sampler draws one of the shortest paths between two nodes, uniformly, by
// searching from both ends until the searches meet. In a small world that looks
// at about the square root of the edges.
type sampler struct {
	ends     [2]ball // From the source, and backwards from the target.
	rng      *rand.Rand
	work     int64
	weighted bool

	// The arcs that join the two balls carry every shortest path once.
	joint [2]int32 // The one chosen, by its node in each ball.
	paths float64  // Through those seen so far.
}

// A ball is a search from one end. It keeps only a number for each node of the graph, so it is cheap to make.
type ball struct {
	g       way
	place   []int32    // Of each node in reached, or 0.
	reached []ballNode // The first stands for all that were not reached.
	settled int        // Unweighted: where the frontier starts in reached.
	arcs    int        // Unweighted: the arcs that leave the frontier.
	heap    heap.Heap  // Weighted.
}

type ballNode struct {
	distance float64
	sigma    float64
	node     int32
	parent   int32 // Drawn in proportion to its share of sigma, so following parents gives a uniform path.
}

var unreached = ballNode{distance: math.Inf(1)}

func newSampler(g way, rng *rand.Rand) *sampler {
	s := &sampler{rng: rng, weighted: g.outline().Kind().Weighted}
	s.moveTo(g)
	if s.weighted {
		s.ends[0].heap.Grow(g.packed.Nodes())
		s.ends[1].heap.Grow(g.packed.Nodes())
	}
	return s
}

// moveTo goes on to another version of a live graph.
func (s *sampler) moveTo(g way) {
	for end, direction := range []way{g, g.reverse()} {
		b := &s.ends[end]
		b.g, b.place = direction, lengthened(b.place, g.outline().Nodes())
	}
}

func (b *ball) restart(centre int32) {
	for i := range b.reached {
		b.place[b.reached[i].node] = 0
	}
	b.heap.Clear()
	b.reached = append(b.reached[:0], unreached)
	b.add(ballNode{sigma: halfPath, node: centre, parent: -1})
	b.settled, b.arcs = 1, b.g.cost(centre)
}

func (b *ball) at(v int32) *ballNode { return &b.reached[b.place[v]] }

func (b *ball) add(n ballNode) {
	b.place[n.node] = int32(len(b.reached))
	b.reached = append(b.reached, n)
}

// appendPath appends a path, or nothing if there is none. Its nodes run from where the searches
// met back to the source, and then from there on to the target; [hops] relies on that.
func (s *sampler) appendPath(path []int32, source, target int32) ([]int32, error) {
	s.ends[0].restart(source)
	s.ends[1].restart(target)
	s.paths = 0
	if s.weighted {
		s.meetByLength(source, target)
	} else {
		s.meetByLevel()
	}
	switch {
	case math.IsInf(s.paths, 1):
		return nil, errTooManyPaths
	case s.paths == 0:
		return path, nil
	}

	for end, v := range s.joint {
		for ; v >= 0; v = s.ends[end].at(v).parent {
			path = append(path, v)
		}
	}
	return path, nil
}

// merge adds more paths to a count, and reports whether one of them is to replace the one drawn so far.
func (s *sampler) merge(count *float64, more float64) bool {
	*count += more
	return *count == more || s.rng.Float64()*(*count) < more
}

func (s *sampler) join(end int, u, v int32) {
	if s.merge(&s.paths, s.ends[end].at(u).sigma*s.ends[1-end].at(v).sigma) {
		s.joint[end], s.joint[1-end] = u, v
	}
}

// meetByLevel grows whichever ball has the fewer arcs to look at, a whole level at a time.
func (s *sampler) meetByLevel() {
	for s.paths == 0 && s.ends[0].arcs > 0 && s.ends[1].arcs > 0 {
		end := 0
		if s.ends[1].arcs < s.ends[0].arcs {
			end = 1
		}
		b := &s.ends[end]
		other := s.ends[1-end].place
		frontier := b.reached[b.settled:]
		s.work += int64(b.arcs)
		b.settled = len(b.reached)
		b.arcs = 0

		for _, from := range frontier {
			u := from.node
			through := from.distance + 1
			for _, v := range b.g.out(u) {
				if other[v] != 0 {
					s.join(end, u, v)
				}
				if s.paths > 0 {
					continue // This level is the last, so only joints matter.
				}
				switch node := b.at(v); {
				case b.place[v] == 0:
					b.add(ballNode{through, from.sigma, v, u})
				case node.distance == through && s.merge(&node.sigma, from.sigma):
					node.parent = u
				}
			}
		}
		for i := b.settled; i < len(b.reached) && s.paths == 0; i++ {
			b.arcs += b.g.cost(b.reached[i].node)
		}
	}
}

// meetByLength runs Dijkstra's method from both ends until their radii add up to
// more than the best path seen. On every shortest path, the first node that the
// source's ball has not settled is then one that the target's has.
func (s *sampler) meetByLength(source, target int32) {
	forward, backward := &s.ends[0], &s.ends[1]
	forward.heap.Lower(source, 0)
	backward.heap.Lower(target, 0)
	best := min(s.settle(0), s.settle(1))
	for forward.heap.Len() > 0 && backward.heap.Len() > 0 {
		next, ahead := forward.heap.Peek()
		_, behind := backward.heap.Peek()
		if next == target || ahead+behind > best*(1+4*tie) {
			break
		}
		if len(forward.reached) <= len(backward.reached) {
			best = min(best, s.settle(0))
		} else {
			best = min(best, s.settle(1))
		}
	}
	if math.IsInf(best, 1) {
		return
	}

	// Draw among the arcs on shortest paths that leave the one ball for the other.
	for _, from := range forward.reached[1:] {
		u := from.node
		if !forward.isSettled(u) {
			continue
		}
		first, _ := forward.g.packed.Span(u)
		for i, v := range forward.g.packed.Out(u) {
			length := from.distance + forward.g.packed.Weight(first+int32(i)) + backward.at(v).distance
			if length <= best*(1+tie) && !forward.isSettled(v) && backward.isSettled(v) {
				s.join(0, u, v)
			}
		}
	}
}

func (b *ball) isSettled(v int32) bool { return b.place[v] != 0 && !b.heap.Has(v) }

// settle takes the nearest node of one ball, and returns the shortest path that it finds to the other.
func (s *sampler) settle(end int) (best float64) {
	b := &s.ends[end]
	other := &s.ends[1-end]
	u := b.heap.Pop()
	from := *b.at(u)
	best = math.Inf(1)
	first, _ := b.g.packed.Span(u)
	s.work += int64(b.g.packed.Degree(u))
	for i, v := range b.g.packed.Out(u) {
		through := from.distance + b.g.packed.Weight(first+int32(i))
		node := b.at(v)
		best = min(best, through+other.at(v).distance)
		switch {
		case b.isSettled(v) || through > node.distance*(1+tie):
		case b.place[v] == 0:
			b.add(ballNode{through, from.sigma, v, u})
			b.heap.Lower(v, through)
		case through*(1+tie) < node.distance:
			*node = ballNode{through, from.sigma, v, u}
			b.heap.Lower(v, through)
		case s.merge(&node.sigma, from.sigma):
			node.parent = u
		}
	}
	return best
}
