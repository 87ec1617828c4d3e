package spectral

import (
	"math"
	"math/bits"
)

// levels is how many sizes of residual a worklist tells apart. Each starts at twice the one below.
const levels = 64

// A worklist holds nodes by the size of their residual, in units that its user chooses for each.
//
// Invariant: a node whose residual is above its bar is filed again. So whoever changes a residual
// makes one comparison, and nearly always nothing more. A node that was never filed has the bar 0.
type worklist struct {
	bar   []float32
	level []uint8 // At which a node waits, plus one; 0 if it does not.

	// A node that rises to a higher queue leaves a stale entry in the lower.
	queues   [levels]queue
	occupied uint64 // A bit for each queue that has entries.
	entries  int
}

type queue struct {
	nodes []int32
	next  int
}

// levelOf returns -1 for a size of at most one unit.
func levelOf(size, unit float64) int {
	if size <= unit {
		return -1
	}
	const mantissaBits, exponentBias = 52, 1023
	return min(int(math.Float64bits(size/unit)>>mantissaBits)-exponentBias, levels-1)
}

// file puts a node at the level of its residual's size, or takes it out if that is at most one unit.
func (w *worklist) file(v int32, size, unit float64) {
	const belowRounding = 1 - 0x1p-20
	level := levelOf(size, unit)
	if level < 0 {
		w.level[v] = 0
		w.bar[v] = float32(unit * belowRounding)
		return
	}

	w.bar[v] = float32(2 * unit * float64(uint64(1)<<level))
	if int(w.level[v]) != level+1 {
		w.level[v] = uint8(level + 1)
		w.queues[level].nodes = append(w.queues[level].nodes, v)
		w.occupied |= 1 << level
		w.entries++
	}
}

// take returns the node that has waited longest at the highest level. The caller must file it again.
func (w *worklist) take() (v int32, level int, ok bool) {
	for w.occupied != 0 {
		level = bits.Len64(w.occupied) - 1
		q := &w.queues[level]
		v = q.nodes[q.next]
		q.next++
		w.entries--
		if 2*q.next >= len(q.nodes) {
			q.nodes = q.nodes[:copy(q.nodes, q.nodes[q.next:])]
			q.next = 0
		}
		if len(q.nodes) == 0 {
			w.occupied &^= 1 << level
		}

		if int(w.level[v]) == level+1 {
			w.level[v] = 0
			return v, level, true
		}
	}
	return 0, 0, false
}

func (w *worklist) clear() {
	clear(w.level)
	*w = worklist{bar: w.bar, level: w.level}
}
