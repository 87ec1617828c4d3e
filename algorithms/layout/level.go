package layout

import (
	"math/rand/v2"
	"slices"
)

// A level is a connected graph without loops, whose nodes each stand for some of
// a component's. Masses and weights add up, so every level has the same scale.
type level struct {
	offsets, targets []int32
	weights, mass    []float64
}

func (l *level) nodes() int { return len(l.mass) }

func (l *level) out(v int32) []int32 { return l.targets[l.offsets[v]:l.offsets[v+1]] }

// levelOf returns a component, in which nodes[i] has the number i.
func (s *solver) levelOf(nodes []int32) *level {
	for i, v := range nodes {
		s.number[v] = int32(i)
	}
	l := &level{offsets: make([]int32, len(nodes)+1), mass: make([]float64, len(nodes))}
	for i, v := range nodes {
		for _, u := range s.graph.Out(v) {
			if u != v {
				l.targets = append(l.targets, s.number[u])
			}
		}
		l.offsets[i+1] = int32(len(l.targets))
		l.mass[i] = float64(1 + l.offsets[i+1] - l.offsets[i])
	}
	l.weights = slices.Repeat([]float64{1}, len(l.targets))
	return l
}

// match pairs each node with the free neighbour that is tied most strongly for its mass.
// Nodes left over pair up through a common neighbour, or a star would shrink by one leaf a level.
func (l *level) match(rng *rand.Rand) (mate []int32) {
	mate = slices.Repeat([]int32{-1}, l.nodes())
	waiting := slices.Clone(mate)
	for _, i := range rng.Perm(l.nodes()) {
		v := int32(i)
		if mate[v] >= 0 {
			continue
		}
		best := int32(-1)
		strongest := 0.0
		for arc := l.offsets[v]; arc < l.offsets[v+1]; arc++ {
			u := l.targets[arc]
			if mate[u] < 0 && l.weights[arc]/l.mass[u] > strongest {
				best = u
				strongest = l.weights[arc] / l.mass[u]
			}
		}
		if best < 0 {
			hub := l.out(v)[0]
			best = waiting[hub]
			waiting[hub] = -1
			if best < 0 {
				waiting[hub], best = v, v
			}
		}
		mate[v], mate[best] = best, v
	}
	return mate
}

// coarsen merges matched nodes, and says which coarse node each has become.
func (l *level) coarsen(rng *rand.Rand) (coarse *level, parent []int32) {
	mate := l.match(rng)
	parent = make([]int32, l.nodes())
	var firsts []int32
	for v, u := range mate {
		if int32(v) <= u {
			parent[v], parent[u] = int32(len(firsts)), int32(len(firsts))
			firsts = append(firsts, int32(v))
		}
	}

	// Add up the masses of each pair, and the weights of its arcs to each other pair.
	coarse = &level{offsets: make([]int32, len(firsts)+1), mass: make([]float64, len(firsts))}
	lastArc := slices.Repeat([]int32{-1}, len(firsts))
	for c, first := range firsts {
		for _, v := range slices.Compact([]int32{first, mate[first]}) {
			coarse.mass[c] += l.mass[v]
			for arc := l.offsets[v]; arc < l.offsets[v+1]; arc++ {
				to := parent[l.targets[arc]]
				if to == int32(c) {
					continue
				}
				if lastArc[to] < coarse.offsets[c] {
					lastArc[to] = int32(len(coarse.targets))
					coarse.targets = append(coarse.targets, to)
					coarse.weights = append(coarse.weights, 0)
				}
				coarse.weights[lastArc[to]] += l.weights[arc]
			}
		}
		coarse.offsets[c+1] = int32(len(coarse.targets))
	}
	return coarse, parent
}
