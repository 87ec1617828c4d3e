package store

import "slices"

// A stepMatrix lists where one or more steps lead from each node, in no order.
// A graph.Graph would sort its rows, which takes longer than all that is done with them here.
type stepMatrix struct {
	starts  []int32 // Of each row, and then the end of the last.
	targets []int32
	walks   []float64 // To each target. Nil if there is one to each.
}

func (m *stepMatrix) nodes() int32 { return int32(len(m.starts) - 1) }

func (m *stepMatrix) row(node int32) []int32 { return m.targets[m.starts[node]:m.starts[node+1]] }

func (m *stepMatrix) walksAt(entry int32) float64 {
	if m.walks == nil {
		return 1
	}
	return m.walks[entry]
}

// extend adds the walks that go on from a node, which so many have reached.
func (m *stepMatrix) extend(into *frontier, node int32, walks float64) {
	for entry := m.starts[node]; entry < m.starts[node+1]; entry++ {
		into.add(m.targets[entry], walks*m.walksAt(entry))
	}
}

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

// then returns the two as one matrix, or nil if that would take more work than reading both. It takes no
// more where the nodes between them only tie others together, as a performance does a film and an actor.
func (m *stepMatrix) then(next *stepMatrix, row *frontier) *stepMatrix {
	var size int64
	for _, middle := range m.targets {
		size += int64(len(next.row(middle)))
	}
	if size > min(int64(len(m.targets)+len(next.targets)), maxViewEdges) {
		return nil
	}
	both := &stepMatrix{
		starts:  make([]int32, len(m.starts)),
		targets: make([]int32, 0, size),
		walks:   make([]float64, 0, size),
	}
	for node := range m.nodes() {
		row.clear()
		for entry := m.starts[node]; entry < m.starts[node+1]; entry++ {
			next.extend(row, m.targets[entry], m.walksAt(entry))
		}
		for _, target := range row.nodes {
			both.targets = append(both.targets, target)
			both.walks = append(both.walks, row.walks[target])
		}
		both.starts[node+1] = int32(len(both.targets))
	}
	return both
}

// pull gives each node the sum of the values of those that it leads to.
func (m *stepMatrix) pull(values []float64) []float64 {
	sums := make([]float64, len(values))
	for node := range m.nodes() {
		for entry := m.starts[node]; entry < m.starts[node+1]; entry++ {
			sums[node] += m.walksAt(entry) * values[m.targets[entry]]
		}
	}
	return sums
}

// push gives each node the sum of the values of those that lead to it.
func (m *stepMatrix) push(values []float64) []float64 {
	sums := make([]float64, len(values))
	for node := range m.nodes() {
		for entry := m.starts[node]; entry < m.starts[node+1]; entry++ {
			sums[m.targets[entry]] += m.walksAt(entry) * values[node]
		}
	}
	return sums
}
