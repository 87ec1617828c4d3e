package paths

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// SamplingOptions say how good an estimate must be.
type SamplingOptions struct {
	Epsilon   float64 // The error allowed in any normalised score.
	Delta     float64 // The chance that some score is further off than that.
	Endpoints bool
	Seed      uint64
}

// SampledBetweenness estimates betweenness as the share of random pairs whose
// random shortest path passes through each node, sampling until the error bound
// holds (Borassi and Natale, "KADABRA is an ADaptive Algorithm for Betweenness
// via Random Approximation"; the bound here is the simpler one of [confidence]).
//
// Invariant: the samples are independent, each a uniform pair of the present
// graph with a uniform one of its shortest paths.
type SampledBetweenness struct {
	pairs []int32 // Two for each sample.
	pathList

	draws uint64 // Random streams used so far.
	drawn int64  // Paths ever drawn,
	work  int64  // and what they cost.

	// Neither of these is saved.
	absent   []bool // The numbers that are not in use, while the samples are not in natural order.
	declined error  // Why [LiveSamples] gave up. The samples are then of no use.
}

// maxSampledNodes keeps the state under about 2 GB.
const maxSampledNodes = 1 << 28

// NewSampledBetweenness samples afresh.
func NewSampledBetweenness(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	opts SamplingOptions,
) (*SampledBetweenness, error) {
	s := new(SampledBetweenness)
	return s, s.extend(ctx, newDrawer(r, way{packed: g}, opts), opts)
}

// Fields implements [state.Holder].
func (s *SampledBetweenness) Fields() []state.Field {
	return []state.Field{
		state.Slice("pairs", &s.pairs),
		state.Slice("ends", &s.ends),
		state.Slice("nodes", &s.nodes),
		state.Value("draws", &s.draws),
		state.Value("drawn", &s.drawn),
		state.Value("work", &s.work),
	}
}

// Samples returns the number of pairs sampled.
func (s *SampledBetweenness) Samples() int { return len(s.ends) }

// A pathList packs paths end to end. Each has its own ends too, and is empty if its pair has no path.
type pathList struct {
	nodes []int32
	ends  []int32 // Where each path ends in nodes.
}

// start returns where path i starts in nodes.
func (l *pathList) start(i int) int32 {
	if i == 0 {
		return 0
	}
	return l.ends[i-1]
}

func (l *pathList) path(i int) []int32 { return l.nodes[l.start(i):l.ends[i]] }

// addRun copies paths from another list: first up to, but not including, end.
func (l *pathList) addRun(from *pathList, first, end int) {
	shift := int32(len(l.nodes)) - from.start(first)
	l.nodes = append(l.nodes, from.nodes[from.start(first):from.start(end)]...)
	for _, at := range from.ends[first:end] {
		l.ends = append(l.ends, at+shift)
	}
}

func (l *pathList) add(path []int32) {
	l.nodes = append(l.nodes, path...)
	l.ends = append(l.ends, int32(len(l.nodes)))
}

func (s *SampledBetweenness) pair(i int) (source, target int32) { return s.pairs[2*i], s.pairs[2*i+1] }

// count adds the samples from first up to end to counts, and returns the greatest count.
func (s *SampledBetweenness) count(counts []int32, first, end int, endpoints bool) int {
	for _, v := range s.nodes[s.start(first):s.start(end)] {
		counts[v]++
	}
	for i := first; i < end && !endpoints; i++ {
		if s.start(i) < s.ends[i] {
			source, target := s.pair(i)
			counts[source]--
			counts[target]--
		}
	}
	return int(slices.Max(counts))
}

// normalizing is what turns a share of all pairs into a normalised score, which is
// one of the pairs that leave the node out.
func normalizing(n int, opts SamplingOptions) float64 {
	if opts.Endpoints || n <= 2 {
		return 1
	}
	return float64(n) / float64(n-2)
}

// extend samples until the error bound holds. If it holds well before the last sample, the rest are dropped,
// so that a graph which has become easier does not cost more to keep up than to sample afresh.
func (s *SampledBetweenness) extend(ctx context.Context, d *drawer, opts SamplingOptions) error {
	n := d.g.packed.Nodes()
	if n < 2 {
		s.pairs = nil
		s.pathList = pathList{}
		return nil
	}

	c := confidence{n, opts.Epsilon, opts.Delta}
	counts := make([]int32, n)
	allowed := opts.Epsilon / normalizing(n, opts)
	counted := c.sizeWellBefore(s.Samples())
	if counted > 0 && c.worstError(s.count(counts, 0, counted, opts.Endpoints), counted) <= allowed {
		s.pairs = s.pairs[:2*counted]
		s.nodes = s.nodes[:s.start(counted)]
		s.ends = s.ends[:counted]
		return nil
	}

	for {
		greatest := s.count(counts, counted, s.Samples(), opts.Endpoints)
		counted = s.Samples()
		if counted > 0 {
			share := allowed / c.worstError(greatest, counted)
			if share >= 1 {
				return nil
			}
			d.runner.Report(share * share)
			needed := float64(len(s.nodes)+3*counted) / share
			if needed > maxSampledNodes {
				const format = "epsilon %g would take more than 2 GB of samples on this graph; " +
					"raise it, or leave it out for exact scores"
				return fmt.Errorf(format, opts.Epsilon)
			}
		}

		// Sample on, up to the next size at which the bound may be looked at.
		rng := s.stream(opts)
		for range c.nextSize(counted) - counted {
			source, target := randomPair(rng, int32(n))
			s.pairs = append(s.pairs, source, target)
		}
		if err := s.draw(ctx, d, s.pairs[2*counted:], s.add); err != nil {
			return err
		}
	}
}

func (s *SampledBetweenness) stream(opts SamplingOptions) *rand.Rand {
	s.draws++
	return rand.New(seeded(new(rand.PCG), opts.Seed, s.draws))
}

// seeded scrambles the stream's number, since PCG states that are close start alike.
func seeded(source *rand.PCG, seed, stream uint64) *rand.PCG {
	source.Seed(seed, stream*0x9e3779b97f4a7c15)
	return source
}

func randomPair(rng *rand.Rand, n int32) (source, target int32) {
	source = rng.Int32N(n)
	return source, (source + 1 + rng.Int32N(n-1)) % n
}

// Estimates are sampled scores, scaled as exact ones are, with bounds that all hold together.
type Estimates struct {
	Scores, Low, High []float64
	// Error bounds every normalised score's error; it is at most epsilon.
	Error float64
}

// Estimates returns the scores on g, the graph that was sampled.
func (s *SampledBetweenness) Estimates(g *graph.Graph, opts SamplingOptions) Estimates {
	counts := make([]int32, g.Nodes())
	if s.Samples() > 0 {
		s.count(counts, 0, s.Samples(), opts.Endpoints)
	}
	return s.estimates(counts, g.Nodes(), g.Directed(), opts)
}

// errorAmong bounds the error of every normalised score in a graph of n nodes, given the greatest count.
func (s *SampledBetweenness) errorAmong(n, greatest int, opts SamplingOptions) float64 {
	return confidence{n, opts.Epsilon, opts.Delta}.worstError(greatest, s.Samples()) * normalizing(n, opts)
}

// estimates are for some counts, the greatest among them, in a graph of n nodes.
func (s *SampledBetweenness) estimates(counts []int32, n int, directed bool, opts SamplingOptions) Estimates {
	size, samples := len(counts), s.Samples()
	e := Estimates{Scores: make([]float64, size), Low: make([]float64, size), High: make([]float64, size)}
	if samples == 0 {
		return e
	}

	pairs := float64(n) * float64(n-1)
	if !directed {
		pairs /= 2
	}
	c := confidence{n, opts.Epsilon, opts.Delta}
	greatest := int(slices.Max(counts))

	// Many nodes have the same count, and a bound takes some logarithms.
	type interval struct{ low, high float64 }
	bounds := make([]interval, greatest+1)
	for v, count := range counts {
		b := &bounds[count]
		if b.high == 0 {
			*b = interval{pairs * c.bound(int(count), samples, 0), pairs * c.bound(int(count), samples, 1)}
		}
		e.High[v] = b.high
		if count > 0 {
			e.Scores[v] = pairs * float64(count) / float64(samples)
			e.Low[v] = b.low
		}
	}
	e.Error = s.errorAmong(n, greatest, opts)
	return e
}
