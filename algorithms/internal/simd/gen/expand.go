package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// expandAVX512 filters 16 arcs at a time. It stores whole vectors, so it may
// write up to 16 items past the last link.
func expandAVX512() {
	text(
		"expandAVX512",
		"func(visits *uint32, n int, offsets, targets *int32, seen *uint32, heads *int32, lanes *uint32) int",
	)
	visit, n := param("visits"), param("n")
	offsets := param("offsets")
	targets := param("targets")
	seen := param("seen")
	heads, lanes := param("heads"), param("lanes")
	links, ones := build.GP64(), build.GP64()
	build.XORQ(links, links)
	build.MOVQ(operand.I32(-1), ones)

	repeat("visit", n, func() {
		node := load32(at(visit, visitNode))
		arc := load32(item(offsets, node, 4))
		left := load32(item(offsets, node, 4).Offset(4))
		build.SUBQ(arc, left)
		mask := build.ZMM()
		build.VPBROADCASTD(at(visit, visitLanes), mask)
		build.MOVL(links.As32(), at(visit, visitLinks))

		build.Label("arcs")
		bits := build.GP64()
		build.MOVQ(operand.U32(16), bits)
		build.CMPQ(left, bits)
		build.CMOVQLT(left, bits)
		build.BZHIQ(bits, ones, bits)
		inRow := build.K()
		pending := build.K()
		keep := build.K()
		build.KMOVW(bits.As32(), inRow)
		build.KMOVW(bits.As32(), pending)
		head, fresh := build.ZMM(), build.ZMM()
		build.VMOVDQU32_Z(item(targets, arc, 4), inRow, head)
		build.VPXORD(fresh, fresh, fresh)
		build.VPGATHERDD(item(seen, head, 4), pending, fresh)
		build.VPANDND(mask, fresh, fresh)
		build.VPTESTMD(fresh, fresh, inRow, keep)
		build.VPCOMPRESSD_Z(head, keep, head)
		build.VPCOMPRESSD_Z(fresh, keep, fresh)
		build.VMOVDQU32(head, item(heads, links, 4))
		build.VMOVDQU32(fresh, item(lanes, links, 4))
		build.KMOVW(keep, bits.As32())
		build.POPCNTL(bits.As32(), bits.As32())
		build.ADDQ(bits, links)
		build.ADDQ(operand.U8(16), arc)
		build.SUBQ(operand.U8(16), left)
		build.JG(operand.LabelRef("arcs"))

		build.MOVL(links.As32(), bits.As32())
		build.SUBL(at(visit, visitLinks), bits.As32())
		build.MOVL(bits.As32(), at(visit, visitLinks))
		build.ADDQ(operand.U8(visitSize), visit)
	})
	build.Store(links, build.ReturnIndex(0))
	finish()
}

// expandAVX2 filters 8 arcs at a time, and packs those that it keeps by a permutation from the table keptFirst.
func expandAVX2() {
	text(
		"expandAVX2",
		"func(visits *uint32, n int, offsets, targets *int32, seen *uint32, heads *int32, lanes *uint32) int",
	)
	visit, n := param("visits"), param("n")
	offsets := param("offsets")
	targets := param("targets")
	seen := param("seen")
	heads, lanes := param("heads"), param("lanes")
	links, table := build.GP64(), build.GP64()
	build.XORQ(links, links)
	build.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·keptFirst"}, 0), table)
	const entryShift = 5
	places := build.YMM()
	none := zero(&avx2{})
	build.VMOVDQU(at(table, 255<<entryShift), places) // With all kept, that is 0 to 7.

	repeat("visit", n, func() {
		node := load32(at(visit, visitNode))
		arc := load32(item(offsets, node, 4))
		left := load32(item(offsets, node, 4).Offset(4))
		build.SUBQ(arc, left)
		mask := build.YMM()
		build.VPBROADCASTD(at(visit, visitLanes), mask)
		build.MOVL(links.As32(), at(visit, visitLinks))

		build.Label("arcs")
		inRow := build.YMM()
		head := build.YMM()
		fresh := build.YMM()
		spent := build.YMM()
		build.VMOVD(left.As32(), inRow.AsX())
		build.VPBROADCASTD(inRow.AsX(), inRow)
		build.VPCMPGTD(places, inRow, inRow)
		build.VPMASKMOVD(item(targets, arc, 4), inRow, head)
		build.VMOVDQU(mask, fresh) // Past the row's end, every lane counts as seen.
		build.VPGATHERDD(inRow, item(seen, head, 4), fresh)
		build.VPANDN(mask, fresh, fresh)
		build.VPCMPEQD(none, fresh, spent)
		kept := build.GP64()
		count := build.GP64()
		order := build.YMM()
		build.VMOVMSKPS(spent, kept.As32())
		build.XORL(operand.U32(255), kept.As32())
		build.POPCNTL(kept.As32(), count.As32())
		build.SHLL(operand.U8(entryShift), kept.As32())
		build.VMOVDQU(item(table, kept, 1), order)
		build.VPERMD(head, order, head)
		build.VPERMD(fresh, order, fresh)
		build.VMOVDQU(head, item(heads, links, 4))
		build.VMOVDQU(fresh, item(lanes, links, 4))
		build.ADDQ(count, links)
		build.ADDQ(operand.U8(8), arc)
		build.SUBQ(operand.U8(8), left)
		build.JG(operand.LabelRef("arcs"))

		build.MOVL(links.As32(), count.As32())
		build.SUBL(at(visit, visitLinks), count.As32())
		build.MOVL(count.As32(), at(visit, visitLinks))
		build.ADDQ(operand.U8(visitSize), visit)
	})
	build.Store(links, build.ReturnIndex(0))
	finish()
}
