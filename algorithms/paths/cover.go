package paths

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/task"
)

// A cover is a set of nodes that meets every pair affected by a delta: the pair
// (s, t) has s among the sources or t among the targets. In an undirected graph
// the two sets are one.
//
// An affected pair has an old path over an edge that grew or went, or a new path over one that shrank or came.
// For such an edge u to v of length w, in the graph where it is shorter, only pairs in A x T can have
// a shortest path along it:
//
//	A = {s : d(s,u) + w = d(s,v)}    T = {t : w + d(v,t) = d(u,t)}
//
// The cover takes the smaller of the two for each edge.
type cover struct {
	sources, targets         []bool
	sourceCount, targetCount int // If the sets are one, these add up to its size.
}

func newCover(g *graph.Graph) *cover {
	c := &cover{sources: make([]bool, g.Nodes())}
	c.targets = c.sources
	if g.Directed() {
		c.targets = make([]bool, g.Nodes())
	}
	return c
}

// sides are nodes to add to a cover.
type sides struct {
	sources, targets []int32
}

func (c *cover) add(s sides) {
	c.sourceCount += include(c.sources, s.sources)
	c.targetCount += include(c.targets, s.targets)
}

func include(set []bool, nodes []int32) (added int) {
	for _, v := range nodes {
		if !set[v] {
			set[v] = true
			added++
		}
	}
	return added
}

// A sideFinder returns, for each of a group of changes, the side that adds the fewer nodes to a cover.
type sideFinder interface {
	smallerSides(changes []graph.Change, c *cover) (found sides, work int64)
}

// lengthens reports whether an edge went or grew, and shortens whether it came or shrank.
func lengthens(c graph.Change) bool { return c.Had && (!c.Has || c.Before < c.After) }
func shortens(c graph.Change) bool  { return c.Has && (!c.Had || c.After < c.Before) }

// A coverFinder builds a cover, unless resuming would cost more than a fresh run.
type coverFinder struct {
	d    *graph.Delta
	cost costModel

	// distancesOnly narrows A to the nodes whose distance to v changes, and T to those whose distance from u does.
	// That is enough for measures that ignore how many shortest paths there are. Take a pair that is nearer in one
	// graph, and on its path there the first node v that is nearer to s, reached from u. Then u is nearer to t as
	// well, or the other graph would have as short a way. So the pair is covered.
	distancesOnly bool

	graphs dualGraph // Set by find, if there are no weights.
}

// maxWave is the most groups of changes that are looked into side by side.
const maxWave = 64

func newCoverFinder(d *graph.Delta, cost costModel) *coverFinder {
	return &coverFinder{d: d, cost: cost}
}

// find takes the changes in waves that double, and weighs the costs again after each.
// The waves do not depend on the threads, so neither does the cover.
func (f *coverFinder) find(ctx context.Context, r *task.Runner) (*cover, error) {
	c := newCover(f.d.After)
	if err := f.weigh(c, 0); err != nil {
		return nil, err
	}
	newFinder, err := f.prepare()
	if err != nil {
		return nil, err
	}
	groups := f.groups()
	finders := make([]sideFinder, r.Parallelism(maxWave))

	for done, size := 0, 1; len(groups) > 0; size = min(2*size, maxWave) {
		wave := groups[:min(size, len(groups))]
		groups = groups[len(wave):]
		found := make([]sides, len(wave))
		err := r.Each(ctx, len(wave), func(_ context.Context, thread, i int) error {
			if finders[thread] == nil {
				finders[thread] = newFinder()
			}
			var work int64
			found[i], work = finders[thread].smallerSides(wave[i], c)
			r.AddWork(work)
			return nil
		})
		if err != nil {
			return nil, err
		}

		for i, group := range wave {
			c.add(found[i])
			done += len(group)
		}
		if err := f.weigh(c, done); err != nil {
			return nil, err
		}
	}
	return c, nil
}

// prepare returns what makes each thread's finder.
func (f *coverFinder) prepare() (func() sideFinder, error) {
	if f.d.After.Weighted() {
		return func() sideFinder {
			return &lengthSides{newSideSearch(f.d.Before), newSideSearch(f.d.After), f.distancesOnly}
		}, nil
	}
	set, err := simd.Chosen()
	if err != nil {
		return nil, err
	}
	f.graphs, err = newDualGraph(f.d)
	if err != nil {
		return nil, err
	}
	backward := f.graphs.reverse()
	return func() sideFinder {
		return &bitSides{forward: f.graphs, backward: backward, set: set, distancesOnly: f.distancesOnly}
	}, nil
}

// groups cuts the changes into what a finder takes at once. They are shuffled, so that the first speak for the rest.
func (f *coverFinder) groups() [][]graph.Change {
	changes := slices.Clone(f.d.Changes)
	rng := rand.New(rand.NewPCG(1, 1))
	rng.Shuffle(len(changes), func(i, j int) { changes[i], changes[j] = changes[j], changes[i] })
	if len(changes) == 0 {
		return nil
	}
	first := f.firstGroup()
	return slices.AppendSeq([][]graph.Change{changes[:first]}, slices.Chunk(changes[first:], f.groupSize()))
}

func (f *coverFinder) groupSize() int {
	if f.d.After.Weighted() {
		return 1
	}
	return wideLanes / lanesPerChange
}
