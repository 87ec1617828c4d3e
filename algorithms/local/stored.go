package local

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// A shape counts a stage's kinds of constraint. One that belongs to an edge is
// held by the arc from the lower end, and is an empty row on the other.
type shape struct{ perArc, perNode int }

var shapes = [2]shape{{perArc: 5, perNode: 1}, {perArc: 7, perNode: 3}}

// stored is a stage's point in the graph's own numbering. Plane 0 holds the
// unknowns, and each further plane the multipliers of one kind of constraint.
type stored struct {
	byArc  [8][]float64
	byNode [4][]float64
	omega  []float64 // The step ratio of each node's component; 0 for a new node.
}

func (s *stored) allocate(shape shape, g *graph.Graph) {
	for p := range shape.perArc + 1 {
		s.byArc[p] = make([]float64, g.Arcs())
	}
	for p := range shape.perNode + 1 {
		s.byNode[p] = make([]float64, g.Nodes())
	}
	s.omega = make([]float64, g.Nodes())
}

func (s *stored) carry(shape shape, d *graph.Delta) {
	for p := range shape.perArc + 1 {
		s.byArc[p] = graph.CarryArcs(d, s.byArc[p])
	}
	for p := range shape.perNode + 1 {
		s.byNode[p] = graph.Narrow(d, graph.Widen(d, s.byNode[p], 0))
	}
	s.omega = graph.Narrow(d, graph.Widen(d, s.omega, 0))
}

func (s *stored) clearNode(v int32) {
	for _, plane := range append(s.byNode[:], s.omega) {
		if len(plane) > 0 {
			plane[v] = 0
		}
	}
}

func (s *stored) clearMultipliers() {
	for _, plane := range slices.Concat(s.byArc[1:], s.byNode[1:]) {
		clear(plane)
	}
	clear(s.omega)
}

func (s *stored) fields(shape shape) []state.Field {
	fields := []state.Field{state.Slice("omega", &s.omega)}
	for p := range shape.perArc + 1 {
		fields = append(fields, state.Slice(fmt.Sprint("arcs", p), &s.byArc[p]))
	}
	for p := range shape.perNode + 1 {
		fields = append(fields, state.Slice(fmt.Sprint("nodes", p), &s.byNode[p]))
	}
	return fields
}

// link pairs each entry of a component's point with its stored place.
func (s *stored) link(shape shape, c *component, u *point, move func(inPoint, inStore *float64)) {
	over := func(vector []float64, planes [][]float64, places []int32) (rest []float64) {
		for _, plane := range planes {
			for i, place := range places {
				move(&vector[i], &plane[place])
			}
			vector = vector[len(places):]
		}
		return vector
	}

	// In both vectors the arcs come first, and then the nodes.
	nodeUnknowns := over(u.z, s.byArc[:1], c.arcs)
	over(nodeUnknowns, s.byNode[:1], c.nodes)
	nodeMultipliers := over(u.y, s.byArc[1:1+shape.perArc], c.arcs)
	over(nodeMultipliers, s.byNode[1:1+shape.perNode], c.nodes)
}

func (s *stored) gather(shape shape, c *component) *point {
	u := &point{
		z: make([]float64, len(c.arcs)+len(c.nodes)),
		y: make([]float64, shape.perArc*len(c.arcs)+shape.perNode*len(c.nodes)),
	}
	s.link(shape, c, u, func(inPoint, inStore *float64) { *inPoint = *inStore })

	for _, v := range c.nodes {
		omega := s.omega[v]
		if u.omega == 0 {
			u.omega = omega
		} else if omega != 0 && omega != u.omega { // Components have merged.
			u.omega = 0
			break
		}
	}
	return u
}

func (s *stored) scatter(shape shape, c *component, u *point) {
	s.link(shape, c, u, func(inPoint, inStore *float64) { *inStore = *inPoint })
	for _, v := range c.nodes {
		s.omega[v] = u.omega
	}
}
