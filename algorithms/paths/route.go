package paths

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// Distances returns the distance from source to every node, +Inf where there is no path.
func Distances(r *task.Runner, g *graph.Graph, source int32) []float64 {
	s := newSearch(g)
	distance := s.from(source)
	r.AddWork(s.work)
	return distance
}

// ShortestPath returns the nodes of a shortest path with the distance of each
// from the source, or nothing if there is no path. Among ties, each node is
// reached from the lowest possible one.
func ShortestPath(r *task.Runner, g *graph.Graph, source, target int32) (nodes []int32, distances []float64) {
	s := newSearch(g)
	s.keepLinks = true
	distance := s.from(source)
	r.AddWork(s.work)
	if math.IsInf(distance[target], 1) {
		return nil, nil
	}

	previous := slices.Repeat([]int32{math.MaxInt32}, g.Nodes())
	for _, l := range s.links {
		previous[l.to] = min(previous[l.to], l.from)
	}
	for v := target; v != source; v = previous[v] {
		nodes = append(nodes, v)
	}
	nodes = append(nodes, source)
	slices.Reverse(nodes)
	return nodes, pick(distance, nodes)
}
