package paths

import (
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
)

// An oracle answers from the definitions, with tables of all pairs. It shares
// nothing with the kernels, and keeps lengths in whole tenths so that ties are exact.
type oracle struct {
	g           *graph.Graph
	dist, count [][]float64
}

func (o oracle) tenths(arc int32) float64 { return math.Round(10 * o.g.Weight(arc)) }

func (o oracle) eachArc(do func(u, v, arc int32)) {
	for u := range int32(o.g.Nodes()) {
		first, _ := o.g.Span(u)
		for i, v := range o.g.Out(u) {
			do(u, v, first+int32(i))
		}
	}
}

func newOracle(g *graph.Graph) oracle {
	o := oracle{g: g}
	for s := range g.Nodes() {
		dist := make([]float64, g.Nodes())
		count := make([]float64, g.Nodes())
		for v := range dist {
			dist[v] = math.Inf(1)
		}
		dist[s] = 0
		for changed := true; changed; {
			changed = false
			o.eachArc(func(u, v, arc int32) {
				if d := dist[u] + o.tenths(arc); d < dist[v] {
					dist[v] = d
					changed = true
				}
			})
		}
		for changed := true; changed; {
			next := make([]float64, g.Nodes())
			next[s] = 1
			o.eachArc(func(u, v, arc int32) {
				if dist[u]+o.tenths(arc) == dist[v] {
					next[v] += count[u]
				}
			})
			changed = false
			for v := range next {
				changed = changed || next[v] != count[v]
			}
			count = next
		}
		o.dist = append(o.dist, dist)
		o.count = append(o.count, count)
	}
	return o
}

func (o oracle) eachPair(do func(s, t int32, share float64)) {
	share := 0.5
	if o.g.Directed() {
		share = 1
	}
	for s := range int32(o.g.Nodes()) {
		for t := range int32(o.g.Nodes()) {
			if s != t && o.count[s][t] > 0 {
				do(s, t, share)
			}
		}
	}
}

func (o oracle) betweenness(opts BetweennessOptions) []float64 {
	nodes := make([]float64, o.g.Nodes())
	arcs := make([]float64, o.g.Arcs())
	o.eachPair(func(s, t int32, share float64) {
		if opts.Edges {
			o.eachArc(func(u, v, arc int32) {
				if o.dist[s][u]+o.tenths(arc)+o.dist[v][t] == o.dist[s][t] {
					arcs[edgeArc(o.g, u, v)] += share * o.count[s][u] * o.count[v][t] / o.count[s][t]
				}
			})
			return
		}
		for v := range int32(len(nodes)) {
			if (opts.Endpoints || (v != s && v != t)) && o.dist[s][v]+o.dist[v][t] == o.dist[s][t] {
				nodes[v] += share * o.count[s][v] * o.count[v][t] / o.count[s][t]
			}
		}
	})
	if opts.Edges {
		return arcs
	}
	return nodes
}

func (o oracle) closeness(term func(float64) float64) (sums, reached []float64) {
	sums = make([]float64, o.g.Nodes())
	reached = make([]float64, o.g.Nodes())
	o.eachPair(func(s, t int32, _ float64) {
		sums[s] += term(o.dist[s][t] / 10)
		reached[s]++
	})
	return sums, reached
}

// load follows each unit of traffic hop by hop.
func (o oracle) load() []float64 {
	load := make([]float64, o.g.Nodes())
	var forward func(u, t int32, amount float64)
	forward = func(u, t int32, amount float64) {
		var hops []int32
		first, _ := o.g.Span(u)
		for i, v := range o.g.Out(u) {
			if o.tenths(first+int32(i))+o.dist[v][t] == o.dist[u][t] {
				hops = append(hops, v)
			}
		}
		for _, v := range hops {
			if v != t {
				load[v] += amount / float64(len(hops))
				forward(v, t, amount/float64(len(hops)))
			}
		}
	}
	o.eachPair(forward)
	return load
}

func members(set []bool) (nodes []int32) {
	for v, in := range set {
		if in {
			nodes = append(nodes, int32(v))
		}
	}
	return nodes
}
