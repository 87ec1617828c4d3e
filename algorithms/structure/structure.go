// Package structure measures how tightly knit a graph is around each node.
// Graphs must have no parallel edges; weights and loops are ignored.
package structure

import (
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// Cores returns each node's core number: the greatest k for which it lies in a
// subgraph where every node has k neighbours or more. It peels off the nodes
// with at most k left, for rising k, in O(edges) (Matula and Beck, "Smallest-last
// ordering and clustering and graph coloring algorithms").
func Cores(r *task.Runner, g *graph.Graph) ([]int32, error) {
	if g.Directed() {
		return nil, errors.New("core numbers need an undirected graph")
	}
	// A node's count stops falling when it is peeled, and is then its core number.
	count := make([]int32, g.Nodes())
	left := make([]int32, g.Nodes())
	for v := range int32(g.Nodes()) {
		count[v] = int32(g.Degree(v))
		left[v] = v
		if _, loop := g.Find(v, v); loop {
			count[v]--
		}
	}

	var peeled []int32
	for k := int32(0); len(left) > 0; k++ {
		peeled = peeled[:0]
		for _, v := range left {
			if count[v] == k {
				peeled = append(peeled, v)
			}
		}
		for i := 0; i < len(peeled); i++ {
			for _, u := range g.Out(peeled[i]) {
				if count[u] > k {
					count[u]--
					if count[u] == k {
						peeled = append(peeled, u)
					}
				}
			}
		}
		left = slices.DeleteFunc(left, func(v int32) bool { return count[v] <= k })
	}
	r.AddWork(int64(g.Arcs()))
	return count, nil
}

// Clustering returns each node's local clustering coefficient, as the LDBC
// Graphalytics benchmark defines it:
//
//	(arcs between the node's neighbours) / (d * (d-1))
//
// where d counts its neighbours in either direction, and an undirected edge is
// two arcs. It is 0 if d < 2. Each triangle is found once, from its corner of
// least degree, in O(edges^1.5) (Chiba and Nishizeki, "Arboricity and subgraph listing algorithms").
func Clustering(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error) {
	upward, degree := orient(g)
	among := make([]float64, g.Nodes())
	arcsTo := make([]int32, g.Nodes())
	for u, ties := range upward {
		if u%1024 == 0 {
			r.Report(float64(u) / float64(len(upward)))
			if ctx.Err() != nil {
				return nil, ctx.Err()
			}
		}

		// Mark u's neighbours, and find the triangles among them.
		for _, v := range ties {
			arcsTo[v.node] = v.arcs
		}
		work := 0
		for _, v := range ties {
			work += len(upward[v.node])
			for _, w := range upward[v.node] {
				if arcsTo[w.node] > 0 { // Each corner gains the side opposite.
					among[u] += float64(w.arcs)
					among[v.node] += float64(arcsTo[w.node])
					among[w.node] += float64(v.arcs)
				}
			}
		}
		for _, v := range ties {
			arcsTo[v.node] = 0
		}
		r.AddWork(int64(work))
	}

	for v, d := range degree {
		among[v] /= max(1, d*(d-1))
	}
	return among, nil
}

// A tie is a neighbour, with the one or two arcs between it and a node.
type tie struct {
	node, arcs int32
}

// orient files each pair of neighbours under the one with fewer arcs, and counts every node's neighbours.
func orient(g *graph.Graph) (upward [][]tie, degree []float64) {
	upward = make([][]tie, g.Nodes())
	degree = make([]float64, g.Nodes())
	reverse := g.Reverse()
	arcs := make([]int32, g.Nodes())
	size := func(v int32) int { return g.Degree(v) + reverse.Degree(v) }
	for u := range int32(g.Nodes()) {
		rows := [][]int32{g.Out(u), reverse.Out(u)}

		// Count the arcs between u and each neighbour.

		// File each neighbour once, and clear its count.
		for _, row := range rows {
			for _, v := range row {
				arcs[v]++
			}
		}
		arcs[u] = 0
		for _, row := range rows {
			for _, v := range row {
				if arcs[v] == 0 {
					continue
				}
				degree[u]++
				if size(u) < size(v) || (size(u) == size(v) && u < v) {
					upward[u] = append(upward[u], tie{v, arcs[v]})
				}
				arcs[v] = 0
			}
		}
	}
	return upward, degree
}
