package local

import (
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A component is a connected simple graph with its own numbering.
type component struct {
	nodes, arcs []int32 // Their numbers in the whole graph.
	offsets     []int32
	from, to    []int32
	back        []int32 // For arc ij, the arc ji.

	// For arc ij, near[nearOffsets[ij]:nearOffsets[ij+1]] are the arcs jk that do
	// not lead away from i: ji itself, and those to common neighbours.
	nearOffsets []int
	near        []int32
}

// split lists each component's nodes, and gives each node's place in its list.
func split(g *graph.Graph) (members [][]int32, number []int32) {
	of, count := g.WeakComponents()
	members = make([][]int32, count)
	number = make([]int32, g.Nodes())
	for v, c := range of {
		number[v] = int32(len(members[c]))
		members[c] = append(members[c], int32(v))
	}
	return members, number
}

func newComponent(g *graph.Graph, nodes, number []int32) *component {
	c := &component{nodes: nodes, offsets: []int32{0}, nearOffsets: []int{0}}
	for i, u := range nodes {
		first, _ := g.Span(u)
		for k, v := range g.Out(u) {
			if v != u && (k == 0 || v != g.Out(u)[k-1]) {
				c.arcs = append(c.arcs, first+int32(k))
				c.from = append(c.from, int32(i))
				c.to = append(c.to, number[v])
			}
		}
		c.offsets = append(c.offsets, int32(len(c.arcs)))
	}

	// List each arc's near arcs.
	for ij, j := range c.to {
		i := c.from[ij]
		ji, _ := c.find(j, i)
		c.back = append(c.back, ji)
		c.near = append(c.near, ji)
		fewer := i // Walking the shorter list keeps a hub from costing its degree squared.
		if c.degree(j) < c.degree(i) {
			fewer = j
		}
		for _, k := range c.out(fewer) {
			jk, ok := c.find(j, k)
			if !ok {
				continue
			}
			if _, ok := c.find(i, k); ok {
				c.near = append(c.near, jk)
			}
		}
		c.nearOffsets = append(c.nearOffsets, len(c.near))
	}
	return c
}

func (c *component) out(i int32) []int32    { return c.to[c.offsets[i]:c.offsets[i+1]] }
func (c *component) degree(i int32) float64 { return float64(c.offsets[i+1] - c.offsets[i]) }
func (c *component) nearArcs(ij int) []int32 {
	return c.near[c.nearOffsets[ij]:c.nearOffsets[ij+1]]
}

func (c *component) find(i, j int32) (arc int32, ok bool) {
	k, ok := slices.BinarySearch(c.out(i), j)
	return c.offsets[i] + int32(k), ok
}

// total sets each node's sum over the arcs that leave it.
func (c *component) total(byArc, byNode []float64) {
	for i := range byNode {
		sum := 0.0
		for _, x := range byArc[c.offsets[i]:c.offsets[i+1]] {
			sum += x
		}
		byNode[i] = sum
	}
}

// farnessTie is how near two values of F must be for solver noise to decide between them.
const farnessTie = 0.01

// anchor turns F into closeness. The constraints fix only differences of F, so
// Wang's 5.19 has both signs; one search from the node of least F gives the level.
func (c *component) anchor(f, closeness []float64) {
	least := slices.Min(f)
	a := slices.IndexFunc(f, func(x float64) bool { return x <= least+farnessTie })

	// Search breadth first for that node's true farness.
	depth := make([]int, len(f)) // The distance plus one.
	depth[a] = 1
	farness := 0
	for queue := []int32{int32(a)}; len(queue) > 0; queue = queue[1:] {
		i := queue[0]
		for _, j := range c.out(i) {
			if depth[j] == 0 {
				depth[j] = depth[i] + 1
				farness += depth[i]
				queue = append(queue, j)
			}
		}
	}

	others := float64(len(f) - 1)
	for i, v := range c.nodes {
		closeness[v] = others / max(others, f[i]-f[a]+float64(farness))
	}
}
