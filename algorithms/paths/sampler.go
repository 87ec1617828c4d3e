package paths

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/heap"
)

// halfPath is the count of the empty path at each end of a two-sided search; as with onePath, low so that counts fit.
const halfPath = 0x1p-500

// A sampler draws one of the shortest paths between two nodes, uniformly, by
// searching from both ends until the searches meet. In a small world that looks
// at about the square root of the edges.
type sampler struct {
	ends [2]ball // From the source, and backwards from the target.
	rng  *rand.Rand
	work int64

	// The arcs that join the two balls carry every shortest path once.
	joint [2]int32 // The one chosen, by its node in each ball.
	paths float64  // Through those seen so far.
}

// A ball is a search from one end.
type ball struct {
	g       *graph.Graph
	nodes   []ballNode
	reached []int32
	settled int       // Unweighted: where the frontier starts in reached.
	arcs    int       // Unweighted: the arcs that leave the frontier.
	heap    heap.Heap // Weighted.
}

type ballNode struct {
	distance float64
	sigma    float64
	parent   int32 // Drawn in proportion to its share of sigma, so following parents gives a uniform path.
}

var unreached = ballNode{distance: math.Inf(1)}

func newSampler(g *graph.Graph, rng *rand.Rand) *sampler {
	s := &sampler{rng: rng}
	for i, way := range []*graph.Graph{g, g.Reverse()} {
		s.ends[i] = ball{g: way, nodes: slices.Repeat([]ballNode{unreached}, g.Nodes())}
		if g.Weighted() {
			s.ends[i].heap.Grow(g.Nodes())
		}
	}
	return s
}

func (b *ball) restart(centre int32) {
	for _, v := range b.reached {
		b.nodes[v] = unreached
	}
	b.heap.Clear()
	b.reached = append(b.reached[:0], centre)
	b.settled, b.arcs = 0, b.g.Degree(centre)
	b.nodes[centre] = ballNode{sigma: halfPath, parent: -1}
}

// appendPath appends the path's nodes, its ends included and in no set order, or nothing if there is none.
func (s *sampler) appendPath(path []int32, source, target int32) ([]int32, error) {
	s.ends[0].restart(source)
	s.ends[1].restart(target)
	s.paths = 0
	if s.ends[0].g.Weighted() {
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
		for ; v >= 0; v = s.ends[end].nodes[v].parent {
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
	if s.merge(&s.paths, s.ends[end].nodes[u].sigma*s.ends[1-end].nodes[v].sigma) {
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
		other := s.ends[1-end].nodes
		frontier := b.reached[b.settled:]
		s.work += int64(b.arcs)
		b.settled = len(b.reached)
		b.arcs = 0

		for _, u := range frontier {
			through := b.nodes[u].distance + 1
			sigma := b.nodes[u].sigma
			for _, v := range b.g.Out(u) {
				if other[v].sigma > 0 {
					s.join(end, u, v)
				}
				if s.paths > 0 {
					continue // This level is the last, so only joints matter.
				}
				node := &b.nodes[v]
				switch {
				case node.sigma == 0:
					*node = ballNode{through, sigma, u}
					b.reached = append(b.reached, v)
					b.arcs += b.g.Degree(v)
				case node.distance == through && s.merge(&node.sigma, sigma):
					node.parent = u
				}
			}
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
	for _, u := range forward.reached {
		if !forward.isSettled(u) {
			continue
		}
		first, _ := forward.g.Span(u)
		for i, v := range forward.g.Out(u) {
			length := forward.nodes[u].distance + forward.g.Weight(first+int32(i)) + backward.nodes[v].distance
			if length <= best*(1+tie) && !forward.isSettled(v) && backward.isSettled(v) {
				s.join(0, u, v)
			}
		}
	}
}

func (b *ball) isSettled(v int32) bool { return b.nodes[v].sigma > 0 && !b.heap.Has(v) }

// settle takes the nearest node of one ball, and returns the shortest path that it finds to the other.
func (s *sampler) settle(end int) (best float64) {
	b := &s.ends[end]
	other := s.ends[1-end].nodes
	u := b.heap.Pop()
	best = math.Inf(1)
	first, _ := b.g.Span(u)
	s.work += int64(b.g.Degree(u))
	for i, v := range b.g.Out(u) {
		through := b.nodes[u].distance + b.g.Weight(first+int32(i))
		node := &b.nodes[v]
		best = min(best, through+other[v].distance)
		switch {
		case b.isSettled(v) || through > node.distance*(1+tie):
		case through*(1+tie) < node.distance:
			if node.sigma == 0 {
				b.reached = append(b.reached, v)
			}
			*node = ballNode{through, b.nodes[u].sigma, u}
			b.heap.Lower(v, through)
		case s.merge(&node.sigma, b.nodes[u].sigma):
			node.parent = u
		}
	}
	return best
}
