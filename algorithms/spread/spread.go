// Package spread chooses the nodes from which news should start, and follows it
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
	group, err := community.GirvanNewman(
		ctx,
		r,
		g,
		community.GirvanNewmanOptions{Measure: opts.Measure, Communities: opts.Count, MaxHours: opts.MaxHours},
	)
	if err != nil {
		return nil, err
	}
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
		top[i], scores[best] = int32(best), math.Inf(-1)
	}
	return top, nil
}

// Reach returns how many nodes have the news after step 0, 1, 2 and so on, until
// it stops spreading. The seeds, which must differ, have it at step 0, and in
// each step it crosses every edge.
func Reach(r *task.Runner, g *graph.Graph, seeds []int32) []float64 {
	told, order := make([]bool, g.Nodes()), slices.Clone(seeds)
	for _, v := range seeds {
		told[v] = true
	}
	var reached []float64
	work := 0
	for next := 0; next < len(order); {
		reached = append(reached, float64(len(order)))
		for end := len(order); next < end; next++ {
			work += g.Degree(order[next])
			for _, v := range g.Out(order[next]) {
				if !told[v] {
					told[v], order = true, append(order, v)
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
		seeds := make([]int32, count)
		for i, v := range rand.New(rand.NewPCG(seed, uint64(draw))).Perm(g.Nodes())[:count] {
			seeds[i] = int32(v)
		}
		draws[draw] = Reach(r, g, seeds)
		return nil
	})
	if err != nil {
		return nil, err
	}
	mean := make([]float64, len(slices.MaxFunc(draws, func(a, b []float64) int { return len(a) - len(b) })))
	for step := range mean {
		for _, reached := range draws {
			mean[step] += reached[min(step, len(reached)-1)]
		}
		mean[step] /= randomDraws
	}
	return mean, nil
}
