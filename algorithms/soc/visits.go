package soc

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/locality"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A visitsJob sums the visits to each node, and after those the feasible pairs, over some sources.
// If it is squared, the sums of the squares of each source's visits follow.
type visitsJob struct {
	network
	sources                    []int32
	creditSource, creditTarget bool
	batched, squared           bool
}

func newVisitsJob(net network, opts BetweennessOptions, isSource func(v int32) bool) *visitsJob {
	hasTrips := func(v int32) bool { return net.g.Degree(v) > 0 && isSource(v) }
	return &visitsJob{
		network:      net,
		creditSource: opts.CreditSource,
		creditTarget: opts.CreditTarget,
		batched:      opts.Sources == nil && net.suitsBatches(), // A batch does not keep its sources' visits apart.
		squared:      opts.Sources != nil,
		sources:      locality.Order(net.g, simd.Lanes, hasTrips),
	}
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &visitsJob{network: network{g: g}} })
}

func (j *visitsJob) Kind() string { return "soc.visits" }

func (j *visitsJob) Fields() []state.Field {
	return append(
		j.fields(),
		state.Slice("sources", &j.sources),
		state.Value("batched", &j.batched),
		state.Value("squared", &j.squared),
		state.Value("credit_source", &j.creditSource),
		state.Value("credit_target", &j.creditTarget),
	)
}

func (j *visitsJob) cut() task.Cut {
	if j.batched {
		return task.Cut{Items: len(j.sources), Batch: simd.Lanes}
	}
	return task.Cut{Items: len(j.sources), Batch: 1}
}

func (j *visitsJob) Tasks() int { return j.cut().Tasks() }

func (j *visitsJob) Width() int {
	if j.squared {
		return 2*j.g.Nodes() + 1
	}
	return j.g.Nodes() + 1
}

func (j *visitsJob) NewWorker() task.Worker {
	var add func(ctx context.Context, sources []int32, sum []float64) (int64, error)
	switch {
	case j.batched:
		add = newBatchVisits(j).add
	case j.squared:
		add = newSquaredVisits(j).add
	default:
		add = (&singleVisits{job: j, search: newSearch(&j.network)}).add
	}
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		work, err := j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			return add(ctx, j.sources[first:end], sum)
		})
		if err == nil && !isFinite(total(sum)) {
			err = errTooManyWalks
		}
		return work, err
	}
}

// countPair records a feasible pair.
func (j *visitsJob) countPair(source, target int32, sum []float64) {
	sum[len(sum)-1]++
	if j.creditSource {
		sum[source]++
	}
	if j.creditTarget {
		sum[target]++
	}
}

// singleVisits is Brandes' accumulation over one source's labels. With N(t) the
// number of shortest walks to t, a label x is passed through walks(x) * onward(x) times, where
//
//	onward(x) = sum over links x->z of onward(z) + (1/N(node of z) if walks end at z)
type singleVisits struct {
	job    *visitsJob
	search *search
	onward []float64
	ending []float64 // 1/N, by node.
}

func (w *singleVisits) add(ctx context.Context, sources []int32, sum []float64) (int64, error) {
	s := w.search
	source := sources[0]
	if err := s.run(ctx, source, s.capacity, none); err != nil {
		return 0, err
	}

	if w.ending == nil {
		w.ending = make([]float64, s.g.Nodes())
	}
	for _, t := range s.reached[1:] {
		walks := s.walksTo(t)
		if !isFinite(walks) {
			return 0, errTooManyWalks
		}
		w.ending[t] = 1 / walks
		w.job.countPair(source, t, sum)
	}

	// Accumulate backwards along the links.
	w.onward = append(w.onward[:0], make([]float64, len(s.labels))...)
	for _, l := range slices.Backward(s.links) {
		w.onward[l.from] += w.onward[l.to]
		if head := &s.labels[l.to]; head.nearest {
			w.onward[l.from] += w.ending[head.node]
		}
	}
	for x := 1; x < len(s.labels); x++ {
		sum[s.labels[x].node] += s.labels[x].walks * w.onward[x]
	}
	return s.work, nil
}
