package spectral

import (
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// LiveKatz keeps Katz scores up to date as a live graph changes, in place.
//
// Invariant: every node whose residual is more than is allowed is in the queue.
//
// It never needs the radius. If x is positive and no residual passes 1/2, then alpha A'x <= x - 1/2, so
// alpha times the radius is at most 1 - 1/(2 max x), by the bound of Collatz and Wielandt.
type LiveKatz struct {
	pusher
	queue []int32
	// ceiling is the greatest x at which pushing goes on.
	ceiling float64
}

// provenScore is the greatest x that still proves the radius to be clear of 1/alpha.
const provenScore = 0.1 / tiedRadius

// Live returns what keeps k up to date from g on. The scores must be those of g, in its numbering.
// It is nil for the default alpha, which moves with every edge, and for scores too great to prove anything.
func (k *Katz) Live(g *graph.Live, opts KatzOptions) *LiveKatz {
	if opts.Alpha == 0 {
		return nil
	}
	for _, x := range k.estimate.x {
		if x > provenScore {
			return nil
		}
	}
	return k.live(g, opts, provenScore)
}

func (k *Katz) live(g *graph.Live, opts KatzOptions, ceiling float64) *LiveKatz {
	l := &LiveKatz{pusher: pusher{estimate: &k.estimate, rule: k.rule(opts), g: g}, ceiling: ceiling}
	for v := range int32(len(l.x)) {
		if l.isTooGreat(v) {
			l.queue = append(l.queue, v)
		}
	}
	return l
}

func (l *LiveKatz) isTooGreat(v int32) bool {
	size := math.Abs(l.residual[v])
	return size > l.allowed && size > l.allowedAt(l.x[v])
}

// Update follows a change, and returns the nodes whose values changed, perhaps more than once each.
// If it is not done, the scores are not yet known to be right: Resume them with an empty delta.
func (l *LiveKatz) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	l.swapColumns(d, l.spread)
	for _, v := range d.Arrived {
		l.residual[v]++
		l.queue = append(l.queue, v)
	}
	for _, v := range d.Departed {
		l.x[v], l.residual[v] = 0, 0
	}

	solved := l.push()
	for _, v := range l.changed {
		solved = solved && l.x[v] > 0
	}
	return l.finish(r, solved)
}

// push gives up once the residual has spread so widely that sweeps are quicker.
func (l *LiveKatz) push() (solved bool) {
	budget := l.g.Arcs() + l.g.Nodes()
	for next := 0; next < len(l.queue); next++ {
		u := l.queue[next]
		if !l.isTooGreat(u) {
			continue
		}
		targets, weights := l.g.Row(u)
		step := l.step(u, targets, weights, l.factor)
		l.x[u] += step
		l.residual[u] -= step
		l.changed = append(l.changed, u)
		if l.isTooGreat(u) { // Its self-loop should take that back, but rounding may not.
			l.queue = append(l.queue, u)
		}
		l.spread(targets, weights, step*l.factor)
		if l.visits > budget || !(math.Abs(l.x[u]) <= l.ceiling) {
			return false
		}
	}
	l.queue = l.queue[:0]
	return true
}

// spread queues a node as its residual passes what is allowed.
func (l *LiveKatz) spread(targets []int32, weights []float64, amount float64) {
	l.visits += len(targets)
	residual := l.residual
	for i, v := range targets {
		share := amount
		if weights != nil {
			share *= weights[i]
		}
		before := residual[v]
		residual[v] = before + share
		if size := math.Abs(before + share); size > l.allowed {
			if allowed := l.allowedAt(l.x[v]); size > allowed && math.Abs(before) <= allowed {
				l.queue = append(l.queue, v)
			}
		}
	}
}
