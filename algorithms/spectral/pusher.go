package spectral

import (
	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// A pusher keeps an estimate up to date as a live graph changes, in place.
//
// A changed node swaps its column of M in the residual. Then great residuals are moved into x and on to
// the neighbours, until the rest is acceptable (Andersen, Chung and Lang, "Local Graph Partitioning using
// PageRank Vectors"). Both keep the invariant of [estimate], and touch only the rows that they push.
type pusher struct {
	*estimate
	rule
	g *graph.Live

	// Of the update under way:
	visits  int
	changed []int32
}

// A spreadFunc adds amount times the weight of each arc of a row to the residual at its target.
type spreadFunc func(targets []int32, weights []float64, amount float64)

// Value returns a node's score. PageRank's is yet to be divided by the total.
func (p *pusher) Value(v int32) float64 { return max(p.x[v], 0) }

// swapColumns starts an update. It makes the residual that of the new graph, but for nodes that come and go.
func (p *pusher) swapColumns(d *graph.LiveDelta, spread spreadFunc) {
	p.g, p.visits, p.changed = d.After, 0, p.changed[:0]
	p.x = graph.Grow(d, p.x, 0)
	p.residual = graph.Grow(d, p.residual, 0)
	p.countUpdates(1)

	swapped := map[int32]bool{}
	swap := func(u int32) {
		if swapped[u] {
			return
		}
		swapped[u] = true
		p.countUpdates(fewestUpdates * max(p.x[u], -p.x[u]) / hugeEstimate)
		targets, weights := d.Before.Row(u)
		spread(targets, weights, -p.x[u]*p.gain(strengthOf(targets, weights)))
		targets, weights = d.After.Row(u)
		spread(targets, weights, p.x[u]*p.gain(strengthOf(targets, weights)))
	}
	for _, c := range d.Changes {
		swap(c.From)
		if !p.g.Kind().Directed {
			swap(c.To)
		}
	}
}

func strengthOf(targets []int32, weights []float64) (strength float64) {
	if weights == nil {
		return float64(len(targets))
	}
	for _, w := range weights {
		strength += w
	}
	return strength
}

// maxLoopDegree is the degree up to which a self-loop hands back enough to be worth looking for.
const maxLoopDegree = 3

// step returns what to add to x at u, so that its residual is 0 even after what a self-loop hands back.
func (p *pusher) step(u int32, targets []int32, weights []float64, gain float64) float64 {
	for i := 0; i < len(targets) && len(targets) <= maxLoopDegree; i++ {
		if targets[i] != u {
			continue
		}
		if weights != nil {
			gain *= weights[i]
		}
		if gain < 1 {
			return p.residual[u] / (1 - gain)
		}
	}
	return p.residual[u]
}

// finish ends an update. It is not done if the residual is due to be computed from its definition.
func (p *pusher) finish(r *task.Runner, solved bool) (changed []int32, done bool) {
	r.AddWork(int64(p.visits))
	return p.changed, solved && p.updates <= p.maxUpdates()
}
