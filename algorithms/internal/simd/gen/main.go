// Command gen writes the assembly of package simd. It is a module of its own so
// that avo stays out of Perron's dependencies. The portable functions in
// package simd define what each routine does.
package main

import (
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// These mirror the layout of simd.Visit and simd.Row.
const (
	visitSize  = 12
	visitNode  = 0
	visitLanes = 4
	visitLinks = 8
	rowShift   = 8
)

// An isa emits the vector steps for one instruction set. A row of 32 lanes
// spans several registers, its parts.
type isa interface {
	name() string
	parts() int
	vector() reg.VecVirtual
	// prepare runs once at the top of a routine.
	prepare()
	// selectLanes makes the 32-bit mask in memory govern the steps below.
	selectLanes(mask operand.Mem)
	// addTo adds the selected lanes of x to memory.
	addTo(part int, row operand.Mem, x reg.VecVirtual)
	// load reads the selected lanes, and zero in the others.
	load(part int, row operand.Mem) reg.VecVirtual
	// addFrom adds the selected lanes in memory to sum.
	addFrom(part int, row operand.Mem, sum reg.VecVirtual)
	// store writes the selected lanes of x.
	store(part int, row operand.Mem, x reg.VecVirtual)
	// narrow adds the halves of x until it fits 256 bits.
	narrow(x reg.VecVirtual) reg.Register
}

func main() {
	build.ConstraintExpr("!purego")
	expandAVX512()
	expandAVX2()
	pullAVX2()
	relaxAVX2()
	for _, set := range []isa{&avx512{}, &avx2{}} {
		count(set)
		accumulate(set, false)
		accumulate(set, true)
	}
	build.Generate()
}

func param(name string) reg.Register { return build.Load(build.Param(name), build.GP64()) }

func at(base reg.Register, offset int) operand.Mem { return operand.Mem{Base: base, Disp: offset} }

func item(base, index reg.Register, size uint8) operand.Mem {
	return operand.Mem{Base: base, Index: index, Scale: size}
}

func load32(from operand.Mem) reg.GPVirtual {
	r := build.GP64()
	build.MOVL(from, r.As32())
	return r
}

func rowOf(rows reg.Register, node operand.Mem) reg.GPVirtual {
	row := load32(node)
	build.SHLQ(operand.U8(rowShift), row)
	build.ADDQ(rows, row)
	return row
}

func partOf(set isa, row reg.Register, part int) operand.Mem {
	return at(row, part*(1<<rowShift)/set.parts())
}

// repeat emits body, to be run n times; it counts n down.
func repeat(label string, n reg.Register, body func()) {
	build.TESTQ(n, n)
	build.JZ(operand.LabelRef(label + "Done"))
	build.Label(label)
	body()
	build.DECQ(n)
	build.JNZ(operand.LabelRef(label))
	build.Label(label + "Done")
}

func zero(set isa) reg.VecVirtual {
	x := set.vector()
	build.VXORPD(x, x, x)
	return x
}

// total adds up the lanes of x, which it spoils.
func total(set isa, x reg.VecVirtual) reg.Register {
	sum, high := build.XMM(), build.XMM()
	wide := set.narrow(x)
	build.VEXTRACTF128(operand.U8(1), wide, high)
	build.VADDPD(x.AsX(), high, sum)
	build.VUNPCKHPD(sum, sum, high)
	build.VADDSD(high, sum, sum)
	return sum
}

func finish() {
	build.VZEROUPPER()
	build.RET()
}
