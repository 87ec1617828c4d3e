package community

import "github.com/perron-graph/perron/algorithms/graph"

// Modularity scores the partition that puts node v in group[v], a number from 0:
//
//	Q = sum over groups c of inside(c)/2m - resolution * (volume(c)/2m)^2
//
// A group's volume is its nodes' total strength, inside(c) is twice the weight
// of the edges within it, and 2m is the volume of the graph (Newman and Girvan,
// "Finding and evaluating community structure in networks"). A loop counts
// twice towards strength, as in NetworkX and igraph. Without edges, Q is 0.
func Modularity(g *graph.Graph, group []int32, resolution float64) float64 {
	t := newTotals(g, group)
	return t.modularity(resolution)
}

// totals are the sums that modularity is made of.
type totals struct {
	volume []float64 // By group.
	inside float64   // Over all groups.
	whole  float64   // 2m.
}

func newTotals(g *graph.Graph, group []int32) totals {
	t := totals{volume: make([]float64, groupBound(group))}
	_, targets := g.Rows()
	for u, c := range group {
		var volume, inside float64
		for arc, end := g.Span(int32(u)); arc < end; arc++ {
			w := g.Weight(arc)
			if targets[arc] == int32(u) {
				w *= 2
			}
			volume += w
			if group[targets[arc]] == c {
				inside += w
			}
		}
		t.volume[c] += volume
		t.whole += volume
		t.inside += inside
	}
	return t
}

func (t *totals) modularity(resolution float64) float64 {
	if t.whole <= 0 {
		return 0
	}
	expected := 0.0
	for _, volume := range t.volume {
		expected += (volume / t.whole) * (volume / t.whole)
	}
	return t.inside/t.whole - resolution*expected
}

func volumeOf(g *graph.Graph, v int32) float64 {
	if loop, has := g.Find(v, v); has {
		return g.Strength(v) + g.Weight(loop)
	}
	return g.Strength(v)
}

// groupBound returns one more than the highest group.
func groupBound(group []int32) int {
	highest := int32(-1)
	for _, c := range group {
		highest = max(highest, c)
	}
	return int(highest) + 1
}

// Renumber numbers groups from 0 in the order of their lowest nodes, in place,
// and returns how many there are.
func Renumber(group []int32) (count int) {
	number := make([]int32, groupBound(group)) // From 1; 0 until the group is met.
	for v, c := range group {
		if number[c] == 0 {
			count++
			number[c] = int32(count)
		}
		group[v] = number[c] - 1
	}
	return count
}

func singletons(n int) []int32 {
	group := make([]int32, n)
	for v := range group {
		group[v] = int32(v)
	}
	return group
}
