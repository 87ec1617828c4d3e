package store

import (
	"cmp"
	"iter"
	"sync"

	"github.com/tidwall/btree"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paged"
)

// A LiveView is a [View], its base, and the changes since. [LiveView.Apply] costs only what it changes,
// because nodes keep their numbers: a new one takes the next, and one that departs keeps its own for its return.
//
// It is immutable. Two are related if Apply has led from either to the other, and they then number nodes alike.
type LiveView struct {
	base     *View
	graph    *graph.Live
	uses     paged.Array[int32] // As in a View.
	arrived  paged.Array[Term]  // By number, from the end of the base on.
	arrivals *arrivals
	nodes    int // That are there.
	edits    int
	digest   uint64
}

// arrivals are the nodes that are not in the base, in natural order.
type arrivals struct {
	*btree.BTreeG[arrival]
	copying sync.Mutex // Copying a tree writes to it, though not where readers look.
}

type arrival struct {
	node   Term
	number int32
	place  int32 // How many nodes of the base come before it.
}

// Live returns the view as the base of a live one. That costs nothing.
func (v *View) Live() *LiveView {
	less := func(a, b arrival) bool { return Compare(a.node, b.node) < 0 }
	return &LiveView{
		base:     v,
		graph:    graph.NewLive(v.graph),
		uses:     paged.Of(v.uses),
		arrivals: &arrivals{BTreeG: btree.NewBTreeGOptions(less, btree.Options{NoLocks: true, Degree: 8})},
		nodes:    len(v.uses),
		digest:   v.digest,
	}
}

// Base returns the view that the changes have been applied to.
func (v *LiveView) Base() *View { return v.base }

// Edits returns how many edges and declarations have been added and removed since the base.
func (v *LiveView) Edits() int { return v.edits }

// Graph returns the edges.
func (v *LiveView) Graph() *graph.Live { return v.graph }

// Digest is that of a [View] with the same contents.
func (v *LiveView) Digest() uint64 { return v.digest }

// Len returns how many nodes there are.
func (v *LiveView) Len() int { return v.nodes }

// Has reports whether a node with a number is there.
func (v *LiveView) Has(node int32) bool { return v.uses.At(node) > 0 }

// Node returns the node that has, or had, a number.
func (v *LiveView) Node(node int32) Term {
	if int(node) < len(v.base.uses) {
		return v.base.names.at(node)
	}
	return v.arrived.At(node)
}

// Find returns the number of the node that users know by a name.
func (v *LiveView) Find(name string) (int32, bool) { return findSpelling(name, v.Index) }

// Index returns the number of a node that is there.
func (v *LiveView) Index(node Term) (int32, bool) {
	number, found := v.index(node)
	return number, found && v.Has(number)
}

// index also finds a node that has departed.
func (v *LiveView) index(node Term) (int32, bool) {
	if number, found := v.base.Index(node); found {
		return number, true
	}
	a, found := v.arrivals.Get(arrival{node: node})
	return a.number, found
}

// Compare orders two nodes naturally.
func (v *LiveView) Compare(a, b int32) int {
	if int(max(a, b)) < len(v.base.uses) {
		return cmp.Compare(a, b)
	}
	return Compare(v.Node(a), v.Node(b))
}

// Order yields the nodes in natural order, which is that of their numbers in a [View].
func (v *LiveView) Order() iter.Seq[int32] {
	return func(yield func(int32) bool) {
		more := true
		visit := func(node int32) { more = more && (!v.Has(node) || yield(node)) }
		next := int32(0)
		visitBaseUpTo := func(end int32) {
			for ; more && next < end; next++ {
				visit(next)
			}
		}
		v.arrivals.Scan(func(a arrival) bool {
			visitBaseUpTo(a.place)
			visit(a.number)
			return more
		})
		visitBaseUpTo(int32(len(v.base.uses)))
	}
}

// Apply returns the view after the changes.
func (v *LiveView) Apply(c Changes) (*LiveView, error) {
	if c.isEmpty() {
		return v, nil
	}
	next := *v
	numbers := next.admit(c.arrivals(v.index))

	uses := v.uses.Edit()
	removed, added, err := c.number(next.index, func(node, count int32) {
		before := uses.At(node)
		uses.Set(node, before+count)
		next.nodes += int(difference(before > 0, before+count > 0))
	})
	if err != nil {
		return nil, err
	}
	next.uses = uses.Array

	next.graph, err = v.graph.Patch(numbers, removed, added)
	if err != nil {
		return nil, misfit(err)
	}
	next.edits += len(removed) + len(added) + len(c.Removed.Declared) + len(c.Added.Declared)
	next.digest += c.digest(v.graph.Kind())
	return &next, nil
}

// admit gives the next numbers to new nodes, and returns how many have been given out.
func (v *LiveView) admit(nodes []Term) int {
	number := int32(v.graph.Nodes())
	if len(nodes) == 0 {
		return int(number)
	}
	v.arrivals.copying.Lock()
	inOrder := v.arrivals.Copy()
	v.arrivals.copying.Unlock()

	byNumber := v.arrived.Edit()
	for _, node := range nodes {
		place, _ := v.base.Index(node)
		inOrder.Set(arrival{node, number, place})
		byNumber.Set(number, node)
		number++
	}
	v.arrivals, v.arrived = &arrivals{BTreeG: inOrder}, byNumber.Array
	return int(number)
}

// Turnover returns the nodes that have arrived and departed since a related view, in the order of their numbers.
func (v *LiveView) Turnover(since *LiveView) (arrived, departed []int32) {
	for node := range v.uses.Differences(&since.uses) {
		if !since.Has(node) {
			arrived = append(arrived, node)
		} else if !v.Has(node) {
			departed = append(departed, node)
		}
	}
	return arrived, departed
}

// Since returns the changes that lead to v from a related view. Given to that one's [View], they pack v.
func (v *LiveView) Since(other *LiveView) Changes {
	removed, added := newSubgraphBuilder(other), newSubgraphBuilder(v)
	declarations := map[int32]int32{} // Gained by each node: the uses that edges do not account for.
	for node := range v.uses.Differences(&other.uses) {
		declarations[node] = v.uses.At(node) - other.uses.At(node)
	}
	addEdges := func(to *subgraphBuilder, edges []graph.Edge, sign int32) {
		for _, e := range edges {
			declarations[e.From] -= sign
			declarations[e.To] -= sign
			e.From, e.To = to.position(e.From), to.position(e.To)
			to.Edges = append(to.Edges, e)
		}
	}
	removedEdges, addedEdges := v.graph.Since(other.graph)
	addEdges(removed, removedEdges, -1)
	addEdges(added, addedEdges, 1)

	for node, gained := range declarations {
		for range gained {
			added.Declared = append(added.Declared, added.position(node))
		}
		for range -gained {
			removed.Declared = append(removed.Declared, removed.position(node))
		}
	}
	return Changes{Removed: removed.Subgraph, Added: added.Subgraph}
}

// A subgraphBuilder gives each node of a live view a position as it turns up.
type subgraphBuilder struct {
	Subgraph
	view      *LiveView
	positions map[int32]int32
}

func newSubgraphBuilder(v *LiveView) *subgraphBuilder {
	return &subgraphBuilder{view: v, positions: map[int32]int32{}}
}

func (b *subgraphBuilder) position(node int32) int32 {
	if _, known := b.positions[node]; !known {
		b.positions[node] = int32(len(b.Nodes))
		b.Nodes = append(b.Nodes, b.view.Node(node))
	}
	return b.positions[node]
}
