package graph

import "slices"

// Simplification says how [Graph.Simplify] treats parallel edges and loops.
type Simplification struct {
	SumWeights bool // Parallel edges add up, as strengths do. Otherwise the least stands, as for lengths.
	DropLoops  bool
}

// Simplify returns the graph with parallel edges merged into one, which keeps
// the cost of the lightest.
func (g *Graph) Simplify(how Simplification) *Graph {
	if g.census.isSimple(how) {
		return g
	}
	s := withRoom(g.kind, g.Nodes(), g.Arcs())
	for u := range int32(g.Nodes()) {
		s.pushSimplified(g.row(u), how)
		s.endRow()
	}
	if !how.DropLoops {
		s.census.loops = g.census.loops - g.census.repeatedLoops
	}
	return s
}

func (g *Graph) pushSimplified(r row, how Simplification) {
	previous := int32(-1)
	for arc := r.first; arc < r.end; arc++ {
		switch v := r.in.targets[arc]; {
		case v == r.node && how.DropLoops:
		case v != previous:
			g.push(r.edge(arc))
			previous = v
		case how.SumWeights && g.kind.Weighted:
			g.weights[len(g.weights)-1] += r.in.weights[arc]
		}
	}
}

// Reweigh returns the graph with each weight w replaced by f(w).
func (g *Graph) Reweigh(f func(w float64) float64) *Graph {
	r := &Graph{kind: g.kind, offsets: g.offsets, targets: g.targets, costs: g.costs, census: g.census}
	r.kind.Weighted = true
	r.weights = make([]float64, g.Arcs())
	for arc := range r.weights {
		r.weights[arc] = f(g.Weight(int32(arc)))
	}
	if r.census.repeats > 0 {
		r.targets = slices.Clone(r.targets)
		r.costs = slices.Clone(r.costs)
		r.sortParallelArcs()
	}
	return r
}

// Subgraph returns the graph induced by the given distinct nodes, in which
// nodes[i] has the number i.
func (g *Graph) Subgraph(nodes []int32) *Graph {
	number := slices.Repeat([]int32{-1}, g.Nodes())
	for i, v := range nodes {
		number[v] = int32(i)
	}

	// Rows of the reverse come out unsorted; transposing sorts them.
	r := g.Reverse()
	unsorted := withRoom(g.kind, len(nodes), g.Arcs())
	for _, v := range nodes {
		for arc, end := r.Span(v); arc < end; arc++ {
			if u := number[r.targets[arc]]; u >= 0 {
				e := r.edge(v, arc)
				e.To = u
				unsorted.push(e)
			}
		}
		unsorted.endRow()
	}

	s := unsorted.transpose()
	s.takeCensus()
	return s
}

// Renumber returns the graph on n nodes in which v has the number number[v].
// The numbers must rise with v, so arcs keep their order. A node without edges
// is dropped if its number is -1, and a number given to nobody is a new node.
func (g *Graph) Renumber(n int, number []int32) *Graph {
	if n == g.Nodes() && !slices.Contains(number, -1) {
		return g
	}
	return g.deriveBoth(func(g *Graph, _ bool) *Graph {
		r := &Graph{kind: g.kind, weights: g.weights, costs: g.costs, census: g.census}
		r.offsets = make([]int32, n+1)
		for v, renumbered := range number {
			if renumbered >= 0 {
				r.offsets[renumbered+1] = int32(g.Degree(int32(v)))
			}
		}
		for v := range n {
			r.offsets[v+1] += r.offsets[v]
		}

		r.targets = make([]int32, g.Arcs())
		for arc, v := range g.targets {
			r.targets[arc] = number[v]
		}
		return r
	})
}

// deriveBoth applies derive to g, and to its reverse if that has been built:
// a second copy costs far less than transposing again.
func (g *Graph) deriveBoth(derive func(g *Graph, reversed bool) *Graph) *Graph {
	derived := derive(g, false)
	if r := g.reverse.Load(); r != nil && derived != nil {
		reverse := derive(r, true)
		reverse.reverse.Store(derived)
		derived.reverse.Store(reverse)
	}
	return derived
}
