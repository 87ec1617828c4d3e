package community

import (
	"cmp"
	"context"
	"maps"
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
	p := &Partition{group: group, totals: newTotals(g, group)}
	p.inherit(slices.Repeat([]int32{-1}, len(group)))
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

// inherit hands the ids of the old groups on to the present ones: the pair that
// shares most nodes first, and each id once. A node that is new has old group -1.
func (p *Partition) inherit(old []int32) {
	type pair struct{ old, now int32 }
	oldID := p.id
	groups := len(p.totals.volume)

	// After a small change nearly every node stays, and is counted without the map.
	stayed := make([]int, groups)
	shared := map[pair]int{}
	for v, now := range p.group {
		if old[v] == now {
			stayed[now]++
		} else if old[v] >= 0 {
			shared[pair{old[v], now}]++
		}
	}

	// A group that lost or gained nodes must compete for its id like any other.
	for _, moved := range slices.Collect(maps.Keys(shared)) {
		for _, c := range []int32{moved.old, moved.now} {
			if int(c) < groups && stayed[c] > 0 {
				shared[pair{c, c}] = stayed[c]
				stayed[c] = 0
			}
		}
	}

	// The other groups keep theirs.
	p.id = slices.Repeat([]int64{noID}, groups)
	for c, count := range stayed {
		if count > 0 {
			p.id[c] = oldID[c]
		}
	}

	mostSharedFirst := func(a, b pair) int {
		return cmp.Or(shared[b]-shared[a], cmp.Compare(oldID[a.old], oldID[b.old]), cmp.Compare(a.now, b.now))
	}
	taken := make([]bool, len(oldID))
	for _, match := range slices.SortedFunc(maps.Keys(shared), mostSharedFirst) {
		if p.id[match.now] == noID && !taken[match.old] {
			p.id[match.now] = oldID[match.old]
			taken[match.old] = true
		}
	}

	// Groups that inherited nothing get new ids.
	for _, c := range p.group {
		if p.id[c] == noID {
			p.id[c] = p.nextID
			p.nextID++
		}
	}
}
