package main

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/store"
)

var (
	urvEmail       = graphFile{path: "papers/email.konect", undirected: true}
	dolphinPod     = graphFile{path: "papers/dolphins.edges", undirected: true}
	internet971108 = graphFile{path: "papers/as.19971108.txt", undirected: true}
	internet971109 = graphFile{path: "papers/as.19971109.txt", undirected: true}
	internet000102 = graphFile{path: "papers/as.20000102.txt", undirected: true}
	relativists    = graphFile{path: "papers/ca-GrQc.txt.gz", undirected: true}
	minnesotaRoads = graphFile{path: "papers/minnesota.mtx", undirected: true}
	jazzBands      = graphFile{path: "formats/pajek/jazz.net", undirected: true}
	gnutellaPeers  = graphFile{path: "papers/p2p-Gnutella08.txt"}
)

// A paperGraph is the largest component of a public graph, without loops.
type paperGraph struct {
	view *store.View
	g    *graph.Graph
}

func (p paperGraph) name(v int32) string { return p.view.Nodes()[v].String() }

func (p paperGraph) node(name string) int32 {
	v, _ := p.view.Find(name)
	return v
}

// paperGraph reads every graph but Gnutella as undirected.
func (b *bench) paperGraph(ctx context.Context, file graphFile, weight string) (p paperGraph, err error) {
	selection := store.Selection{Direction: store.Both, Weight: weight}
	if file == gnutellaPeers {
		selection = store.Selection{}
	}
	err = b.with(ctx, file, func(l loaded) error {
		view, err := l.view(ctx, selection)
		if err != nil {
			return err
		}
		p.view = view.Induce(largestStrongPiece(view.Graph()))
		p.g = p.view.Graph().Simplify(graph.Simplification{DropLoops: true})
		return nil
	})
	return p, err
}

func (f figures) read(file graphFile) paperGraph { return need(f.paperGraph(f.ctx, file, "")) }

func largestStrongPiece(g *graph.Graph) []int32 {
	component, count := g.StrongComponents()
	members := make([][]int32, count)
	for v, c := range component {
		members[c] = append(members[c], int32(v))
	}
	return slices.MaxFunc(members, func(a, b []int32) int { return len(a) - len(b) })
}

// joining returns the undirected graph of the pairs that joined accepts.
func joining(n int, joined func(u, v int32) bool) *graph.Graph {
	var edges []graph.Edge
	for u := range int32(n) {
		for v := range u {
			if joined(u, v) {
				edges = append(edges, graph.Edge{From: u, To: v})
			}
		}
	}
	return graph.New(graph.Kind{}, n, edges)
}

// geometricGraph joins points of the unit square that are within the radius.
func geometricGraph(rng *rand.Rand, n int, radius float64) *graph.Graph {
	x := make([]float64, n)
	y := make([]float64, n)
	for v := range x {
		x[v] = rng.Float64()
		y[v] = rng.Float64()
	}
	return joining(n, func(u, v int32) bool { return math.Hypot(x[u]-x[v], y[u]-y[v]) <= radius })
}

func erdosRenyiGraph(rng *rand.Rand, n int, p float64) *graph.Graph {
	return joining(n, func(_, _ int32) bool { return rng.Float64() < p })
}

// barabasiAlbertGraph starts from a clique of m+1 nodes.
func barabasiAlbertGraph(rng *rand.Rand, n, m int) *graph.Graph {
	var edges []graph.Edge
	var ends []int32
	for v := range int32(n) {
		var chosen []int32
		for len(chosen) < min(m, int(v)) {
			u := int32(len(chosen))
			if int(v) > m {
				u = ends[rng.IntN(len(ends))]
			}
			if !slices.Contains(chosen, u) {
				chosen = append(chosen, u)
			}
		}
		for _, u := range chosen {
			edges = append(edges, graph.Edge{From: u, To: v})
			ends = append(ends, u, v)
		}
	}
	return graph.New(graph.Kind{}, n, edges)
}

func drawConnected(draw func() *graph.Graph) *graph.Graph {
	for {
		g := draw()
		_, pieces := g.WeakComponents()
		if pieces == 1 {
			return g
		}
	}
}

func edgeList(g *graph.Graph) (edges []graph.Edge) {
	for _, e := range g.All() {
		edges = append(edges, e)
	}
	return edges
}

// perturbed deletes random edges and joins random new pairs, with the weights of random edges.
func perturbed(rng *rand.Rand, g *graph.Graph, insertions, deletions int) *graph.Delta {
	edges := edgeList(g)
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	edges = edges[deletions:]

	n := int32(g.Nodes())
	for insertions > 0 {
		e := graph.Edge{From: rng.Int32N(n), To: rng.Int32N(n), Weight: edges[rng.IntN(len(edges))].Weight}
		_, joined := g.Find(e.From, e.To)
		if !joined && e.From != e.To {
			edges = append(edges, e)
			insertions--
		}
	}

	after := graph.New(g.Kind(), g.Nodes(), edges).Simplify(graph.Simplification{})
	d := graph.Diff(g, after, nil, nil)
	d.Insist = true
	return d
}

func undone(d *graph.Delta) *graph.Delta {
	back := graph.Diff(d.After, d.Before, nil, nil)
	back.Insist = true
	return back
}

func figureRandom() *rand.Rand { return rand.New(rand.NewPCG(1, 1)) }
