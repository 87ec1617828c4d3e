package paths

import (
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/tally"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// BetweennessOptions choose what is scored.
type BetweennessOptions struct {
	Edges     bool // Score edges rather than nodes.
	Endpoints bool // Credit each pair to its two ends as well. For nodes only.
}

// Betweenness is the exact betweenness of every node or edge x:
//
//	sum over pairs s != t of sigma(s,t | x) / sigma(s,t)
//
// where sigma counts shortest paths, and sigma(s,t | x) those through x. A pair
// in an undirected graph counts once.
type Betweenness struct {
	what   credit
	scores tally.Tally
}

// NewBetweenness computes betweenness afresh.
func NewBetweenness(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts BetweennessOptions,
) (*Betweenness, error) {
	what := credit{arcs: opts.Edges, endpoints: opts.Endpoints && !opts.Edges}
	everyone := slices.Repeat([]bool{true}, g.Nodes())
	scores, err := dependencies(ctx, r, g, pairsFrom(g, everyone), what)
	if err != nil {
		return nil, err
	}
	return &Betweenness{what: what, scores: tally.New(scores)}, nil
}

// Scores returns a score for each node, or for each arc that [graph.Graph.All] yields.
func (b *Betweenness) Scores() []float64 { return b.scores.Value }

// Fields implements [state.Holder].
func (b *Betweenness) Fields() []state.Field {
	return append(b.scores.Fields(), state.Value("arcs", &b.what.arcs), state.Value("endpoints", &b.what.endpoints))
}

// Resume brings the scores up to date by taking out what the pairs of a cover
// gave in the old graph, and putting in what they give now. After any error,
// a [*state.RestartError] included, b must be discarded.
func (b *Betweenness) Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error {
	c, err := newCoverFinder(d, betweennessCost(d.After)).find(ctx, r)
	if restart, ok := errors.AsType[*state.RestartError](err); ok && !b.what.arcs {
		return state.Restart("%s; with epsilon=0.01, estimates resume after far larger batches", restart.Reason)
	}
	if err != nil {
		return err
	}
	before, err := b.covered(ctx, r, d.Before, c)
	if err != nil {
		return err
	}
	after, err := b.covered(ctx, r, d.After, c)
	if err != nil {
		return err
	}

	if b.what.arcs {
		before = graph.CarryArcs(d, before)
		b.scores.CarryArcs(d)
	} else {
		b.scores.Widen(d)
	}
	for i := range after {
		b.scores.Replace(i, before[i], after[i])
	}
	if !b.what.arcs {
		b.scores.Narrow(d)
	}
	return b.scores.CheckDrift()
}

// betweennessCost reflects that a batch of 32 costs about as much as four
// single searches, or eight with weights, and half as much again when its sources are scattered.
func betweennessCost(g *graph.Graph) costModel {
	leastDegree := 2 // Leaves are folded away.
	if g.Directed() {
		leastDegree = 1
	}
	perSource := 0.125
	if g.Weighted() {
		perSource = 0.25
	}
	return costModel{
		fresh:   perSource * float64(countNodes(g, leastDegree)),
		members: func(count float64) float64 { return 3 * perSource * count },
	}
}

// covered returns the part of each score that is due to the pairs in a cover.
func (b *Betweenness) covered(ctx context.Context, r *task.Runner, g *graph.Graph, c *cover) ([]float64, error) {
	scores, err := dependencies(ctx, r, g, pairsFrom(g, c.sources), b.what)
	if err != nil || !g.Directed() || !slices.Contains(c.targets, true) {
		return scores, err
	}

	// The pairs that are left end at a target and start at no source: search backwards.
	reverse := g.Reverse()
	backwards := pairWeights{asSource: weigh(c.targets, 1, 0), asTarget: weigh(c.sources, 0, 1)}
	rest, err := dependencies(ctx, r, reverse, backwards, b.what)
	if err != nil {
		return nil, err
	}
	if !b.what.arcs {
		for v := range scores {
			scores[v] += rest[v]
		}
		return scores, nil
	}
	for arc, e := range reverse.All() {
		scores[edgeArc(g, e.To, e.From)] += rest[arc]
	}
	return scores, nil
}

// pairsFrom weighs every pair that starts at one of the sources as 1. An
// undirected pair of two sources is met from both ends, so each counts half.
func pairsFrom(g *graph.Graph, sources []bool) pairWeights {
	if g.Directed() {
		return pairWeights{weigh(sources, 1, 0), weigh(sources, 1, 1)}
	}
	return pairWeights{weigh(sources, 1, 0), weigh(sources, 0.5, 1)}
}

func weigh(set []bool, member, other float64) []float64 {
	weights := make([]float64, len(set))
	for v, in := range set {
		weights[v] = other
		if in {
			weights[v] = member
		}
	}
	return weights
}
