// Package graph is the immutable in-memory graph that every kernel reads, and
// the difference between two versions of one. A [Graph] is packed, for passes over
// all of it. A [Live] graph takes changes at their own cost, for kernels that follow them.
//
// Nodes are numbered from 0. Arcs are held in compressed sparse rows, each row
// sorted by target and then by weight. An undirected edge is two arcs, and a
// self-loop one. Slices that a Graph returns are its own: do not write to them.
package graph

import (
	"cmp"
	"iter"
	"slices"
	"sync/atomic"

	"github.com/perron-graph/perron/algorithms/state"
)

// Kind says which way edges run and which numbers they carry.
type Kind struct {
	Directed bool
	Weighted bool
	Costed   bool // Edges carry a second number beside the weight, such as the energy they use.
}

// An Edge joins two nodes. Weight and Cost read as 1 in a graph without them.
type Edge struct {
	From, To     int32
	Weight, Cost float64
}

func compareEdges(a, b Edge) int {
	if a.From != b.From {
		return cmp.Compare(a.From, b.From)
	}
	if a.To != b.To {
		return cmp.Compare(a.To, b.To)
	}
	return cmp.Or(cmp.Compare(a.Weight, b.Weight), cmp.Compare(a.Cost, b.Cost))
}

// A Graph may have self-loops and parallel edges. It is safe for concurrent use.
type Graph struct {
	kind    Kind
	offsets []int32
	targets []int32
	weights []float64
	costs   []float64
	census  census
	reverse atomic.Pointer[Graph] // Built on first use.
}

// Kind returns the kind that the graph was built with.
func (g *Graph) Kind() Kind { return g.kind }

// Directed reports whether edges run one way only.
func (g *Graph) Directed() bool { return g.kind.Directed }

// Weighted reports whether edges have weights.
func (g *Graph) Weighted() bool { return g.kind.Weighted }

// Nodes returns the number of nodes.
func (g *Graph) Nodes() int { return len(g.offsets) - 1 }

// Arcs returns the number of arcs.
func (g *Graph) Arcs() int { return len(g.targets) }

// Edges returns the number of edges, loops and parallel edges included.
func (g *Graph) Edges() int { return g.census.edges(g.kind, g.Arcs()) }

// DistinctEdges returns the number of edges when parallel ones count once.
func (g *Graph) DistinctEdges() int { return g.census.distinctEdges(g.kind, g.Arcs()) }

// Degree returns the number of arcs that leave v.
func (g *Graph) Degree(v int32) int { return int(g.offsets[v+1] - g.offsets[v]) }

// Out returns the targets of the arcs that leave v.
func (g *Graph) Out(v int32) []int32 { return g.targets[g.offsets[v]:g.offsets[v+1]] }

// Span returns the numbers of the arcs that leave v: first up to, but not including, end.
func (g *Graph) Span(v int32) (first, end int32) { return g.offsets[v], g.offsets[v+1] }

// Rows returns the arrays behind Span and Out, for inner loops.
func (g *Graph) Rows() (offsets, targets []int32) { return g.offsets, g.targets }

// Weights returns every arc's weight, or nothing if the graph has none.
func (g *Graph) Weights() []float64 { return g.weights }

// Costs returns every arc's cost, or nothing if the graph has none.
func (g *Graph) Costs() []float64 { return g.costs }

// Weight returns one arc's weight.
func (g *Graph) Weight(arc int32) float64 {
	if !g.kind.Weighted {
		return 1
	}
	return g.weights[arc]
}

// Strength returns the total weight of the arcs that leave v.
func (g *Graph) Strength(v int32) float64 {
	if !g.kind.Weighted {
		return float64(g.Degree(v))
	}
	sum := 0.0
	for _, w := range g.weights[g.offsets[v]:g.offsets[v+1]] {
		sum += w
	}
	return sum
}

// Find returns the number of the lightest arc from u to v.
func (g *Graph) Find(u, v int32) (arc int32, ok bool) {
	i, ok := slices.BinarySearch(g.Out(u), v)
	return g.offsets[u] + int32(i), ok
}

// All yields each edge once, with the number of its arc. An undirected edge
// comes as the arc from its lower end.
func (g *Graph) All() iter.Seq2[int32, Edge] {
	return func(yield func(int32, Edge) bool) {
		for u := range int32(g.Nodes()) {
			for arc, end := g.Span(u); arc < end; arc++ {
				if (g.kind.Directed || u <= g.targets[arc]) && !yield(arc, g.edge(u, arc)) {
					return
				}
			}
		}
	}
}

func (g *Graph) edge(from, arc int32) Edge {
	e := Edge{From: from, To: g.targets[arc], Weight: g.Weight(arc), Cost: 1}
	if g.kind.Costed {
		e.Cost = g.costs[arc]
	}
	return e
}

// Reverse returns the graph with every arc turned round: g itself if undirected.
func (g *Graph) Reverse() *Graph {
	if !g.kind.Directed {
		return g
	}
	if g.reverse.Load() == nil {
		r := g.transpose()
		r.census = g.census
		r.reverse.Store(g)
		g.reverse.CompareAndSwap(nil, r)
	}
	return g.reverse.Load()
}

// Fields describes the graph that p points to, so that it can travel with a
// task. If *p is nil, it is set to an empty graph to decode into.
func Fields(name string, p **Graph) []state.Field {
	if *p == nil {
		*p = new(Graph)
	}
	g := *p
	return state.Nested(name, []state.Field{
		state.Value("directed", &g.kind.Directed),
		state.Value("weighted", &g.kind.Weighted),
		state.Value("costed", &g.kind.Costed),
		state.Slice("offsets", &g.offsets),
		state.Slice("targets", &g.targets),
		state.Slice("weights", &g.weights),
		state.Slice("costs", &g.costs),
		state.Value("loops", &g.census.loops),
		state.Value("repeats", &g.census.repeats),
		state.Value("repeated_loops", &g.census.repeatedLoops),
	})
}

// A census counts the arcs that keep a graph from being simple.
type census struct {
	loops         int64
	repeats       int64 // Arcs parallel to the arc before them.
	repeatedLoops int64
}

func (c census) edges(kind Kind, arcs int) int {
	if kind.Directed {
		return arcs
	}
	return (arcs + int(c.loops)) / 2
}

func (c census) distinctEdges(kind Kind, arcs int) int {
	return census{loops: c.loops - c.repeatedLoops}.edges(kind, arcs-int(c.repeats))
}

// isSimple reports whether a simplification would change nothing.
func (c census) isSimple(how Simplification) bool {
	return c.repeats == 0 && (!how.DropLoops || c.loops == 0)
}

// count adds (sign 1) or takes away (sign -1) the row of node u.
func (c *census) count(u int32, row []int32, sign int64) {
	previous := int32(-1)
	for _, v := range row {
		if v == u {
			c.loops += sign
		}
		if v == previous {
			c.repeats += sign
			if v == u {
				c.repeatedLoops += sign
			}
		}
		previous = v
	}
}
