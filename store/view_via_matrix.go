package store

import "slices"

// A stepMatrix lists where one or more steps lead from each node, once for each walk, in no order.
// A graph.Graph would sort its rows, which takes longer than all that is done with them here.
type stepMatrix struct {
	starts  []int32 // Of each row, and then the end of the last.
	targets []int32
}

func (m *stepMatrix) nodes() int32 { return int32(len(m.starts) - 1) }

func (m *stepMatrix) row(node int32) []int32 { return m.targets[m.starts[node]:m.starts[node+1]] }

// newStepMatrix takes arcs as their two ends, of which the one at tail comes first. It drops repeats.
func newStepMatrix(nodes int, arcs [][2]int32, tail int) *stepMatrix {
	m := &stepMatrix{starts: make([]int32, nodes+1), targets: make([]int32, len(arcs))}
	for _, arc := range arcs {
		m.starts[arc[tail]]++
	}
	for node := range nodes {
		m.starts[node+1] += m.starts[node]
	}
	for _, arc := range arcs { // Each row fills from its end, and so is left with its start.
		m.starts[arc[tail]]--
		m.targets[m.starts[arc[tail]]] = arc[1-tail]
	}

	lastSeenIn := slices.Repeat([]int32{-1}, nodes)
	kept := m.targets[:0]
	for node := range m.nodes() {
		row := m.row(node)
		m.starts[node] = int32(len(kept))
		for _, target := range row {
			if lastSeenIn[target] != node {
				lastSeenIn[target] = node
				kept = append(kept, target)
			}
		}
	}
	m.starts[nodes], m.targets = int32(len(kept)), kept
	return m
}

// then returns the two as one matrix, or nil if that would be larger than both together. It is no larger
// where the nodes between them only tie others together, as a performance does a film and an actor.
func (m *stepMatrix) then(next *stepMatrix) *stepMatrix {
	var size int64
	for _, middle := range m.targets {
		size += int64(len(next.row(middle)))
	}
	if size > min(int64(len(m.targets)+len(next.targets)), maxViewEdges) {
		return nil
	}
	both := &stepMatrix{starts: make([]int32, len(m.starts)), targets: make([]int32, 0, size)}
	for node := range m.nodes() {
		for _, middle := range m.row(node) {
			both.targets = append(both.targets, next.row(middle)...)
		}
		both.starts[node+1] = int32(len(both.targets))
	}
	return both
}

// pull gives each node the sum of the values of those that it leads to.
func (m *stepMatrix) pull(values []float64) []float64 {
	sums := make([]float64, len(values))
	for node := range m.nodes() {
		for _, target := range m.row(node) {
			sums[node] += values[target]
		}
	}
	return sums
}

// push gives each node the sum of the values of those that lead to it.
func (m *stepMatrix) push(values []float64) []float64 {
	sums := make([]float64, len(values))
	for node := range m.nodes() {
		for _, target := range m.row(node) {
			sums[target] += values[node]
		}
	}
	return sums
}
