package community

import (
	"context"
	"maps"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// allowedSlip is the share of a fresh run's modularity that a partition may lack,
	// once optimised, and still be kept.
	allowedSlip = 0.005
	// allowedChurn, times modularity, is the share of the volume that may change between
	// comparisons. Changing a share x moves a partition's modularity by about x.
	allowedChurn = 0.0025
	// weakModularity stands in for any less, so that a graph without structure is not compared at every change.
	weakModularity = 0.1
	// smallShare of the nodes or the volume is the most that one repair merges into another community.
	smallShare = 0.005
)

// Resume repairs the partition around the changes. Communities that survive keep their ids.
//
// Repairs are local, so quality can slip unseen. Once enough has changed, Leiden
// and Louvain compare the partition with a fresh one. If it has fallen behind
// they optimise all of it; if it is still behind, they take the fresh one, match
// its ids to the old, and report that they recomputed. After an error p must be discarded.
func (p *Partition) Resume(
	ctx context.Context,
	r *task.Runner,
	d *graph.Delta,
	opts Options,
) (recomputed bool, err error) {
	old := graph.Widen(d, p.group, -1)
	p.group = slices.Clone(old)
	if err := p.repair(ctx, r, d, opts); err != nil {
		return false, err
	}
	p.group = graph.Narrow(d, p.group)

	churnLimit := allowedChurn * max(p.Modularity(opts), weakModularity) * p.totals.whole
	if p.churn > churnLimit || d.Current.Arcs() == 0 {
		// Summing again also keeps rounding from building up.
		p.totals = newTotals(d.Current, p.group)
		p.churn = 0
		if opts.Method != LabelPropagation {
			recomputed, err = p.catchUp(ctx, r, d.Current, opts)
			if err != nil {
				return false, err
			}
		}
	}

	p.inherit(graph.Narrow(d, old))
	return recomputed, nil
}

func (p *Partition) catchUp(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts Options,
) (recomputed bool, err error) {
	fresh, err := New(ctx, r, g, opts)
	if err != nil {
		return false, err
	}

	// Fresh runs vary by a percent or two, so trailing this one at all is reason to improve.
	target := fresh.Modularity(opts) - leastGain
	if p.Modularity(opts) >= target {
		return false, nil
	}

	p.group, err = optimise(ctx, r, g, p.group, opts)
	if err != nil {
		return false, err
	}
	p.totals = newTotals(g, p.group)
	if p.Modularity(opts) >= target-allowedSlip*math.Abs(target) {
		return false, nil
	}

	p.group, p.totals = fresh.group, fresh.totals
	return true, nil
}

// repair lets moves spread from the ends of the changed edges, splits the
// communities that came apart, and merges small ones. It works in the wide numbering.
func (p *Partition) repair(ctx context.Context, r *task.Runner, d *graph.Delta, opts Options) error {
	m := &mover{
		level:  lowestLevel(d.After),
		ties:   &ties{weight: make([]float64, len(p.id))},
		group:  p.group,
		totals: &p.totals,
	}

	// Each new node starts alone, in an empty group.
	for c, id := range p.id {
		if id == noID {
			m.free = append(m.free, int32(c))
			p.totals.volume[c] = 0
		}
	}
	for _, v := range d.Arrived {
		p.group[v] = m.emptyGroup()
	}

	// Bring the totals up to date, and note where a group may have come apart.
	var ends, loose []int32
	for _, c := range d.Changes {
		p.account(c)
		ends = append(ends, c.From, c.To)
		if !c.Has && p.group[c.From] == p.group[c.To] {
			loose = append(loose, c.From, c.To)
		}
	}
	if p.churn > p.totals.whole { // Most of the weight has gone, and subtraction may have left only rounding.
		exact := newTotals(d.After, p.group)
		clear(p.totals.volume)
		copy(p.totals.volume, exact.volume)
		p.totals.inside, p.totals.whole = exact.inside, exact.whole
	}

	// Move nodes. One that leaves a group may disconnect its neighbours there.
	m.penalty = opts.penalty(p.totals.whole)
	if opts.Method == LabelPropagation {
		m.tieBreak = opts.random()
	}
	m.moved = func(v, from int32) {
		for _, u := range m.row(v) {
			if p.group[u] == from {
				loose = append(loose, u)
			}
		}
	}
	if err := m.settle(ctx, ends); err != nil {
		return err
	}

	// Give each piece that has come away a group of its own.
	detach := func(piece []int32) int32 {
		from := p.group[piece[0]]
		to := m.emptyGroup()
		for _, v := range piece {
			size := m.volume(v)
			p.totals.volume[from] -= size
			p.totals.volume[to] += size
		}
		ends = append(ends, piece[0])
		return to
	}
	r.AddWork(splitLoose(d.After, p.group, loose, detach))

	if opts.Method != LabelPropagation {
		m.mergeSmall(ends)
	}
	r.AddWork(m.work)
	return nil
}

// account brings the totals up to date with one changed edge.
func (p *Partition) account(c graph.Change) {
	gained := c.After - c.Before
	from, to := p.group[c.From], p.group[c.To]
	p.totals.volume[from] += gained
	p.totals.volume[to] += gained
	p.totals.whole += 2 * gained
	if from == to {
		p.totals.inside += 2 * gained
	}
	p.churn += 2 * math.Abs(gained)
}

// mergeSmall lets each small group that holds one of the nodes join a neighbour
// as a whole, which none of its members might gain by doing alone.
func (m *mover) mergeSmall(nodes []int32) {
	volume := m.totals.volume
	small := make([]bool, len(volume))
	members := map[int32][]int32{}
	for _, v := range nodes {
		if c := m.group[v]; volume[c] <= smallShare*m.totals.whole {
			small[c] = true
			members[c] = nil
		}
	}
	if len(members) == 0 {
		return
	}
	for v, c := range m.group {
		if small[c] {
			members[c] = append(members[c], int32(v))
		}
	}

	for _, own := range slices.Sorted(maps.Keys(members)) {
		if float64(len(members[own])) > smallShare*float64(m.nodes()) {
			continue
		}

		// Find the neighbouring group that gains most.
		m.groups = m.groups[:0]
		for _, v := range members[own] {
			m.add(m.level, v, m.group)
		}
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
			continue
		}

		for _, v := range members[own] {
			m.group[v] = best
		}
		members[best] = append(members[best], members[own]...)
		volume[best] += volume[own]
		volume[own] = 0
		m.totals.inside += 2 * bestWeight
	}
}
