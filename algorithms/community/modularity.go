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
	return newTotals(graph.NewLive(g), group).modularity(resolution)
}

// totals are the sums that modularity is made of.
type totals struct {
	volume []float64 // By group.
	inside float64   // Over all groups.
	whole  float64   // 2m.

	// squares is the running sum of (volume * unit)^2. The unit keeps that from overflowing.
	squares, unit float64
}

func newTotals(g *graph.Live, group []int32) totals {
	t := totals{volume: make([]float64, groupBound(group))}
	for u, c := range group {
		if c == noGroup {
			continue
		}
		var volume, inside float64
		targets, weights := g.Row(int32(u))
		for i, v := range targets {
			w := 1.0
			if weights != nil {
				w = weights[i]
			}
			if v == int32(u) {
				w *= 2
			}
			volume += w
			if group[v] == c {
				inside += w
			}
		}
		t.volume[c] += volume
		t.whole += volume
		t.inside += inside
	}
	return t
}

func (t *totals) addVolume(c int32, gain float64) {
	before := t.volume[c] * t.unit
	t.volume[c] += gain
	after := t.volume[c] * t.unit
	t.squares += (after - before) * (after + before)
}

// sumSquares starts the running sum afresh.
func (t *totals) sumSquares() {
	t.squares, t.unit = 0, 0
	if t.whole <= 0 {
		return
	}
	t.unit = 1 / t.whole
	for _, volume := range t.volume {
		t.squares += (volume / t.whole) * (volume / t.whole)
	}
}

func (t totals) modularity(resolution float64) float64 {
	if t.whole <= 0 {
		return 0
	}
	t.sumSquares()
	return t.inside/t.whole - resolution*t.squares
}

// runningModularity makes no pass over the groups, unless the graph's volume has moved far since the last.
func (t *totals) runningModularity(resolution float64) float64 {
	if t.whole <= 0 {
		return 0
	}
	if growth := t.whole * t.unit; !(growth > 0.5 && growth < 2) {
		t.sumSquares()
	}
	growth := t.whole * t.unit
	return t.inside/t.whole - resolution*t.squares/(growth*growth)
}

func volumeOf(g *graph.Live, v int32) float64 {
	loop, _ := g.Weight(v, v)
	return g.Strength(v) + loop
}
