package paths

import (
	"context"
	"errors"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/locality"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// onePath is the count of a source's empty path. Only ratios of counts matter,
// so starting this low nearly doubles the digits that a count may have.
const onePath = 0x1p-900

var errTooManyPaths = errors.New(
	"two nodes are joined by more than 1e578 shortest paths, which is too many to count; " +
		"unequal weights would break the ties",
)

// A credit says what a sum of dependencies is taken for.
type credit struct {
	arcs      bool // Edges are scored, not nodes.
	endpoints bool // A pair's ends share in it.
}

// dependencies returns, for each node or edge x, the sum over ordered pairs
//
//	asSource[s] * asTarget[t] * sigma(s,t | x) / sigma(s,t)
//
// where sigma counts shortest paths (Brandes, "A faster algorithm for
// betweenness centrality"). Nodes of zero source weight cost no search.
func dependencies(ctx context.Context, r *task.Runner, g *graph.Graph, w pairWeights, what credit) ([]float64, error) {
	if !what.arcs {
		g = symmetric(g)
	}

	// Shrink the search: fold the trees into the core, and let one twin stand for the rest.
	f := fold(g, w)
	inCore := func(v int32) bool { return f.parent[v] < 0 && g.Degree(v)+g.Reverse().Degree(v) > 0 }
	core := locality.Order(g.Reverse(), simd.Lanes, inCore)
	job := &brandesJob{g: g.Subgraph(core), weights: f.folded.at(core), what: what}
	job.what.endpoints = what.endpoints && g.Directed() // Otherwise the folding counts them.
	correction := make([]float64, len(core))
	if job.what == (credit{}) && !g.Weighted() {
		correction = mergeTwins(job.g, job.weights)
	}

	isSource := func(v int32) bool { return job.weights.asSource[v] > 0 && job.g.Degree(v) > 0 }
	job.sources = locality.Order(job.g.Reverse(), simd.Lanes, isSource)
	sum, err := r.Sum(ctx, job)
	if err != nil {
		return nil, err
	}

	// Take the core's sums back to g's numbering, and add what was folded away.
	if what.arcs {
		scores := make([]float64, g.Arcs())
		for u := range int32(len(core)) {
			first, _ := job.g.Span(u)
			for i, v := range job.g.Out(u) {
				scores[edgeArc(g, core[u], core[v])] += sum[int(first)+i]
			}
		}
		if !g.Directed() {
			f.creditArcs(scores)
		}
		return scores, nil
	}
	scores := make([]float64, g.Nodes())
	for i, v := range core {
		scores[v] = sum[i] + correction[i]
	}
	if !g.Directed() {
		f.creditNodes(scores, what.endpoints)
	}
	return scores, nil
}

// A brandesJob sums dependencies over batches of sources.
type brandesJob struct {
	g       *graph.Graph
	weights pairWeights
	sources []int32
	what    credit
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &brandesJob{g: g} }) }

func (j *brandesJob) Kind() string       { return "paths.brandes" }
func (j *brandesJob) View() *graph.Graph { return j.g }

func (j *brandesJob) Fields() []state.Field {
	return []state.Field{
		state.Slice("as_source", &j.weights.asSource),
		state.Slice("as_target", &j.weights.asTarget),
		state.Slice("sources", &j.sources),
		state.Value("arcs", &j.what.arcs),
		state.Value("endpoints", &j.what.endpoints),
	}
}

func (j *brandesJob) cut() task.Cut {
	return task.Cut{Items: len(j.sources), Batch: simd.Lanes}
}

func (j *brandesJob) Tasks() int { return j.cut().Tasks() }

func (j *brandesJob) Width() int {
	if j.what.arcs {
		return j.g.Arcs()
	}
	return j.g.Nodes()
}

func (j *brandesJob) NewWorker() task.Worker {
	set, err := simd.Chosen()
	if err != nil {
		return failing(err)
	}
	var search func(sources []int32, sum []float64) int64
	if j.g.Weighted() && !suitsLanes(j.g, len(j.sources), set) {
		search = newSingleBrandes(j).search
	} else {
		search = newBatchBrandes(j, set).search
	}

	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		work, err := j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			return search(j.sources[first:end], sum), nil
		})
		if err == nil && !allFinite(sum) {
			err = errTooManyPaths
		}
		return work, err
	}
}

func failing(err error) task.Worker {
	return func(context.Context, int, []float64) (int64, error) { return 0, err }
}

func allFinite(values []float64) bool {
	for _, x := range values {
		if !(math.Abs(x) <= math.MaxFloat64) {
			return false
		}
	}
	return true
}
