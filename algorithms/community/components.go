package community

import (
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Components are the connected components of an undirected graph. They are
// always numbered in the order of their lowest nodes, so resumed equals fresh.
type Components struct {
	group []int32
}

// NewComponents finds them afresh.
func NewComponents(r *task.Runner, g *graph.Graph) (*Components, error) {
	if g.Directed() {
		return nil, errDirected
	}
	group, _ := g.WeakComponents()
	r.AddWork(int64(g.Arcs()))
	return &Components{group}, nil
}

// Groups returns each node's component.
func (c *Components) Groups() []int32 { return c.group }

// Fields implements [state.Holder].
func (c *Components) Fields() []state.Field { return []state.Field{state.Slice("group", &c.group)} }

// Resume unites the components that new edges join, and then searches from the ends of those that went.
func (c *Components) Resume(r *task.Runner, d *graph.Delta) {
	count := int32(groupBound(c.group))
	unused := func([]int32) int32 {
		count++
		return count - 1
	}
	group := graph.Widen(d, c.group, 0)
	for _, v := range d.Arrived {
		group[v] = unused(nil)
	}

	// Union-find over the components that new edges join.
	parent := singletons(int(count))
	root := func(x int32) int32 {
		for ; parent[x] != x; x = parent[x] {
			parent[x] = parent[parent[x]]
		}
		return x
	}
	var loose []int32
	for _, change := range d.Changes {
		if change.Has {
			a, b := root(group[change.From]), root(group[change.To])
			parent[max(a, b)] = min(a, b)
		} else {
			loose = append(loose, change.From, change.To)
		}
	}

	for v, x := range group {
		group[v] = root(x)
	}

	searched := splitLoose(d.After, group, loose, unused)
	r.AddWork(int64(len(d.Changes)) + searched)
	c.group = graph.Narrow(d, group)
	Renumber(c.group)
}
