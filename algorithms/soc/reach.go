package soc

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/heap"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Reach returns, for each node, how many others a feasible walk from it reaches.
func Reach(ctx context.Context, r *task.Runner, g *graph.Graph, m Model) ([]float64, error) {
	return ReachFrom(ctx, r, g, m, everyNode(g))
}

// ReachFrom is [Reach] for some sources only, in their order.
func ReachFrom(ctx context.Context, r *task.Runner, g *graph.Graph, m Model, sources []int32) ([]float64, error) {
	net, err := newNetwork(g, m)
	if err == nil {
		err = checkNodes(g, sources...)
	}
	if err != nil {
		return nil, err
	}
	return r.Sum(ctx, &reachJob{net, sources})
}

type reachJob struct {
	network
	sources []int32
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &reachJob{network: network{g: g}} })
}

func (j *reachJob) Kind() string { return "soc.reach" }

func (j *reachJob) Fields() []state.Field {
	return append(j.fields(), state.Slice("sources", &j.sources))
}

func (j *reachJob) cut() task.Cut { return task.Cut{Items: len(j.sources), Batch: 1} }
func (j *reachJob) Tasks() int    { return j.cut().Tasks() }
func (j *reachJob) Width() int    { return len(j.sources) }

func (j *reachJob) NewWorker() task.Worker {
	f := newFlood(&j.network)
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(i, _ int) (int64, error) {
			work := f.from(j.sources[i])
			sum[i] = float64(len(f.reached) - 1)
			return work, nil
		})
	}
}

// A flood finds the nodes that a source reaches. Lengths play no part, so only
// the highest charge at each node matters; a refill may raise it again.
type flood struct {
	*network
	best    []int32 // -1 where the source does not reach.
	reached []int32
	queue   heap.Heap
}

func newFlood(net *network) *flood {
	f := &flood{network: net, best: slices.Repeat([]int32{-1}, net.g.Nodes())}
	f.queue.Grow(net.g.Nodes())
	return f
}

func (f *flood) from(source int32) (work int64) {
	for _, v := range f.reached {
		f.best[v] = -1
	}

	offsets, targets := f.g.Rows()
	f.reached = append(f.reached[:0], source)
	f.best[source] = f.capacity
	f.queue.Lower(source, 0)
	for f.queue.Len() > 0 {
		u := f.queue.Pop()
		work += int64(f.g.Degree(u))
		for arc := offsets[u]; arc < offsets[u+1]; arc++ {
			v := targets[arc]
			charge := f.step(f.best[u], arc, v)
			if charge > f.best[v] {
				if f.best[v] < 0 {
					f.reached = append(f.reached, v)
				}
				f.best[v] = charge
				f.queue.Lower(v, float64(f.capacity-charge))
			}
		}
	}
	return work
}

// A goal is met by standing at a node with at least some charge.
type goal struct {
	node, charge int32
}

// chargeNeeded searches backwards for the least charge with which a walk from
// each node meets a goal. It is above the capacity where none does.
func (net *network) chargeNeeded(goals []goal) (need []int32, work int64) {
	need = slices.Repeat([]int32{net.capacity + 1}, net.g.Nodes())
	var queue heap.Heap
	queue.Grow(len(need))
	offer := func(v, charge int32) {
		if charge < need[v] {
			need[v] = charge
			queue.Lower(v, float64(charge))
		}
	}
	for _, g := range goals {
		offer(g.node, g.charge)
	}

	_, targets := net.g.Rows()
	reverse := net.g.Reverse()
	for queue.Len() > 0 {
		v := queue.Pop()
		onward := need[v]
		if net.refill[v] {
			onward = 0
		}
		for _, u := range reverse.Out(v) {
			arc, _ := net.g.Find(u, v)
			for _, end := net.g.Span(u); arc < end && targets[arc] == v; arc++ {
				offer(u, onward+net.energy[arc])
				work++
			}
		}
	}
	return need, work
}
