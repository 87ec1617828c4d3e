package community

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// One repair merges a community into another only if it has at most smallShare
// of the nodes and of the volume, and at most smallArcs arcs.
const (
	smallShare = 0.005
	smallArcs  = 8192
)

// A LivePartition repairs a partition as a live graph changes, in place. Moves spread from the ends of
// the changed edges, communities that came apart are split, and small ones may merge.
type LivePartition struct {
	*Partition
	opts     Options
	mover    mover
	splitter splitter
	size     []int32 // By group, as the last repair left it.

	// Of the repair under way:
	origin  map[int32]int32 // The group that a node started in, if it has moved, arrived or departed.
	emptied []int32         // Groups that may have no member left.
	ends    []int32         // Where something has changed.
	loose   []int32         // Where a group may have come apart.
}

// Live returns what keeps p up to date.
func (p *Partition) Live(opts Options) *LivePartition {
	l := &LivePartition{Partition: p, opts: opts}
	l.mover = mover{ties: &ties{weight: make([]float64, len(p.id))}, totals: &p.totals, moved: l.moved}
	l.size, l.mover.free = sizesOf(p.group, len(p.id))
	for _, c := range l.mover.free {
		p.totals.volume[c] = 0
	}
	l.mover.queued = make([]bool, len(p.group))
	p.totals.sumSquares()
	return l
}

// Value returns the id of a node's community.
func (l *LivePartition) Value(v int32) float64 { return float64(l.id[l.group[v]]) }

// Summary returns the partition's [Modularity], and how many communities it has.
func (l *LivePartition) Summary() (modularity float64, communities int) {
	return l.totals.runningModularity(l.opts.resolution()), len(l.size) - len(l.mover.free)
}

// Update follows a change, and returns the nodes whose ids may have changed. If it is not
// done, the partition is due to be compared with a fresh one: Resume it with an empty delta.
func (l *LivePartition) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	changed, _ = l.repair(context.Background(), r, d) // Only a context's end is an error.
	modularity, _ := l.Summary()
	return changed, !l.isDue(modularity, d.After.Arcs())
}

func (l *LivePartition) repair(ctx context.Context, r *task.Runner, d *graph.LiveDelta) (changed []int32, _ error) {
	m := &l.mover
	l.absorb(d)

	m.penalty = l.opts.penalty(l.totals.whole)
	if l.opts.Method == LabelPropagation {
		m.tieBreak = l.opts.random()
	}
	if err := m.settle(ctx, l.ends); err != nil {
		return nil, err
	}
	m.work += l.splitter.split(d.After, l.group, l.loose, l.detach)
	if l.opts.Method != LabelPropagation {
		l.mergeSmall(d.After)
	}

	for _, v := range d.Departed {
		l.noteMove(v, l.group[v])
		l.group[v] = noGroup
	}
	r.AddWork(m.work)
	return l.settleIDs(), nil
}

// absorb starts each new node alone, and brings the totals up to date.
func (l *LivePartition) absorb(d *graph.LiveDelta) {
	l.origin = map[int32]int32{}
	l.emptied, l.ends, l.loose = nil, nil, nil
	l.group = graph.Grow(d, l.group, noGroup)
	m := &l.mover
	m.level, m.group, m.work = &level{live: d.After}, l.group, 0
	m.queued = graph.Grow(d, m.queued, false)

	for _, v := range d.Arrived {
		l.noteMove(v, noGroup)
		l.group[v] = m.emptyGroup()
	}
	for _, c := range d.Changes {
		l.account(c)
		l.ends = append(l.ends, c.From, c.To)
		if !c.Has && l.group[c.From] == l.group[c.To] {
			l.loose = append(l.loose, c.From, c.To)
		}
	}

	if l.churn > l.totals.whole { // Most of the weight has gone, and subtraction may have left only rounding.
		exact := newTotals(d.After, l.group)
		clear(l.totals.volume)
		copy(l.totals.volume, exact.volume)
		l.totals.inside, l.totals.whole = exact.inside, exact.whole
		l.totals.sumSquares()
	}
}

// account brings the totals up to date with one changed edge.
func (p *Partition) account(c graph.Change) {
	gained := c.After - c.Before
	from, to := p.group[c.From], p.group[c.To]
	p.totals.addVolume(from, gained)
	p.totals.addVolume(to, gained)
	p.totals.whole += 2 * gained
	if from == to {
		p.totals.inside += 2 * gained
	}
	p.churn += 2 * math.Abs(gained)
}

func (l *LivePartition) noteMove(v, from int32) {
	if _, known := l.origin[v]; !known {
		l.origin[v] = from
	}
	if from != noGroup {
		l.emptied = append(l.emptied, from)
	}
}

// moved is told of a node that has left a group, which may disconnect its neighbours there.
func (l *LivePartition) moved(v, from int32) {
	l.noteMove(v, from)
	targets, _ := l.mover.arcs(v)
	for _, u := range targets {
		if l.group[u] == from {
			l.loose = append(l.loose, u)
		}
	}
}

// detach returns a group of its own for a piece that has come away.
func (l *LivePartition) detach(piece []int32) int32 {
	from := l.group[piece[0]]
	to := l.mover.emptyGroup()
	for _, v := range piece {
		volume := l.mover.volume(v)
		l.totals.addVolume(from, -volume)
		l.totals.addVolume(to, volume)
		l.noteMove(v, from)
	}
	l.ends = append(l.ends, piece[0])
	return to
}

// mergeSmall lets each small group in which something has changed join a neighbour
// as a whole, which none of its members might gain by doing alone.
func (l *LivePartition) mergeSmall(g *graph.Live) {
	member := map[int32]int32{}
	for _, v := range l.ends {
		if c := l.group[v]; l.totals.volume[c] <= smallShare*l.totals.whole {
			member[c] = v
		}
	}

	for _, own := range slices.Sorted(maps.Keys(member)) {
		members, work := l.splitter.members(g, l.group, member[own], smallArcs)
		l.mover.work += work
		if members != nil && float64(len(members)) <= smallShare*float64(g.Nodes()) {
			l.merge(members, own)
		}
	}
}

// merge moves all the members of a group to the neighbouring group that gains most, if any does.
func (l *LivePartition) merge(members []int32, own int32) {
	m := &l.mover
	m.groups = m.groups[:0]
	for _, v := range members {
		m.add(m.level, v, l.group)
	}

	volume := l.totals.volume
	best := own
	bestGain := leastGain * math.Abs(volume[own])
	bestWeight := 0.0
	for _, c := range m.groups {
		gain := m.weight[c] - m.penalty*volume[own]*volume[c]
		if gain > bestGain && c != own {
			best = c
			bestGain = gain
			bestWeight = m.weight[c]
		}
		m.weight[c] = 0
	}
	if best == own {
		return
	}

	for _, v := range members {
		l.noteMove(v, own)
		l.group[v] = best
	}
	l.totals.addVolume(best, volume[own])
	l.totals.addVolume(own, -volume[own])
	l.totals.inside += 2 * bestWeight
}
