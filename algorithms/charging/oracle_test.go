package charging

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// slowLengths relaxes every state (node, leg's allowance, energy used) until none changes. Energies must be whole.
// It returns the least length of a walk that may end at each node.
func slowLengths(g *graph.Graph, m Model, source int32) []float64 {
	type place struct {
		node          int32
		allowed, used float64
	}
	arrive := func(p place) place {
		if slices.Contains(m.Sites, p.node) {
			return place{p.node, m.Capacity - m.Reserve, 0}
		}
		return p
	}
	lengths := map[place]float64{arrive(place{source, m.Capacity - m.Reserve - m.Spent, 0}): 0}
	for changed := true; changed; {
		changed = false
		for p, length := range lengths {
			first, end := g.Span(p.node)
			for arc := first; arc < end; arc++ {
				energy, step := g.Costs()[arc], g.Costs()[arc]
				if g.Weighted() {
					step = g.Weight(arc)
				}
				next := arrive(place{g.Out(p.node)[arc-first], p.allowed, p.used + energy})
				if known, has := lengths[next]; p.used+energy <= p.allowed && (!has || length+step < known) {
					lengths[next], changed = length+step, true
				}
			}
		}
	}

	least := infinities(g.Nodes())
	for p, length := range lengths {
		if !m.RoundTrip || 2*p.used <= p.allowed {
			least[p.node] = min(least[p.node], length)
		}
	}
	return least
}

func allNodes(g *graph.Graph) (nodes []int32) {
	for v := range int32(g.Nodes()) {
		nodes = append(nodes, v)
	}
	return nodes
}

// tangle has loops, parallel edges and zeros.
func tangle(rng *rand.Rand) (*graph.Graph, Model) {
	const n = 7
	kind := graph.Kind{Directed: rng.IntN(2) == 0, Weighted: rng.IntN(2) == 0, Costed: true}
	edges := make([]graph.Edge, 6+rng.IntN(10))
	for i := range edges {
		edges[i] = graph.Edge{From: rng.Int32N(n), To: rng.Int32N(n)}
		edges[i].Weight, edges[i].Cost = float64(rng.IntN(6)), float64(rng.IntN(5))
	}
	m := Model{
		Capacity:  6,
		Reserve:   float64(rng.IntN(2)),
		Spent:     float64(3 * rng.IntN(2)),
		Detour:    []float64{0, 0.25, 2}[rng.IntN(3)],
		RoundTrip: rng.IntN(2) == 0,
	}
	for range rng.IntN(3) {
		m.Sites = append(m.Sites, rng.Int32N(n))
	}
	return graph.New(kind, n, edges), m
}

// region joins each of n random points in a unit square to its nearest earlier ones.
func region(rng *rand.Rand, n int) *graph.Graph {
	var x, y []float64
	var edges []graph.Edge
	for v := range int32(n) {
		x, y = append(x, rng.Float64()), append(y, rng.Float64())
		away := func(u int32) float64 { return math.Hypot(x[u]-x[v], y[u]-y[v]) }
		var earlier []int32
		for u := range v {
			earlier = append(earlier, u)
		}
		slices.SortFunc(earlier, func(a, b int32) int { return int(math.Copysign(1, away(a)-away(b))) })
		for _, u := range earlier[:min(len(earlier), 1+rng.IntN(2))] {
			edges = append(edges, graph.Edge{From: u, To: v, Weight: away(u) * (1 + rng.Float64()/2), Cost: away(u)})
		}
	}
	return graph.New(graph.Kind{Weighted: rng.IntN(2) == 0, Costed: true}, n, edges)
}

func randomTrips(rng *rand.Rand, n int32, count int) (trips []Trip) {
	for range count {
		trips = append(trips, Trip{Source: rng.Int32N(n), Target: rng.Int32N(n), Volume: float64(1 + rng.IntN(20))})
	}
	return trips
}

// everySet calls visit with each set of nodes that fits, and that no later node can be added to.
func everySet(opts PlanOptions, nodes, chosen []int32, cost float64, visit func([]int32)) {
	isFull := true
	for i, v := range nodes {
		if (opts.Count == 0 || len(chosen) < opts.Count) && (opts.Budget == 0 || cost+opts.costOf(v) <= opts.Budget) {
			isFull = false
			everySet(opts, nodes[i+1:], append(chosen, v), cost+opts.costOf(v), visit)
		}
	}
	if isFull {
		visit(chosen)
	}
}
