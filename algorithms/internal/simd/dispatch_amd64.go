//go:build !purego

package simd

import (
	"math"
	"math/bits"
	"unsafe"

	"golang.org/x/sys/cpu"
)

// laneMasks spreads the bits of a byte over eight lanes, for the AVX2 routines.
var laneMasks [256][8]uint64

// keptFirst lists the places of a byte's set bits.
var keptFirst [256][8]uint32

func init() {
	for mask := range laneMasks {
		kept := keptFirst[mask][:0]
		for lane := range 8 {
			if mask>>lane&1 == 1 {
				laneMasks[mask][lane] = math.MaxUint64
				kept = append(kept, uint32(lane))
			}
		}
	}
}

// Available lists the sets that this processor can run, slowest first.
func Available() []Set {
	switch x := &cpu.X86; {
	case !x.HasAVX2 || !x.HasFMA:
		return []Set{Portable}
	case !x.HasAVX512F || !x.HasAVX512DQ || !x.HasAVX512VL || !x.HasBMI2:
		return []Set{Portable, AVX2}
	}
	return []Set{Portable, AVX2, AVX512}
}

func (s Set) expand(t *Trace, level []Visit, offsets, targets []int32, seen []uint32) int {
	if s == Portable || len(level) == 0 {
		return expand(t, level, offsets, targets, seen)
	}
	heads := t.Heads[len(t.Heads):cap(t.Heads)]
	lanes := t.Lanes[len(t.Lanes):cap(t.Lanes)]
	routine := expandAVX2
	if s == AVX512 {
		routine = expandAVX512
	}
	return routine(&level[0].Node, len(level), &offsets[0], unsafe.SliceData(targets), &seen[0], &heads[0], &lanes[0])
}

func (s Set) count(t *Trace, rows []Row) {
	if s == Portable || len(t.Visits) == 0 {
		count(t, rows)
		return
	}
	routine := countAVX2
	if s == AVX512 {
		routine = countAVX512
	}
	routine(&rows[0], &t.Visits[0].Node, len(t.Visits), unsafe.SliceData(t.Heads), unsafe.SliceData(t.Lanes))
}

func (s Set) credit(t *Trace, visits []Visit, rows []Row, w Weights, out []float64, perLink bool) {
	if s == Portable || len(visits) == 0 {
		credit(t, visits, rows, w, out, perLink)
		return
	}
	routine := creditNodesAVX2
	switch {
	case s == AVX512 && perLink:
		routine = creditLinksAVX512
	case s == AVX512:
		routine = creditNodesAVX512
	case perLink:
		routine = creditLinksAVX2
	}
	routine(
		&rows[0],
		&visits[len(visits)-1].Node,
		len(visits),
		unsafe.SliceData(t.Heads),
		unsafe.SliceData(t.Lanes),
		len(t.Heads),
		w.AsSource,
		&w.AsTarget[0],
		unsafe.SliceData(out),
	)
}

// pull is bound by memory, so AVX2 serves for AVX-512 too.
func (s Set) pull(nodes, offsets, targets []int32, frontier, seen, next []uint64) int {
	if s == Portable || len(nodes) == 0 {
		return pull(nodes, offsets, targets, frontier, seen, next)
	}
	return pullAVX2(&nodes[0], len(nodes), &offsets[0], unsafe.SliceData(targets), &frontier[0], &seen[0], &next[0])
}

// fewLanes are quicker one by one than as whole rows.
const fewLanes = 3

// relax has no AVX-512 routine.
func (s Set) relax(
	from *Row,
	lanes uint32,
	heads []int32,
	lengths []float64,
	slack float64,
	rows []Row,
	out []Offer,
) int {
	if s == Portable || bits.OnesCount32(lanes) <= fewLanes {
		return relax(from, lanes, heads, lengths, slack, rows, out)
	}
	return relaxAVX2(from, lanes, &heads[0], &lengths[0], len(heads), slack, &rows[0], &out[0].Head)
}
