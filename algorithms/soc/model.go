package soc

import (
	"fmt"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// MaxCapacity keeps the sum of a charge and an energy within 32 bits.
const MaxCapacity = 1_000_000_000

// A Model says how charge is spent and regained.
type Model struct {
	Capacity   int     // The full charge, from 1 to MaxCapacity.
	Refill     []int32 // The nodes that restore it.
	EnergyUnit float64 // If not 0, costs are divided by it and rounded up. Otherwise they must be whole.
	FreeEntry  bool    // Arcs into refill nodes use no energy, as in the authors' matrix.
}

// An EnergyError is an edge whose cost is negative, not finite, or a fraction when there is no unit.
type EnergyError struct {
	Edge graph.Edge
}

func (e *EnergyError) Error() string {
	const format = "the edge from %d to %d has energy %v, which is not a whole number of at least 0"
	return fmt.Sprintf(format, e.Edge.From, e.Edge.To, e.Edge.Cost)
}

// units returns a valid cost as whole units; one more than the capacity stands for anything greater.
func (m Model) units(cost float64) int32 {
	if m.EnergyUnit > 0 && cost > 0 {
		cost = roundUp(cost, m.EnergyUnit)
	}
	return int32(min(cost, float64(m.Capacity+1)))
}

// roundUp counts the units in a cost above zero.
// The margin keeps 2.1/0.3, which comes out a hair above 7, from costing 8.
func roundUp(cost, unit float64) float64 { return max(1, math.Ceil(cost/unit*(1-1e-14))) }

// AddedByRounding returns the share by which a [Model.EnergyUnit] raises the total cost of the edges.
func AddedByRounding(g *graph.Graph, unit float64) float64 {
	if !g.Kind().Costed || !(unit > 0) {
		return 0
	}
	var exact, rounded float64
	for _, e := range g.All() {
		if e.Cost > 0 {
			exact += e.Cost / unit
			rounded += roundUp(e.Cost, unit)
		}
	}
	if rounded <= exact {
		return 0
	}
	return (rounded - exact) / exact
}

func (m Model) check(g *graph.Graph) error {
	if m.Capacity < 1 || m.Capacity > MaxCapacity {
		return fmt.Errorf("the capacity must be from 1 to %d, not %d", MaxCapacity, m.Capacity)
	}
	if !(m.EnergyUnit >= 0) {
		return fmt.Errorf("the energy unit must be above zero, not %v", m.EnergyUnit)
	}
	if g.Kind().Costed {
		for _, e := range g.All() {
			if !(e.Cost >= 0) || math.IsInf(e.Cost, 1) || (m.EnergyUnit == 0 && e.Cost != math.Trunc(e.Cost)) {
				return &EnergyError{e}
			}
		}
	}
	return checkNodes(g, m.Refill...)
}

func checkNodes(g *graph.Graph, nodes ...int32) error {
	for _, v := range nodes {
		if v < 0 || int(v) >= g.Nodes() {
			return fmt.Errorf("there is no node %d in a graph of %d nodes", v, g.Nodes())
		}
	}
	return nil
}

// A network is a graph under a model: the state graph, left implicit.
type network struct {
	g        *graph.Graph
	capacity int32
	refill   []bool
	energy   []int32 // By arc.
}

func newNetwork(g *graph.Graph, m Model) (network, error) {
	if err := m.check(g); err != nil {
		return network{}, err
	}
	refill := make([]bool, g.Nodes())
	for _, v := range m.Refill {
		refill[v] = true
	}
	return m.over(g, refill), nil
}

// over applies a checked model to a graph, with other refill nodes than its own.
func (m Model) over(g *graph.Graph, refill []bool) network {
	net := network{g: g, capacity: int32(m.Capacity), refill: refill, energy: make([]int32, g.Arcs())}
	_, targets := g.Rows()
	for arc, head := range targets {
		switch {
		case m.FreeEntry && refill[head]:
		case g.Kind().Costed:
			net.energy[arc] = m.units(g.Costs()[arc])
		default:
			net.energy[arc] = 1
		}
	}
	return net
}

func (net *network) fields() []state.Field {
	return []state.Field{
		state.Value("capacity", &net.capacity),
		state.Slice("refill", &net.refill),
		state.Slice("energy", &net.energy),
	}
}

func (net *network) View() *graph.Graph { return net.g }

// step returns the charge after an arc and any refill at its head: negative if the arc cannot be taken.
func (net *network) step(charge, arc, head int32) int32 {
	left := charge - net.energy[arc]
	if left >= 0 && net.refill[head] {
		return net.capacity
	}
	return left
}

func everyNode(g *graph.Graph) []int32 {
	nodes := make([]int32, g.Nodes())
	for v := range nodes {
		nodes[v] = int32(v)
	}
	return nodes
}

func isFinite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

func total(values []float64) (sum float64) {
	for _, x := range values {
		sum += x
	}
	return sum
}
