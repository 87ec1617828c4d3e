package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

func text(name, signature string) {
	build.TEXT(name, build.NOSPLIT, signature)
	build.Pragma("noescape")
}

func count(set isa) {
	text("count"+set.name(), "func(rows *[32]float64, visits *uint32, n int, heads *int32, lanes *uint32)")
	rows := param("rows")
	visit := param("visits")
	n := param("n")
	heads, lanes := param("heads"), param("lanes")
	set.prepare()

	repeat("visit", n, func() {
		row := rowOf(rows, at(visit, visitNode))
		sigma := make([]reg.VecVirtual, set.parts())
		for part := range sigma {
			sigma[part] = set.vector()
			build.VMOVUPD(partOf(set, row, part), sigma[part])
		}
		repeat("link", load32(at(visit, visitLinks)), func() {
			head := rowOf(rows, at(heads, 0))
			set.selectLanes(at(lanes, 0))
			for part := range sigma {
				set.addTo(part, partOf(set, head, part), sigma[part])
			}
			build.ADDQ(operand.U8(4), heads)
			build.ADDQ(operand.U8(4), lanes)
		})
		build.ADDQ(operand.U8(visitSize), visit)
	})
	finish()
}

// accumulate walks backwards: visits points at the last visit, and link counts
// down from the number of links.
func accumulate(set isa, perLink bool) {
	name := "creditNodes"
	if perLink {
		name = "creditLinks"
	}
	text(name+set.name(), "func(rows *[32]float64, visits *uint32, n int, heads *int32, lanes *uint32, links int, "+
		"asSource *[32]float64, asTarget, out *float64)")
	rows := param("rows")
	visit := param("visits")
	n := param("n")
	heads := param("heads")
	lanes := param("lanes")
	link := param("links")
	asSource := param("asSource")
	asTarget := param("asTarget")
	out := param("out")
	set.prepare()

	repeat("visit", n, func() {
		row := rowOf(rows, at(visit, visitNode))
		onward := make([]reg.VecVirtual, set.parts())
		for part := range onward {
			onward[part] = zero(set)
		}
		// credit adds x * sigma * asSource to sum.
		credit := func(part int, x, sum reg.VecVirtual) {
			product := set.vector()
			build.VMULPD(partOf(set, row, part), x, product)
			build.VFMADD231PD(partOf(set, asSource, part), product, sum)
		}
		repeat("link", load32(at(visit, visitLinks)), func() {
			build.DECQ(link)
			head := rowOf(rows, item(heads, link, 4))
			set.selectLanes(item(lanes, link, 4))
			if !perLink {
				for part := range onward {
					set.addFrom(part, partOf(set, head, part), onward[part])
				}
				return
			}
			flow := zero(set)
			for part := range onward {
				x := set.load(part, partOf(set, head, part))
				build.VADDPD(x, onward[part], onward[part])
				credit(part, x, flow)
			}
			build.VMOVSD(total(set, flow), item(out, link, 8))
		})

		node := load32(at(visit, visitNode))
		if !perLink {
			dependency := zero(set)
			for part := range onward {
				credit(part, onward[part], dependency)
			}
			sum := total(set, dependency)
			build.VADDSD(item(out, node, 8), sum, sum)
			build.VMOVSD(sum, item(out, node, 8))
		}
		weight := set.vector()
		build.VBROADCASTSD(item(asTarget, node, 8), weight)
		set.selectLanes(at(visit, visitLanes))
		for part := range onward {
			slot := set.vector()
			build.VDIVPD(partOf(set, row, part), weight, slot)
			build.VADDPD(onward[part], slot, slot)
			set.store(part, partOf(set, row, part), slot)
		}
		build.SUBQ(operand.U8(visitSize), visit)
	})
	finish()
}

func pullAVX2() {
	const lanesShift = 6 // Eight words.
	text("pullAVX2", "func(nodes *int32, n int, offsets, targets *int32, frontier, seen, next *uint64) int")
	nodes := param("nodes")
	n := param("n")
	offsets := param("offsets")
	targets := param("targets")
	frontier := param("frontier")
	seen := param("seen")
	next := param("next")
	read, kept := build.GP64(), build.GP64()
	build.MOVQ(nodes, read)
	build.XORQ(kept, kept)

	repeat("node", n, func() {
		node := load32(at(read, 0))
		build.MOVL(node.As32(), item(nodes, kept, 4))
		arc := load32(item(offsets, node, 4))
		left := load32(item(offsets, node, 4).Offset(4))
		build.SUBQ(arc, left)
		halves := []reg.VecVirtual{zero(&avx2{}), zero(&avx2{})}
		repeat("arc", left, func() {
			row := load32(item(targets, arc, 4))
			build.SHLQ(operand.U8(lanesShift), row)
			for i, half := range halves {
				build.VPOR(item(frontier, row, 1).Offset(32*i), half, half)
			}
			build.INCQ(arc)
		})
		build.SHLQ(operand.U8(lanesShift), node)
		for i, half := range halves {
			old := build.YMM()
			build.VMOVDQU(item(seen, node, 1).Offset(32*i), old)
			build.VPANDN(half, old, half)
			build.VMOVDQU(half, item(next, node, 1).Offset(32*i))
		}
		found := build.GP64()
		build.XORQ(found, found)
		build.VPOR(halves[0], halves[1], halves[0])
		build.VPTEST(halves[0], halves[0])
		build.SETNE(found.As8())
		build.ADDQ(found, kept)
		build.ADDQ(operand.U8(4), read)
	})
	build.Store(kept, build.ReturnIndex(0))
	finish()
}
