package paths

import (
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// pairWeights say how much each ordered pair counts: asSource[s] * asTarget[t].
type pairWeights struct {
	asSource, asTarget []float64
}

// A folding peels the trees that hang off an undirected graph, leaving its core.
// Paths within a tree are unique, so its scores follow from the weight in each
// branch (Wang, "Distributed Estimation of Centrality Measures in Complex
// Networks", chapter 2), and in the core a root stands in for its whole tree.
type folding struct {
	g      *graph.Graph
	peeled []int32     // Children before their parents.
	parent []int32     // -1 in the core.
	own    pairWeights // Of each node alone.
	folded pairWeights // Of each node with all that hangs from it.
}

// fold leaves a directed graph as it is.
func fold(g *graph.Graph, own pairWeights) *folding {
	f := &folding{g: g, own: own, folded: own, parent: slices.Repeat([]int32{-1}, g.Nodes())}
	if g.Directed() {
		return f
	}
	f.folded = pairWeights{slices.Clone(own.asSource), slices.Clone(own.asTarget)}
	degree := make([]int32, g.Nodes())
	for v := range degree {
		degree[v] = int32(g.Degree(int32(v)))
	}

	// Peel each leaf, and then its parent if that has become one.
	for leaf := range int32(g.Nodes()) {
		for v := leaf; degree[v] == 1; v = f.parent[v] {
			neighbours := g.Out(v)
			p := neighbours[slices.IndexFunc(neighbours, func(u int32) bool { return f.parent[u] < 0 })]
			f.parent[v], degree[v] = p, 0
			degree[p]--
			f.peeled = append(f.peeled, v)
			f.folded.asSource[p] += f.folded.asSource[v]
			f.folded.asTarget[p] += f.folded.asTarget[v]
		}
	}
	return f
}

// componentWeights gives each node the total weights of its component.
func (f *folding) componentWeights() pairWeights {
	component, count := f.g.WeakComponents()
	total := pairWeights{make([]float64, count), make([]float64, count)}
	for v, c := range component {
		total.asSource[c] += f.own.asSource[v]
		total.asTarget[c] += f.own.asTarget[v]
	}
	return total.at(component)
}

func (w pairWeights) at(nodes []int32) pairWeights {
	return pairWeights{pick(w.asSource, nodes), pick(w.asTarget, nodes)}
}

func pick(values []float64, at []int32) []float64 {
	picked := make([]float64, len(at))
	for i, v := range at {
		picked[i] = values[v]
	}
	return picked
}

// creditNodes adds the pairs that have an end in a tree hanging from the node.
// Such a pair passes through v when its ends lie in different branches at v, so
// v gains all pairs of other nodes, less those within one branch. The rest of
// the component counts as one branch; pairs within it are the core's business.
func (f *folding) creditNodes(scores []float64, endpoints bool) {
	all := f.componentWeights()
	within := make([]float64, len(scores))
	for _, v := range f.peeled {
		within[f.parent[v]] += f.folded.asSource[v] * f.folded.asTarget[v]
	}
	for v := range scores {
		sources := all.asSource[v] - f.own.asSource[v]
		targets := all.asTarget[v] - f.own.asTarget[v]
		outside := (all.asSource[v] - f.folded.asSource[v]) * (all.asTarget[v] - f.folded.asTarget[v])
		scores[v] += sources*targets - outside - within[v]
		if endpoints {
			scores[v] += f.own.asSource[v]*targets + sources*f.own.asTarget[v]
		}
	}
}

// creditArcs adds the pairs that cross each tree edge, in either direction.
func (f *folding) creditArcs(scores []float64) {
	all := f.componentWeights()
	for _, v := range f.peeled {
		sources, targets := f.folded.asSource[v], f.folded.asTarget[v]
		arc := edgeArc(f.g, v, f.parent[v])
		scores[arc] += sources*(all.asTarget[v]-targets) + (all.asSource[v]-sources)*targets
	}
}

// edgeArc returns the arc that holds an edge's score, the one that graph.All yields.
func edgeArc(g *graph.Graph, u, v int32) int32 {
	if !g.Directed() && u > v {
		u, v = v, u
	}
	arc, _ := g.Find(u, v)
	return arc
}
