package store

import (
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A View is some of a graph's edges as kernels see them: numbered in the natural
// order of the nodes' names, with loops and parallel edges kept. It is immutable.
type View struct {
	nodes  []Term
	uses   []int32 // Edge ends and declarations. A node leaves with the last.
	graph  *graph.Graph
	digest uint64
}

// A Subgraph is a loose list of edges and declared nodes, which refer to Nodes by position.
type Subgraph struct {
	Nodes    []Term // Distinct, in any order.
	Edges    []graph.Edge
	Declared []int32
}

// NewView builds a view, and renumbers the subgraph's edges in doing so. Every node must have an edge or be declared.
func NewView(kind graph.Kind, s Subgraph) *View {
	v := &View{nodes: make([]Term, len(s.Nodes)), uses: make([]int32, len(s.Nodes)), digest: s.digest(kind)}
	number := make([]int32, len(s.Nodes))
	for i, position := range naturalOrder(s.Nodes) {
		v.nodes[i], number[position] = s.Nodes[position], int32(i)
	}
	s.countUses(v.uses, number, 1)
	v.graph = graph.New(kind, len(v.nodes), renumber(s.Edges, s.Edges, number))
	return v
}

func renumber(into, edges []graph.Edge, number []int32) []graph.Edge {
	for i, e := range edges {
		e.From, e.To = number[e.From], number[e.To]
		into[i] = e
	}
	return into
}

func (s Subgraph) countUses(uses, number []int32, sign int32) {
	for _, e := range s.Edges {
		uses[number[e.From]] += sign
		uses[number[e.To]] += sign
	}
	for _, node := range s.Declared {
		uses[number[node]] += sign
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
func (v *View) Nodes() []Term { return v.nodes }

// Digest is a 64-bit hash of the view's contents: views that differ in it differ.
func (v *View) Digest() uint64 { return v.digest }

// Index returns a node's number.
func (v *View) Index(node Term) (int32, bool) {
	i, found := slices.BinarySearchFunc(v.nodes, node, Compare)
	return int32(i), found
}

// Find returns the number of the node that users know by a name.
func (v *View) Find(name string) (int32, bool) {
	for _, t := range spellings(name) {
		if i, found := v.Index(t); found {
			return i, true
		}
	}
	return 0, false
}

// Induce returns the view of some nodes, given in ascending order, and the edges among them.
func (v *View) Induce(nodes []int32) *View {
	s := Subgraph{Nodes: make([]Term, len(nodes))}
	for i, node := range nodes {
		s.Nodes[i], s.Declared = v.nodes[node], append(s.Declared, int32(i))
	}
	for _, e := range v.graph.Subgraph(nodes).All() {
		s.Edges = append(s.Edges, e)
	}
	return NewView(v.graph.Kind(), s)
}

// Changes lead from one version of a view to another.
type Changes struct {
	Removed, Added Subgraph
}

// Undo returns the changes that lead back.
func (c Changes) Undo() Changes { return Changes{Removed: c.Added, Added: c.Removed} }

// Apply returns the view after the changes. That costs a copy of its arrays, far less than reading it again.
func (v *View) Apply(c Changes) (*View, error) {
	if len(c.Removed.Nodes)+len(c.Added.Nodes) == 0 {
		return v, nil
	}
	next := v.admit(c.Added.Nodes)
	var edges [2][]graph.Edge
	for i, s := range []Subgraph{c.Removed, c.Added} {
		number := make([]int32, len(s.Nodes))
		for position, node := range s.Nodes {
			var found bool
			number[position], found = next.Index(node)
			if !found {
				return nil, fmt.Errorf("the changes do not fit the view: it has no node %q", node)
			}
		}
		s.countUses(next.uses, number, int32(2*i-1))
		edges[i] = renumber(make([]graph.Edge, len(s.Edges)), s.Edges, number)
	}
	var err error
	if next.graph, err = next.graph.Patch(edges[0], edges[1]); err != nil {
		return nil, fmt.Errorf("the changes do not fit the view: %w", err)
	}
	next.digest += c.Added.digest(v.graph.Kind()) - c.Removed.digest(v.graph.Kind())
	next.dropUnused()
	return next, nil
}

// admit returns a copy of the view that has the nodes, and whose uses may be changed.
func (v *View) admit(nodes []Term) *View {
	arrivals := slices.DeleteFunc(slices.Clone(nodes), func(node Term) bool {
		_, found := v.Index(node)
		return found
	})
	if len(arrivals) == 0 {
		return &View{nodes: v.nodes, uses: slices.Clone(v.uses), graph: v.graph, digest: v.digest}
	}
	slices.SortFunc(arrivals, Compare)
	n := len(v.nodes) + len(arrivals)
	next := &View{nodes: make([]Term, 0, n), uses: make([]int32, n), digest: v.digest}
	number := make([]int32, 0, len(v.nodes))
	copyUpTo := func(end int32) {
		for old := int32(len(number)); old < end; old++ {
			next.uses[len(next.nodes)] = v.uses[old]
			number = append(number, int32(len(next.nodes)))
			next.nodes = append(next.nodes, v.nodes[old])
		}
	}
	for _, node := range arrivals {
		place, _ := v.Index(node)
		copyUpTo(place)
		next.nodes = append(next.nodes, node)
	}
	copyUpTo(int32(len(v.nodes)))
	next.graph = v.graph.Renumber(n, number)
	return next
}

func (v *View) dropUnused() {
	if !slices.Contains(v.uses, 0) {
		return
	}
	number := make([]int32, len(v.nodes))
	nodes := make([]Term, 0, len(v.nodes))
	uses := v.uses[:0]
	for old, count := range v.uses {
		number[old] = -1
		if count != 0 {
			number[old] = int32(len(nodes))
			nodes = append(nodes, v.nodes[old])
			uses = append(uses, count)
		}
	}
	v.nodes, v.uses, v.graph = nodes, uses, v.graph.Renumber(len(nodes), number)
}

// Turnover returns the nodes that arrived and departed between two views, as [graph.Diff] wants them.
func Turnover(old, current *View) (arrived, departed []int32) {
	was, is := old.nodes, current.nodes
	if len(was) == len(is) && (len(was) == 0 || &was[0] == &is[0]) {
		return nil, nil
	}
	for wide := int32(0); len(was)+len(is) > 0; wide++ {
		switch {
		case len(was) > 0 && len(is) > 0 && was[0] == is[0]:
			was, is = was[1:], is[1:]
		case len(is) == 0 || (len(was) > 0 && Compare(was[0], is[0]) < 0):
			departed, was = append(departed, wide), was[1:]
		default:
			arrived, is = append(arrived, wide), is[1:]
		}
	}
	return arrived, departed
}
