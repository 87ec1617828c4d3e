package spectral

import (
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// Live keeps PageRank or Katz scores up to date as a live graph changes, in place.
//
// A changed node swaps its column of M in the residual. Then the greatest residuals are moved into x and
// on to the neighbours, until the rest is acceptable (Andersen, Chung and Lang, "Local Graph Partitioning
// using PageRank Vectors"). Both keep the invariant of [estimate], and touch only the rows that they push.
type Live struct {
	*estimate
	rule
	g *graph.Live

	// ceiling is the greatest x at which pushing goes on.
	ceiling float64
	// Running sums: of the sizes of the residuals, a bound on that sum's rounding, and of x where it is positive.
	norm, slack, total float64

	worklist
	// floor is, for a walk, the residual for each arc that is not worth pushing.
	floor   float64
	visits  int
	changed []int32
}

// pushBudget is how many sweeps' worth of arcs pushing may visit. A residual
// that takes more has spread so widely that sweeps are quicker.
const pushBudget = 1

func newLive(e *estimate, r rule, g *graph.Live) *Live {
	l := &Live{estimate: e, rule: r, g: g, ceiling: math.MaxFloat64}
	l.bar = make([]float32, len(e.x))
	l.level = make([]uint8, len(e.x))
	l.sum()
	if !l.walk {
		l.refile()
	}
	return l
}

// Value returns a node's score, before it is divided by [Live.Total] for PageRank.
func (l *Live) Value(v int32) float64 { return max(l.x[v], 0) }

// Total returns the sum of the values.
func (l *Live) Total() float64 { return l.total }

// Update follows a change, and returns the nodes whose values changed, perhaps more than once each.
// If it is not done, the scores are not yet within the tolerance: Resume them with an empty delta.
func (l *Live) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	l.visits, l.changed = 0, l.changed[:0]
	l.absorb(d)
	done = l.push() && l.updates <= l.maxUpdates()
	r.AddWork(int64(l.visits))

	if !l.walk {
		// A positive x with small residuals proves that the sum still converges; see [Katz.Live].
		for _, v := range l.changed {
			done = done && l.x[v] > 0
		}
	}
	return l.changed, done
}

// absorb makes the residual that of the new graph.
func (l *Live) absorb(d *graph.LiveDelta) {
	l.g = d.After
	l.x = graph.Grow(d, l.x, 0)
	l.residual = graph.Grow(d, l.residual, 0)
	l.bar = graph.Grow(d, l.bar, 0)
	l.level = graph.Grow(d, l.level, 0)
	l.countUpdates(1)

	swapped := map[int32]bool{}
	swapColumn := func(u int32) {
		if !swapped[u] {
			swapped[u] = true
			l.countUpdates(fewestUpdates * math.Abs(l.x[u]) / hugeEstimate)
			l.spread(d.Before, u, -l.x[u])
			l.spread(d.After, u, l.x[u])
		}
	}
	for _, c := range d.Changes {
		swapColumn(c.From)
		if !l.g.Kind().Directed {
			swapColumn(c.To)
		}
	}

	for _, v := range d.Arrived {
		l.set(v, 0, l.residual[v]+l.arrival)
	}
	for _, v := range d.Departed {
		l.set(v, 0, 0)
	}
}

// push reports whether it has made the residual acceptable.
func (l *Live) push() bool {
	budget := pushBudget*l.g.Arcs() + l.g.Nodes()
	for spent := 0; !l.walk || !l.isNormAcceptable(); {
		if l.visits+spent > budget {
			return false
		}
		if l.entries > 2*len(l.x) || (l.walk && l.occupied == 0) {
			spent += 1 + len(l.x)/4
			l.sum()
			l.refile()
			continue
		}

		u, level, found := l.take()
		if !found {
			if l.walk {
				continue
			}
			return true
		}
		size := math.Abs(l.residual[u])
		if levelOf(size, l.unit(u)) < level { // Some of it has been cancelled.
			l.file(u, size, l.unit(u))
		} else if !l.pushFrom(u) {
			return false
		}
	}
	return true
}

// maxLoopDegree is the degree up to which a self-loop hands back enough to be worth looking for.
const maxLoopDegree = 3

// pushFrom is false if x has passed the ceiling.
func (l *Live) pushFrom(u int32) bool {
	step := l.residual[u]
	if l.g.Cost(u) <= maxLoopDegree {
		loop, has := l.g.Weight(u, u)
		if has && l.gain(l.g.Strength(u))*loop < 1 {
			step /= 1 - l.gain(l.g.Strength(u))*loop
		}
	}
	l.set(u, l.x[u]+step, l.residual[u]-step)
	l.spread(l.g, u, step)
	l.changed = append(l.changed, u)
	return math.Abs(l.x[u]) <= l.ceiling
}

func (l *Live) set(v int32, x, residual float64) {
	l.total += max(x, 0) - max(l.x[v], 0)
	l.norm += math.Abs(residual) - math.Abs(l.residual[v])
	l.slack += roundoff * (math.Abs(l.norm) + math.Abs(l.residual[v]))
	l.x[v], l.residual[v] = x, residual
	l.file(v, math.Abs(residual), l.unit(v))
}

// spread adds amount times u's column of M in g to the residual.
func (l *Live) spread(g *graph.Live, u int32, amount float64) {
	targets, weights := g.Row(u)
	strength := float64(len(targets))
	if weights != nil {
		strength = 0
		for _, w := range weights {
			strength += w
		}
	}
	amount *= l.gain(strength)

	residual, bar := l.residual, l.bar[:len(l.residual)]
	growth := 0.0
	for i, v := range targets {
		share := amount
		if weights != nil {
			share *= weights[i]
		}
		before := residual[v]
		residual[v] = before + share
		size := math.Abs(before + share)
		growth += size - math.Abs(before)
		if size > float64(bar[v]) {
			l.file(v, size, l.unit(v))
		}
	}

	l.norm += growth
	l.slack += roundoff * (math.Abs(l.norm) + float64(len(targets))*math.Abs(amount)*strength)
	l.visits += len(targets)
}

// unit is the residual that is not worth pushing from a node.
func (l *Live) unit(v int32) float64 {
	if l.walk {
		return l.floor * float64(l.g.Cost(v)+1)
	}
	return l.allowedAt(l.x[v])
}

func (l *Live) isNormAcceptable() bool {
	allowed := l.allowedNorm(l.total)
	if l.slack > allowed/64 && l.norm-l.slack <= allowed {
		l.sum()
	}
	return l.norm+l.slack <= allowed
}

// sum computes the running sums from their definitions.
func (l *Live) sum() {
	l.norm, l.total = l.sums()
	l.slack = 0
	// With every node at the floor, the norm would be acceptable.
	l.floor = 0.9 * l.allowedNorm(l.total) / float64(l.g.Arcs()+len(l.x)+1)
}

// refile puts every node in the worklist, and not only those that changes have reached.
func (l *Live) refile() {
	l.clear()
	for v, r := range l.residual {
		l.file(int32(v), math.Abs(r), l.unit(int32(v)))
	}
}
