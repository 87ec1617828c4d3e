package paths

import (
	"context"
	"maps"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// LiveSamples keep sampled betweenness up to date as a live graph changes, in place.
// An update costs a few passes over the samples, and searches that stop as soon as they have cleared them.
type LiveSamples struct {
	*SampledBetweenness
	opts     SamplingOptions
	drawer   *drawer
	directed bool
	present  int

	counts []int32       // Of the samples through each node.
	tiers  map[int32]int // How many nodes have each count but 0.
}

// Renumbered returns a copy in which node v stands for node from[v]; -1 is a number that is not in use.
func (s *SampledBetweenness) Renumbered(from []int32) *SampledBetweenness {
	renumbered := *s
	renumbered.pairs = slices.Clone(s.pairs)
	renumbered.pathList = pathList{slices.Clone(s.nodes), slices.Clone(s.ends)}
	renumbered.absent = make([]bool, len(from))

	number := make([]int32, max(len(from), len(s.absent)))
	for v, old := range from {
		if old < 0 {
			renumbered.absent[v] = true
		} else {
			number[old] = int32(v)
		}
	}
	if s.declined == nil {
		renumbered.renumber(number)
	}
	return &renumbered
}

// Live returns what keeps s up to date from g on, once it has been renumbered for g.
// It is nil if g has weights or long paths, for which the searches want a packed graph. It is
// also nil for so many samples that an update, which cannot be cancelled, would dwarf packing it.
func (s *SampledBetweenness) Live(g *graph.Live, opts SamplingOptions) *LiveSamples {
	if g.Kind().Weighted || s.Samples() == 0 || s.meanHops() > smallWorldHops {
		return nil
	}
	const mostFreshWork = 2e9
	if s.drawCost()*float64(s.Samples()) > mostFreshWork {
		return nil
	}
	l := &LiveSamples{
		SampledBetweenness: s,
		opts:               opts,
		directed:           g.Kind().Directed,
		counts:             make([]int32, g.Nodes()),
		tiers:              map[int32]int{},
	}
	s.count(l.counts, 0, s.Samples(), opts.Endpoints)
	for v, count := range l.counts {
		if count > 0 {
			l.tiers[count]++
		}
		if !s.absent[v] {
			l.present++
		}
	}
	return l
}

// Value returns how many samples pass through a node.
func (l *LiveSamples) Value(v int32) float64 { return float64(l.counts[v]) }

// Update follows a change, and returns the nodes whose values may have changed. If it is not
// done, more samples are needed, or starting again is cheaper: Resume them with an empty delta.
func (l *LiveSamples) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	l.counts = graph.Grow(d, l.counts, 0)
	l.absent = graph.Grow(d, l.absent, true)
	l.present += len(d.Arrived) - len(d.Departed)
	if l.present < 2 {
		l.pairs, l.pathList = nil, pathList{}
		return nil, false
	}

	if l.drawer == nil {
		l.drawer = newDrawer(r, way{live: d.After}, l.opts)
	}
	l.drawer.moveTo(r, way{live: d.After})

	old := SampledBetweenness{pairs: slices.Clone(l.pairs), pathList: l.pathList}
	stale, err := l.refresh(context.Background(), l.drawer, d, l.opts)
	if err != nil {
		l.declined = err
		return nil, false
	}
	for i, redrawn := range stale {
		if redrawn {
			changed = l.tally(changed, &old, i, -1)
			changed = l.tally(changed, l.SampledBetweenness, i, 1)
		}
	}
	counts, _ := l.Tiers()
	return changed, l.errorAmong(l.present, int(counts[0]), l.opts) <= l.opts.Epsilon
}

// tally adds a sample to the counts, or takes it away, and appends its nodes to changed.
func (l *LiveSamples) tally(changed []int32, s *SampledBetweenness, sample int, sign int32) []int32 {
	source, target := s.pair(sample)
	for _, v := range s.path(sample) {
		if !l.opts.Endpoints && (v == source || v == target) {
			continue
		}
		l.resizeTier(l.counts[v], -1)
		l.counts[v] += sign
		l.resizeTier(l.counts[v], 1)
		changed = append(changed, v)
	}
	return changed
}

func (l *LiveSamples) resizeTier(count int32, by int) {
	l.tiers[count] += by
	if count == 0 || l.tiers[count] == 0 {
		delete(l.tiers, count)
	}
}

// Tiers returns the values that nodes have, greatest first, and how many nodes have each.
func (l *LiveSamples) Tiers() (values []int32, sizes []int) {
	values = slices.Sorted(maps.Keys(l.tiers))
	slices.Reverse(values)
	unsampled := l.present
	for _, count := range values {
		sizes = append(sizes, l.tiers[count])
		unsampled -= l.tiers[count]
	}
	if unsampled > 0 {
		return append(values, 0), append(sizes, unsampled)
	}
	return values, sizes
}

// EstimatesOf returns the estimates for the values that [LiveSamples.Tiers] gave.
func (l *LiveSamples) EstimatesOf(values []int32) Estimates {
	return l.estimates(values, l.present, l.directed, l.opts)
}
