package graph

import (
	"sync/atomic"

	"github.com/perron-graph/perron/algorithms/paged"
)

// A Live graph is a packed one, its base, and the rows that have been replaced since. Nodes keep their
// numbers: a new one takes the next, and one that has left is isolated. A Live graph never changes, and
// is safe for concurrent use; [Live.Patch] makes its next version, at the cost of the rows that change.
type Live struct {
	base     *Graph
	replaced paged.Array[*Graph] // Each holds the arcs of one row, and no offsets.
	nodes    int
	arcs     int
	census   census
	simplify *Simplification       // Applied to each row as it is read. Nil if that would change none.
	reverse  *atomic.Pointer[Live] // Not simplified. It is built on first use, and from then on patched too.
}

// NewLive returns a graph as the first version of a live one.
func NewLive(g *Graph) *Live {
	return &Live{base: g, nodes: g.Nodes(), arcs: g.Arcs(), census: g.census, reverse: new(atomic.Pointer[Live])}
}

// Kind returns the kind of the base.
func (l *Live) Kind() Kind { return l.base.kind }

// Nodes returns how many numbers have been given out.
func (l *Live) Nodes() int { return l.nodes }

// Arcs returns the number of arcs, before any simplification.
func (l *Live) Arcs() int { return l.arcs }

// DistinctEdges returns the number of edges when parallel ones count once.
func (l *Live) DistinctEdges() int { return l.census.distinctEdges(l.Kind(), l.arcs) }

// Simplify returns the graph as [Graph.Simplify] would, but does its work only on the rows that are read.
func (l *Live) Simplify(how Simplification) *Live {
	if l.census.isSimple(how) {
		return l
	}
	simple := *l
	simple.simplify = &how
	return &simple
}

// stored returns a row before any simplification. It is empty for a number that has not been given out.
func (l *Live) stored(u int32) row {
	if arcs := l.replaced.At(u); arcs != nil {
		return arcs.onlyRow(u)
	}
	if int(u) < l.base.Nodes() {
		return l.base.row(u)
	}
	return row{in: l.base, node: u}
}

func (l *Live) simplified(r row) row {
	if l.simplify == nil {
		return r
	}
	return r.simplified(*l.simplify)
}

// Row returns the sorted targets of the arcs that leave u, and their weights if the graph has any.
func (l *Live) Row(u int32) (targets []int32, weights []float64) {
	r := l.simplified(l.stored(u))
	if l.base.kind.Weighted {
		weights = r.in.weights[r.first:r.end]
	}
	return r.targets(), weights
}

// Cost returns how many arcs [Live.Row] looks at for u: its degree before any simplification.
func (l *Live) Cost(u int32) int { return len(l.stored(u).targets()) }

// Strength returns the total weight of the arcs that leave u.
func (l *Live) Strength(u int32) (sum float64) {
	targets, weights := l.Row(u)
	if !l.base.kind.Weighted {
		return float64(len(targets))
	}
	for _, w := range weights {
		sum += w
	}
	return sum
}

// Weight returns the weight of the lightest arc from u to v, or 0 if there is none.
func (l *Live) Weight(u, v int32) (weight float64, found bool) {
	r := l.simplified(l.stored(u).to(v))
	if r.first == r.end {
		return 0, false
	}
	return r.in.Weight(r.first), true
}

// Patch is like [Graph.Patch]. The new version has given out the given count of numbers, and is not simplified.
func (l *Live) Patch(nodes int, removed, added []Edge) (*Live, error) {
	next, err := l.patch(nodes, removed, added, false)
	if reverse := l.reverse.Load(); reverse != nil && err == nil {
		reverse, err = reverse.patch(nodes, removed, added, true)
		next.reverse.Store(reverse)
	}
	return next, err
}

// Reverse returns the graph with every arc turned round. Unless an earlier version has
// been asked for that, it costs what [Graph.Reverse] does for the base.
func (l *Live) Reverse() *Live {
	if !l.Kind().Directed {
		return l
	}
	if l.reverse.Load() == nil {
		removed, added := l.Since(NewLive(l.base))
		reverse, _ := NewLive(l.base.Reverse()).patch(l.nodes, removed, added, true) // The base has what was removed.
		l.reverse.CompareAndSwap(nil, reverse)
	}
	reverse := *l.reverse.Load()
	reverse.simplify = l.simplify
	return &reverse
}

func (l *Live) patch(nodes int, removed, added []Edge, reversed bool) (*Live, error) {
	removed, added = l.base.arcsOf(removed, reversed), l.base.arcsOf(added, reversed)
	next := NewLive(l.base)
	next.nodes, next.arcs, next.census = nodes, l.arcs-len(removed)+len(added), l.census
	replaced := l.replaced.Edit()
	for len(removed)+len(added) > 0 {
		u := firstRow(removed, added, int32(nodes))
		var rowRemoved, rowAdded []Edge
		rowRemoved, removed = cutRow(removed, u)
		rowAdded, added = cutRow(added, u)

		old := l.stored(u)
		arcs := withRoom(l.Kind(), 0, len(old.targets())+len(rowAdded))
		if !arcs.pushPatched(old, rowRemoved, rowAdded) {
			return nil, errNoSuchEdge
		}
		next.census.count(u, old.targets(), -1)
		next.census.count(u, arcs.targets, 1)
		replaced.Set(u, arcs)
	}
	next.replaced = replaced.Array
	return next, nil
}

// Since returns the edges, before any simplification, that lead to l from a version that it was patched
// from, or that was patched from it. That costs only the rows in which the two differ.
func (l *Live) Since(other *Live) (removed, added []Edge) {
	for u := range l.replaced.Differences(&other.replaced) {
		other.stored(u).compare(l.stored(u), func(e Edge, isRemoved bool) {
			switch {
			case !l.Kind().Directed && e.To < u:
			case isRemoved:
				removed = append(removed, e)
			default:
				added = append(added, e)
			}
		})
	}
	return removed, added
}
