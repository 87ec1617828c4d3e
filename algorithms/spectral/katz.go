package spectral

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// KatzOptions weigh the walks.
type KatzOptions struct {
	Alpha     float64 // What each step multiplies a walk's worth by; 0 for [DefaultAlpha].
	Tolerance float64 // A bound on each score's relative error.
}

// DefaultAlpha returns the attenuation for a graph of the given spectral radius.
func DefaultAlpha(radius float64) float64 {
	if radius == 0 {
		return 0.1
	}
	return 0.85 / radius
}

// Katz counts the walks that arrive at each node, one of k steps as alpha^k, the
// empty one included (Katz, "A new status index derived from sociometric
// analysis"). It solves x = 1 + alpha A'x, which converges if and only if alpha
// is below 1/radius. The inverse has no negative entry, so a residual of at most
// t at every node bounds each score's relative error by t.
type Katz struct {
	estimate estimate
	alpha    float64
	perron   []float64 // A warm start for the radius; empty until that has been needed.
}

// NewKatz computes the scores afresh.
func NewKatz(ctx context.Context, r *task.Runner, g *graph.Graph, opts KatzOptions) (*Katz, error) {
	k := &Katz{estimate: estimate{x: slices.Repeat([]float64{1}, g.Nodes()), residual: make([]float64, g.Nodes())}}
	var err error
	k.alpha, err = k.chooseAlpha(ctx, r, g, opts)
	if err != nil {
		return nil, err
	}
	return k, newSweeper(k.system(r, g, opts)).solve(ctx)
}

// Resume brings the scores up to date, checking alpha against the new radius. After an error k must be discarded.
func (k *Katz) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts KatzOptions) error {
	if len(k.perron) > 0 {
		k.perron = carry(d, k.perron)
	}
	alpha, err := k.chooseAlpha(ctx, r, d.Current, opts)
	if err != nil {
		return err
	}
	if alpha != k.alpha { // Every residual changes.
		k.alpha = alpha
		k.estimate.x = carry(d, k.estimate.x)
		k.estimate.residual = make([]float64, d.Current.Nodes())
		return newSweeper(k.system(r, d.Current, opts)).solve(ctx)
	}
	follow := func(g *graph.Live) follower { return k.live(g, opts, math.MaxFloat64) }
	return k.system(r, d.Current, opts).resume(ctx, d, follow)
}

// Renumbered returns a copy in which node v stands for node from[v]; -1 is a number that is not in use.
func (k *Katz) Renumbered(from []int32) *Katz {
	renumbered := &Katz{estimate: k.estimate.renumbered(from), alpha: k.alpha}
	if len(k.perron) > 0 {
		// Nodes may have arrived since it was last needed.
		perron := slices.Concat(k.perron, make([]float64, len(k.estimate.x)-len(k.perron)))
		renumbered.perron = graph.Select(perron, from, 0)
	}
	return renumbered
}

func (k *Katz) chooseAlpha(ctx context.Context, r *task.Runner, g *graph.Graph, opts KatzOptions) (float64, error) {
	if opts.Alpha > 0 && opts.Alpha*min(greatestStrength(g), greatestStrength(g.Reverse())) < 1-tiedRadius {
		k.perron = nil
		return opts.Alpha, nil // No radius exceeds the greatest strength.
	}

	d, err := dominate(ctx, r, withoutZeros(g), k.perron, radiusTolerance(g))
	if err != nil {
		const advice = "an alpha below 1/(the greatest degree) does without it"
		return 0, fmt.Errorf("finding the spectral radius: %w; %s", err, advice)
	}
	k.perron = d.vectors

	switch {
	case opts.Alpha == 0:
		return DefaultAlpha(d.radius), nil
	case opts.Alpha*d.radius >= 1-tiedRadius:
		const format = "alpha %g makes the sum diverge: it must be below 1/%.6g = %.6g, one over the spectral radius"
		return 0, fmt.Errorf(format, opts.Alpha, d.radius, 1/d.radius)
	}
	return opts.Alpha, nil
}

func greatestStrength(g *graph.Graph) (most float64) {
	for v := range int32(g.Nodes()) {
		most = max(most, g.Strength(v))
	}
	return most
}

// rule allows half the tolerance, so that any two answers agree within it.
func (k *Katz) rule(opts KatzOptions) rule {
	return rule{factor: k.alpha, allowed: opts.Tolerance / 2}
}

func (k *Katz) system(r *task.Runner, g *graph.Graph, opts KatzOptions) *system {
	b := slices.Repeat([]float64{1}, g.Nodes())
	return &system{estimate: &k.estimate, rule: k.rule(opts), runner: r, g: g, b: b}
}

// Scores returns each node's count.
func (k *Katz) Scores() []float64 { return k.estimate.x }

// Alpha returns the attenuation in use.
func (k *Katz) Alpha() float64 { return k.alpha }

// Fields implements [state.Holder].
func (k *Katz) Fields() []state.Field {
	return append(k.estimate.fields(), state.Value("alpha", &k.alpha), state.Slice("perron", &k.perron))
}
