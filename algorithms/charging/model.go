// Package charging scores a set of charging sites against the trips that people make, and chooses further sites.
//
// The model is that of Kuby and Lim, "The flow-refueling location problem for alternative-fuel vehicles", with the
// detours of Kim and Kuby, "The deviation-flow refueling location model for optimizing a network of refueling
// stations". Sites cut a walk into legs, and a leg may use the charge that it starts with, less a reserve. A trip
// is served if some such walk is at most 1 + detour times as long as its shortest road.
//
// A graph's costs are its energies, and its weights its lengths. Without weights, the costs are the lengths too.
package charging

import (
	"context"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// MaxAmount is the most that an energy, volume, mass or cost may be, so that sums and products stay finite.
const MaxAmount = 1e100

// slack is the relative error that comparisons allow, so that 0.1 + 0.2 fits in 0.3.
const slack = 1e-9

// none is the number of no node, site or label.
const none = -1

var infinity = math.Inf(1)

// A Model is a vehicle, what its driver puts up with, and the sites that exist.
type Model struct {
	Capacity   float64 // The full charge.
	Reserve    float64 // The charge never falls below this.
	Spent      float64 // What the charge lacks at a source that is no site.
	EnergyUnit float64 // Divides each energy; 0 means 1.
	Detour     float64 // The share by which a walk may be longer than the shortest road.
	RoundTrip  bool    // The last leg counts twice, unless it ends at a site.
	Sites      []int32
}

// longest is the greatest length that serves a trip.
func (m Model) longest(shortest float64) float64 {
	return min((1+m.Detour)*shortest*(1+slack), math.MaxFloat64)
}

// An EnergyError is an edge whose energy is not a number from 0 to [MaxAmount].
type EnergyError struct {
	Edge graph.Edge
}

func (e *EnergyError) Error() string {
	return fmt.Sprintf("the edge from node %d to node %d has the energy %v", e.Edge.From, e.Edge.To, e.Edge.Cost)
}

// roads are a graph as the searches read it.
type roads struct {
	Model

	offsets, targets []int32
	energy, length   []float64 // By arc.
	isSite           []bool
	fullLeg          float64 // What a leg from a site may use.
	firstLeg         float64 // What one from a source may.
}

func newRoads(g *graph.Graph, m Model) (*roads, error) {
	for _, e := range g.All() {
		if !(e.Cost >= 0 && e.Cost <= MaxAmount) {
			return nil, &EnergyError{Edge: e}
		}
	}

	r := &roads{Model: m, energy: slices.Clone(g.Costs()), length: lengthsOf(g), isSite: make([]bool, g.Nodes())}
	r.offsets, r.targets = g.Rows()
	if !g.Kind().Costed {
		r.energy = slices.Repeat([]float64{1}, g.Arcs())
	}
	if m.EnergyUnit != 0 {
		for arc := range r.energy {
			r.energy[arc] /= m.EnergyUnit
		}
	}
	for _, v := range m.Sites {
		r.isSite[v] = true
	}
	r.fullLeg = min(m.Capacity-m.Reserve+slack*m.Capacity, math.MaxFloat64)
	r.firstLeg = r.fullLeg - m.Spent
	return r, nil
}

func lengthsOf(g *graph.Graph) []float64 {
	switch {
	case g.Weighted():
		return g.Weights()
	case g.Kind().Costed:
		return g.Costs()
	}
	return slices.Repeat([]float64{1}, g.Arcs())
}

func (r *roads) nodes() int { return len(r.isSite) }

func (r *roads) has(v int32) bool { return int(v) < r.nodes() }

// inParallel does some tasks as one stage of progress. Each thread makes its scratch space once, and all is returned.
func inParallel[S any](
	ctx context.Context,
	r *task.Runner,
	tasks int,
	newScratch func() *S,
	do func(ctx context.Context, scratch *S, task int) error,
) ([]*S, error) {
	scratch := make([]*S, r.Parallelism(tasks))
	for thread := range scratch {
		scratch[thread] = newScratch()
	}
	var reporting sync.Mutex
	done := 0
	return scratch, r.Each(ctx, tasks, func(ctx context.Context, thread, task int) error {
		if err := do(ctx, scratch[thread], task); err != nil {
			return err
		}
		reporting.Lock()
		defer reporting.Unlock()
		done++
		r.Report(float64(done) / float64(tasks))
		return nil
	})
}
