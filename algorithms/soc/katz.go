package soc

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/spectral"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const maxSweeps = 10_000

var (
	errDiverges = errors.New("the sum over walks diverges")
	errOverflow = errors.New("the sum over walks diverges or overflows")
	errTooSlow  = fmt.Errorf("the sum over walks diverges, or needs more than %d sweeps", maxSweeps)
)

// KatzOptions set the weight of a hop, and the accuracy.
type KatzOptions struct {
	Model
	Alpha     float64 // 0 means 0.85 over the graph's spectral radius, or 0.1 if that is 0.
	Tolerance float64 // Bounds the relative error of every score; 0 means 1e-9.
	MaxMemory int64   // If not 0, partial sums that would take more bytes are an error.
}

// Katz is, for every node, the sum of alpha^hops over the feasible walks that
// leave it, the empty one included. With B the adjacency matrix of the states,
// it solves x = 1 + alpha*B*x and reads x at full charge.
type Katz struct {
	scores []float64
	alpha  float64
}

// NewKatz computes the scores afresh. A sum that diverges is an error.
func NewKatz(ctx context.Context, r *task.Runner, g *graph.Graph, opts KatzOptions) (*Katz, error) {
	k := new(Katz)
	return k, k.solve(ctx, r, g, opts, slices.Repeat([]float64{1}, g.Nodes()))
}

// Resume sweeps on from the present scores, whatever has changed. After an error, k is as it was.
func (k *Katz) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts KatzOptions) error {
	start := graph.Narrow(d, graph.Widen(d, k.scores, 1))
	return k.solve(ctx, r, d.Current, opts, slices.Clone(start))
}

// Scores returns a score for each node.
func (k *Katz) Scores() []float64 { return k.scores }

// Alpha returns the value that was used.
func (k *Katz) Alpha() float64 { return k.alpha }

// Fields implements [state.Holder].
func (k *Katz) Fields() []state.Field {
	return []state.Field{state.Slice("scores", &k.scores), state.Value("alpha", &k.alpha)}
}

// hopRadius is the spectral radius with every arc counted as 1. It bounds that of the state graph.
func hopRadius(ctx context.Context, r *task.Runner, g *graph.Graph) (float64, error) {
	hops := g.Reweigh(func(float64) float64 { return 1 })
	return spectral.Radius(ctx, r, hops.Simplify(graph.Simplification{SumWeights: true}))
}

// safeAlpha names a bound below which the sum converges. A refusal must be
// quick, so if the radius is not, the greatest degree stands in for it.
func safeAlpha(ctx context.Context, r *task.Runner, g *graph.Graph) string {
	ctx, cancel := context.WithTimeout(ctx, time.Second)
	defer cancel()
	const roundDown = 0.9995
	radius, err := hopRadius(ctx, r, g)
	if err == nil && radius > 0 {
		return fmt.Sprintf("%.4g (1 / the spectral radius)", roundDown/radius)
	}
	degree := 1
	for v := range int32(g.Nodes()) {
		degree = max(degree, g.Degree(v))
	}
	return fmt.Sprintf("%.4g (1 / the greatest degree)", roundDown/float64(degree))
}

func (k *Katz) solve(ctx context.Context, r *task.Runner, g *graph.Graph, opts KatzOptions, start []float64) error {
	net, err := newNetwork(g, opts.Model)
	if err != nil {
		return err
	}

	alpha := opts.Alpha
	if !(alpha >= 0) {
		return fmt.Errorf("alpha must be above zero, not %v", alpha)
	}
	if alpha == 0 {
		radius, err := hopRadius(ctx, r, g)
		if err != nil {
			return err
		}
		alpha = spectral.DefaultAlpha(radius)
	}

	s, err := newSweeper(&net, r, alpha, opts.MaxMemory)
	if err != nil {
		return err
	}
	scores, err := s.converge(ctx, start, cmp.Or(opts.Tolerance, 1e-9))
	if errors.Is(err, errDiverges) || errors.Is(err, errOverflow) || errors.Is(err, errTooSlow) {
		safe := safeAlpha(ctx, r, g)
		return fmt.Errorf("with alpha %v %w; any alpha below %s converges, or leave alpha out", alpha, err, safe)
	}
	if err == nil {
		k.scores, k.alpha = scores, alpha
	}
	return err
}

// converge iterates y = b + M*y on the scores y of the refill nodes. Since b >= 1,
// a sweep that moves none by more than the tolerance bounds every relative error by it.
func (s *sweeper) converge(ctx context.Context, y []float64, tolerance float64) ([]float64, error) {
	const window = 12 // A multiple of the short periods that M may have.
	x := make([]float64, len(y))
	earlier := slices.Clone(y)
	var firstMove float64
	for sweep, nextTest := 1, 2*window; sweep <= maxSweeps; sweep++ {
		if err := s.sweep(ctx, 1, y, x); err != nil {
			return nil, err
		}
		move := 0.0
		for v, refills := range s.refill {
			change := math.Abs(x[v] - y[v])
			if refills && change > 0x1p-50*x[v] {
				move = max(move, change)
			}
		}
		if move <= tolerance {
			return x, nil
		}
		firstMove = max(firstMove, move)
		s.runner.Report(math.Log(firstMove/move) / math.Log(firstMove/tolerance))
		x, y = y, x

		// At doubling intervals, look for a proof of divergence.
		switch sweep {
		case nextTest - window:
			copy(earlier, y)
		case nextTest:
			if err := s.refuteConvergence(ctx, earlier, y); err != nil {
				return nil, err
			}
			nextTest *= 2
		}
	}
	return nil, errTooSlow
}

// refuteConvergence looks in the scores' recent growth for a z >= 0, not 0, with
// M*z >= z. That proves that M's spectral radius is at least 1 (Collatz and
// Wielandt), long before the scores would overflow.
func (s *sweeper) refuteConvergence(ctx context.Context, earlier, now []float64) error {
	z := make([]float64, len(now))
	image := make([]float64, len(now))
	for v, refills := range s.refill {
		if refills {
			z[v] = max(0, now[v]-earlier[v])
		}
	}

	// Drop the entries that shrink, and try again with the rest.
	for try := 0; try < 6 && total(z) > 0; try++ {
		if err := s.sweep(ctx, 0, z, image); err != nil {
			return err
		}
		proved := true
		for v := range z {
			if image[v] < z[v] {
				z[v] = 0
				proved = false
			}
		}
		if proved {
			return errDiverges
		}
	}
	return nil
}
