package charging

import (
	"cmp"
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// firstMoves is how many of the moves that are best for their price begin a plan, and how many that gain most.
	firstMoves = 8
	// triesPerRound are made side by side. It is fixed, so that threads change nothing.
	triesPerRound = 4
	// stepsForStarts, and then stepsForAll, end the search for better plans. A step is a look at one hop.
	stepsForStarts = 2e9
	stepsForAll    = 5e9
)

// A chooser searches an overlay for a good plan. Gains are not submodular, as two sites may serve a trip that
// neither does alone. So it is greedy over bundles, from several starts, and then swaps sites.
type chooser struct {
	limits
	runner  *task.Runner
	movers  []*mover  // By thread.
	swapped [][]int32 // The plans whose swaps have been tried.
}

func newChooser(runner *task.Runner, o *overlay, l limits) *chooser {
	c := &chooser{limits: l, runner: runner}
	for range runner.Parallelism(triesPerRound) {
		c.movers = append(c.movers, newMover(o, l))
	}
	return c
}

func (c *chooser) steps() (steps int64) {
	for _, m := range c.movers {
		steps += m.steps
	}
	return steps
}

// choose returns the best plan that it finds.
func (c *chooser) choose(ctx context.Context) (best choice, err error) {
	starts, err := c.starts(ctx)
	if err != nil || len(starts) == 0 {
		return c.movers[0].score(nil), err
	}
	for i, start := range starts {
		improved, err := c.improve(ctx, start)
		if err != nil {
			return choice{}, err
		}
		if i == 0 || improved.beats(best) {
			best = improved
		}
	}
	return best, nil
}

// revise returns the best plan that it finds from some earlier sites.
func (c *chooser) revise(ctx context.Context, earlier []int32) (choice, error) {
	filled, err := c.attempt(ctx, []try{{sites: earlier}})
	if err != nil {
		return choice{}, err
	}
	return c.improve(ctx, filled[0])
}

// starts returns the plans that greed makes of several first moves, the best first.
func (c *chooser) starts(ctx context.Context) (starts []choice, err error) {
	m := c.movers[0]
	moves, err := m.moves(ctx, m.score(nil), nil)
	if err != nil {
		return nil, err
	}
	var tries []try
	byGain := slices.Clone(moves)
	slices.SortStableFunc(byGain, func(a, b move) int { return cmp.Compare(b.gain, a.gain) })
	for i := range min(firstMoves, len(moves)) {
		for _, first := range []move{moves[i], byGain[i]} {
			if !slices.ContainsFunc(tries, func(t try) bool { return slices.Equal(t.sites, first.sites) }) {
				tries = append(tries, try{sites: first.sites})
			}
		}
	}

	for round := range slices.Chunk(tries, triesPerRound) {
		filled, err := c.attempt(ctx, round)
		if err != nil {
			return nil, err
		}
		if starts = append(starts, filled...); c.steps() > stepsForStarts {
			break
		}
	}
	slices.SortStableFunc(starts, func(a, b choice) int { return cmp.Compare(b.gain, a.gain) })
	return starts, nil
}

// A try is some sites to fill up, at first without some others.
type try struct {
	sites, forbidden []int32
}

func (c *chooser) attempt(ctx context.Context, tries []try) ([]choice, error) {
	before := c.steps()
	filled := make([]choice, len(tries))
	err := c.runner.Each(ctx, len(tries), func(ctx context.Context, thread, i int) (err error) {
		m := c.movers[thread]
		filled[i], err = m.fill(ctx, m.trim(tries[i].sites), tries[i].forbidden)
		if err == nil && len(tries[i].forbidden) > 0 {
			filled[i], err = m.fill(ctx, filled[i], nil)
		}
		return err
	})
	c.runner.AddWork(c.steps() - before)
	c.runner.Report(min(1, float64(c.steps())/stepsForAll))
	return filled, err
}

// improve swaps until that gains nothing, the steps run out, or it meets a plan that has been through this already.
func (c *chooser) improve(ctx context.Context, plan choice) (choice, error) {
	for !slices.ContainsFunc(c.swapped, func(sites []int32) bool { return slices.Equal(sites, plan.sites) }) {
		c.swapped = append(c.swapped, plan.sites)
		var err error
		if plan, err = c.swap(ctx, plan); err != nil {
			return choice{}, err
		}
	}
	return plan, nil
}

// swap returns the first better plan that comes of dropping one site or two, or else the plan itself.
func (c *chooser) swap(ctx context.Context, plan choice) (choice, error) {
	for round := range slices.Chunk(dropsOf(plan), triesPerRound) {
		if c.steps() > stepsForAll {
			break
		}
		var tries []try
		for _, dropped := range round {
			isDropped := func(site int32) bool { return slices.Contains(dropped, site) }
			tries = append(
				tries,
				try{sites: slices.DeleteFunc(slices.Clone(plan.sites), isDropped), forbidden: dropped},
			)
		}
		filled, err := c.attempt(ctx, tries)
		if err != nil {
			return choice{}, err
		}
		best := slices.MaxFunc(filled, func(a, b choice) int { return cmp.Compare(a.gain, b.gain) })
		if best.beats(plan) {
			return best, nil
		}
	}
	return plan, nil
}

// dropsOf lists each site and then each pair, those that would be missed least first.
func dropsOf(plan choice) (drops [][]int32) {
	loss := func(site int32) float64 {
		place, _ := slices.BinarySearch(plan.sites, site)
		return plan.losses[place]
	}
	sites := slices.Clone(plan.sites)
	slices.SortStableFunc(sites, func(a, b int32) int { return cmp.Compare(loss(a), loss(b)) })
	for _, site := range sites {
		drops = append(drops, []int32{site})
	}
	for i, site := range sites {
		for _, other := range sites[:i] {
			drops = append(drops, []int32{other, site})
		}
	}
	return drops
}

// fill makes the best move until there is none. Each serves a further trip, so it ends.
func (m *mover) fill(ctx context.Context, plan choice, forbidden []int32) (choice, error) {
	for {
		moves, err := m.moves(ctx, plan, forbidden)
		if err != nil || len(moves) == 0 {
			return plan, err
		}
		next := m.trim(slices.Concat(plan.sites, moves[0].sites))
		if len(next.unserved) >= len(plan.unserved) { // A length on the very limit was rounded the other way.
			return plan, nil
		}
		plan = next
	}
}

// trim scores some sites, and drops the one of least loss for as long as one is needless or they do not fit.
func (m *mover) trim(sites []int32) choice {
	for {
		plan := m.score(sites)
		if len(sites) == 0 {
			return plan
		}
		least := 0
		for i, site := range plan.sites {
			costsMore := m.costs[site] >= m.costs[plan.sites[least]]
			if plan.losses[i] < plan.losses[least] || (plan.losses[i] == plan.losses[least] && costsMore) {
				least = i
			}
		}
		if plan.losses[least] > 0 && m.allow(len(sites), m.costOf(plan.sites)) {
			return plan
		}
		sites = slices.Delete(plan.sites, least, least+1)
	}
}
