package community

import (
	"context"
	"math/rand/v2"
)

// leastGain, as a share of a node's volume, keeps rounding from moving it to and fro for ever.
const leastGain = 1e-10

// A mover moves one node at a time to the group that gains most. Taken out of
// its own, node v gains in proportion to
//
//	weight(v, c) - penalty * volume(v) * volume(c)
//
// by joining c. With penalty = resolution/2m that is the change in modularity,
// and with 0 it is label propagation. Each move raises a bounded sum, so moves end.
type mover struct {
	*level
	*ties
	group   []int32
	totals  *totals
	penalty float64
	free    []int32 // Groups known to be empty.
	queued  []bool  // By node. All are false, except while nodes settle.

	tieBreak *rand.Rand          // If nil, the first of equal groups wins.
	moved    func(v, from int32) // May be nil.
}

// emptyGroup returns one that nobody is in.
func (m *mover) emptyGroup() int32 {
	if last := len(m.free) - 1; last >= 0 {
		c := m.free[last]
		m.free = m.free[:last]
		return c
	}
	m.totals.volume = append(m.totals.volume, 0)
	if len(m.weight) < len(m.totals.volume) {
		m.weight = append(m.weight, 0)
	}
	return int32(len(m.totals.volume) - 1)
}

// settle visits the given nodes, and then the neighbours of those that move, until none does.
func (m *mover) settle(ctx context.Context, nodes []int32) error {
	queued := m.queued
	var queue, next []int32
	for _, v := range nodes {
		if !queued[v] {
			queued[v] = true
			queue = append(queue, v)
		}
	}

	for ; len(queue) > 0; queue, next = next, queue[:0] {
		for i, v := range queue {
			if i%4096 == 0 && ctx.Err() != nil {
				return ctx.Err()
			}
			queued[v] = false
			if !m.improve(v) {
				continue
			}

			joined := m.group[v]
			group := m.group
			targets, _ := m.arcs(v)
			for _, u := range targets {
				if !queued[u] && group[u] != joined {
					queued[u] = true
					next = append(next, u)
				}
			}
		}
	}
	return nil
}

// improve moves v if that gains anything.
func (m *mover) improve(v int32) bool {
	m.groups = m.groups[:0]
	m.add(m.level, v, m.group)
	own := m.group[v]
	size := m.volume(v)
	weight := m.weight
	volume := m.totals.volume
	price := m.penalty * size
	held := weight[own]
	weight[own] = 0

	// Staying is the choice to beat.
	best := own
	bestGain := held - price*(volume[own]-size) + leastGain*size
	bestWeight := held
	equals := 0
	for _, c := range m.groups {
		w := weight[c]
		weight[c] = 0
		gain := w - price*volume[c]
		if gain < bestGain || c == own {
			continue
		}
		if gain > bestGain {
			best = c
			bestGain = gain
			bestWeight = w
			equals = 1
			continue
		}
		equals++
		if m.tieBreak != nil && best != own && m.tieBreak.IntN(equals) == 0 {
			best = c
		}
	}
	if bestGain < 0 && volume[own]-size > leastGain*size { // It is better off alone.
		best = m.emptyGroup()
		bestWeight = 0
	}
	if best == own {
		return false
	}

	m.group[v] = best
	m.totals.addVolume(own, -size)
	m.totals.addVolume(best, size)
	m.totals.inside += 2 * (bestWeight - held)
	if m.moved != nil {
		m.moved(v, own)
	}
	return true
}
