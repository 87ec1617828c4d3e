package paths

import (
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// mergeTwins lets one source of an unweighted graph stand for all that have the same
// neighbours (Sariyuce et al., "Shattering and Compressing Networks for Betweenness
// Centrality"). Their paths to any other node pass through the same nodes, so it
// moves their source weights to the first. It returns what the nodes' scores then lack.
//
// Twins that are joined have no node between them. Those that are not are two steps
// apart, by way of each neighbour alike. Such a class, with total weights S and T and
// first member r, has pairs worth S T - sum(asSource asTarget), and a search from r finds S (T - asTarget[r]).
// In a directed graph only nodes that nothing leads to are merged.
func mergeTwins(g *graph.Graph, w pairWeights) (correction []float64) {
	correction = make([]float64, g.Nodes())
	apart, joined := map[uint64]int32{}, map[uint64]int32{}
	for v := range int32(g.Nodes()) {
		weight := w.asSource[v]
		if weight == 0 || g.Degree(v) == 0 || (g.Directed() && g.Reverse().Degree(v) > 0) {
			continue
		}

		var neighbours uint64
		for _, u := range g.Out(v) {
			neighbours += hashNode(u)
		}
		if r, found := apart[neighbours]; found && slices.Equal(g.Out(r), g.Out(v)) {
			w.asSource[r] += weight
			w.asSource[v] = 0
			if !g.Directed() {
				share := weight * (w.asTarget[r] - w.asTarget[v]) / float64(g.Degree(v))
				for _, u := range g.Out(v) {
					correction[u] += share
				}
			}
		} else if r, found := joined[neighbours+hashNode(v)]; found && areJoinedTwins(g, r, v) {
			w.asSource[r] += weight
			w.asSource[v] = 0
		} else {
			apart[neighbours], joined[neighbours+hashNode(v)] = v, v
		}
	}
	return correction
}

// hashNode hashes a node, so that a sum of hashes stands for a set.
func hashNode(v int32) uint64 {
	x := (uint64(v) + 1) * 0x9e3779b97f4a7c15
	return (x ^ x>>32) * x
}

func areJoinedTwins(g *graph.Graph, a, b int32) bool {
	withItself := func(v int32) []int32 {
		i, _ := slices.BinarySearch(g.Out(v), v)
		return slices.Insert(slices.Clone(g.Out(v)), i, v)
	}
	return slices.Equal(withItself(a), withItself(b))
}

// symmetric returns a directed graph as an undirected one if every arc has its like in reverse, and else g itself.
func symmetric(g *graph.Graph) *graph.Graph {
	offsets, targets := g.Rows()
	backOffsets, backTargets := g.Reverse().Rows()
	if !g.Directed() || !slices.Equal(offsets, backOffsets) || !slices.Equal(targets, backTargets) ||
		!slices.Equal(g.Weights(), g.Reverse().Weights()) {
		return g
	}

	edges := make([]graph.Edge, 0, g.Arcs()/2)
	for _, e := range g.All() {
		if e.From < e.To {
			edges = append(edges, e)
		}
	}
	return graph.New(graph.Kind{Weighted: g.Weighted()}, g.Nodes(), edges)
}
