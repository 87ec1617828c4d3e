package spectral

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// PageRankOptions describe the random surfer.
type PageRankOptions struct {
	Damping   float64 // The chance of following an arc; from 0 up to, but not including, 1.
	Tolerance float64 // A bound on the L1 error of the scores.
	Sources   []int32 // Where the surfer restarts; everywhere if empty.
}

func (o PageRankOptions) restarts(n int) []float64 {
	if len(o.Sources) == 0 {
		return slices.Repeat([]float64{1}, n)
	}
	b := make([]float64, n)
	for _, v := range o.Sources {
		b[v] = 1
	}
	return b
}

// PageRank is the share of time that a random surfer spends at each node (Brin
// and Page, "The Anatomy of a Large-Scale Hypertextual Web Search Engine").
//
// It solves x = b + d P'x, with b 1 at the sources and P the transition matrix,
// and divides by the sum on output. Dead ends are simply dropped: that equals
// restarting from them, and makes a new node or dead end a local change.
//
// The residual's positive part, of sum p, and its negative part, of sum q, put errors of at most p/(1-d)
// and q/(1-d) in x. After dividing by the solution's total T, the L1 error of the scores is therefore at most
// 2 max(p, q) / ((1-d) T), where 2 max(p, q) = |residual| + |sum of the residual|.
type PageRank struct {
	estimate estimate
}

// NewPageRank computes PageRank afresh.
func NewPageRank(ctx context.Context, r *task.Runner, g *graph.Graph, opts PageRankOptions) (*PageRank, error) {
	p := &PageRank{estimate{x: opts.restarts(g.Nodes()), residual: make([]float64, g.Nodes())}}
	sweeper := newSweeper(p.system(r, g, opts))
	sweeper.balance()
	return p, sweeper.solve(ctx)
}

// Resume brings the scores up to date. Only the tolerance may differ from the
// options that p was made with. After an error p must be discarded.
func (p *PageRank) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts PageRankOptions) error {
	return p.system(r, d.Current, opts).resume(ctx, d, func(g *graph.Live) follower { return p.Live(g, opts) })
}

// Renumbered returns a copy in which node v stands for node from[v]; -1 is a number that is not in use.
func (p *PageRank) Renumbered(from []int32) *PageRank { return &PageRank{p.estimate.renumbered(from)} }

func (o PageRankOptions) rule() rule {
	// The bound divides by the solution's total, which is at least that of x over 1 + tolerance/2.
	allowed := o.Tolerance * (1 - o.Damping) / (2 + o.Tolerance)
	return rule{factor: o.Damping, walk: true, allowed: max(allowed, roundoff)}
}

func (p *PageRank) system(r *task.Runner, g *graph.Graph, opts PageRankOptions) *system {
	return &system{estimate: &p.estimate, rule: opts.rule(), runner: r, g: g, b: opts.restarts(g.Nodes())}
}

// Scores returns scores that sum to 1.
func (p *PageRank) Scores() []float64 { return shares(p.estimate.x) }

// Fields implements [state.Holder].
func (p *PageRank) Fields() []state.Field { return p.estimate.fields() }

// shares scales x to sum 1. A value below zero is error, so zero is nearer the truth.
func shares(x []float64) []float64 {
	scaled := make([]float64, len(x))
	total := 0.0
	for v, value := range x {
		if value > 0 {
			scaled[v] = value
			total += value
		}
	}
	for v := range scaled {
		scaled[v] /= total
	}
	return scaled
}

// PowerSteps returns PageRank as it stands after exactly the given number of
// power steps from the uniform vector, which is how LDBC Graphalytics defines
// it. The tolerance plays no part.
func PowerSteps(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts PageRankOptions,
	steps int,
) (*PageRank, error) {
	n := g.Nodes()
	p := &PageRank{estimate{x: slices.Repeat([]float64{1 / float64(n)}, n), residual: make([]float64, n)}}
	w := newSweeper(p.system(r, g, opts))
	restart := shares(w.b)
	for step := range steps {
		if err := gather(ctx, r, w.in, w.shares, w.x, 0, n); err != nil {
			return nil, err
		}

		// What was damped, or lost at dead ends, restarts.
		leaked := 1.0
		for _, x := range w.x {
			leaked -= x
		}
		for v := range w.x {
			w.x[v] += leaked * restart[v]
			w.shares[v] = w.gains[v] * w.x[v]
		}
		r.Report(float64(step+1) / float64(steps))
	}
	return p, w.measure(ctx)
}
