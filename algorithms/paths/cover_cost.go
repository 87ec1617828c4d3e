package paths

import (
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// A costModel prices a kernel in single searches of the whole graph. No clock
// comes into it, so the same history is resumed or not on any machine.
type costModel struct {
	fresh   float64
	members func(count float64) float64 // Of a cover that are searched from in one direction, in both graphs.
}

const (
	// searchShare is how much of a fresh run may be spent on finding out that resuming does not pay.
	searchShare = 0.1
	// singleShare is the same for a single change, which seldom fails to pay.
	singleShare = 0.15
	// hopefulShare is the most of a fresh run that a forecast may come to, for more than that to be risked.
	hopefulShare = 0.75
	// Below trivialSize (nodes times arcs) either way takes microseconds, so a few changes always resume.
	trivialSize    = 1 << 16
	trivialChanges = 4
)

func alwaysResumes(d *graph.Delta) bool { return alwaysFollows(d.Live()) }

func alwaysFollows(d *graph.LiveDelta) bool {
	return d.Insist || (int64(d.Nodes())*int64(d.After.Arcs()) <= trivialSize && len(d.Changes) <= trivialChanges)
}

// countNodes counts the nodes that have at least the given degree.
func countNodes(g *graph.Graph, leastDegree int) (count int) {
	for v := range int32(g.Nodes()) {
		if g.Degree(v) >= leastDegree {
			count++
		}
	}
	return count
}

// sidesCost prices finding the sides of some changes.
func (f *coverFinder) sidesCost(changes int) float64 {
	g := f.d.After
	if !g.Weighted() {
		cost := dualCost(float64(lanesPerChange * changes))
		if g.Directed() {
			cost *= 1.5 // Two passes, each with fewer lanes.
		}
		return cost
	}
	searches := 2
	if g.Directed() {
		searches += 2
	}
	if f.distancesOnly {
		searches += 2
	}
	return float64(searches * changes)
}

// coverCost prices searching from a cover that is some times as large as c.
func (f *coverFinder) coverCost(c *cover, times float64) float64 {
	sources, targets := times*float64(c.sourceCount), times*float64(c.targetCount)
	if f.d.After.Directed() {
		return f.cost.members(sources) + f.cost.members(targets)
	}
	return f.cost.members(sources + targets)
}

// firstGroup returns how many changes are looked into first. A narrow pass
// comes first if a wide one is too much to risk, or if whole sides count, which a few changes often fill.
func (f *coverFinder) firstGroup() int {
	count := min(len(f.d.Changes), f.groupSize())
	if !f.distancesOnly || f.sidesCost(count) > searchShare*f.cost.fresh {
		return min(count, changesPerWord)
	}
	return count
}

// mustForecast reports whether the rest of the changes are to be judged by those that are done. Sides differ
// so much that a forecast from a few is put off for as long as the next wave, twice as large, can be risked.
func (f *coverFinder) mustForecast(done int) bool {
	const fairSample = 16
	atRisk := searchShare * f.cost.fresh
	return f.sidesCost(len(f.d.Changes)) > atRisk && (done >= fairSample || f.sidesCost(2*done+1) > atRisk)
}

// weigh asks for a restart if that is cheaper than going on from a cover of the changes done so far.
func (f *coverFinder) weigh(c *cover, done int) error {
	if alwaysResumes(f.d) {
		return nil
	}
	changes, fresh := len(f.d.Changes), f.cost.fresh
	toFind := f.sidesCost(changes - done)
	if done == 0 {
		risk := searchShare
		if changes == 1 {
			risk = singleShare
		}
		if toFind > hopefulShare*fresh || f.sidesCost(f.firstGroup()) > risk*fresh {
			return state.Restart("finding what %d changed edges affect would cost more than it saves", changes)
		}
		return nil
	}

	tooLarge := toFind+f.coverCost(c, 1) > fresh
	if done < changes && f.mustForecast(done) {
		tooLarge = toFind+f.coverCost(c, float64(changes)/float64(done)) > hopefulShare*fresh
	}
	if tooLarge {
		const format = "the changes affect paths from at least %d of %d nodes, so starting again is cheaper"
		return state.Restart(format, min(c.sourceCount+c.targetCount, len(c.sources)), len(c.sources))
	}
	return nil
}
