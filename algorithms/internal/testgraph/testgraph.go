// Package testgraph makes seeded random graphs and changes for the kernels' tests.
package testgraph

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// EachKind runs a subtest, with its own seeded generator, for each mix of directed and weighted.
func EachKind(t *testing.T, test func(t *testing.T, kind graph.Kind, rng *rand.Rand)) {
	for i, kind := range []graph.Kind{{}, {Directed: true}, {Weighted: true}, {Directed: true, Weighted: true}} {
		t.Run(fmt.Sprintf("directed=%v,weighted=%v", kind.Directed, kind.Weighted), func(t *testing.T) {
			test(t, kind, rand.New(rand.NewPCG(uint64(i), 1)))
		})
	}
}

// Trials returns how many random cases to try: all, or under -short a fifth.
func Trials(all int) int {
	if testing.Short() {
		return (all + 4) / 5
	}
	return all
}

// Edges draws m edges, loops and repeats included. Weights are tenths, so ties
// are common and hidden by rounding.
func Edges(rng *rand.Rand, n, m int) []graph.Edge {
	edges := make([]graph.Edge, m)
	for i := range edges {
		edges[i] = graph.Edge{From: rng.Int32N(int32(n)), To: rng.Int32N(int32(n)), Weight: float64(1+rng.IntN(4)) / 10}
	}
	return edges
}

// Random returns a graph of up to maxNodes nodes, from a sparse forest to a dense tangle.
func Random(rng *rand.Rand, kind graph.Kind, maxNodes int, how graph.Simplification) *graph.Graph {
	n := 1 + rng.IntN(maxNodes)
	return graph.New(kind, n, Edges(rng, n, rng.IntN(1+n*(1+rng.IntN(4))))).Simplify(how)
}

// Change removes, adds and reweighs a few edges, and lets nodes come and go.
// The delta insists on resuming.
func Change(rng *rand.Rand, g *graph.Graph, how graph.Simplification) *graph.Delta {
	var arrived, departed []int32
	number := make([]int32, g.Nodes())
	var wide, n int32
	for v := range number {
		if rng.IntN(3*g.Nodes()) == 0 {
			arrived = append(arrived, wide)
			wide++
			n++
		}
		number[v] = n
		if v > 0 && rng.IntN(3*g.Nodes()) == 0 {
			departed = append(departed, wide)
			number[v] = -1
		} else {
			n++
		}
		wide++
	}

	edges := Edges(rng, int(n), rng.IntN(3))
	for _, e := range g.All() {
		e.From, e.To = number[e.From], number[e.To]
		if rng.IntN(g.Edges()) == 0 {
			e.Weight = float64(1+rng.IntN(4)) / 10
		}
		if e.From >= 0 && e.To >= 0 && rng.IntN(g.Edges()) != 0 {
			edges = append(edges, e)
		}
	}

	d := graph.Diff(g, graph.New(g.Kind(), int(n), edges).Simplify(how), arrived, departed)
	d.Insist = true
	return d
}

// Grid returns an undirected square grid.
func Grid(side int32) *graph.Graph {
	var edges []graph.Edge
	for v := range side * side {
		if v%side > 0 {
			edges = append(edges, graph.Edge{From: v - 1, To: v})
		}
		if v >= side {
			edges = append(edges, graph.Edge{From: v - side, To: v})
		}
	}
	return graph.New(graph.Kind{}, int(side*side), edges)
}

// Copy sends a holder through its encoded form into a zero one.
func Copy(t *testing.T, to, from state.Holder) {
	t.Helper()
	source := from.Fields()
	for i, field := range to.Fields() {
		if err := field.Decode(source[i].Encode()); err != nil {
			t.Fatal(err)
		}
	}
}

// Agree fails unless got is within a share of want's greatest value, everywhere.
func Agree(t *testing.T, got, want []float64, share float64) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("got %d values, want %d", len(got), len(want))
	}
	top := 0.0
	for _, x := range want {
		top = max(top, math.Abs(x))
	}
	for i := range want {
		if !(math.Abs(got[i]-want[i]) <= share*top) {
			t.Fatalf("value %d is %v, want %v", i, got[i], want[i])
		}
	}
}
