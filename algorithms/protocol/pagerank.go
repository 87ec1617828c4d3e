package protocol

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Method is a way to solve for PageRank one node at a time.
type Method uint8

// The methods.
const (
	Push       Method = iota // A node keeps its residual and passes a share on; those with much take turns.
	Projection               // The classical Kaczmarz step, wherever the surfer is.
	Printed                  // The paper's step of 1/n, which needs some 50 n^2 steps for each factor e.
)

// PageRankOptions describe a run.
type PageRankOptions struct {
	Method    Method
	Damping   float64 // 1 - m; from 0 up to, but not including, 1.
	Tolerance float64 // A bound on the L1 error of the scores.
	MaxSteps  int64
	Omega     float64 // The surfer's chance of jumping to any node. At 0 the graph must be weakly connected.
	// UnknownSize has each node estimate 1/n as its share of the surfer's visits.
	// The method cannot be Push, Omega must be 0, and only MaxSteps ends the run.
	UnknownSize bool
	Seed        uint64
}

// PageRank solves (I - (1-m) W) x = m/n by steps at single nodes, W_ij being the
// share of j's links that lead to i. A dead end's column stays zero and x is divided
// by its sum on output, which equals restarting from it. Any x is a valid start, and
// the L1 error of the scores is at most 2 |residual| / (m sum(x)).
type PageRank struct {
	x       []float64
	visits  []int64 // The surfer's, to each node, since the nodes last changed.
	surfer  int32
	elapsed int64 // Steps in all runs, so that a resumed run draws new numbers.
	bound   float64
	cost    lockstep.Cost
}

// NewPageRank runs the protocol from zero. Weights are strengths.
func NewPageRank(ctx context.Context, r *task.Runner, g *graph.Graph, opts PageRankOptions) (*PageRank, error) {
	p := &PageRank{x: make([]float64, g.Nodes())}
	return p, p.solve(ctx, r, graph.New(linkKind, g.Nodes(), linkShares(g)), opts)
}

// Resume continues from the stored estimates. After an error p must be discarded.
func (p *PageRank) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts PageRankOptions) error {
	if len(d.Arrived)+len(d.Departed) > 0 {
		p.renumber(graph.Narrow(d, graph.Widen(d, p.x, 0)))
	}
	return p.solve(ctx, r, graph.New(linkKind, d.Current.Nodes(), linkShares(d.Current)), opts)
}

// renumber takes the estimates of a new set of nodes, and rescales them to the new m/n.
func (p *PageRank) renumber(x []float64) {
	for v := range x {
		x[v] *= float64(len(p.x)) / float64(len(x))
	}
	p.x = x
	p.visits = nil
	p.surfer = 0
}

var linkKind = graph.Kind{Directed: true, Weighted: true}

// linkShares lists W as arcs j>i, loops left out.
func linkShares(g *graph.Graph) []graph.Edge {
	g = g.Simplify(graph.Simplification{SumWeights: true, DropLoops: true})
	shares := make([]graph.Edge, 0, g.Arcs())
	for j := range int32(g.Nodes()) {
		first, _ := g.Span(j)
		strength := g.Strength(j)
		for k, i := range g.Out(j) {
			if w := g.Weight(first + int32(k)); w > 0 {
				shares = append(shares, graph.Edge{From: j, To: i, Weight: w / strength})
			}
		}
	}
	return shares
}

// Scores returns scores that sum to 1. An estimate can be negative on the way, and then counts as zero.
func (p *PageRank) Scores() []float64 {
	total := 0.0
	for _, x := range p.x {
		total += max(0, x)
	}
	scores := slices.Repeat([]float64{1 / float64(len(p.x))}, len(p.x))
	for v, x := range p.x {
		if total > 0 {
			scores[v] = max(0, x) / total
		}
	}
	return scores
}

// SizeEstimates returns what each node takes the number of nodes to be: all
// visits over its own. That is 0 before its first visit, and the truth where the size is known.
func (p *PageRank) SizeEstimates() []float64 {
	sizes := slices.Repeat([]float64{float64(len(p.x))}, len(p.x))
	all := totalVisits(p.visits)
	for v, visits := range p.visits {
		sizes[v] = 0
		if visits > 0 {
			sizes[v] = float64(all) / float64(visits)
		}
	}
	return sizes
}

func totalVisits(visits []int64) (all int64) {
	for _, count := range visits {
		all += count
	}
	return all
}

// ErrorBound returns a bound on the L1 error of the scores.
func (p *PageRank) ErrorBound() float64 { return p.bound }

// Cost returns the last run's, in which a round is one node's step. It converged if the bound met the tolerance.
func (p *PageRank) Cost() Cost { return costOf(p.cost) }

// Fields implements [state.Holder].
func (p *PageRank) Fields() []state.Field {
	return append(
		p.cost.Fields(),
		state.Slice("x", &p.x),
		state.Slice("visits", &p.visits),
		state.Value("surfer", &p.surfer),
		state.Value("elapsed", &p.elapsed),
		state.Value("bound", &p.bound),
	)
}
