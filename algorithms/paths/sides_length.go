package paths

import (
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// lengthSides is the [sideFinder] for a graph with weights. It takes one change at a time.
type lengthSides struct {
	before, after *sideSearch
	distancesOnly bool
}

func (f *lengthSides) smallerSides(changes []graph.Change, c *cover) (found sides, work int64) {
	f.before.work, f.after.work = 0, 0
	for _, change := range changes {
		with, without, length := f.after, f.before, change.After
		if lengthens(change) {
			with, without, length = f.before, f.after, change.Before
		}
		sources, targets := with.sides(change.From, change.To, length)
		if f.distancesOnly {
			sources, targets = with.keepNearer(without, change.From, change.To, sources, targets)
		}

		sources = slices.DeleteFunc(sources, func(v int32) bool { return c.sources[v] })
		targets = slices.DeleteFunc(targets, func(v int32) bool { return c.targets[v] })
		if len(sources) <= len(targets) {
			found.sources = append(found.sources, sources...)
		} else {
			found.targets = append(found.targets, targets...)
		}
	}
	return found, f.before.work + f.after.work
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
