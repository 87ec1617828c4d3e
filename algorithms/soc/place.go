package soc

import (
	"context"
	"errors"
	"fmt"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// maxPlaceNodes keeps the bit for every pair within 300 MiB.
const maxPlaceNodes = 50_000

// PlaceOptions say how many refill nodes to add to the model's, and where they may go.
type PlaceOptions struct {
	Model
	Count      int
	Candidates []int32 // Nil means every node.
}

// A Placement lists new refill nodes in order of choice. It is short if the candidates ran out.
type Placement struct {
	Nodes  []int32
	Pairs  []int64 // Feasible pairs once the node and those before it refill.
	Before int64   // Feasible pairs with none of them.
}

// Place adds refill nodes greedily, each the one that makes most pairs feasible,
// and the lowest on a tie. With R(s) the nodes that s reaches, a refill at x
// turns R(s) into R(s) + R(x) if x is in R(s), and changes nothing else, so
//
//	gain(x) = sum over s with x in R(s) of |R(x) - R(s)|
//
// The objective is not submodular, so no ratio to the best placement is promised.
func Place(ctx context.Context, r *task.Runner, g *graph.Graph, opts PlaceOptions) (Placement, error) {
	net, err := newNetwork(g, opts.Model)
	switch {
	case err != nil:
		return Placement{}, err
	case opts.FreeEntry:
		return Placement{}, errors.New("placement needs arcs into refill nodes to be paid for; leave out free_entry")
	case g.Nodes() > maxPlaceNodes:
		const format = "placement keeps a bit for every pair, so its limit is %d nodes, and the graph has %d; " +
			"narrow it with nodes= or predicate="
		return Placement{}, fmt.Errorf(format, maxPlaceNodes, g.Nodes())
	}
	if err := checkNodes(g, opts.Candidates...); err != nil {
		return Placement{}, err
	}

	candidates := slices.Compact(slices.Sorted(slices.Values(opts.Candidates)))
	if opts.Candidates == nil {
		candidates = everyNode(g)
	}
	candidates = slices.DeleteFunc(candidates, func(v int32) bool { return net.refill[v] })
	sets, err := reachSets(ctx, r, &net)
	if err != nil {
		return Placement{}, err
	}

	var p Placement
	nothing := make(bitset, (g.Nodes()+63)/64)
	for _, set := range sets {
		p.Before += set.countOutside(nothing) - 1
	}

	pairs := p.Before
	rounds := min(opts.Count, len(candidates))
	for round, exhausted := 0, false; round < rounds; round++ {
		gains := make([]int64, len(candidates))
		if !exhausted { // A round that gains nothing changes no set, so no later one gains.
			err = r.Each(ctx, len(candidates), func(_ context.Context, thread, i int) error {
				gains[i] = gain(sets, candidates[i])
				if thread == 0 {
					r.Report((float64(round) + float64(i)/float64(len(gains))) / float64(rounds))
				}
				return nil
			})
			if err != nil {
				return Placement{}, err
			}
		}

		// Refill at the best candidate: whoever reaches it now reaches all that it does.
		best := slices.Index(gains, slices.Max(gains))
		x := candidates[best]
		for _, set := range sets {
			if set.has(x) {
				set.include(sets[x])
			}
		}
		pairs += gains[best]
		exhausted = gains[best] == 0
		p.Nodes = append(p.Nodes, x)
		p.Pairs = append(p.Pairs, pairs)
		candidates = slices.Delete(candidates, best, best+1)
	}
	return p, nil
}

func gain(sets []bitset, x int32) (pairs int64) {
	for _, set := range sets {
		if set.has(x) {
			pairs += sets[x].countOutside(set)
		}
	}
	return pairs
}

func reachSets(ctx context.Context, r *task.Runner, net *network) ([]bitset, error) {
	n := net.g.Nodes()
	sets := make([]bitset, n)
	floods := make([]*flood, r.Parallelism(n))
	err := r.Each(ctx, n, func(_ context.Context, thread, source int) error {
		if floods[thread] == nil {
			floods[thread] = newFlood(net)
		}
		r.AddWork(floods[thread].from(int32(source)))
		sets[source] = make(bitset, (n+63)/64)
		for _, v := range floods[thread].reached {
			sets[source][v/64] |= 1 << (v % 64)
		}
		return nil
	})
	return sets, err
}

type bitset []uint64

func (b bitset) has(v int32) bool { return b[v/64]>>(v%64)&1 != 0 }

func (b bitset) include(other bitset) {
	for i, word := range other {
		b[i] |= word
	}
}

func (b bitset) countOutside(other bitset) int64 {
	count := 0
	for i, word := range other[:len(b)] {
		count += bits.OnesCount64(b[i] &^ word)
	}
	return int64(count)
}
