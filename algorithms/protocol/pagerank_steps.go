package protocol

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/task"
)

// stepsBetweenChecks is how many steps pass between looks at the context.
const stepsBetweenChecks = 1 << 16

// A stepper is one run of a method.
type stepper struct {
	*PageRank
	opts     PageRankOptions
	runner   *task.Runner
	out, in  *graph.Graph // W, by columns and by rows.
	m        float64
	residual []float64
}

func (p *PageRank) solve(ctx context.Context, r *task.Runner, w *graph.Graph, opts PageRankOptions) (err error) {
	if opts.UnknownSize && (opts.Method == Push || opts.Omega != 0) {
		return errors.New("pushing and jumping both need the size of the network")
	}
	s := &stepper{
		PageRank: p,
		opts:     opts,
		runner:   r,
		out:      w,
		in:       w.Reverse(),
		m:        1 - opts.Damping,
		residual: make([]float64, w.Nodes()),
	}
	s.opts.Tolerance = max(opts.Tolerance, 1e-14/s.m) // Rounding leaves about this much.

	p.cost = lockstep.Cost{}
	s.measure()
	switch {
	case w.Nodes() == 0:
	case opts.Method == Push:
		err = s.push(ctx)
	default:
		err = s.surf(ctx)
	}
	p.elapsed += p.cost.Rounds
	r.AddWork(p.cost.Messages)
	return err
}

// inflow is (1-m) times row v of W x, less x_v: the residual without its constant.
func (s *stepper) inflow(v int32) float64 {
	first, end := s.in.Span(v)
	shares := s.in.Weights()[first:end]
	sum := 0.0
	for k, j := range s.in.Out(v) {
		sum += shares[k] * s.x[j]
	}
	return s.opts.Damping*sum - s.x[v]
}

// measure finds the true residual and error bound, as an observer would.
func (s *stepper) measure() {
	var norm, total float64
	for v, x := range s.x {
		s.residual[v] = s.m/float64(len(s.x)) + s.inflow(int32(v))
		norm += math.Abs(s.residual[v])
		total += x
	}
	switch {
	case norm == 0:
		s.bound = 0
	case total > 0:
		s.bound = min(2, 2*norm/(s.m*total))
	default:
		s.bound = 2
	}
	s.cost.Converged = s.bound <= s.opts.Tolerance
	s.runner.AddWork(int64(s.in.Arcs()))
}

// checkpoint reports the share of the digits won or of the steps spent, whichever is greater.
func (s *stepper) checkpoint(ctx context.Context) error {
	if s.cost.Rounds%stepsBetweenChecks != 0 {
		return nil
	}
	digits := math.Log(2/max(s.bound, s.opts.Tolerance)) / math.Log(2/s.opts.Tolerance)
	s.runner.Report(min(1, max(digits, float64(s.cost.Rounds)/float64(s.opts.MaxSteps))))
	return ctx.Err()
}

// push serves, first come first served, the nodes whose residual is above a
// threshold. Dead ends shrink the sum of x, so the threshold falls until the bound is met.
func (s *stepper) push(ctx context.Context) error {
	n := len(s.x)
	queued := make([]bool, n)
	var queue []int32
	threshold := s.opts.Tolerance * s.m / float64(n)
	for ; !s.cost.Converged && s.cost.Rounds < s.opts.MaxSteps; threshold /= 2 {
		offer := func(v int32) {
			if !queued[v] && math.Abs(s.residual[v]) > threshold {
				queued[v] = true
				queue = append(queue, v)
			}
		}
		for v := range int32(n) {
			offer(v)
		}

		for ; len(queue) > 0 && s.cost.Rounds < s.opts.MaxSteps; queue = queue[1:] {
			if err := s.checkpoint(ctx); err != nil {
				return err
			}
			v := queue[0]
			first, end := s.out.Span(v)
			shares := s.out.Weights()[first:end]
			residual := s.residual[v]
			s.x[v] += residual
			s.residual[v] = 0
			queued[v] = false
			for k, i := range s.out.Out(v) {
				s.residual[i] += s.opts.Damping * residual * shares[k]
				offer(i)
			}
			s.cost.Rounds++
			s.cost.Messages += int64(len(shares))
		}
		s.measure()
	}
	return nil
}

// surf takes a Kaczmarz step wherever a Metropolis walk stands. The walk ignores
// direction: along out-arcs, as in the paper, its visits are not uniform, and an
// unknown size is then estimated wrongly.
func (s *stepper) surf(ctx context.Context) error {
	links, n := lockstep.Links(s.out), len(s.x)
	if _, pieces := links.WeakComponents(); pieces > 1 && s.opts.Omega == 0 {
		return errors.New("the graph is not connected, so a surfer who never jumps " +
			"(omega=0, or an unknown size) cannot visit every node")
	}
	if s.opts.UnknownSize && len(s.visits) == 0 {
		s.visits = make([]int64, n)
	}

	rng := rand.New(rand.NewPCG(s.opts.Seed, uint64(s.elapsed)))
	allVisits := totalVisits(s.visits)
	gains := s.projectionGains()
	for s.cost.Rounds < s.opts.MaxSteps && (s.opts.UnknownSize || !s.cost.Converged) {
		for range min(int64(n), s.opts.MaxSteps-s.cost.Rounds) {
			if err := s.checkpoint(ctx); err != nil {
				return err
			}

			// Alpha is 1/n, or the node's estimate of it.
			v := s.surfer
			alpha := 1 / float64(n)
			if s.opts.UnknownSize {
				s.visits[v]++
				allVisits++
				alpha = float64(s.visits[v]) / float64(allVisits)
			}

			gain := gains[v]
			if s.opts.Method == Printed {
				gain = alpha
			}
			s.step(v, gain*(s.m*alpha+s.inflow(v)))
			s.surfer = s.next(rng, links, v)
		}
		if !s.opts.UnknownSize || s.cost.Rounds == s.opts.MaxSteps {
			s.measure()
		}
	}
	return nil
}

// projectionGains are 1 over the squared length of each row of I - (1-m) W.
func (s *stepper) projectionGains() []float64 {
	gains := make([]float64, len(s.x))
	for v := range gains {
		first, end := s.in.Span(int32(v))
		squares := 0.0
		for _, share := range s.in.Weights()[first:end] {
			squares += share * share
		}
		gains[v] = 1 / (1 + s.opts.Damping*s.opts.Damping*squares)
	}
	return gains
}

// step moves x along row v. Each in-neighbour was read and is written: two messages.
func (s *stepper) step(v int32, move float64) {
	first, end := s.in.Span(v)
	shares := s.in.Weights()[first:end]
	s.x[v] += move
	for k, j := range s.in.Out(v) {
		s.x[j] -= move * s.opts.Damping * shares[k]
	}
	s.cost.Rounds++
	s.cost.Messages += 2 * int64(len(shares))
}

// next goes to neighbour j with probability 1/(1 + max(d_v, d_j)): it proposes each with 1/(1 + d_v), and may decline.
func (s *stepper) next(rng *rand.Rand, links *graph.Graph, v int32) int32 {
	if s.opts.Omega > 0 && rng.Float64() < s.opts.Omega {
		return rng.Int32N(int32(len(s.x)))
	}
	out := links.Out(v)
	k := rng.IntN(len(out) + 1)
	if k == len(out) {
		return v
	}
	degree := links.Degree(out[k])
	if degree <= len(out) || rng.IntN(degree+1) <= len(out) {
		return out[k]
	}
	return v
}
