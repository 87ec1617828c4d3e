// Package spectral computes the measures that solve a linear system or an
// eigenproblem: PageRank, Katz, eigenvector centrality and HITS.
//
// Every function wants a graph without parallel edges, whose weights, if any,
// are finite strengths of zero or more. An undirected self-loop is one arc.
package spectral

import (
	"context"
	"errors"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// roundoff is the relative residual below which rounding hides all progress.
const roundoff = 8 * 0x1p-53

var errOverflow = errors.New("the scores overflow")

// An estimate approximates the solution of x = b + Mx.
//
// Invariant: residual = b + Mx - x, up to rounding. A change to M or b at a few
// nodes therefore changes the residual at their neighbours, and nowhere else.
type estimate struct {
	x, residual []float64
	updates     uint32 // Since the residual was last computed from its definition.
	// excess is the share by which b is greater than it should be, while a [LivePageRank] has the estimate.
	excess float64
}

func (e *estimate) fields() []state.Field {
	return []state.Field{
		state.Slice("x", &e.x),
		state.Slice("residual", &e.residual),
		state.Value("mends", &e.updates),
	}
}

// renumbered returns a copy in which node v has the values of node from[v], or zeros for -1.
func (e *estimate) renumbered(from []int32) estimate {
	renumbered := estimate{graph.Select(e.x, from, 0), graph.Select(e.residual, from, 0), e.updates, e.excess}
	renumbered.removeExcess()
	return renumbered
}

func (e *estimate) removeExcess() {
	if e.excess == 0 {
		return
	}
	for v := range e.x {
		e.x[v] /= 1 + e.excess
		e.residual[v] /= 1 + e.excess
	}
	e.excess = 0
}

// sums returns that of the residuals' sizes, that of the residuals, and that of x where it is positive.
func (e *estimate) sums() (norm, net, total float64) {
	x := e.x[:len(e.residual)]
	for v, r := range e.residual {
		norm += math.Abs(r)
		net += r
		if !(x[v] < 0) {
			total += x[v]
		}
	}
	return norm, net, total
}

// A rule says which system an estimate is for, and how well it must solve it.
// An arc from u to v of weight w puts gain(strength of u) * w at M[v][u].
type rule struct {
	factor float64 // The gain: of every node, or of a node of strength 1 if walk is set.
	walk   bool    // A node divides what it passes on among its arcs.
	// allowed bounds, for a walk, the norm of the residual over the total of x. Otherwise it bounds each residual.
	allowed float64
}

func (r *rule) gain(strength float64) float64 {
	if !r.walk {
		return r.factor
	}
	if strength > 0 {
		return r.factor / strength
	}
	return 0
}

// walkRatio divides the bound on a walk's error by the tolerance; see [PageRank].
// The solution's total is at least that of b.
func (r *rule) walkRatio(norm, net, total float64) float64 {
	return (norm + math.Abs(net)) / 2 / (r.allowed * max(total, 1))
}

// allowedAt is for any other system. It adds what rounding hides at a node.
func (r *rule) allowedAt(x float64) float64 { return r.allowed + roundoff*math.Abs(x) }

// The residual is computed from its definition again before rounding in it can matter. An
// update that subtracts a huge estimate counts as many as the tightest tolerance allows.
const (
	fewestUpdates = 256
	mostUpdates   = 1 << 30
	hugeEstimate  = 1e4
	// updateError is about the rounding that an update leaves in a residual, relative to the node's x.
	updateError = 8 * roundoff
)

// maxUpdates keeps that rounding to a hundredth of what is allowed.
func (r *rule) maxUpdates() uint32 {
	count := r.allowed / 100 / updateError
	if !r.walk {
		count /= hugeEstimate
	}
	return uint32(min(max(count, fewestUpdates), mostUpdates))
}

func (e *estimate) countUpdates(count float64) {
	e.updates = uint32(min(float64(e.updates)+count, mostUpdates+1))
}

// A system is x = b + Mx, on a packed graph.
type system struct {
	*estimate
	rule
	runner *task.Runner
	g      *graph.Graph
	b      []float64
}

// residualRatio divides the residual by the most that is acceptable, so 1 or less means solved.
func (s *system) residualRatio() (ratio float64) {
	if s.walk {
		norm, _, total := s.sums()
		return s.walkRatio(norm, norm, total) // Sweeps aim for the worst case, which leaves room for changes.
	}
	for v, r := range s.residual {
		ratio = max(ratio, math.Abs(r)/s.allowedAt(s.x[v]))
	}
	return ratio
}

// loop returns the weight of u's self-loop, or 0.
func (s *system) loop(u int32) float64 {
	if arc, ok := s.g.Find(u, u); ok {
		return s.g.Weight(arc)
	}
	return 0
}

// isWidespread reports whether the residual of so many changes would reach most nodes, so that only sweeps pay.
func isWidespread(changes, arcs int) bool {
	const fewChanges, arcsPerChange = 64, 2000
	return changes > max(fewChanges, arcs/arcsPerChange)
}

// A follower is a [LivePageRank] or a [LiveKatz].
type follower interface {
	Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool)
}

// resume carries the estimate over a delta, and solves again: by pushing, or failing that by sweeps.
func (s *system) resume(ctx context.Context, d *graph.Delta, follow func(*graph.Live) follower) error {
	if isWidespread(len(d.Changes), s.g.Arcs()) {
		s.x = carry(d, s.x)
		s.residual = make([]float64, len(s.x))
		return newSweeper(s).solve(ctx)
	}
	if !d.Empty() {
		s.x = graph.Widen(d, s.x, 0)
		s.residual = graph.Widen(d, s.residual, 0)
		change := d.Live()
		_, done := follow(change.Before).Update(s.runner, change)
		s.removeExcess()
		s.x = graph.Narrow(d, s.x)
		s.residual = graph.Narrow(d, s.residual)
		if done {
			return ctx.Err()
		}
	}

	solved := s.residualRatio() <= 1
	if solved && s.updates <= s.maxUpdates() {
		return ctx.Err()
	}
	sweeper := newSweeper(s)
	if solved { // But the residual is due to be checked against its definition.
		err := sweeper.measure(ctx)
		if err != nil || s.residualRatio() <= 1 {
			return err
		}
	}
	return sweeper.solve(ctx)
}
