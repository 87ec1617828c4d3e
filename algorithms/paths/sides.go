package paths

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A cover is a set of nodes that meets every pair affected by a delta: the pair
// (s, t) has s among the sources or t among the targets. In an undirected graph
// the two sets are one.
//
// For a changed edge u to v of length w, in a graph that has it, only pairs in
// A x T can have a shortest path along it:
//
//	A = {s : d(s,u) + w = d(s,v)}    T = {t : w + d(v,t) = d(u,t)}
//
// The cover takes the smaller of the two for each edge.
type cover struct {
	sources, targets []bool
	size             int
}

// A costModel prices a kernel in single searches of the whole graph.
type costModel struct {
	perSource float64 // One source of a fresh run.
	perMember float64 // One member of a cover, in the old graph and the new.
}

const (
	// searchShare is how much of a fresh run may be spent on finding a cover that then proves too large.
	searchShare = 0.1
	// Below trivialSize (nodes times arcs) either way takes microseconds, so a few changes always resume.
	trivialSize    = 1 << 16
	trivialChanges = 4
)

func alwaysResumes(d *graph.Delta) bool {
	return d.Insist || (int64(d.After.Nodes())*int64(d.After.Arcs()) <= trivialSize && len(d.Changes) <= trivialChanges)
}

// A coverFinder builds a cover, unless resuming would cost more than a fresh run.
type coverFinder struct {
	d *graph.Delta
	// distancesOnly narrows A to the nodes whose distance to v changes, and T to those whose distance from u does.
	// That is enough for measures that ignore how many shortest paths there are.
	distancesOnly bool
	cost          costModel
}

func (f coverFinder) find(ctx context.Context, r *task.Runner) (*cover, error) {
	d := f.d
	n := d.After.Nodes()
	insist := alwaysResumes(d)
	fresh := f.cost.perSource * float64(busyNodes(d.After))
	if !insist && float64(f.searches()) > max(searchShare*fresh, minSearches) {
		return nil, state.Restart("finding what %d changed edges affect would cost more than it saves", len(d.Changes))
	}

	c := &cover{sources: make([]bool, n)}
	c.targets = c.sources
	if d.After.Directed() {
		c.targets = make([]bool, n)
	}
	before, after := newSideSearch(d.Before), newSideSearch(d.After)
	for _, change := range d.Changes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		with, without, length := shorterOf(change, before, after)
		sources, targets := with.sides(change.From, change.To, length)
		if f.distancesOnly {
			sources, targets = with.keepNearer(without, change.From, change.To, sources, targets)
		}

		if countMissing(c.sources, sources) <= countMissing(c.targets, targets) {
			c.add(c.sources, sources)
		} else {
			c.add(c.targets, targets)
		}
		if !insist && float64(c.size)*f.cost.perMember > fresh {
			const format = "the changes affect paths from at least %d of %d nodes, so starting again is cheaper"
			return nil, state.Restart(format, c.size, n)
		}
	}
	r.AddWork(before.work + after.work)
	return c, nil
}

// shorterOf returns the graph in which a changed edge is shorter, the other, and that length. An affected
// pair has an old path over an edge that grew or went, or a new path over one that shrank or came.
func shorterOf(change graph.Change, before, after *sideSearch) (with, without *sideSearch, length float64) {
	if change.Had && (!change.Has || change.Before < change.After) {
		return before, after, change.Before
	}
	return after, before, change.After
}

// minSearches lets a single change be looked into on any graph.
const minSearches = 8

func (f coverFinder) searches() int {
	perChange := 2
	if f.d.After.Directed() {
		perChange = 4
	}
	if f.distancesOnly {
		perChange += 2
	}
	return perChange * len(f.d.Changes)
}

// busyNodes counts the nodes that a fresh run searches from, near enough: leaves are folded away.
func busyNodes(g *graph.Graph) int {
	least := 2
	if g.Directed() {
		least = 1
	}
	busy := 0
	for v := range int32(g.Nodes()) {
		if g.Degree(v) >= least {
			busy++
		}
	}
	return busy
}

func (c *cover) add(set []bool, nodes []int32) {
	c.size += countMissing(set, nodes)
	for _, v := range nodes {
		set[v] = true
	}
}

func countMissing(set []bool, nodes []int32) (missing int) {
	for _, v := range nodes {
		if !set[v] {
			missing++
		}
	}
	return missing
}

// A sideSearch finds the two sides of edges in one graph.
type sideSearch struct {
	g                      *graph.Graph
	toU, toV, fromU, fromV *search
	work                   int64
}

func newSideSearch(g *graph.Graph) *sideSearch {
	s := &sideSearch{g: g, fromU: newSearch(g), fromV: newSearch(g)}
	s.toU, s.toV = s.fromU, s.fromV
	if g.Directed() {
		s.toU, s.toV = newSearch(g.Reverse()), newSearch(g.Reverse())
	}
	return s
}

func (s *sideSearch) run(search *search, source int32) {
	search.from(source)
	s.work += search.work
}

// sides returns A and T for the edge from u to v.
func (s *sideSearch) sides(u, v int32, length float64) (sources, targets []int32) {
	s.run(s.fromU, u)
	s.run(s.fromV, v)
	if s.g.Directed() {
		s.run(s.toU, u)
		s.run(s.toV, v)
	}
	return behind(s.toU, s.toV, length), behind(s.fromV, s.fromU, length)
}

// behind lists the nodes whose way to the far end of an edge may lead through the near end.
// The margin is wider than a tie, since a node too many costs only time.
func behind(near, far *search, length float64) (nodes []int32) {
	for _, v := range near.order {
		if near.distance[v]+length <= far.distance[v]*(1+10*tie) {
			nodes = append(nodes, v)
		}
	}
	return nodes
}

// keepNearer follows a call of sides, and keeps the nodes that are nearer to the
// edge's far end in this graph than in the other.
//
// Take a pair that is nearer here, and on its path the first node v that is
// nearer to s than in the other graph, reached from u. Then u is nearer to t as
// well, or the other graph would have as short a way. So the pair is covered.
func (s *sideSearch) keepNearer(other *sideSearch, u, v int32, sources, targets []int32) (_, _ []int32) {
	other.run(other.toV, v)
	other.run(other.fromU, u)
	unchanged := func(here, there *search) func(int32) bool {
		return func(x int32) bool { return here.distance[x] >= there.distance[x] }
	}
	sources = slices.DeleteFunc(sources, unchanged(s.toV, other.toV))
	targets = slices.DeleteFunc(targets, unchanged(s.fromU, other.fromU))
	return sources, targets
}

// lengthens reports whether an edge went or grew, and shortens whether it came or shrank.
func lengthens(c graph.Change) bool { return c.Had && (!c.Has || c.Before < c.After) }
func shortens(c graph.Change) bool  { return c.Has && (!c.Had || c.After < c.Before) }
