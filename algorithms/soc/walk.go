package soc

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// maxExactWork bounds linear systems times arcs between states, when no sample is asked for.
	maxExactWork = 2e9
	// MaxSamples bounds the pairs that are drawn.
	MaxSamples = 10_000_000
)

// A Netting says which opposite flows cancel.
type Netting uint8

// The nettings.
const (
	// Between two nodes, whatever the charges. It tends to Newman's measure as the capacity grows.
	NetEdges   Netting = iota
	NetStates          // Between two states only, as in the authors' formula.
	NetNothing         // None, so a score is the expected number of interior visits.
)

// RandomWalkOptions choose the pairs: each of the sources with each other node among the targets.
type RandomWalkOptions struct {
	Model
	Net              Netting
	Sources, Targets []int32 // Nil means every node.
	Samples          int     // If not 0, this many pairs are drawn uniformly, and the sum is scaled up.
	Seed             uint64
	MaxMemory        int64 // If not 0, states that would take more bytes on this machine are an error.
}

// RandomWalk returns random-walk betweenness. The walker picks uniformly among
// the arcs that keep its target within reach. With D their out-degrees and B
// their adjacency, each arc out of state x is used f(x) times on average, where
//
//	(D - B)' f = the unit vector at the source, full
//
// A node scores half the net flow on its edges, less the half unit that starts or ends there.
func RandomWalk(ctx context.Context, r *task.Runner, g *graph.Graph, opts RandomWalkOptions) ([]float64, error) {
	flow, err := RandomWalkFlow(ctx, r, g, opts)
	return flow.Scores, err
}

// A Flow is random-walk betweenness, with the number of pairs behind it.
type Flow struct {
	Scores []float64
	Pairs  int64 // Those of the chosen pairs, or of the drawn ones, that a feasible walk joins.
}

// RandomWalkFlow is [RandomWalk], and counts the feasible pairs too.
func RandomWalkFlow(ctx context.Context, r *task.Runner, g *graph.Graph, opts RandomWalkOptions) (Flow, error) {
	net, err := newNetwork(g, opts.Model)
	if err == nil {
		err = checkNodes(g, slices.Concat(opts.Sources, opts.Targets)...)
	}
	if err != nil {
		return Flow{}, err
	}
	if opts.Samples < 0 || opts.Samples > MaxSamples {
		return Flow{}, fmt.Errorf("samples must be from 1 to %d", MaxSamples)
	}

	chosen := func(nodes []int32) []int32 {
		if nodes == nil {
			return everyNode(g)
		}
		return slices.Compact(slices.Sorted(slices.Values(nodes)))
	}
	job := &walkJob{
		network: net,
		netting: uint8(opts.Net),
		sources: chosen(opts.Sources),
		targets: chosen(opts.Targets),
	}
	job.maxMemory = opts.MaxMemory / int64(r.Parallelism(len(job.targets)))

	// Count the pairs, leaving out a node with itself.
	pairs := len(job.sources) * len(job.targets)
	scale := 1.0
	for _, t := range job.targets {
		if _, isSource := slices.BinarySearch(job.sources, t); isSource {
			pairs--
		}
	}
	if pairs == 0 {
		return Flow{Scores: make([]float64, g.Nodes())}, nil
	}

	if opts.Samples > 0 {
		if err := job.sample(ctx, opts.Samples, opts.Seed); err != nil {
			return Flow{}, err
		}
		scale = float64(pairs) / float64(opts.Samples)
	} else if err := job.checkExactWork(ctx, pairs); err != nil {
		return Flow{}, err
	}
	sum, err := r.Sum(ctx, job)
	if err != nil {
		return Flow{}, err
	}
	n := g.Nodes()
	for v := range n {
		sum[v] *= scale
	}
	return Flow{Scores: sum[:n], Pairs: int64(sum[n])}, nil
}

// A walkJob takes the pairs target by target, because the matrix depends on the target alone.
// It sums each node's flow, and after those the feasible pairs.
type walkJob struct {
	network
	netting          uint8
	sources, targets []int32
	starts           []int32 // If set, target i has only sources[starts[i]:starts[i+1]].
	maxMemory        int64   // For each thread. It does not travel to a cluster's workers.
}

func (j *walkJob) sample(ctx context.Context, count int, seed uint64) error {
	rng := rand.New(rand.NewPCG(seed, 0))
	byTarget := make([][]int32, len(j.targets))
	for count > 0 && ctx.Err() == nil {
		s := j.sources[rng.IntN(len(j.sources))]
		i := rng.IntN(len(j.targets))
		if s != j.targets[i] {
			byTarget[i] = append(byTarget[i], s)
			count--
		}
	}

	// Keep only the targets that were drawn, each with its own run of sources.
	targets := j.targets
	j.sources = nil
	j.targets = nil
	j.starts = []int32{0}
	for i, sources := range byTarget {
		if ctx.Err() != nil {
			break
		}
		slices.Sort(sources)
		if len(sources) > 0 {
			j.sources = append(j.sources, sources...)
			j.targets = append(j.targets, targets[i])
			j.starts = append(j.starts, int32(len(j.sources)))
		}
	}
	return ctx.Err()
}

func (j *walkJob) checkExactWork(ctx context.Context, pairs int) error {
	systems := pairs
	if Netting(j.netting) == NetNothing {
		systems = len(j.targets)
	}
	if systems == 1 {
		return nil
	}

	// With every node a source, the graph's own arcs may settle it before any state is listed.
	arcs := j.g.Arcs()
	if len(j.sources) < j.g.Nodes() || float64(systems)*float64(arcs) <= maxExactWork {
		c, err := newChain(ctx, &j.network, j.sources, none, make([]int32, j.g.Nodes()), j.maxMemory)
		if err != nil {
			return err
		}
		arcs = len(c.heads)
	}

	limit := int(maxExactWork) / max(1, arcs)
	if systems > limit {
		const format = "these %d pairs need %d linear systems, and the limit at this size is %d; " +
			"estimate with samples=1000, or give source and target"
		return fmt.Errorf(format, pairs, systems, limit)
	}
	return nil
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &walkJob{network: network{g: g}} })
}

func (j *walkJob) Kind() string { return "soc.walk" }

func (j *walkJob) Fields() []state.Field {
	return append(
		j.fields(),
		state.Value("netting", &j.netting),
		state.Slice("sources", &j.sources),
		state.Slice("targets", &j.targets),
		state.Slice("starts", &j.starts),
	)
}

func (j *walkJob) cut() task.Cut { return task.Cut{Items: len(j.targets), Batch: 1} }
func (j *walkJob) Tasks() int    { return j.cut().Tasks() }
func (j *walkJob) Width() int    { return j.g.Nodes() + 1 }

func (j *walkJob) NewWorker() task.Worker {
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(i, _ int) (int64, error) {
			sources := j.sources
			if j.starts != nil {
				sources = sources[j.starts[i]:j.starts[i+1]]
			}
			return j.addTarget(ctx, sources, j.targets[i], sum)
		})
	}
}

func (j *walkJob) addTarget(ctx context.Context, sources []int32, target int32, sum []float64) (int64, error) {
	need, work := j.chargeNeeded([]goal{{target, 0}})
	noTrip := func(s int32) bool { return s == target || need[s] > j.capacity }
	sources = slices.DeleteFunc(slices.Clone(sources), noTrip)
	if len(sources) == 0 {
		return work, nil
	}
	sum[j.g.Nodes()] += float64(len(sources))
	c, err := newChain(ctx, &j.network, sources, target, need, j.maxMemory)
	if err != nil {
		return 0, err
	}

	// Without netting the score is linear in the flow, so all the sources share one system.
	together := 1
	if Netting(j.netting) == NetNothing {
		together = len(sources)
	}
	solver := newSolver(ctx, c, len(sources)/together)
	meter := newFlowMeter(c, Netting(j.netting), target, j.g.Nodes())

	f := make([]float64, len(c.states))
	for group := range slices.Chunk(sources, together) {
		if ctx.Err() != nil {
			return 0, ctx.Err()
		}
		clear(f)
		for _, s := range group {
			f[c.fullAt(s)]++
		}
		visits, err := solver.solve(ctx, f)
		if err != nil {
			return 0, err
		}
		if !isFinite(total(f)) {
			return 0, errors.New("a walk would take more than 1e308 steps to reach its target")
		}
		work += visits
		meter.add(f, group, sum)
	}
	return work, nil
}
