// Package paths computes the measures that rest on shortest paths: betweenness
// of nodes and edges, load, the closeness family, and distances themselves.
//
// Every function wants a graph without parallel edges or loops, whose weights,
// if any, are positive and finite lengths. Two lengths tie when they agree to a
// relative 1e-10.
//
// The exact measures resume from their scores alone. Only pairs with one end on
// each side of a changed edge can be affected, so searching from the smaller
// side, in the old graph and the new, corrects every score.
package paths

import "github.com/perron-graph/perron/algorithms/internal/simd"

// tie is the relative difference within which two lengths are equal.
const tie = 1e-10

// SIMD names the instructions that the unweighted kernels run on: "avx512", "avx2" or
// "off". The environment variable PERRON_SIMD forces one.
func SIMD() (string, error) {
	set, err := simd.Chosen()
	return set.String(), err
}
