package paths

import (
	"context"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Load returns the traffic through each node when every node sends one unit to
// every other, and each splits what it forwards evenly over its next hops (Goh,
// Kahng and Kim, "Universal Behavior of Load Distribution in Scale-Free
// Networks"). For one target,
//
//	load(v) = sum over previous hops u of (1 + load(u)) / nextHops(u)
//
// Endpoints are left out. In an undirected graph a pair counts once, as the
// mean of its two directions.
func Load(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error) {
	load, err := r.Sum(ctx, &loadJob{reverse: g.Reverse()})
	if !g.Directed() {
		for v := range load {
			load[v] /= 2
		}
	}
	return load, err
}

// A loadJob searches backwards from each target, so a link runs from a next hop to the node that uses it.
type loadJob struct {
	reverse *graph.Graph
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &loadJob{reverse: g} }) }

func (j *loadJob) Kind() string       { return "paths.load" }
func (j *loadJob) View() *graph.Graph { return j.reverse }

func (j *loadJob) Fields() []state.Field { return nil }
func (j *loadJob) cut() task.Cut         { return task.Cut{Items: j.reverse.Nodes(), Batch: 1} }
func (j *loadJob) Tasks() int            { return j.cut().Tasks() }
func (j *loadJob) Width() int            { return j.reverse.Nodes() }

func (j *loadJob) NewWorker() task.Worker {
	s := newSearch(j.reverse)
	s.keepLinks = true
	nextHops := make([]float64, j.Width())
	load := make([]float64, j.Width())
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(target, _ int) (int64, error) {
			s.from(int32(target))
			for _, l := range s.links {
				nextHops[l.to]++
			}
			for i := len(s.links) - 1; i >= 0; i-- {
				l := s.links[i]
				load[l.from] += (1 + load[l.to]) / nextHops[l.to]
			}

			load[target] = 0
			for _, v := range s.order {
				sum[v] += load[v]
				nextHops[v], load[v] = 0, 0
			}
			return s.work, nil
		})
	}
}
