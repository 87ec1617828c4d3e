// Package simd holds the inner loops of multi-source Brandes, which advances 32
// sources together, one in each lane of a vector, and of bit-parallel search.
// Every loop exists in portable Go, which defines it, and in assembly.
//
// The assembly checks no bounds: node numbers must lie within the slices given.
package simd

//go:generate go run -C gen . -out ../loops_amd64.s -stubs ../loops_amd64.go -pkg simd

import (
	"fmt"
	"os"
	"strings"
)

// Lanes is the number of sources that advance together.
const Lanes = 32

// A Row holds one number for each lane.
type Row = [Lanes]float64

// A Visit is a node that the sources in Lanes reach at one level.
type Visit struct {
	Node  uint32
	Lanes uint32
	Links uint32 // How many links leave it.
}

// A Trace records a search: its visits level by level, and in the same order
// their links. A link is an arc that lies on a shortest path for some lanes.
type Trace struct {
	Visits []Visit
	Heads  []int32  // Where each link leads.
	Lanes  []uint32 // The lanes for which it is on a shortest path.
}

// Overrun is how much spare capacity Expand needs beyond one link for each arc.
const Overrun = 16

// A Set is an instruction set.
type Set uint8

// The instruction sets, slowest first.
const (
	Portable Set = iota
	AVX2
	AVX512
)

func (s Set) String() string { return [...]string{"off", "avx2", "avx512"}[s] }

// Chosen returns the set that PERRON_SIMD names, or else the fastest available.
func Chosen() (Set, error) {
	sets := Available()
	best := sets[len(sets)-1]
	name := strings.ToLower(os.Getenv("PERRON_SIMD"))
	if name == "" {
		return best, nil
	}

	for set := Portable; set <= AVX512; set++ {
		if set.String() != name {
			continue
		}
		if int(set) >= len(sets) {
			const format = "PERRON_SIMD=%s, but the best that this processor and build can do is %s"
			return Portable, fmt.Errorf(format, name, best)
		}
		return set, nil
	}
	return Portable, fmt.Errorf("PERRON_SIMD is %q; it must be avx512, avx2 or off", name)
}
