package store

import (
	"fmt"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// Changes lead from one version of a view to another.
type Changes struct {
	Removed, Added Subgraph
}

// Undo returns the changes that lead back.
func (c Changes) Undo() Changes { return Changes{Removed: c.Added, Added: c.Removed} }

func (c Changes) isEmpty() bool { return len(c.Removed.Nodes)+len(c.Added.Nodes) == 0 }

// digest returns what the changes add to that of a view.
func (c Changes) digest(kind graph.Kind) uint64 { return c.Added.digest(kind) - c.Removed.digest(kind) }

// number returns the edges in a view's numbering, and tells of each use that one of its nodes gains or loses.
func (c Changes) number(
	index func(Term) (int32, bool),
	addUse func(v, count int32),
) (removed, added []graph.Edge, err error) {
	numberEdges := func(s Subgraph, sign int32) []graph.Edge {
		number := make([]int32, len(s.Nodes))
		for position, node := range s.Nodes {
			var found bool
			if number[position], found = index(node); !found {
				err = misfit(fmt.Errorf("it has no node %q", node))
				return nil
			}
		}
		s.eachUse(func(position int32) { addUse(number[position], sign) })
		return renumber(make([]graph.Edge, len(s.Edges)), s.Edges, number)
	}
	removed = numberEdges(c.Removed, -1)
	added = numberEdges(c.Added, 1)
	return removed, added, err
}

func misfit(cause error) error { return fmt.Errorf("the changes do not fit the view: %w", cause) }

// arrivals returns the added nodes that have no number yet, in natural order.
func (c Changes) arrivals(index func(Term) (int32, bool)) []Term {
	arrivals := slices.DeleteFunc(slices.Clone(c.Added.Nodes), func(node Term) bool {
		_, found := index(node)
		return found
	})
	slices.SortFunc(arrivals, Compare)
	return arrivals
}

// Apply returns the view after the changes. That costs a copy of its arrays, far less than reading it again.
func (v *View) Apply(c Changes) (*View, error) {
	if c.isEmpty() {
		return v, nil
	}
	next := v.admit(c.arrivals(v.Index))
	removed, added, err := c.number(next.Index, func(v, count int32) { next.uses[v] += count })
	if err != nil {
		return nil, err
	}
	next.graph, err = next.graph.Patch(removed, added)
	if err != nil {
		return nil, misfit(err)
	}
	next.digest += c.digest(v.graph.Kind())
	next.dropUnused()
	return next, nil
}

// admit returns a copy of the view that has the arrivals too, and whose uses may be changed.
func (v *View) admit(arrivals []Term) *View {
	if len(arrivals) == 0 {
		return &View{names: v.names, uses: slices.Clone(v.uses), graph: v.graph, digest: v.digest}
	}
	n := len(v.uses) + len(arrivals)
	names := namesBuilder{make([]byte, 0, len(v.names.data)+16*len(arrivals)), make([]int64, 0, n)}
	uses := make([]int32, 0, n)
	number := make([]int32, 0, len(v.uses))
	copyUpTo := func(end int32) {
		first := int32(len(number))
		names.copy(v.names, first, end)
		for _, count := range v.uses[first:end] {
			number = append(number, int32(len(uses)))
			uses = append(uses, count)
		}
	}
	for _, node := range arrivals {
		place, _ := v.Index(node)
		copyUpTo(place)
		names.add(node)
		uses = append(uses, 0)
	}
	copyUpTo(int32(len(v.uses)))
	return &View{names: names.names(), uses: uses, graph: v.graph.Renumber(n, number), digest: v.digest}
}

func (v *View) dropUnused() {
	if !slices.Contains(v.uses, 0) {
		return
	}
	n := int32(len(v.uses))
	names := namesBuilder{make([]byte, 0, len(v.names.data)), make([]int64, 0, n)}
	number := make([]int32, n)
	uses := v.uses[:0]
	uncopied := int32(0)
	for old := range n {
		if count := v.uses[old]; count != 0 {
			number[old] = int32(len(uses))
			uses = append(uses, count)
			continue
		}
		number[old] = -1
		names.copy(v.names, uncopied, old)
		uncopied = old + 1
	}
	names.copy(v.names, uncopied, n)
	v.names, v.uses, v.graph = names.names(), uses, v.graph.Renumber(len(uses), number)
}

// Turnover returns the nodes that arrived and departed between two views, as [graph.Diff] wants them.
func Turnover(old, current *View) (arrived, departed []int32) {
	was, is := old.names, current.names
	if was == is {
		return nil, nil
	}
	var i, j int32
	for wide := int32(0); int(i) < was.len() || int(j) < is.len(); wide++ {
		oldLeft, currentLeft := int(i) < was.len(), int(j) < is.len()
		switch {
		case oldLeft && currentLeft && was.encoded(i) == is.encoded(j):
			i++
			j++
		case !currentLeft || (oldLeft && Compare(was.at(i), is.at(j)) < 0):
			departed = append(departed, wide)
			i++
		default:
			arrived = append(arrived, wide)
			j++
		}
	}
	return arrived, departed
}
