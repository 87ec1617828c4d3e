package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These mirror the layout of simd.Offer.
const (
	offerSize  = 16
	offerLanes = 4
	offerLeast = 8
)

// Predicates of VCMPPD.
const (
	atMost    = 0x12
	notAtMost = 0x16 // True of NaN.
)

// relaxAVX2 puts NaN in the lanes that take no part. That fails every
// comparison, and VMINPD passes over it if it is the middle operand.
func relaxAVX2() {
	const signature = "func(from *[32]float64, lanes uint32, heads *int32, lengths *float64, n int, " +
		"slack float64, rows *[32]float64, out *int32) int"
	text("relaxAVX2", signature)
	set := &avx2{}
	from := param("from")
	heads := param("heads")
	lengths := param("lengths")
	n := param("n")
	rows := param("rows")
	out := param("out")
	slack := build.YMM()
	build.VBROADCASTSD(build.Load(build.Param("slack"), build.XMM()), slack)
	idle := build.GP32()
	idleMask := build.AllocLocal(8)
	build.Load(build.Param("lanes"), idle)
	build.NOTL(idle)
	build.MOVL(idle, idleMask)
	set.prepare()
	set.selectLanes(idleMask)
	distances := make([]reg.VecVirtual, set.parts())
	for part := range distances {
		distances[part] = set.selection(part)
		build.VORPD(partOf(set, from, part), distances[part], distances[part])
	}
	offers := build.GP64()
	build.XORQ(offers, offers)

	repeat("arc", n, func() {
		row := rowOf(rows, at(heads, 0))
		length := build.YMM()
		build.VBROADCASTSD(at(lengths, 0), length)
		compare := func(part int, predicate uint8) (through, outcome reg.VecVirtual) {
			through, outcome = build.YMM(), build.YMM()
			build.VADDPD(distances[part], length, through)
			build.VMULPD(partOf(set, row, part), slack, outcome)
			build.VCMPPD(operand.U8(predicate), outcome, through, outcome)
			return through, outcome
		}

		// On a dense graph most offers lose in every lane, which takes half the steps to see.
		_, anyWins := compare(0, atMost)
		for part := 1; part < set.parts(); part++ {
			_, wins := compare(part, atMost)
			build.VORPD(wins, anyWins, anyWins)
		}
		build.VTESTPD(anyWins, anyWins)
		build.JZ(operand.LabelRef("next"))

		least, lost := build.YMM(), build.GP32()
		build.VBROADCASTSD(infinity(), least)
		build.XORL(lost, lost)
		for part := set.parts() - 1; part >= 0; part-- {
			through, loses := compare(part, notAtMost)
			bits := build.GP32()
			build.VMOVMSKPD(loses, bits)
			build.SHLL(operand.U8(4), lost)
			build.ORL(bits, lost)
			build.VORPD(through, loses, loses)
			build.VMINPD(least, loses, least)
			build.VMINPD(partOf(set, row, part), through, through)
			build.VMOVUPD(through, partOf(set, row, part))
		}
		high := build.XMM()
		build.VEXTRACTF128(operand.U8(1), least, high)
		build.VMINPD(high, least.AsX(), least.AsX())
		build.VUNPCKHPD(least.AsX(), least.AsX(), high)
		build.VMINSD(high, least.AsX(), high)
		build.NOTL(lost)
		build.MOVL(load32(at(heads, 0)).As32(), at(out, 0))
		build.MOVL(lost, at(out, offerLanes))
		build.VMOVSD(high, at(out, offerLeast))
		build.ADDQ(operand.U8(offerSize), out)
		build.INCQ(offers)

		build.Label("next")
		build.ADDQ(operand.U8(4), heads)
		build.ADDQ(operand.U8(8), lengths)
	})
	build.Store(offers, build.ReturnIndex(0))
	finish()
}

func infinity() operand.Mem { return build.ConstData("infinity", operand.U64(0x7ff<<52)) }
