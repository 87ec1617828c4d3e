package tree

import (
	"cmp"
	"context"
	"math"
	"math/rand/v2"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/task"
)

// A rule is v_ij = factor (own_ij + sum of v_jk over k != i).
type rule struct {
	values []float64
	own    []float64 // 1 everywhere if nil.
	factor float64
	noise  float64 // A residual under this share of the node's total is rounding, and moves nothing.
	counts bool    // The values are x.
}

func (r *rule) ownTerm(arc int32) float64 {
	if r.own == nil {
		return 1
	}
	return r.own[arc]
}

func (r *rule) exceeds(residual, total float64) bool {
	return math.Abs(residual) > r.noise*(1+math.Abs(total))
}

// A network is a forest with what its rounds need beside the values.
type network struct {
	runner                 *task.Runner
	variant                Variant
	step                   float64
	offsets, targets, back []int32
	totals                 []float64 // Of each node's values.
	offers                 []float64 // For arc ji, what j tells i: its total less the value of ji.

	rng   *rand.Rand
	order []int32

	others       []float64 // The size of each node's tree, less one.
	flags, ready []bool    // An edge is flagged once both its counts are final.
	flagged      bool      // This round raised a flag.
}

// nodesPerBlock is enough work to be worth a thread.
const nodesPerBlock = 1 << 14

func newNetwork(r *task.Runner, g *graph.Graph, opts Options) *network {
	n := &network{
		runner:  r,
		variant: opts.Variant,
		step:    1,
		back:    lockstep.BackArcs(g),
		totals:  make([]float64, g.Nodes()),
		offers:  make([]float64, g.Arcs()),
	}
	n.offsets, n.targets = g.Rows()

	switch opts.Variant {
	case Continuous:
		n.step = cmp.Or(opts.Step, 0.5)
	case Asynchronous:
		n.rng = rand.New(rand.NewPCG(opts.Seed, 0))
		n.order = make([]int32, g.Arcs())
		for arc := range n.order {
			n.order[arc] = int32(arc)
		}
	case KnownSize: // Flags start clear in every run: with stale ones the rule need never settle.
		component, count := g.WeakComponents()
		sizes := make([]float64, count)
		for _, c := range component {
			sizes[c]++
		}
		for _, c := range component {
			n.others = append(n.others, sizes[c]-1)
		}
		n.flags = make([]bool, g.Arcs())
		n.ready = make([]bool, g.Arcs())
	}
	return n
}

// apply runs one round of a rule, and returns how many values moved.
func (n *network) apply(ctx context.Context, r rule) (int64, error) {
	spread := func(act func(r *rule, first, end int32) int64) (int64, error) {
		block := func(first, end int32) int64 { return act(&r, first, end) }
		return lockstep.Spread(ctx, n.runner, len(n.totals), nodesPerBlock, block)
	}

	if _, err := spread(n.offer); err != nil {
		return 0, err
	}
	switch {
	case n.variant == Asynchronous:
		return n.sweep(&r), nil
	case n.variant == Descent:
		return n.descend(&r), nil
	case n.variant == KnownSize && r.counts:
		return n.countDown(r.values), nil
	}
	return spread(n.accept)
}

func (n *network) offer(r *rule, first, end int32) int64 {
	for j := first; j < end; j++ {
		total := sum(r.values[n.offsets[j]:n.offsets[j+1]])
		n.totals[j] = total
		for ji := n.offsets[j]; ji < n.offsets[j+1]; ji++ {
			n.offers[ji] = total - r.values[ji]
		}
	}
	return 0
}

func (n *network) accept(r *rule, first, end int32) (moved int64) {
	for i := first; i < end; i++ {
		for ij := n.offsets[i]; ij < n.offsets[i+1]; ij++ {
			residual := r.factor*(r.ownTerm(ij)+n.offers[n.back[ij]]) - r.values[ij]
			if r.exceeds(residual, n.totals[i]) {
				r.values[ij] += n.step * residual
				moved++
			}
		}
	}
	return moved
}

// residual reads the values as they are now, not as the round found them.
func (n *network) residual(r *rule, ij int32) float64 {
	return r.factor*(r.ownTerm(ij)+n.totals[n.targets[ij]]-r.values[n.back[ij]]) - r.values[ij]
}

func (n *network) sweep(r *rule) (moved int64) {
	n.rng.Shuffle(len(n.order), func(a, b int) { n.order[a], n.order[b] = n.order[b], n.order[a] })
	for _, ij := range n.order {
		i := n.targets[n.back[ij]]
		residual := n.residual(r, ij)
		if r.exceeds(residual, n.totals[i]) {
			r.values[ij] += residual
			n.totals[i] += residual
			moved++
		}
	}
	return moved
}

// descend sets each value in turn to what minimises the squared residuals that it
// enters: its own, and those of the other arcs hi into i. For x this is 2.24.
func (n *network) descend(r *rule) (moved int64) {
	c := r.factor
	settled := true
	for i := range n.totals {
		first := n.offsets[i]
		end := n.offsets[i+1]
		siblings := float64(end - first - 1)
		inward := 0.0
		for _, hi := range n.back[first:end] {
			inward += n.residual(r, hi)
		}

		for ij := first; ij < end; ij++ {
			own := n.residual(r, ij)
			move := (own - c*(inward-n.residual(r, n.back[ij]))) / (1 + c*c*siblings)
			r.values[ij] += move
			n.totals[i] += move
			inward += c * siblings * move
			settled = settled && !r.exceeds(own, n.totals[i])
			if move != 0 {
				moved++
			}
		}
	}

	if settled {
		return 0
	}
	return max(1, moved)
}

// countDown is 2.20 and 2.21: a node whose other edges are all final takes this one's count from the tree's size.
func (n *network) countDown(x []float64) (moved int64) {
	for i, total := range n.totals {
		open := 0
		for _, final := range n.flags[n.offsets[i]:n.offsets[i+1]] {
			if !final {
				open++
			}
		}

		for ij := n.offsets[i]; ij < n.offsets[i+1]; ij++ {
			count := 1 + n.offers[n.back[ij]]
			n.ready[ij] = open == 0 || (open == 1 && !n.flags[ij])
			if n.ready[ij] {
				count = n.others[i] - (total - x[ij])
			}
			if count != x[ij] {
				x[ij] = count
				moved++
			}
		}
	}

	// An edge is final once either end has counted it from the size.
	for ij, ji := range n.back {
		if !n.flags[ij] && (n.ready[ij] || n.ready[ji]) {
			n.flags[ij], n.flagged = true, true
		}
	}
	return moved
}
