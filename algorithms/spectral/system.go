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
}

func (e *estimate) fields() []state.Field {
	return []state.Field{
		state.Slice("x", &e.x),
		state.Slice("residual", &e.residual),
		state.Value("mends", &e.updates),
	}
}

// A system is x = b + Mx, where an arc from u to v of weight w puts gain(u) * w at M[v][u].
type system struct {
	*estimate
	runner *task.Runner
	g      *graph.Graph
	b      []float64

	factor float64 // The gain: of every node, or of a node of strength 1 if walk is set.
	walk   bool    // A node divides what it passes on among its arcs.

	// residualRatio divides the residual by the most that is acceptable, so 1 or less means solved.
	residualRatio func(e *estimate) float64
}

func (s *system) gain(g *graph.Graph, u int32) float64 {
	if !s.walk {
		return s.factor
	}
	if strength := g.Strength(u); strength > 0 {
		return s.factor / strength
	}
	return 0
}

// loop returns the weight of u's self-loop, or 0.
func (s *system) loop(u int32) float64 {
	if arc, ok := s.g.Find(u, u); ok {
		return s.g.Weight(arc)
	}
	return 0
}

// spread adds amount times u's column of M in g to the residual.
func (s *system) spread(g *graph.Graph, u int32, amount float64) {
	amount *= s.gain(g, u)
	residual := s.residual
	if !g.Weighted() {
		for _, v := range g.Out(u) {
			residual[v] += amount
		}
		return
	}
	first, end := g.Span(u)
	weights := g.Weights()[first:end]
	for i, v := range g.Out(u) {
		residual[v] += amount * weights[i]
	}
}

// The residual is computed from its definition again before rounding in it can
// matter: after maxUpdates changes, or one that subtracts a huge estimate.
const (
	maxUpdates   = 256
	hugeEstimate = 1e4
)

// resume carries the estimate over a delta, and solves again. A node that
// arrives has b = arrival; b at the others is as it was.
func (s *system) resume(ctx context.Context, d *graph.Delta, arrival float64) error {
	s.x = graph.Widen(d, s.x, 0)
	s.residual = graph.Widen(d, s.residual, arrival)

	// For each node whose arcs changed, take its old column of M out of the residual, and put the new one in.
	swapped := make([]bool, len(s.x))
	swapColumn := func(u int32) {
		if swapped[u] {
			return
		}
		swapped[u] = true
		if math.Abs(s.x[u]) > hugeEstimate {
			s.updates = maxUpdates
		}
		s.spread(d.Before, u, -s.x[u])
		s.spread(d.After, u, s.x[u])
		s.runner.AddWork(int64(d.Before.Degree(u) + d.After.Degree(u)))
	}
	for _, c := range d.Changes {
		swapColumn(c.From)
		if !s.g.Directed() {
			swapColumn(c.To)
		}
	}
	s.x = graph.Narrow(d, s.x)
	s.residual = graph.Narrow(d, s.residual)

	done, err := s.push(ctx)
	s.updates++
	if err != nil || (done && s.updates <= maxUpdates) {
		return err
	}

	// Pushing gave up, or its residual is due to be checked against the definition.
	sweeper := newSweeper(s)
	if done {
		err := sweeper.measure(ctx)
		if err != nil || s.residualRatio(s.estimate) <= 1 {
			return err
		}
	}
	return sweeper.solve(ctx)
}

const (
	// pushBudget is how many sweeps' worth of arcs pushing may visit before sweeps take over.
	pushBudget = 3
	// Each pass pushes the residuals per arc that are above a threshold, and then divides that by pushStep.
	pushStep = 4
	// maxPasses bounds the scans of all nodes, which cost time but visit no arc.
	maxPasses = 40
	// maxLoopDegree is the degree up to which a self-loop hands back enough to be worth looking for.
	maxLoopDegree = 3
)

// push moves the greatest residuals into x and on to the neighbours (Andersen,
// Chung and Lang, "Local Graph Partitioning using PageRank Vectors"). It gives
// up once the residual has spread so widely that sweeps are quicker.
func (s *system) push(ctx context.Context) (done bool, err error) {
	visits, threshold := 0, 0.0
	defer func() { s.runner.AddWork(int64(visits)) }()

	// The threshold starts at the greatest residual per arc.
	offsets, _ := s.g.Rows()
	ends := offsets[1:][:len(s.residual)]
	for u, r := range s.residual {
		cost := float64(ends[u] - offsets[u] + 1)
		if math.Abs(r) > threshold*cost {
			threshold = math.Abs(r) / cost
		}
	}

	for pass := 0; !(s.residualRatio(s.estimate) <= 1); pass++ {
		if err := ctx.Err(); err != nil || pass == maxPasses || visits > pushBudget*s.g.Arcs() {
			return false, err
		}
		threshold /= pushStep
		for u := range s.residual {
			// The first test settles nearly every node without reading its degree.
			size := math.Abs(s.residual[u])
			if size > threshold && size > threshold*float64(ends[u]-offsets[u]+1) {
				visits += s.pushFrom(int32(u))
			}
		}
	}
	return true, nil
}

func (s *system) pushFrom(u int32) (visits int) {
	step := s.residual[u]
	if s.g.Degree(u) <= maxLoopDegree {
		step /= 1 - s.gain(s.g, u)*s.loop(u)
	}
	s.x[u] += step
	s.residual[u] -= step
	s.spread(s.g, u, step)
	return s.g.Degree(u)
}
