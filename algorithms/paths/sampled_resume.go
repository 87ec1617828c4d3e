package paths

import (
	"cmp"
	"context"
	"iter"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// drawOverhead is what drawing a path costs beside its searches, in edge visits.
	drawOverhead = 40
	// maxStale is the share of stale samples at which resuming has nothing left to gain.
	maxStale = 0.9
	// maxChangesOnPath is how many changes a sample may expect to meet before most must be stale.
	maxChangesOnPath = 0.5
)

// Resume draws again the samples that have gone stale, and samples on if the error bound no longer holds.
// The options must be those that s was made with. After any error s must be discarded.
//
// A sample is stale if (1) its path used an edge that went or grew, or (2) its pair may have a path that is
// no longer over an edge that came or shrank. That keeps paths uniform. Take a pair that (2) spares. If any of
// its old shortest paths is whole, the whole ones are just its new shortest paths, and a uniform path that proves
// to be whole is uniform among them. So is one that is drawn again. Rule (2) may take more pairs than it must,
// as it never looks at which path was drawn; rule (1) does look, so it has to be exact.
func (s *SampledBetweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts SamplingOptions) error {
	drawer := newDrawer(r, d.Current, opts)
	if d.Current.Nodes() < 2 || s.Samples() == 0 {
		return s.extend(ctx, drawer, opts)
	}
	insist := alwaysResumes(d)
	const tooMany = "a batch of %d changes would leave too few samples standing"
	changes := len(d.Changes) + len(d.Arrived) + len(d.Departed)
	if !insist && s.changesOnPath(d) > maxChangesOnPath {
		return state.Restart(tooMany, changes)
	}
	sieve := newSieve(s, drawer, shortcutsOf(d))
	if !insist && sieve.tooCoarse() {
		return state.Restart(tooMany, changes)
	}

	// Nodes that arrive at the end move no other.
	if len(d.Arrived) > 0 && int(d.Arrived[0]) < d.After.Nodes()-len(d.Arrived) {
		s.renumber(d.OldToWide())
	}
	stale := s.brokenPaths(d)
	if sieve.rounds > 0 {
		sieve.lengths = s.lengthsIn(d.Before)
	}
	if len(d.Departed) > 0 {
		s.renumber(d.WideToCurrent())
	}
	s.keepPairsUniform(d, stale, opts)
	if err := sieve.mark(ctx, stale); err != nil {
		return err
	}

	var pairs []int32
	for i, redraw := range stale {
		if redraw {
			pairs = append(pairs, s.pairs[2*i], s.pairs[2*i+1])
		}
	}
	if count := len(pairs) / 2; !insist && float64(count) > maxStale*float64(len(stale)) {
		return state.Restart(
			"the changes may affect %d of %d samples, so starting again is as cheap",
			count,
			len(stale),
		)
	}
	if err := s.redraw(ctx, drawer, stale, pairs); err != nil {
		return err
	}
	return s.extend(ctx, drawer, opts)
}

// changesOnPath estimates how many changed edges lie on a sample's path, and how many of its ends come or go.
func (s *SampledBetweenness) changesOnPath(d *graph.Delta) float64 {
	edges := float64(len(d.Changes)) / float64(max(1, d.Before.Edges(), d.After.Edges()))
	nodes := float64(len(d.Arrived)+len(d.Departed)) / float64(d.After.Nodes())
	return s.meanHops()*edges + 2*nodes
}

// meanHops returns the mean number of edges on the samples' paths, or 1 if there is no path.
func (s *SampledBetweenness) meanHops() float64 {
	paths, previous := 0, int32(0)
	for _, end := range s.ends {
		paths += int(min(1, end-previous))
		previous = end
	}
	return max(1, float64(len(s.nodes)-paths)/float64(max(1, paths)))
}

// drawCost estimates what drawing one path costs, in edge visits.
func (s *SampledBetweenness) drawCost() float64 {
	return drawOverhead + float64(s.work)/float64(s.drawn)
}

// redraw rebuilds the list in order, with a new path for the next of the pairs in the place of each stale one.
func (s *SampledBetweenness) redraw(ctx context.Context, d *drawer, stale []bool, pairs []int32) error {
	if len(pairs) == 0 {
		return nil
	}
	old := s.pathList
	s.pathList = pathList{nodes: make([]int32, 0, len(old.nodes)+len(pairs)), ends: make([]int32, 0, len(old.ends))}
	copyUntilStale := func() {
		first := s.Samples()
		end := first
		for end < len(stale) && !stale[end] {
			end++
		}
		s.addRun(&old, first, end)
	}
	copyUntilStale()
	return s.draw(ctx, d, pairs, func(path []int32) {
		s.add(path)
		copyUntilStale()
	})
}

// hops yields the arcs of a path, as [sampler.appendPath] lists it.
func hops(path []int32, source int32) iter.Seq2[int32, int32] {
	return func(yield func(from, to int32) bool) {
		turn := slices.Index(path, source) + 1
		for i := 1; i < len(path); i++ {
			from, to := path[i-1], path[i]
			switch {
			case i < turn:
				from, to = to, from
			case i == turn:
				from = path[0]
			}
			if !yield(from, to) {
				return
			}
		}
	}
}

// brokenPaths marks the samples whose path used an edge that went or grew.
func (s *SampledBetweenness) brokenPaths(d *graph.Delta) []bool {
	broken := make([]bool, s.Samples())
	lost := slices.DeleteFunc(slices.Clone(d.Changes), func(c graph.Change) bool { return !lengthens(c) })
	if len(lost) == 0 {
		return broken
	}

	// Only a path through the end that has fewer edges needs a closer look.
	g := d.Before
	watched := make([]bool, g.Nodes())
	for _, c := range lost {
		if g.Degree(c.From) < g.Degree(c.To) {
			watched[c.From] = true
		} else {
			watched[c.To] = true
		}
	}
	sample := 0
	for at, v := range s.nodes {
		if !watched[v] {
			continue
		}
		for int(s.ends[sample]) <= at {
			sample++
		}
		if broken[sample] {
			continue
		}
		for from, to := range hops(s.path(sample), s.pairs[2*sample]) {
			if (from == v || to == v) && joins(lost, g.Directed(), from, to) {
				broken[sample] = true
			}
		}
	}
	return broken
}

// joins reports whether one of some sorted changes is to the edge between two nodes.
func joins(changes []graph.Change, directed bool, from, to int32) bool {
	if !directed && from > to {
		from, to = to, from
	}
	_, found := slices.BinarySearchFunc(changes, from, func(c graph.Change, from int32) int {
		return cmp.Or(cmp.Compare(c.From, from), cmp.Compare(c.To, to))
	})
	return found
}

// lengthsIn returns the length of each sample's path in the graph that it was drawn from, or +Inf if it has none.
func (s *SampledBetweenness) lengthsIn(g *graph.Graph) []float64 {
	lengths := make([]float64, s.Samples())
	for i := range lengths {
		switch path := s.path(i); {
		case len(path) == 0:
			lengths[i] = math.Inf(1)
		case !g.Weighted():
			lengths[i] = float64(len(path) - 1)
		default:
			for from, to := range hops(path, s.pairs[2*i]) {
				arc, _ := g.Find(from, to)
				lengths[i] += g.Weight(arc)
			}
		}
	}
	return lengths
}

// renumber gives every node v of the samples the number number[v].
func (s *SampledBetweenness) renumber(number []int32) {
	for _, nodes := range [][]int32{s.pairs, s.nodes} {
		for i, v := range nodes {
			nodes[i] = number[v]
		}
	}
}

// presentNumber takes a node that has not departed from the wide numbering to that of the present graph.
func presentNumber(d *graph.Delta, wide int32) int32 {
	departedBefore, _ := slices.BinarySearch(d.Departed, wide)
	return wide - int32(departedBefore)
}

// keepPairsUniform draws a new pair for every sample, and takes it if it has a
// node that arrived, or the old pair one that departed. So pairs with a new node
// get exactly their share, and the others stay uniform among themselves.
func (s *SampledBetweenness) keepPairsUniform(d *graph.Delta, stale []bool, opts SamplingOptions) {
	if len(d.Arrived)+len(d.Departed) == 0 {
		return
	}
	arrived := make([]bool, d.Current.Nodes())
	for _, v := range d.Arrived {
		arrived[presentNumber(d, v)] = true
	}
	rng := s.stream(opts)
	for i := range stale {
		source, target := randomPair(rng, int32(len(arrived)))
		pair := s.pairs[2*i : 2*i+2]
		if arrived[source] || arrived[target] || slices.Contains(pair, -1) {
			pair[0] = source
			pair[1] = target
			stale[i] = true
		}
	}
}
