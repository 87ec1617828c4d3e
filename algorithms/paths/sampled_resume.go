package paths

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Resume draws again the samples whose pairs may have gained or lost a shortest
// path, and samples on if the error bound no longer holds. The options must be
// those that s was made with. After any error s must be discarded.
func (s *SampledBetweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts SamplingOptions) error {
	drawer := newDrawer(r, d.Current, opts)
	if d.Current.Nodes() < 2 || s.Samples() == 0 {
		return s.extend(ctx, drawer, opts)
	}

	s.renumber(d.OldToWide())
	stale, err := s.affected(ctx, r, d)
	if err != nil {
		return err
	}
	s.renumber(d.WideToCurrent())
	s.keepPairsUniform(d, stale, opts)

	var pairs []int32
	for i, redraw := range stale {
		if redraw {
			pairs = append(pairs, s.pairs[2*i], s.pairs[2*i+1])
		}
	}

	// Rebuild the list in order, with a new path in the place of each stale one.
	old := s.pathList
	s.pathList = pathList{nodes: make([]int32, 0, len(old.nodes)), ends: make([]int32, 0, len(old.ends))}
	copyUntilStale := func() {
		for i := s.Samples(); i < len(stale) && !stale[i]; i++ {
			s.add(old.path(i))
		}
	}
	copyUntilStale()
	err = s.draw(ctx, drawer, pairs, func(path []int32) {
		s.add(path)
		copyUntilStale()
	})
	if err != nil {
		return err
	}
	return s.extend(ctx, drawer, opts)
}

// affected marks the samples whose pair lies in A x T for some changed edge; see [cover].
func (s *SampledBetweenness) affected(ctx context.Context, r *task.Runner, d *graph.Delta) ([]bool, error) {
	fresh := float64(s.work) / float64(s.drawn) * float64(s.Samples())
	searches := coverFinder{d: d}.searches()
	cost := float64(searches * (d.After.Arcs() + s.Samples()))
	if !alwaysResumes(d) && searches > minSearches && cost > searchShare*fresh {
		return nil, state.Restart("finding what %d changed edges affect would cost more than it saves", len(d.Changes))
	}

	const inA, inT = 1, 2
	stale := make([]bool, s.Samples())
	side := make([]uint8, d.After.Nodes())
	before, after := newSideSearch(d.Before), newSideSearch(d.After)
	for _, change := range d.Changes {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		with, _, length := shorterOf(change, before, after)
		sources, targets := with.sides(change.From, change.To, length)
		clear(side)
		for _, v := range sources {
			side[v] |= inA
		}
		for _, v := range targets {
			side[v] |= inT
		}

		for i := range stale {
			from := side[s.pairs[2*i]]
			to := side[s.pairs[2*i+1]]
			if (from&inA != 0 && to&inT != 0) || (!d.After.Directed() && from&inT != 0 && to&inA != 0) {
				stale[i] = true
			}
		}
	}
	r.AddWork(before.work + after.work)
	return stale, nil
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
func (s *SampledBetweenness) keepPairsUniform(d *graph.Delta, stale []bool, opts SamplingOptions) {
	if len(d.Arrived)+len(d.Departed) == 0 {
		return
	}
	oldNodes := d.After.Nodes() - len(d.Arrived)
	arrived := graph.Narrow(d, graph.Widen(d, make([]bool, oldNodes), true))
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
