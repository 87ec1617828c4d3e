package charging

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/task"
)

const (
	shortlistSize = 500
	// shortlistSpacing is the share of the range within which a candidate gives way to a better one.
	shortlistSpacing = 0.1
)

// shortlist ranks candidates by the unserved volume whose shortest road crosses them, and keeps the best that are
// not close to a better one.
func (r *roads) shortlist(ctx context.Context, runner *task.Runner, all []int32, unserved []Trip) ([]int32, error) {
	flow, err := r.flowOf(ctx, runner, unserved)
	if err != nil {
		return nil, err
	}
	ranking := slices.Clone(all)
	slices.SortStableFunc(ranking, func(u, v int32) int { return cmp.Compare(flow[v], flow[u]) })

	nearby := *r
	nearby.isSite = make([]bool, r.nodes())
	nearby.length = r.energy
	nearby.fullLeg = shortlistSpacing * r.fullLeg
	s := nearby.searchers(runner)()

	var kept []int32
	isNearKept := make([]bool, r.nodes())
	for _, v := range ranking {
		if isNearKept[v] {
			continue
		}
		if kept = append(kept, v); len(kept) == shortlistSize {
			break
		}
		if err := s.drive(ctx, drive{source: v, isFull: true, longest: infinity}); err != nil {
			return nil, err
		}
		for _, u := range s.reached {
			isNearKept[u] = true
		}
	}
	return kept, nil
}

// flowOf returns the share of the trips' volume that crosses each node. Shares are in fixed point, so that their
// sums do not depend on which thread took which trip.
func (r *roads) flowOf(ctx context.Context, runner *task.Runner, trips []Trip) ([]int64, error) {
	const whole = 1 << 52
	total := 0.0
	for _, trip := range trips {
		total += trip.Volume
	}

	type counter struct {
		*searcher
		flow []int64
	}
	newCounter := func() *counter { return &counter{r.searchers(runner)(), make([]int64, r.nodes())} }
	spans := bySource(trips)
	counters, err := inParallel(ctx, runner, len(spans), newCounter, func(_ context.Context, c *counter, i int) error {
		own := trips[spans[i].first:spans[i].end]
		c.measure(own[0].Source, r.targetsOf(own))
		for _, trip := range own {
			share := int64(math.Ceil(trip.Volume / total * whole))
			for v := trip.Target; v != none; v = c.parent[v] {
				c.flow[v] += share
			}
		}
		return nil
	})

	flow := make([]int64, r.nodes())
	for _, c := range counters {
		for v, share := range c.flow {
			flow[v] += share
		}
	}
	return flow, err
}
