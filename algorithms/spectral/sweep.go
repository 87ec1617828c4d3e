package spectral

import (
	"context"
	"fmt"
	"math"
	"sort"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// waves is the number of steps in a sweep. The nodes of one wave are updated
	// together, in parallel, from the values that earlier waves left. That converges
	// almost as fast as Gauss-Seidel, and does not depend on the threads.
	waves = 32
	// chunkArcs is the least work worth handing to another thread.
	chunkArcs = 1 << 16
	maxSweeps = 100_000
	// unknownRate stands in for the rate of convergence until there are two residuals to compare.
	unknownRate = 0.3
)

// A sweeper solves a system by passing over all its nodes, each pulling from its in-neighbours.
type sweeper struct {
	*system
	in     *graph.Graph
	gains  []float64
	relax  []float64 // 1 / (1 - M[v][v]), which settles a self-loop in one step.
	shares []float64 // gains * x
}

func newSweeper(s *system) *sweeper {
	n := s.g.Nodes()
	w := &sweeper{
		system: s,
		in:     s.g.Reverse(),
		gains:  make([]float64, n),
		relax:  make([]float64, n),
		shares: make([]float64, n),
	}
	for v := range int32(n) {
		w.gains[v] = s.gain(s.g.Strength(v))
		w.relax[v] = 1 / (1 - w.gains[v]*s.loop(v))
		w.shares[v] = w.gains[v] * s.x[v]
	}
	return w
}

// gather sets out[v] to the weighted sum of values over v's row of g, for v from first up to end.
func gather(ctx context.Context, r *task.Runner, g *graph.Graph, values, out []float64, first, end int) error {
	offsets, targets := g.Rows()
	arcs := int(offsets[end] - offsets[first])
	r.AddWork(int64(arcs))
	chunks := 1 + arcs/chunkArcs
	return r.Each(ctx, chunks, func(_ context.Context, _, chunk int) error {
		from := divide(offsets, first, end, chunk, chunks)
		to := divide(offsets, first, end, chunk+1, chunks)
		if g.Weighted() {
			gatherWeighted(offsets[from:to+1], targets, g.Weights(), values, out[from:to])
		} else {
			gatherPlain(offsets[from:to+1], targets, values, out[from:to])
		}
		return nil
	})
}

// divide returns where part i of parts begins, when the nodes from first up to end are cut by work.
func divide(offsets []int32, first, end, i, parts int) int {
	work := func(v int) int { return int(offsets[v]-offsets[first]) + v - first }
	return first + sort.Search(end-first, func(k int) bool { return work(first+k)*parts >= work(end)*i })
}

func gatherPlain(offsets, targets []int32, values, out []float64) {
	for v := range out {
		// Two sums, so that one addition need not wait for the last.
		var even, odd float64
		row := targets[offsets[v]:offsets[v+1]]
		for ; len(row) >= 2; row = row[2:] {
			even += values[row[0]]
			odd += values[row[1]]
		}
		if len(row) == 1 {
			even += values[row[0]]
		}
		out[v] = even + odd
	}
}

func gatherWeighted(offsets, targets []int32, weights, values, out []float64) {
	for v := range out {
		sum := 0.0
		row := weights[offsets[v]:offsets[v+1]]
		for i, u := range targets[offsets[v]:offsets[v+1]] {
			sum += values[u] * row[i]
		}
		out[v] = sum
	}
}

// measure computes the residual from its definition.
func (w *sweeper) measure(ctx context.Context) error {
	err := gather(ctx, w.runner, w.in, w.shares, w.residual, 0, len(w.x))
	for v, x := range w.x {
		w.residual[v] += w.b[v] - x
	}
	w.updates = 0
	return err
}

// sweep leaves in the residual what each node had just before its update.
func (w *sweeper) sweep(ctx context.Context) error {
	offsets, _ := w.in.Rows()
	for wave := range waves {
		first := divide(offsets, 0, len(w.x), wave, waves)
		end := divide(offsets, 0, len(w.x), wave+1, waves)
		if err := gather(ctx, w.runner, w.in, w.shares, w.residual, first, end); err != nil {
			return err
		}

		residual := w.residual[first:end]
		x := w.x[first:end]
		shares := w.shares[first:end]
		b := w.b[first:end]
		relax := w.relax[first:end]
		gains := w.gains[first:end]
		for i, pulled := range residual {
			r := pulled + b[i] - x[i]
			next := x[i] + r*relax[i]
			residual[i] = r
			x[i] = next
			shares[i] = gains[i] * next
		}
	}
	return nil
}

// balance scales a walk's x so that as much leaks out as b puts in, which holds
// for the solution. It removes the slowest part of the error, that in the total.
func (w *sweeper) balance() {
	var in, out float64
	for v, x := range w.x {
		in += w.b[v]
		if w.gains[v] > 0 {
			x *= 1 - w.factor
		}
		out += x
	}
	if out <= 0 {
		return
	}

	scale := in / out
	shares := w.shares[:len(w.x)]
	x := w.x
	for v := range x {
		x[v] *= scale
		shares[v] *= scale
	}
}

// solve sweeps until the residual is acceptable, and leaves it exact.
func (w *sweeper) solve(ctx context.Context) error {
	first := 0.0
	previous := math.Inf(1)
	balancing := w.walk
	var extrapolation extrapolator
	for sweeps := range maxSweeps {
		if err := w.sweep(ctx); err != nil {
			return err
		}
		ratio := w.residualRatio()
		if math.IsNaN(ratio) || math.IsInf(ratio, 0) {
			return errOverflow
		}

		// Plain sweeps always converge; balancing is kept only while it is seen to.
		rate := min(1, ratio/previous)
		balancing = balancing && (rate < 1 || sweeps < 3)
		if balancing {
			w.balance()
		}

		// The sweep's residual is a step behind, so measure the true one when it is predicted to pass.
		if sweeps == 0 {
			first = ratio
		}
		if math.IsInf(previous, 1) {
			rate = unknownRate
		}
		if ratio*rate <= 1 {
			err := w.measure(ctx)
			if err != nil || w.residualRatio() <= 1 {
				return err
			}
		} else if ratio < first {
			w.runner.Report(math.Log(first/ratio) / math.Log(first))
		}

		previous = ratio
		if extrapolation.after(w.x, ratio, rate) {
			for v, x := range w.x {
				w.shares[v] = w.gains[v] * x
			}
			previous = math.Inf(1) // The next residual is of another path, and says nothing of the rate.
		}
	}
	return fmt.Errorf("no convergence in %d sweeps; raise the tolerance, or lower the damping or alpha", maxSweeps)
}
