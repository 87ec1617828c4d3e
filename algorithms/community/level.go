package community

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A level is the graph itself, or one whose nodes are groups of the level below.
// Rows are unsorted. Only the lowest level has loops; above it they live on in the volumes.
type level struct {
	offsets, targets []int32
	weights          []float64 // Nil if all are 1.
	volumes          []float64
	live             *graph.Live // If set, it stands in for all the rest.
}

func lowestLevel(g *graph.Graph) *level {
	l := new(level)
	l.offsets, l.targets = g.Rows()
	if g.Weighted() {
		l.weights = g.Weights()
	}
	return l
}

func (l *level) nodes() int          { return len(l.offsets) - 1 }
func (l *level) row(v int32) []int32 { return l.targets[l.offsets[v]:l.offsets[v+1]] }

// arcs has nil weights if all are 1.
func (l *level) arcs(v int32) (targets []int32, weights []float64) {
	if l.live != nil {
		return l.live.Row(v)
	}
	if l.weights != nil {
		weights = l.weights[l.offsets[v]:l.offsets[v+1]]
	}
	return l.row(v), weights
}

func (l *level) volume(v int32) float64 {
	if l.live != nil {
		return volumeOf(l.live, v)
	}
	return l.volumes[v]
}

// ties adds up the weight from some nodes to each group. Whoever reads a sum
// must zero it. Edges of weight 0 can list a group twice.
type ties struct {
	weight []float64 // By group.
	groups []int32
	work   int64
}

// add takes in the edges of v, all but a loop. Every pass spends most of its
// time here, so the list grows without a branch that could be mispredicted.
func (t *ties) add(l *level, v int32, group []int32) {
	row, weights := l.arcs(v)
	count := len(t.groups)
	t.work += int64(len(row))
	groups := slices.Grow(t.groups, len(row))[:count+len(row)]
	weight := t.weight
	if weights == nil {
		for _, u := range row {
			if u != v {
				c := group[u]
				groups[count] = c
				count += oneIfZero(weight[c])
				weight[c]++
			}
		}
	} else {
		weights = weights[:len(row)]
		for i, u := range row {
			if u != v {
				c := group[u]
				groups[count] = c
				count += oneIfZero(weight[c])
				weight[c] += weights[i]
			}
		}
	}
	t.groups = groups[:count]
}

func oneIfZero(x float64) int {
	if math.Float64bits(x) == 0 {
		return 1
	}
	return 0
}

// aggregate fills upper with a node for each of count groups, reusing its arrays.
func (l *level) aggregate(upper *level, group []int32, count int, t *ties) {
	// Each group's members form a list, linked through next.
	first := slices.Repeat([]int32{-1}, count)
	next := make([]int32, len(group))
	for v := len(group) - 1; v >= 0; v-- {
		c := group[v]
		head := first[c]
		first[c] = int32(v)
		next[v] = head
	}

	offsets := make([]int32, count+1)
	volumes := make([]float64, count)
	targets := slices.Grow(upper.targets[:0], len(l.targets))
	weights := slices.Grow(upper.weights[:0], len(l.targets))
	for c := range int32(count) {
		t.groups = t.groups[:0]
		for v := first[c]; v >= 0; v = next[v] {
			t.add(l, v, group)
			volumes[c] += l.volumes[v]
		}
		for _, d := range t.groups {
			if d != c {
				targets = append(targets, d)
				weights = append(weights, t.weight[d])
			}
			t.weight[d] = 0
		}
		offsets[c+1] = int32(len(targets))
	}
	*upper = level{offsets: offsets, targets: targets, weights: weights, volumes: volumes}
}

// pieces numbers the connected parts of the groups, in the order of their lowest nodes.
func (l *level) pieces(group []int32) []int32 {
	piece := slices.Repeat([]int32{-1}, len(group))
	count := int32(0)
	var stack []int32
	for start := range int32(len(group)) {
		if piece[start] >= 0 {
			continue
		}
		piece[start] = count
		stack = append(stack, start)
		for len(stack) > 0 {
			v := stack[len(stack)-1]
			stack = stack[:len(stack)-1]
			for _, u := range l.row(v) {
				if piece[u] < 0 && group[u] == group[v] {
					piece[u] = count
					stack = append(stack, u)
				}
			}
		}
		count++
	}
	return piece
}
