package paths

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// shortcutsOf returns the edges that came or shrank.
func shortcutsOf(d *graph.LiveDelta, g way) []graph.Edge {
	directed := d.After.Kind().Directed
	// A leaf that has just arrived lies on no path between two others.
	isNewLeaf := func(v int32) bool {
		if _, arrived := slices.BinarySearch(d.Arrived, v); !arrived {
			return false
		}
		if directed {
			return len(g.out(v)) == 0 || len(g.reverse().out(v)) == 0
		}
		return len(g.out(v)) == 1
	}

	var shortcuts []graph.Edge
	for _, c := range d.Changes {
		if !shortens(c) || isNewLeaf(c.From) || isNewLeaf(c.To) {
			continue
		}
		e := graph.Edge{From: c.From, To: c.To, Weight: c.After}
		// With all the hubs at one end, the other end of a group is near to few nodes.
		if !directed && g.cost(e.From) < g.cost(e.To) {
			e.From, e.To = e.To, e.From
		}
		shortcuts = append(shortcuts, e)
	}
	return shortcuts
}

const (
	// smallWorldHops is the mean path up to which searches from far apart reach a node at few distinct levels.
	smallWorldHops = 12
	// pathlessTrials is how many pairs without a path are drawn to see what such a pair costs.
	pathlessTrials = 8
	// maxCrossings is the number of pairs of a tail and a head in one group, for each node of
	// the graph, from which nearly every sample passes the test.
	maxCrossings = 3
)

// A sieve finds the samples whose pair may have a path over a shortcut that is no longer than its own.
// It spends at most [searchShare] of a fresh run more than it saves, and marks what it has not cleared by then.
type sieve struct {
	*SampledBetweenness
	drawer    *drawer
	kind      graph.Kind
	shortcuts []graph.Edge
	search    detourSearch
	rounds    int // Of the search. More make smaller groups, and so a tighter test.

	lengths  []float64 // Of each sample.
	stale    []bool
	suspects []int32

	testCost               float64 // Of one sample.
	pathCost, pathlessCost float64 // Of drawing a pair that has a path, and one that has none.
}

// newSieve plans as many rounds as the budget will see through: none, if there is no shortcut.
func newSieve(s *SampledBetweenness, d *drawer, shortcuts []graph.Edge) *sieve {
	v := &sieve{
		SampledBetweenness: s,
		drawer:             d,
		kind:               d.g.outline().Kind(),
		shortcuts:          shortcuts,
		pathCost:           s.drawCost(),
	}
	switch {
	case len(shortcuts) == 0:
		return v
	case d.g.packed != nil && (v.kind.Weighted || s.meanHops() > smallWorldHops):
		v.search = newLengthDetours(d.g.packed)
	default:
		v.search = d.hopDetours()
	}

	model := v.search.model()
	v.testCost = model.test
	if !v.kind.Directed {
		v.testCost *= 2
	}
	roundCost := model.balls + v.testCost*float64(s.Samples())
	needed := (len(shortcuts) + model.groups - 1) / model.groups
	v.rounds = max(1, min(int(v.budget()/roundCost), needed))
	return v
}

func (v *sieve) budget() float64 { return searchShare * v.pathCost * float64(v.Samples()) }

// tooCoarse reports whether the groups are so large that the test would clear few samples.
func (v *sieve) tooCoarse() bool {
	if v.rounds == 0 {
		return false
	}
	count := float64(len(v.shortcuts))
	groupSize := count / float64(v.rounds*v.search.model().groups)
	return count*groupSize > maxCrossings*float64(v.drawer.g.outline().Nodes())
}

// mark adds to the stale samples. Their lengths must have been set.
func (v *sieve) mark(ctx context.Context, stale []bool) error {
	if v.rounds == 0 {
		return nil
	}
	v.stale = stale
	v.pathlessCost = v.pricePathless()

	// Edges that have a tail in common lose nothing by sharing a group.
	g := v.drawer.g
	slices.SortFunc(v.shortcuts, func(a, b graph.Edge) int {
		return cmp.Or(g.cost(a.From)-g.cost(b.From), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})

	budget := v.budget()
	for round := range v.rounds {
		v.search.start(part(v.shortcuts, round, v.rounds))
		spent, err := v.sift(ctx, budget/float64(v.rounds-round), round == v.rounds-1)
		if err != nil {
			return err
		}
		budget -= spent
		v.drawer.runner.AddWork(int64(spent))
	}
	return nil
}

// pricePathless tries a few pairs that have no path. Only complete balls clear such a pair, but drawing it
// is nearly free if one end lies in a small component.
func (v *sieve) pricePathless() float64 {
	var trials, work int64
	for i := 0; i < len(v.lengths) && trials < pathlessTrials; i++ {
		if math.IsInf(v.lengths[i], 1) && !v.stale[i] {
			work += v.drawer.cost(v.pair(i))
			trials++
		}
	}
	return drawOverhead + float64(work)/float64(max(1, trials))
}

// sift grows the balls for as long as that is cheaper than drawing the undecided samples again.
// A sample that the last round clears is saved for good, so its cost is added to the budget.
func (v *sieve) sift(ctx context.Context, budget float64, last bool) (spent float64, err error) {
	v.suspects = v.suspects[:0]
	for i, stale := range v.stale {
		if !stale {
			v.suspects = append(v.suspects, int32(i))
		}
	}

	var atStake float64
	for tested := false; len(v.suspects) > 0; {
		if err := ctx.Err(); err != nil {
			return spent, err
		}
		growth := v.search.growthCost()
		testing := v.testCost * float64(len(v.suspects))
		affordable := spent+growth+testing <= budget
		if !tested && (growth > testing || !affordable) {
			var cleared float64
			cleared, atStake = v.testSuspects()
			if last {
				budget += cleared
			}
			spent += testing
			tested = true
			continue
		}
		if tested && (!affordable || growth > atStake) {
			break
		}
		v.search.grow()
		spent += growth
		tested = false
	}

	for _, i := range v.suspects {
		v.stale[i] = true
	}
	return spent, nil
}

func (v *sieve) redrawCost(i int32) float64 {
	if math.IsInf(v.lengths[i], 1) {
		return v.pathlessCost
	}
	return v.pathCost
}

// testSuspects keeps the suspects that are still undecided. It returns what it would cost
// to draw again those that it cleared, and those that it kept.
func (v *sieve) testSuspects() (cleared, atStake float64) {
	kept := v.suspects[:0]
	for _, i := range v.suspects {
		source, target := v.pair(int(i))
		outcome := v.search.test(source, target, v.lengths[i])
		if !v.kind.Directed && outcome != passes {
			outcome = max(outcome, v.search.test(target, source, v.lengths[i]))
		}
		switch outcome {
		case passes:
			v.stale[i] = true
		case undecided:
			kept = append(kept, i)
			atStake += v.redrawCost(i)
		case fails:
			cleared += v.redrawCost(i)
		}
	}
	v.suspects = kept
	return cleared, atStake
}
