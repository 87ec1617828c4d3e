package protocol

import (
	"context"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/task"
)

// HopsToCentre judges an election from outside. It returns the hops from a leader
// to the nearest node of greatest true closeness in the largest piece that the
// failures left of its component, or -1 if they cut it off from that piece.
func HopsToCentre(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	leader int32,
	opts ElectionOptions,
) (int, error) {
	lost := map[[2]int32]bool{}
	for _, f := range opts.Failures {
		if f.Round <= opts.Rounds || (opts.Rounds == 0 && f.Round <= g.Nodes()) {
			lost[[2]int32{min(f.From, f.To), max(f.From, f.To)}] = true
		}
	}

	// What the failures left of the leader's component.
	component, _ := g.WeakComponents()
	var edges []graph.Edge
	for _, e := range g.All() {
		gone := lost[[2]int32{e.From, e.To}] || lost[[2]int32{e.From, e.From}] || lost[[2]int32{e.To, e.To}]
		if !gone && e.From != e.To && component[e.From] == component[leader] {
			edges = append(edges, e)
		}
	}
	left := graph.New(graph.Kind{}, g.Nodes(), edges).Simplify(graph.Simplification{})
	farness, err := paths.NewCloseness(ctx, r, left, paths.ClosenessOptions{Term: paths.Distance})
	if err != nil {
		return 0, err
	}

	least, hops := math.Inf(1), math.Inf(1)
	for v, distance := range paths.Distances(r, left, leader) {
		if farness.Reached(int32(v)) > farness.Reached(leader) {
			return -1, nil
		}
		f := farness.Sums()[v]
		if !math.IsInf(distance, 1) && (f < least || (f == least && distance < hops)) {
			least, hops = f, distance
		}
	}
	return int(hops), nil
}
