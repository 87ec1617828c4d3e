package paths

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/locality"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/internal/tally"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Term is the function of distance that a closeness measure adds up.
type Term uint8

// The terms.
const (
	Distance    Term = iota // d, which sums to farness.
	Reciprocal              // 1/d, for harmonic closeness.
	Exponential             // Base^-d.
)

// ClosenessOptions choose what is summed.
type ClosenessOptions struct {
	Term Term
	Base float64 // For Exponential; above 1.
}

func (o ClosenessOptions) of(distance float64) float64 {
	switch o.Term {
	case Reciprocal:
		return 1 / distance
	case Exponential:
		return math.Pow(o.Base, -distance)
	default:
		return distance
	}
}

func (o *ClosenessOptions) fields() []state.Field {
	return []state.Field{state.Value("term", (*uint8)(&o.Term)), state.Value("base", &o.Base)}
}

// Closeness holds, for each node s, how many other nodes t it reaches and the
// sum over them of a term of d(s,t).
type Closeness struct {
	opts    ClosenessOptions
	reached []float64 // Whole numbers, so corrections leave them exact.
	sums    tally.Tally
}

// NewCloseness computes the sums afresh.
func NewCloseness(ctx context.Context, r *task.Runner, g *graph.Graph, opts ClosenessOptions) (*Closeness, error) {
	// Searching backwards gathers each sum at the node that it scores.
	reverse := g.Reverse()
	sources := locality.Order(reverse, fullBatch(g), func(v int32) bool { return reverse.Degree(v) > 0 })
	s, err := sumDistances(ctx, r, &distanceJob{g: reverse, sources: sources, opts: opts})
	if err != nil {
		return nil, err
	}
	return &Closeness{opts: opts, reached: s.atTarget.reached, sums: tally.New(s.atTarget.terms)}, nil
}

func fullBatch(g *graph.Graph) int {
	if g.Weighted() {
		return simd.Lanes
	}
	return wideLanes
}

// Sums returns each node's sum.
func (c *Closeness) Sums() []float64 { return c.sums.Value }

// Reached returns the number of other nodes that v reaches.
func (c *Closeness) Reached(v int32) int { return int(c.reached[v]) }

// Fields implements [state.Holder].
func (c *Closeness) Fields() []state.Field {
	reached := []state.Field{state.Slice("reached", &c.reached)}
	return slices.Concat(c.sums.Fields(), c.opts.fields(), reached)
}

// Resume brings the sums up to date. The sources of a cover are summed anew;
// every other node swaps its old terms for the cover's targets for new ones.
// After any error, a [*state.RestartError] included, c must be discarded.
func (c *Closeness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error {
	finder := newCoverFinder(d, closenessCost(d.After))
	finder.distancesOnly = true
	cov, err := finder.find(ctx, r)
	if err != nil {
		return err
	}
	undirected := !d.After.Directed()
	before, after, err := c.sumTargets(ctx, r, finder, cov)
	if err != nil {
		return err
	}

	// Correct each sum that can be corrected, and search again from the other nodes.
	c.reached = graph.Widen(d, c.reached, 0)
	c.sums.Widen(d)
	var anew []int32
	for v := range int32(len(c.reached)) {
		switch {
		case cov.sources[v] && undirected:
			c.take(v, after.atSource)
		case cov.sources[v] || !c.correct(v, before, after.atTarget):
			anew = append(anew, v)
		}
	}
	if !alwaysResumes(d) && finder.cost.members(float64(len(anew))/2) > finder.cost.fresh { // One graph, not two.
		return state.Restart("rounding error from the updates was nearing 1e-9 in %d scores", len(anew))
	}
	if len(anew) > 0 {
		s, err := sumDistances(ctx, r, &distanceJob{g: d.After, sources: anew, opts: c.opts, bySource: true})
		if err != nil {
			return err
		}
		for _, v := range anew {
			c.take(v, s.atSource)
		}
	}

	c.reached = graph.Narrow(d, c.reached)
	c.sums.Narrow(d)
	return nil
}

// sumTargets sums the terms for a cover's targets, in the old graph and the new. It may leave out terms that are the
// same in both, but not from the whole sums of the targets themselves, which it adds if the graph is undirected.
func (c *Closeness) sumTargets(
	ctx context.Context,
	r *task.Runner,
	f *coverFinder,
	cov *cover,
) (before distanceSums, after pairSums, err error) {
	g := f.d.After.Reverse()
	bySource := !g.Directed()
	isTarget := func(v int32) bool { return cov.targets[v] }
	if !g.Weighted() {
		job := &shiftJob{graphs: f.graphs.reverse(), opts: c.opts, bySource: bySource}
		job.sources = locality.Order(g, wideLanes/2, isTarget)
		sum, err := r.Sum(ctx, job)
		if err != nil {
			return before, after, err
		}
		before, after = job.split(sum)
		return before, after, nil
	}

	targets := locality.Order(g, simd.Lanes, isTarget)
	old, err := sumDistances(ctx, r, &distanceJob{g: f.d.Before.Reverse(), sources: targets, opts: c.opts})
	if err != nil {
		return before, after, err
	}
	after, err = sumDistances(ctx, r, &distanceJob{g: g, sources: targets, opts: c.opts, bySource: bySource})
	return old.atTarget, after, err
}

func (c *Closeness) take(v int32, from distanceSums) {
	c.reached[v] = from.reached[v]
	c.sums.Set(int(v), from.terms[v])
}

// correct reports whether v's sum is still precise. The bound is relative to
// the sum itself, because closeness divides by it.
func (c *Closeness) correct(v int32, before, after distanceSums) bool {
	c.reached[v] += after.reached[v] - before.reached[v]
	c.sums.Replace(int(v), before.terms[v], after.terms[v])
	sum := c.sums.Value[v]
	return c.sums.Accurate(int(v)) && (sum > 0 || c.reached[v] == 0)
}

// closenessCost reflects that a pass of 512 sources costs about eight single searches, and with weights one of 32
// about six. The members of a cover are scattered, and take two lanes each.
func closenessCost(g *graph.Graph) costModel {
	sources := float64(countNodes(g.Reverse(), 1))
	if g.Weighted() {
		return costModel{fresh: 0.2 * sources, members: func(count float64) float64 { return 2 + 0.6*count }}
	}
	return costModel{
		fresh:   8 * math.Ceil(sources/wideLanes),
		members: func(count float64) float64 { return dualCost(2 * count) },
	}
}
