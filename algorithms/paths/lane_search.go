package paths

import (
	"math"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/heap"
	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// A laneSearch finds distances in a weighted graph from up to 32 sources at once
// (Yanagisawa, "A multi-source label-correcting algorithm for the all-pairs
// shortest paths problem"). A node waits in the heap with the lanes in which it
// has news, and a scan passes all that news on. A tie counts as news. So in each
// lane, a node's last scan follows the last scans of all that lie before it on shortest paths.
//
// At first the search is hasty: a node's key is its least distance in any lane, so
// late news catches up with the frontier and travels on with it. That has no bound.
// If it takes too many scans, the key becomes the least distance that is news. That
// lane is final at each scan, as in Dijkstra's method, so a node has at most 32 more.
type laneSearch struct {
	g        *graph.Graph
	set      simd.Set
	distance []simd.Row // +Inf where a source does not reach.
	reached  []int32
	scans    []simd.Visit // In order. The first are the sources, each in its own lane alone.

	hasty  bool
	news   []uint32
	key    []float64 // +Inf until a node is reached.
	heap   heap.Heap
	offers []simd.Offer
}

const (
	// fewSources are quicker one at a time.
	fewSources = 4
	// Past denseDegree arcs cost more than the heap, and without vectors lanes save only the heap.
	denseDegree = 8
	// hastyScans is how many scans for each node reached show that haste does not pay.
	hastyScans = 3
)

var noDistances = simd.Row(slices.Repeat([]float64{math.Inf(1)}, simd.Lanes))

// suitsLanes reports whether a laneSearch is the quicker way, and a safe one: if a
// length could be lost in a tie, news might go round a cycle for ever.
func suitsLanes(g *graph.Graph, sources int, set simd.Set) bool {
	if sources <= fewSources || (set == simd.Portable && g.Arcs() > denseDegree*g.Nodes()) {
		return false
	}
	shortest, longestPath := math.Inf(1), 0.0
	for v := range int32(g.Nodes()) {
		longest := 0.0
		for arc, end := g.Span(v); arc < end; arc++ {
			shortest, longest = min(shortest, g.Weight(arc)), max(longest, g.Weight(arc))
		}
		longestPath += longest
	}
	return shortest > 4*tie*longestPath
}

func newLaneSearch(g *graph.Graph, set simd.Set) *laneSearch {
	n, widest := g.Nodes(), 0
	for v := range int32(n) {
		widest = max(widest, g.Degree(v))
	}
	s := &laneSearch{
		g: g, set: set, distance: slices.Repeat([]simd.Row{noDistances}, n),
		news: make([]uint32, n), key: slices.Repeat([]float64{math.Inf(1)}, n), offers: make([]simd.Offer, widest),
	}
	s.heap.Grow(n)
	return s
}

// from leaves distances that stand until the next run.
func (s *laneSearch) from(sources []int32) (work int64) {
	for _, v := range s.reached {
		s.distance[v], s.key[v] = noDistances, math.Inf(1)
	}
	s.reached, s.scans, s.hasty = append(s.reached[:0], sources...), s.scans[:0], true
	for lane, source := range sources {
		s.distance[source][lane], s.key[source] = 0, 0
	}
	for lane, source := range sources {
		work += s.scan(source, 1<<lane)
	}
	for s.heap.Len() > 0 {
		u := s.heap.Pop()
		lanes := s.news[u]
		s.news[u] = 0
		work += s.scan(u, lanes)
		s.hasty = s.hasty && len(s.scans) <= hastyScans*(len(s.reached)+simd.Lanes)
	}
	return work
}

func (s *laneSearch) scan(u int32, lanes uint32) (work int64) {
	s.scans = append(s.scans, simd.Visit{Node: uint32(u), Lanes: lanes})
	for _, offer := range s.relax(u, lanes) {
		v := offer.Head
		if math.IsInf(s.key[v], 1) {
			s.reached = append(s.reached, v)
		}
		if offer.Least < s.key[v] || (s.news[v] == 0 && !s.hasty) {
			s.key[v] = offer.Least
			s.heap.Lower(v, offer.Least)
		} else if s.news[v] == 0 {
			s.heap.Lower(v, s.key[v])
		}
		s.news[v] |= offer.Lanes
	}
	return int64(s.g.Degree(u) * bits.OnesCount32(lanes))
}

func (s *laneSearch) relax(u int32, lanes uint32) []simd.Offer {
	first, end := s.g.Span(u)
	return s.offers[:s.set.Relax(&s.distance[u], lanes, s.g.Out(u), s.g.Weights()[first:end], 1+tie, s.distance, s.offers)]
}

// trace records the shortest paths of the last run: each lane's last scan of a
// node is a visit. It marks in seen, which must be zero, the lanes that reach each node.
func (s *laneSearch) trace(t *simd.Trace, seen []uint32) {
	for i := len(s.scans) - 1; i >= 0; i-- {
		scan := &s.scans[i]
		scan.Lanes, seen[scan.Node] = scan.Lanes&^seen[scan.Node], seen[scan.Node]|scan.Lanes
	}
	t.Visits, t.Heads, t.Lanes = t.Visits[:0], t.Heads[:0], t.Lanes[:0]
	for _, visit := range s.scans {
		if visit.Lanes == 0 {
			continue
		}
		for _, link := range s.relax(int32(visit.Node), visit.Lanes) { // Distances are final, so only ties are left.
			t.Heads, t.Lanes = append(t.Heads, link.Head), append(t.Lanes, link.Lanes)
			visit.Links++
		}
		t.Visits = append(t.Visits, visit)
	}
}
