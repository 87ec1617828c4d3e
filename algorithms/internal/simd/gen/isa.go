package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// avx512 selects lanes with a mask register for each part.
type avx512 struct {
	masks [4]reg.OpmaskVirtual
}

func (*avx512) name() string           { return "AVX512" }
func (*avx512) parts() int             { return 4 }
func (*avx512) vector() reg.VecVirtual { return build.ZMM() }
func (*avx512) prepare()               {}

func (s *avx512) selectLanes(mask operand.Mem) {
	for part := range s.masks {
		s.masks[part] = build.K()
		build.KMOVB(mask.Offset(part), s.masks[part])
	}
}

func (s *avx512) addTo(part int, row operand.Mem, x reg.VecVirtual) {
	sum := build.ZMM()
	build.VMOVUPD(row, sum)
	build.VADDPD(x, sum, s.masks[part], sum)
	build.VMOVUPD(sum, row)
}

func (s *avx512) load(part int, row operand.Mem) reg.VecVirtual {
	x := build.ZMM()
	build.VMOVUPD_Z(row, s.masks[part], x)
	return x
}

func (s *avx512) addFrom(part int, row operand.Mem, sum reg.VecVirtual) {
	build.VADDPD(row, sum, s.masks[part], sum)
}

// store blends in a register: a later load can be served from a whole store, but not from a masked one.
func (s *avx512) store(part int, row operand.Mem, x reg.VecVirtual) {
	blend := build.ZMM()
	build.VMOVUPD(row, blend)
	build.VBLENDMPD(x, blend, s.masks[part], blend)
	build.VMOVUPD(blend, row)
}

func (*avx512) narrow(x reg.VecVirtual) reg.Register {
	high := build.YMM()
	build.VEXTRACTF64X4(operand.U8(1), x, high)
	build.VADDPD(high, x.AsY(), x.AsY())
	return x.AsY()
}

// avx2 has no mask registers, so it looks each byte of a mask up in the table
// laneMasks, where it finds all ones or all zeros for eight lanes.
type avx2 struct {
	table reg.Register
	mask  operand.Mem
	entry reg.GPVirtual
}

func (*avx2) name() string           { return "AVX2" }
func (*avx2) parts() int             { return 8 }
func (*avx2) vector() reg.VecVirtual { return build.YMM() }

func (s *avx2) prepare() {
	s.table = build.GP64()
	build.LEAQ(operand.NewDataAddr(operand.Symbol{Name: "·laneMasks"}, 0), s.table)
}

func (s *avx2) selectLanes(mask operand.Mem) { s.mask = mask }

// selection loads the mask of a part. Parts must be asked for in order.
func (s *avx2) selection(part int) reg.VecVirtual {
	if part%2 == 0 {
		s.entry = build.GP64()
		build.MOVBLZX(s.mask.Offset(part/2), s.entry.As32())
		build.SHLQ(operand.U8(6), s.entry)
	}
	x := build.YMM()
	build.VMOVUPD(item(s.table, s.entry, 1).Offset(32*(part%2)), x)
	return x
}

func (s *avx2) addTo(part int, row operand.Mem, x reg.VecVirtual) {
	sum := s.selection(part)
	build.VANDPD(x, sum, sum)
	build.VADDPD(row, sum, sum)
	build.VMOVUPD(sum, row)
}

func (s *avx2) load(part int, row operand.Mem) reg.VecVirtual {
	x := s.selection(part)
	build.VANDPD(row, x, x)
	return x
}

func (s *avx2) addFrom(part int, row operand.Mem, sum reg.VecVirtual) {
	build.VADDPD(s.load(part, row), sum, sum)
}

func (s *avx2) store(part int, row operand.Mem, x reg.VecVirtual) {
	blend := build.YMM()
	build.VMOVUPD(row, blend)
	build.VBLENDVPD(s.selection(part), x, blend, blend)
	build.VMOVUPD(blend, row)
}

func (*avx2) narrow(x reg.VecVirtual) reg.Register { return x }
