// Package spread chooses the nodes from which a broadcast should start, and follows it
// from there (Wang 2016, chapter 6). Graphs must be undirected, without weights,
// loops or parallel edges.
package spread

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/community"
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// SeedOptions say how seeds are chosen.
type SeedOptions struct {
	Count   int
	Measure community.Measure // Exact if nil.
	// PerCommunity takes the top node of each of Count Girvan-Newman communities,
	// scored within it, rather than the top nodes of the whole graph.
	PerCommunity bool
	MaxHours     float64 // As in [community.GirvanNewmanOptions].
}

// Seeds returns Count nodes: best first, or in the order of their communities'
// lowest nodes. Of more components than that, the largest get a seed.
func Seeds(ctx context.Context, r *task.Runner, g *graph.Graph, opts SeedOptions) ([]int32, error) {
	if err := checkCount(g, opts.Count); err != nil {
		return nil, err
	}
	if opts.Measure == nil {
		opts.Measure = community.Exact()
	}
	if !opts.PerCommunity {
		return topNodes(ctx, r, g, opts.Measure, opts.Count)
	}

	splitting := community.GirvanNewmanOptions{Measure: opts.Measure, Communities: opts.Count, MaxHours: opts.MaxHours}
	group, err := community.GirvanNewman(ctx, r, g, splitting)
	if err != nil {
		return nil, err
	}

	// Keep the largest communities, in the order of their lowest nodes.
	members := make([][]int32, slices.Max(group)+1)
	for v, c := range group {
		members[c] = append(members[c], int32(v))
	}
	slices.SortStableFunc(members, func(a, b []int32) int { return len(b) - len(a) })
	members = members[:opts.Count]
	slices.SortFunc(members, slices.Compare)

	var seeds []int32
	for _, nodes := range members {
		top, err := topNodes(ctx, r, g.Subgraph(nodes), opts.Measure, 1)
		if err != nil {
			return nil, err
		}
		seeds = append(seeds, nodes[top[0]])
	}
	return seeds, nil
}

func checkCount(g *graph.Graph, count int) error {
	if count < 1 || count > g.Nodes() {
		return fmt.Errorf("cannot choose %d seeds among %d nodes", count, g.Nodes())
	}
	return nil
}

func topNodes(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	measure community.Measure,
	count int,
) ([]int32, error) {
	scores, err := measure.Nodes(ctx, r, g)
	if err != nil {
		return nil, err
	}
	top := make([]int32, count)
	for i := range top {
		best := community.Highest(scores)
		if best < 0 || ctx.Err() != nil {
			return nil, cmp.Or(ctx.Err(), errors.New("the measure gave a node no finite score"))
		}
		top[i] = int32(best)
		scores[best] = math.Inf(-1)
	}
	return top, nil
}

// Reach returns how many nodes are informed after step 0, 1, 2 and so on, until
// no more are. The seeds, which must differ, are informed at step 0, and in
// each step the message crosses every edge.
func Reach(r *task.Runner, g *graph.Graph, seeds []int32) []float64 {
	informed := make([]bool, g.Nodes())
	order := slices.Clone(seeds)
	for _, v := range seeds {
		informed[v] = true
	}

	var reached []float64
	work := 0
	for next := 0; next < len(order); {
		reached = append(reached, float64(len(order)))
		for end := len(order); next < end; next++ {
			work += g.Degree(order[next])
			for _, v := range g.Out(order[next]) {
				if !informed[v] {
					informed[v] = true
					order = append(order, v)
				}
			}
		}
	}
	r.AddWork(int64(work))
	return reached
}

// randomDraws is Wang's number.
const randomDraws = 20

// RandomReach returns the mean [Reach] of 20 random sets of count seeds: the baseline that a choice should beat.
func RandomReach(ctx context.Context, r *task.Runner, g *graph.Graph, count int, seed uint64) ([]float64, error) {
	if err := checkCount(g, count); err != nil {
		return nil, err
	}
	draws := make([][]float64, randomDraws)
	err := r.Each(ctx, randomDraws, func(_ context.Context, _, draw int) error {
		rng := rand.New(rand.NewPCG(seed, uint64(draw)))
		seeds := make([]int32, count)
		for i, v := range rng.Perm(g.Nodes())[:count] {
			seeds[i] = int32(v)
		}
		draws[draw] = Reach(r, g, seeds)
		return nil
	})
	if err != nil {
		return nil, err
	}

	// A draw that has stopped spreading keeps its last count.
	longest := slices.MaxFunc(draws, func(a, b []float64) int { return len(a) - len(b) })
	mean := make([]float64, len(longest))
	for step := range mean {
		for _, reached := range draws {
			mean[step] += reached[min(step, len(reached)-1)]
		}
		mean[step] /= randomDraws
	}
	return mean, nil
}
