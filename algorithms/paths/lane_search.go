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
// shortest paths problem"). A node waits in the heap with its pending lanes: those in which
// its distance has fallen, or been tied, since its last scan. A scan relaxes them all. So in each
// lane, a node's last scan follows the last scans of all that lie before it on shortest paths.
//
// At first the search is eager: a node's key is its least distance in any lane, so a late
// update catches up with the frontier and travels on with it. That has no bound.
// If it takes too many scans, the key becomes the least distance in a pending lane. That
// lane is final at each scan, as in Dijkstra's method, so a node has at most 32 more.
type laneSearch struct {
	g        *graph.Graph
	set      simd.Set
	distance []simd.Row // +Inf where a source does not reach.
	reached  []int32
	scans    []simd.Visit // In order. The first are the sources, each in its own lane alone.

	eager   bool
	pending []uint32
	key     []float64 // +Inf until a node is reached.
	heap    heap.Heap
	offers  []simd.Offer
}

const (
	// fewSources are quicker one at a time.
	fewSources = 4
	// Past denseDegree arcs cost more than the heap, and without vectors lanes save only the heap.
	denseDegree = 8
	// eagerScans is how many scans for each node reached show that being eager does not pay.
	eagerScans = 3
)

var noDistances = simd.Row(slices.Repeat([]float64{math.Inf(1)}, simd.Lanes))

// suitsLanes reports whether a laneSearch is the quicker way, and a safe one: if a
// length could be lost in a tie, an update might go round a cycle for ever.
func suitsLanes(g *graph.Graph, sources int, set simd.Set) bool {
	if sources <= fewSources || (set == simd.Portable && g.Arcs() > denseDegree*g.Nodes()) {
		return false
	}

	shortest := math.Inf(1)
	longestPath := 0.0
	for v := range int32(g.Nodes()) {
		longest := 0.0
		for arc, end := g.Span(v); arc < end; arc++ {
			shortest = min(shortest, g.Weight(arc))
			longest = max(longest, g.Weight(arc))
		}
		longestPath += longest
	}
	return shortest > 4*tie*longestPath
}

func newLaneSearch(g *graph.Graph, set simd.Set) *laneSearch {
	n := g.Nodes()
	widest := 0
	for v := range int32(n) {
		widest = max(widest, g.Degree(v))
	}
	s := &laneSearch{
		g:        g,
		set:      set,
		distance: slices.Repeat([]simd.Row{noDistances}, n),
		pending:  make([]uint32, n),
		key:      slices.Repeat([]float64{math.Inf(1)}, n),
		offers:   make([]simd.Offer, widest),
	}
	s.heap.Grow(n)
	return s
}

// from leaves distances that stand until the next run.
func (s *laneSearch) from(sources []int32) (work int64) {
	for _, v := range s.reached {
		s.distance[v] = noDistances
		s.key[v] = math.Inf(1)
	}
	s.reached = append(s.reached[:0], sources...)
	s.scans = s.scans[:0]
	s.eager = true

	for lane, source := range sources {
		s.distance[source][lane], s.key[source] = 0, 0
	}
	for lane, source := range sources {
		work += s.scan(source, 1<<lane)
	}

	for s.heap.Len() > 0 {
		u := s.heap.Pop()
		lanes := s.pending[u]
		s.pending[u] = 0
		work += s.scan(u, lanes)
		s.eager = s.eager && len(s.scans) <= eagerScans*(len(s.reached)+simd.Lanes)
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
		if offer.Least < s.key[v] || (s.pending[v] == 0 && !s.eager) {
			s.key[v] = offer.Least
			s.heap.Lower(v, offer.Least)
		} else if s.pending[v] == 0 {
			s.heap.Lower(v, s.key[v])
		}
		s.pending[v] |= offer.Lanes
	}
	return int64(s.g.Degree(u) * bits.OnesCount32(lanes))
}

func (s *laneSearch) relax(u int32, lanes uint32) []simd.Offer {
	first, end := s.g.Span(u)
	lengths := s.g.Weights()[first:end]
	count := s.set.Relax(&s.distance[u], lanes, s.g.Out(u), lengths, 1+tie, s.distance, s.offers)
	return s.offers[:count]
}

// trace records the shortest paths of the last run: each lane's last scan of a
// node is a visit. It marks in seen, which must be zero, the lanes that reach each node.
func (s *laneSearch) trace(t *simd.Trace, seen []uint32) {
	for i := len(s.scans) - 1; i >= 0; i-- {
		scan := &s.scans[i]
		later := seen[scan.Node]
		seen[scan.Node] |= scan.Lanes
		scan.Lanes &^= later
	}

	t.Visits = t.Visits[:0]
	t.Heads = t.Heads[:0]
	t.Lanes = t.Lanes[:0]
	for _, visit := range s.scans {
		if visit.Lanes == 0 {
			continue
		}
		for _, link := range s.relax(int32(visit.Node), visit.Lanes) { // Distances are final, so only ties are left.
			t.Heads = append(t.Heads, link.Head)
			t.Lanes = append(t.Lanes, link.Lanes)
			visit.Links++
		}
		t.Visits = append(t.Visits, visit)
	}
}
