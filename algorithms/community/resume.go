package community

import (
	"context"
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
	if !d.Empty() {
		p.group = graph.Widen(d, p.group, noGroup)
		if _, err := p.Live(opts).repair(ctx, r, d.Live()); err != nil {
			return false, err
		}
		p.group = graph.Narrow(d, p.group)
	}
	if !p.isDue(p.Modularity(opts), d.Current.Arcs()) {
		return false, nil
	}

	// Summing again also keeps rounding from building up.
	repaired := slices.Clone(p.group)
	p.totals = newTotals(graph.NewLive(d.Current), p.group)
	p.churn = 0
	if opts.Method != LabelPropagation {
		recomputed, err = p.catchUp(ctx, r, d.Current, opts)
		if err != nil {
			return false, err
		}
	}
	p.inheritAll(repaired)
	return recomputed, nil
}

// isDue reports whether enough has changed to look at the whole partition again.
func (p *Partition) isDue(modularity float64, arcs int) bool {
	if arcs == 0 {
		return p.churn > 0
	}
	return p.churn > allowedChurn*max(modularity, weakModularity)*p.totals.whole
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
	p.totals = newTotals(graph.NewLive(g), p.group)
	if p.Modularity(opts) >= target-allowedSlip*math.Abs(target) {
		return false, nil
	}

	p.group, p.totals = fresh.group, fresh.totals
	return true, nil
}
