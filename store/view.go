package store

import (
	"math"
	"slices"
	"sync/atomic"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A View is some of a graph's edges as kernels see them: numbered in the natural
// order of the nodes' names, with loops and parallel edges kept. It is immutable.
type View struct {
	names  *nodeNames
	uses   []int32 // Edge ends and declarations. A node leaves with the last.
	graph  *graph.Graph
	digest uint64
	terms  atomic.Pointer[[]Term] // Made of the names on first use.
}

// A Subgraph is a loose list of edges and declared nodes, which refer to Nodes by position.
type Subgraph struct {
	Nodes    []Term // Distinct, in any order.
	Edges    []graph.Edge
	Declared []int32
}

// NewView builds a view, and renumbers the subgraph's edges in doing so. Every node must have an edge or be declared.
func NewView(kind graph.Kind, s Subgraph) *View {
	v := &View{uses: make([]int32, len(s.Nodes)), digest: s.digest(kind)}
	number := make([]int32, len(s.Nodes))
	names := namesBuilder{ends: make([]int64, 0, len(s.Nodes))}
	for i, position := range naturalOrder(s.Nodes) {
		names.add(s.Nodes[position])
		number[position] = int32(i)
	}
	v.names = names.names()
	s.eachUse(func(position int32) { v.uses[number[position]]++ })
	v.graph = graph.New(kind, len(s.Nodes), renumber(s.Edges, s.Edges, number))
	return v
}

func renumber(into, edges []graph.Edge, number []int32) []graph.Edge {
	for i, e := range edges {
		e.From, e.To = number[e.From], number[e.To]
		into[i] = e
	}
	return into
}

// eachUse visits the position of each edge end and declared node.
func (s Subgraph) eachUse(visit func(position int32)) {
	for _, e := range s.Edges {
		visit(e.From)
		visit(e.To)
	}
	for _, position := range s.Declared {
		visit(position)
	}
}

// digest adds up a hash of each edge and declaration, so that a change can add to it and take from it.
func (s Subgraph) digest(kind graph.Kind) (sum uint64) {
	hashes := make([]uint64, len(s.Nodes))
	for i, node := range s.Nodes {
		hashes[i] = node.hash()
	}
	for _, e := range s.Edges {
		from, to := hashes[e.From], hashes[e.To]
		if !kind.Directed {
			from, to = min(from, to)+1, max(from, to)
		}
		h := mix(from, to)
		if kind.Weighted {
			h = mix(h, math.Float64bits(e.Weight))
		}
		if kind.Costed {
			h = mix(h, math.Float64bits(e.Cost))
		}
		sum += h
	}
	for _, node := range s.Declared {
		sum += hashes[node]
	}
	return sum
}

// Graph returns the edges. A weight or cost that an edge lacks is NaN.
func (v *View) Graph() *graph.Graph { return v.graph }

// Nodes returns the nodes in the order of their numbers. Do not write to the slice.
func (v *View) Nodes() []Term {
	if v.terms.Load() == nil {
		terms := make([]Term, v.names.len())
		for i := range terms {
			terms[i] = v.names.at(int32(i))
		}
		v.terms.CompareAndSwap(nil, &terms)
	}
	return *v.terms.Load()
}

// Digest is a 64-bit hash of the view's contents: views that differ in it differ.
func (v *View) Digest() uint64 { return v.digest }

// Index returns a node's number.
func (v *View) Index(node Term) (int32, bool) { return v.names.search(node) }

// Find returns the number of the node that users know by a name.
func (v *View) Find(name string) (int32, bool) { return findSpelling(name, v.Index) }

func findSpelling(name string, index func(Term) (int32, bool)) (int32, bool) {
	for _, t := range spellings(name) {
		if i, found := index(t); found {
			return i, true
		}
	}
	return 0, false
}

// Induce returns the view of some nodes, given in ascending order, and the edges among them.
func (v *View) Induce(nodes []int32) *View { return v.induce(nodes, nil) }

// Among is like [View.Induce], for nodes in any order. Those that the view lacks have no edges.
func (v *View) Among(nodes []Term) *View {
	var found []int32
	var lone []Term
	for _, node := range nodes {
		if number, has := v.Index(node); has {
			found = append(found, number)
		} else {
			lone = append(lone, node)
		}
	}
	slices.Sort(found)
	slices.SortFunc(lone, Compare)
	return v.induce(slices.Compact(found), slices.Compact(lone))
}

func (v *View) induce(nodes []int32, lone []Term) *View {
	var s Subgraph
	for _, node := range nodes {
		s.Nodes = append(s.Nodes, v.names.at(node))
	}
	s.Nodes = append(s.Nodes, lone...)
	for i := range s.Nodes {
		s.Declared = append(s.Declared, int32(i))
	}
	for _, e := range v.graph.Subgraph(nodes).All() {
		s.Edges = append(s.Edges, e)
	}
	return NewView(v.graph.Kind(), s)
}
