package paths

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/heap"
)

// A search finds the distances from one source: breadth first, or by Dijkstra's
// method if the graph has weights. It is reused, and resets only what it touched.
type search struct {
	g        *graph.Graph
	distance []float64 // +Inf where the source does not reach.
	order    []int32   // The nodes reached, nearest first.
	work     int64     // Edge visits of the last run.

	// With keepLinks, links lists the arcs on shortest paths, by the order of their tails.
	keepLinks bool
	links     []link

	heap heap.Heap
}

type link struct {
	from, to, arc int32
}

func newSearch(g *graph.Graph) *search {
	s := &search{g: g, distance: slices.Repeat([]float64{math.Inf(1)}, g.Nodes())}
	if g.Weighted() {
		s.heap.Grow(g.Nodes())
	}
	return s
}

// from searches the whole graph, and returns distances that stand until the next run.
func (s *search) from(source int32) []float64 {
	for _, v := range s.order {
		s.distance[v] = math.Inf(1)
	}
	s.order = s.order[:0]
	s.links = s.links[:0]
	s.work = 0
	s.distance[source] = 0
	if s.g.Weighted() {
		s.dijkstra(source)
	} else {
		s.breadthFirst(source)
	}
	return s.distance
}

func (s *search) breadthFirst(source int32) {
	offsets, targets := s.g.Rows()
	distance, order := s.distance, s.order
	order = append(order, source)
	for next := 0; next < len(order); next++ {
		u := order[next]
		through := distance[u] + 1
		first := offsets[u]
		row := targets[first:offsets[u+1]]
		s.work += int64(len(row))
		for _, v := range row {
			if distance[v] > through {
				distance[v] = through
				order = append(order, v)
			}
		}
		if s.keepLinks {
			for i, v := range row {
				if distance[v] == through {
					s.links = append(s.links, link{u, v, first + int32(i)})
				}
			}
		}
	}
	s.order = order
}

func (s *search) dijkstra(source int32) {
	offsets, targets := s.g.Rows()
	lengths := s.g.Weights()
	distance := s.distance
	h := &s.heap
	h.Lower(source, 0)
	for h.Len() > 0 {
		u := h.Pop()
		s.order = append(s.order, u)
		base := distance[u]
		end := offsets[u+1]
		s.work += int64(end - offsets[u])
		for arc := offsets[u]; arc < end; arc++ {
			v := targets[arc]
			through := base + lengths[arc]
			if through > distance[v]*(1+tie) {
				continue
			}
			if through < distance[v] {
				distance[v] = through
				h.Lower(v, through)
			}
			// A settled head can tie only through an edge lost in rounding; leaving it out keeps the links acyclic.
			if s.keepLinks && h.Has(v) {
				s.links = append(s.links, link{u, v, arc})
			}
		}
	}

	// Some links looked tight only until a shorter way to their head turned up.
	kept := s.links[:0]
	for _, l := range s.links {
		if distance[l.from]+lengths[l.arc] <= distance[l.to]*(1+tie) {
			kept = append(kept, l)
		}
	}
	s.links = kept
}
