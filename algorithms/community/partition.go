package community

import (
	"cmp"
	"context"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Method is a way to find communities.
type Method uint8

// The methods.
const (
	// Leiden maximises modularity, and can move part of a community as one.
	Leiden Method = iota
	// Louvain maximises modularity, sooner and less well.
	Louvain
	// LabelPropagation puts each node where most of its weight goes (Raghavan, Albert
	// and Kumara, "Near linear time algorithm to detect community structures in large-scale networks").
	LabelPropagation
)

// Options choose a partition. They must be the same when it is resumed.
type Options struct {
	Method     Method
	Resolution float64 // As in [Modularity]; 1 if zero. Higher gives smaller communities.
	Seed       uint64
}

func (o Options) resolution() float64 { return cmp.Or(o.Resolution, 1) }
func (o Options) random() *rand.Rand  { return rand.New(rand.NewPCG(o.Seed, 0)) }

// penalty is a [mover]'s, on a graph of the given volume.
func (o Options) penalty(whole float64) float64 {
	if o.Method == LabelPropagation || whole <= 0 {
		return 0
	}
	return o.resolution() / whole
}

// A Partition divides nodes into communities, each with an id that lasts.
//
// Invariants: every community is connected; the totals are those of the groups;
// and an id that has been given up is never given out again.
type Partition struct {
	group  []int32 // By node. Groups are storage, and are reused.
	id     []int64 // By group; noID if it is empty.
	nextID int64
	totals totals
	// churn is the volume of the changes since the partition was last compared with a fresh one.
	churn float64
}

const noID = -1

// New finds communities afresh, and numbers them from 0 in the order of their lowest nodes.
func New(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (*Partition, error) {
	if g.Directed() {
		return nil, errDirected
	}
	group, err := optimise(ctx, r, g, singletons(g.Nodes()), opts)
	if err != nil {
		return nil, err
	}
	p := &Partition{group: group, totals: newTotals(graph.NewLive(g), group)}
	p.inheritAll(nil)
	return p, nil
}

// Communities returns each node's community id, and how many communities there are.
func (p *Partition) Communities() (ids []int64, count int) {
	ids = make([]int64, len(p.group))
	for v, c := range p.group {
		ids[v] = p.id[c]
	}
	for _, id := range p.id {
		if id != noID {
			count++
		}
	}
	return ids, count
}

// Modularity returns the partition's [Modularity] at the resolution of the options.
func (p *Partition) Modularity(opts Options) float64 { return p.totals.modularity(opts.resolution()) }

// Fields implements [state.Holder].
func (p *Partition) Fields() []state.Field {
	return []state.Field{
		state.Slice("group", &p.group),
		state.Slice("id", &p.id),
		state.Value("next_id", &p.nextID),
		state.Slice("volume", &p.totals.volume),
		state.Value("inside", &p.totals.inside),
		state.Value("whole", &p.totals.whole),
		state.Value("churn", &p.churn),
	}
}

// Renumbered returns a copy in which node v stands for node from[v]; -1 is a number that is not in use.
func (p *Partition) Renumbered(from []int32) *Partition {
	renumbered := *p
	renumbered.group = graph.Select(p.group, from, noGroup)
	renumbered.id = slices.Clone(p.id)
	renumbered.totals.volume = slices.Clone(p.totals.volume)
	return &renumbered
}
