package protocol

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// fadedShare is the share below which an arc that has gone is forgotten.
const fadedShare = 1e-12

// Temporal is the PageRank of a graph's history, in which the link matrix is the mean
//
//	sum over ticks t of rho^(k-t) W(t) / Z,   Z = sum over t of rho^(k-t)
//
// at tick k. (The paper's (10) divides k terms by a sum of k+1.) The zero Temporal
// is an empty history.
type Temporal struct {
	mean *graph.Graph
	mass float64 // Z.
	rank PageRank
}

// A Snapshot is a graph that stood for some ticks.
type Snapshot struct {
	Graph *graph.Graph
	Known []int32 // For each of its nodes, that node's number in the history, or -1.
	Ticks int64   // At least 1.
	Rho   float64 // What each tick leaves of the weight of those before; above 0, and at most 1.
}

// Record adds a snapshot to the history, whose nodes are from then on the
// snapshot's, followed by the absent nodes that still have arcs. It returns the
// numbers that those had. Call Solve next.
func (t *Temporal) Record(s Snapshot) (lingering []int32) {
	// Z has a part that is kept from the history, and a part gained from the snapshot.
	kept := 1.0
	gained := float64(s.Ticks)
	if s.Rho < 1 {
		decay := float64(s.Ticks) * math.Log(s.Rho)
		kept = math.Exp(decay)
		gained = -math.Expm1(decay) / (1 - s.Rho)
	}
	kept *= t.mass
	t.mass = kept + gained

	// Take the history's nodes to the snapshot's numbering.
	number := slices.Repeat([]int32{-1}, len(t.rank.x))
	x := slices.Repeat([]float64{0}, len(s.Known)) // Lingering nodes follow.
	for v, old := range s.Known {
		if old >= 0 {
			number[old] = int32(v)
			x[v] = t.rank.x[old]
		}
	}
	place := func(old int32) int32 {
		if number[old] < 0 {
			number[old] = int32(len(x))
			x = append(x, t.rank.x[old])
			lingering = append(lingering, old)
		}
		return number[old]
	}

	// The new mean is the two link matrices, each weighted by its part of Z.
	arcs := linkShares(s.Graph)
	for i := range arcs {
		arcs[i].Weight *= gained / t.mass
	}
	if len(number) > 0 {
		for _, e := range t.mean.All() {
			share := e.Weight * kept / t.mass
			if share >= fadedShare || s.has(number[e.From], number[e.To]) {
				arcs = append(arcs, graph.Edge{From: place(e.From), To: place(e.To), Weight: share})
			}
		}
	}
	t.mean = graph.New(linkKind, len(x), arcs).Simplify(graph.Simplification{SumWeights: true})
	t.renumber(x, number)
	return lingering
}

// renumber keeps the surfer and its counts while the nodes stay the same, since they are still as good.
func (t *Temporal) renumber(x []float64, number []int32) {
	visits, surfer := t.rank.visits, t.rank.surfer
	t.rank.renumber(x)
	if len(visits) == 0 || len(x) != len(number) || slices.Contains(number, -1) {
		return
	}
	t.rank.visits, t.rank.surfer = make([]int64, len(x)), number[surfer]
	for old, count := range visits {
		t.rank.visits[number[old]] = count
	}
}

func (s Snapshot) has(from, to int32) (found bool) {
	if min(from, to) >= 0 && int(max(from, to)) < s.Graph.Nodes() {
		_, found = s.Graph.Find(from, to)
	}
	return found
}

// Solve brings the scores within the tolerance, from the stored estimates. The history must have a snapshot.
func (t *Temporal) Solve(ctx context.Context, r *task.Runner, opts PageRankOptions) error {
	if !opts.UnknownSize {
		t.rank.visits = nil
	}
	return t.rank.solve(ctx, r, t.mean, opts)
}

// ClearEstimates makes the next Solve start from zero. The history stays.
func (t *Temporal) ClearEstimates() { t.rank = PageRank{x: make([]float64, len(t.rank.x))} }

// Scores returns a score for each node of the history. They sum to 1.
func (t *Temporal) Scores() []float64 { return t.rank.Scores() }

// SizeEstimates is like [PageRank.SizeEstimates], but nil if the last Solve knew the size.
func (t *Temporal) SizeEstimates() []float64 {
	if len(t.rank.visits) == 0 {
		return nil
	}
	return t.rank.SizeEstimates()
}

// ErrorBound returns a bound on the L1 error of the scores.
func (t *Temporal) ErrorBound() float64 { return t.rank.bound }

// Cost returns that of the last Solve, as [PageRank.Cost] does.
func (t *Temporal) Cost() Cost { return t.rank.Cost() }

// Fields implements [state.Holder].
func (t *Temporal) Fields() []state.Field {
	return slices.Concat(
		graph.Fields("mean", &t.mean),
		state.Nested("rank", t.rank.Fields()),
		[]state.Field{state.Value("mass", &t.mass)},
	)
}
