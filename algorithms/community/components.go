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

// Resume brings the components up to date, as [LiveComponents] do.
func (c *Components) Resume(r *task.Runner, d *graph.Delta) {
	c.group = graph.Widen(d, c.group, noGroup)
	c.Live().Update(r, d.Live())
	c.group = graph.Narrow(d, c.group)
	Renumber(c.group)
}

// Renumbered returns a copy in which node v stands for node from[v]; -1 is a number that is not in use.
func (c *Components) Renumbered(from []int32) *Components {
	group := graph.Select(c.group, from, noGroup)
	Renumber(group)
	return &Components{group}
}

// LiveComponents keep components up to date as a live graph changes, in place. Their
// numbers are then in no order, until they are renumbered.
//
// Where an edge has gone, searches from its ends take turns until they meet or one is spent. Where one
// joins two components, the smaller takes the number of the larger. Either costs about the smaller side.
type LiveComponents struct {
	*Components
	size     []int32 // By group.
	free     []int32 // The groups that are empty.
	splitter splitter
	changed  []int32
}

// Live returns what keeps c up to date.
func (c *Components) Live() *LiveComponents {
	l := &LiveComponents{Components: c}
	l.size, l.free = sizesOf(c.group, groupBound(c.group))
	return l
}

// Count returns how many components there are.
func (l *LiveComponents) Count() int { return len(l.size) - len(l.free) }

// Value returns the number of a node's component.
func (l *LiveComponents) Value(v int32) float64 { return float64(l.group[v]) }

// Update follows a change, and returns the nodes that got another number, perhaps more than once each.
func (l *LiveComponents) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	l.changed = l.changed[:0]
	l.group = graph.Grow(d, l.group, noGroup)
	for _, v := range d.Arrived {
		l.group[v] = l.emptyGroup()
		l.size[l.group[v]] = 1
	}

	// Splitting comes first, so that each group is connected when it is searched for its members.
	var loose []int32
	for _, c := range d.Changes {
		if !c.Has {
			loose = append(loose, c.From, c.To)
		}
	}
	work := l.splitter.split(d.After, l.group, loose, func(piece []int32) int32 {
		return l.transfer(piece, l.group[piece[0]], l.emptyGroup())
	})

	for _, c := range d.Changes {
		if c.Has && l.group[c.From] != l.group[c.To] {
			work += l.unite(d.After, c.From, c.To)
		}
	}
	for _, v := range d.Departed {
		l.shrink(l.group[v], 1)
		l.group[v] = noGroup
	}
	r.AddWork(int64(len(d.Changes)) + work)
	return l.changed, true
}

func (l *LiveComponents) unite(g *graph.Live, u, v int32) (work int64) {
	if l.size[l.group[u]] > l.size[l.group[v]] {
		u, v = v, u
	}
	from, to := l.group[u], l.group[v]
	l.group[u] = to
	members := []int32{u}
	for i := 0; len(members) < int(l.size[from]); i++ {
		targets, _ := g.Row(members[i])
		work += int64(len(targets))
		for _, w := range targets {
			if l.group[w] == from {
				l.group[w] = to
				members = append(members, w)
			}
		}
	}
	l.transfer(members, from, to)
	return work
}

// transfer accounts for nodes that go from one group to another, which it returns.
func (l *LiveComponents) transfer(nodes []int32, from, to int32) int32 {
	l.size[to] += int32(len(nodes))
	l.shrink(from, len(nodes))
	l.changed = append(l.changed, nodes...)
	return to
}

func (l *LiveComponents) emptyGroup() int32 {
	if last := len(l.free) - 1; last >= 0 {
		c := l.free[last]
		l.free = l.free[:last]
		return c
	}
	l.size = append(l.size, 0)
	return int32(len(l.size) - 1)
}

func (l *LiveComponents) shrink(c int32, by int) {
	l.size[c] -= int32(by)
	if l.size[c] == 0 {
		l.free = append(l.free, c)
	}
}
