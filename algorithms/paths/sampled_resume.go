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
func (s *SampledBetweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts SamplingOptions) error {
	if s.declined != nil {
		return s.declined
	}
	drawer := newDrawer(r, way{packed: d.After}, opts)
	if d.Current.Nodes() >= 2 && s.Samples() > 0 {
		if len(d.Arrived) > 0 {
			s.renumber(d.OldToWide())
		}
		s.absent = make([]bool, d.After.Nodes())
		if _, err := s.refresh(ctx, drawer, d.Live(), opts); err != nil {
			return err
		}
		if len(d.Departed) > 0 {
			s.renumber(d.WideToCurrent())
		}
	}

	s.absent = nil
	if d.After != d.Current {
		drawer = newDrawer(r, way{packed: d.Current}, opts)
	}
	return s.extend(ctx, drawer, opts)
}

// refresh draws the stale samples again, and says which they were.
//
// A sample is stale if (1) its path used an edge that went or grew, or (2) its pair may have a path that is
// no longer over an edge that came or shrank. That keeps paths uniform. Take a pair that (2) spares. If any of
// its old shortest paths is whole, the whole ones are just its new shortest paths, and a uniform path that proves
// to be whole is uniform among them. So is one that is drawn again. Rule (2) may take more pairs than it must,
// as it never looks at which path was drawn; rule (1) does look, so it has to be exact.
func (s *SampledBetweenness) refresh(
	ctx context.Context,
	drawer *drawer,
	d *graph.LiveDelta,
	opts SamplingOptions,
) (stale []bool, err error) {
	insist := alwaysFollows(d)
	sieve := newSieve(s, drawer, shortcutsOf(d, drawer.g))
	if !insist && (s.changesOnPath(d) > maxChangesOnPath || sieve.tooCoarse()) {
		changes := len(d.Changes) + len(d.Arrived) + len(d.Departed)
		return nil, state.Restart("a batch of %d changes would leave too few samples standing", changes)
	}

	stale = s.brokenPaths(d)
	if sieve.rounds > 0 {
		sieve.lengths = s.lengthsIn(d.Before)
	}
	s.keepPairsUniform(d, stale, opts)
	if err := sieve.mark(ctx, stale); err != nil {
		return nil, err
	}

	var pairs []int32
	for i, redraw := range stale {
		if redraw {
			pairs = append(pairs, s.pairs[2*i], s.pairs[2*i+1])
		}
	}
	if count := len(pairs) / 2; !insist && float64(count) > maxStale*float64(len(stale)) {
		const format = "the changes may affect %d of %d samples, so starting again is as cheap"
		return nil, state.Restart(format, count, len(stale))
	}
	return stale, s.redraw(ctx, drawer, stale, pairs)
}

// changesOnPath estimates how many changed edges lie on a sample's path, and how many of its ends come or go.
func (s *SampledBetweenness) changesOnPath(d *graph.LiveDelta) float64 {
	edges := float64(len(d.Changes)) / float64(max(1, d.Before.DistinctEdges(), d.After.DistinctEdges()))
	nodes := float64(len(d.Arrived)+len(d.Departed)) / float64(d.Nodes())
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
func (s *SampledBetweenness) brokenPaths(d *graph.LiveDelta) []bool {
	broken := make([]bool, s.Samples())
	lost := slices.DeleteFunc(slices.Clone(d.Changes), func(c graph.Change) bool { return !lengthens(c) })
	if len(lost) == 0 {
		return broken
	}

	// Only a path through the end that has fewer edges needs a closer look.
	g := d.Before
	watched := make([]bool, d.Nodes())
	for _, c := range lost {
		if g.Cost(c.From) < g.Cost(c.To) {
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
			if (from == v || to == v) && joins(lost, g.Kind().Directed, from, to) {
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
func (s *SampledBetweenness) lengthsIn(g *graph.Live) []float64 {
	lengths := make([]float64, s.Samples())
	for i := range lengths {
		switch path := s.path(i); {
		case len(path) == 0:
			lengths[i] = math.Inf(1)
		case !g.Kind().Weighted:
			lengths[i] = float64(len(path) - 1)
		default:
			for from, to := range hops(path, s.pairs[2*i]) {
				length, _ := g.Weight(from, to)
				lengths[i] += length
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

// keepPairsUniform draws a new pair for every sample, and takes it if it has a
// node that arrived, or the old pair one that departed. So pairs with a new node
// get exactly their share, and the others stay uniform among themselves.
func (s *SampledBetweenness) keepPairsUniform(d *graph.LiveDelta, stale []bool, opts SamplingOptions) {
	if len(d.Arrived)+len(d.Departed) == 0 {
		return
	}
	arrived := make([]bool, len(s.absent))
	for _, v := range d.Arrived {
		arrived[v], s.absent[v] = true, false
	}
	for _, v := range d.Departed {
		s.absent[v] = true
	}
	present := make([]int32, 0, len(s.absent))
	for v, isAbsent := range s.absent {
		if !isAbsent {
			present = append(present, int32(v))
		}
	}

	rng := s.stream(opts)
	for i := range stale {
		source, target := randomPair(rng, int32(len(present)))
		source, target = present[source], present[target]
		pair := s.pairs[2*i : 2*i+2]
		if arrived[source] || arrived[target] || s.absent[pair[0]] || s.absent[pair[1]] {
			pair[0] = source
			pair[1] = target
			stale[i] = true
		}
	}
}
