package paths

import (
	"context"
	"errors"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// distanceSums count pairs and add up their terms, by node.
type distanceSums struct {
	reached, terms []float64
}

func (s distanceSums) add(v int32, pairs, term float64) {
	s.reached[v] += pairs
	s.terms[v] += pairs * term
}

// pairSums file each pair under its target and, if asked, under its source too.
type pairSums struct {
	atTarget, atSource distanceSums
}

// A distanceJob sums a term over the pairs that start at some sources.
type distanceJob struct {
	g        *graph.Graph
	sources  []int32
	opts     ClosenessOptions
	bySource bool
}

func sumDistances(ctx context.Context, r *task.Runner, job *distanceJob) (pairSums, error) {
	sum, err := r.Sum(ctx, job)
	if err == nil && !allFinite(sum) {
		err = errors.New("the lengths are so extreme that a sum overflows; scale them towards 1")
	}
	return job.split(sum), err
}

func (j *distanceJob) split(sum []float64) pairSums { return splitSums(sum, j.g.Nodes()) }

// splitSums reads a job's vector as sums by target for n nodes, and then by source if it is long enough.
func splitSums(sum []float64, n int) pairSums {
	s := pairSums{atTarget: distanceSums{sum[:n:n], sum[n : 2*n : 2*n]}}
	if len(sum) > 2*n {
		s.atSource = distanceSums{sum[2*n : 3*n], sum[3*n:]}
	}
	return s
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &distanceJob{g: g} }) }

func (j *distanceJob) Kind() string       { return "paths.distances" }
func (j *distanceJob) View() *graph.Graph { return j.g }

func (j *distanceJob) Fields() []state.Field {
	return append(j.opts.fields(), state.Slice("sources", &j.sources), state.Value("by_source", &j.bySource))
}

func (j *distanceJob) cut() task.Cut {
	switch {
	case j.g.Weighted():
		return task.Cut{Items: len(j.sources), Batch: simd.Lanes}
	case len(j.sources) <= 2*narrowLanes:
		return task.Cut{Items: len(j.sources), Batch: narrowLanes}
	}
	return task.Cut{Items: len(j.sources), Batch: wideLanes}
}

func (j *distanceJob) Tasks() int { return j.cut().Tasks() }

func (j *distanceJob) Width() int {
	if j.bySource {
		return 4 * j.g.Nodes()
	}
	return 2 * j.g.Nodes()
}

func (j *distanceJob) NewWorker() task.Worker {
	set, err := simd.Chosen()
	if err != nil {
		return failing(err)
	}
	var run func(sources []int32, out pairSums) int64
	switch {
	case !j.g.Weighted():
		b := newBitSearch(j.g, set, j.cut().Batch/64)
		run = func(sources []int32, out pairSums) int64 { return j.sumInBits(b, sources, out) }
	case suitsLanes(j.g, len(j.sources), set):
		s := newLaneSearch(j.g, set)
		run = func(sources []int32, out pairSums) int64 { return j.sumInLanes(s, sources, out) }
	default:
		s := newSearch(j.g)
		run = func(sources []int32, out pairSums) (work int64) {
			for _, source := range sources {
				work += j.sumFrom(s, source, out)
			}
			return work
		}
	}

	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			return run(j.sources[first:end], j.split(sum)), nil
		})
	}
}

func (j *distanceJob) sumInBits(b *bitSearch, sources []int32, out pairSums) (work int64) {
	for lane, s := range sources {
		b.start(s, lane)
	}
	return b.run(func(distance int) {
		if distance == 0 {
			return
		}
		term := j.opts.of(float64(distance))
		for i, v := range b.level {
			out.atTarget.add(v, float64(b.arrived[i]), term)
		}
		if j.bySource {
			var perLane laneCounter
			for _, v := range b.level {
				perLane.add(b.row(b.frontier, v))
			}
			counts := perLane.counts()
			for lane, s := range sources {
				out.atSource.add(s, float64(counts[lane]), term)
			}
		}
	})
}

func (j *distanceJob) sumFrom(s *search, source int32, out pairSums) (work int64) {
	distance := s.from(source)
	for _, v := range s.order[1:] {
		term := j.opts.of(distance[v])
		out.atTarget.add(v, 1, term)
		if j.bySource {
			out.atSource.add(source, 1, term)
		}
	}
	return s.work
}

func (j *distanceJob) sumInLanes(s *laneSearch, sources []int32, out pairSums) (work int64) {
	work = s.from(sources)
	for _, v := range s.reached {
		pairs, terms := 0, 0.0
		for lane, term := range s.distance[v][:len(sources)] {
			if term == 0 || term > math.MaxFloat64 {
				continue
			}
			if j.opts.Term != Distance {
				term = j.opts.of(term)
			}
			pairs++
			terms += term
			if j.bySource {
				out.atSource.add(sources[lane], 1, term)
			}
		}
		out.atTarget.reached[v] += float64(pairs)
		out.atTarget.terms[v] += terms
	}
	return work
}
