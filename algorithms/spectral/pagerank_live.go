package spectral

import (
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// LivePageRank keeps PageRank up to date as a live graph changes, in place.
//
// The tolerance bounds a sum over all nodes, so on a large graph it has room for many changes. An update
// then only adds to running sums. When the room is used up, passes over the nodes push until half of
// it is free again. Both the room and a pass grow with the graph, so the mean cost does not.
type LivePageRank struct {
	pusher
	everywhere bool // The surfer restarts at every node.

	// Running sums: of the residuals' sizes, of the residuals, and of x where it is positive.
	norm, net, total float64
	slack            float64 // Bounds the rounding in the first two.

	cost []float32 // Of pushing from each node. Nil until the first pass.
}

// Live returns what keeps p up to date from g on. The scores must be those of g, in its numbering.
func (p *PageRank) Live(g *graph.Live, opts PageRankOptions) *LivePageRank {
	l := &LivePageRank{pusher: pusher{estimate: &p.estimate, rule: opts.rule(), g: g}}
	l.everywhere = len(opts.Sources) == 0
	l.sum()
	return l
}

// Total returns the sum of the values.
func (l *LivePageRank) Total() float64 { return l.total }

func (l *LivePageRank) sum() {
	l.norm, l.net, l.total = l.sums()
	l.slack = 0
}

// ratio divides the bound on the error by the tolerance.
func (l *LivePageRank) ratio() float64 { return l.walkRatio(l.norm+l.slack, l.net, l.total) }

// Update follows a change, and returns the nodes whose values changed, perhaps more than once each.
// If it is not done, the scores are not yet within the tolerance: Resume them with an empty delta.
func (l *LivePageRank) Update(r *task.Runner, d *graph.LiveDelta) (changed []int32, done bool) {
	before := l.ratio()
	l.swapColumns(d, l.spread)
	if l.everywhere {
		for _, v := range d.Arrived {
			l.add(v, 0, 1+l.excess)
		}
	}
	for _, v := range d.Departed {
		l.add(v, -l.x[v], -l.residual[v])
	}
	l.updateCosts(d)

	if l.ratio() <= 1 {
		return l.finish(r, true)
	}
	if isWidespread(len(d.Changes), l.g.Arcs()) {
		return l.finish(r, false)
	}

	// Making room pays only if that will last for several changes like this one.
	goal := 1.0
	if l.ratio()-before < 0.1 {
		goal = 0.5
	}
	l.push(goal)
	return l.finish(r, l.ratio() <= 1)
}

func (l *LivePageRank) add(v int32, x, residual float64) {
	l.total += max(l.x[v]+x, 0) - max(l.x[v], 0)
	l.norm += math.Abs(l.residual[v]+residual) - math.Abs(l.residual[v])
	l.net += residual
	l.slack += roundoff * (math.Abs(l.norm) + math.Abs(residual))
	l.x[v] += x
	l.residual[v] += residual
}

func (l *LivePageRank) spread(targets []int32, weights []float64, amount float64) {
	residual := l.residual
	growth := 0.0
	for i, v := range targets {
		share := amount
		if weights != nil {
			share *= weights[i]
		}
		before := residual[v]
		residual[v] = before + share
		growth += math.Abs(before+share) - math.Abs(before)
	}

	flow := amount * strengthOf(targets, weights)
	l.norm += growth
	l.net += flow
	l.slack += roundoff * (math.Abs(l.norm) + float64(len(targets))*math.Abs(flow))
	l.visits += len(targets)
}

// pushCost is what a push costs beside its arcs, in arcs.
const pushCost = 4

func (l *LivePageRank) updateCosts(d *graph.LiveDelta) {
	if l.cost == nil {
		return
	}
	l.cost = graph.Grow(d, l.cost, pushCost)
	for _, c := range d.Changes {
		l.cost[c.From] = float32(pushCost + l.g.Cost(c.From))
		l.cost[c.To] = float32(pushCost + l.g.Cost(c.To))
	}
}

const (
	// A pass pushes the nodes whose residual, for its cost, is at least so many times the mean. That
	// starts at firstGreed, and halves down to lastGreed, at which there is always such a node.
	firstGreed = 16
	lastGreed  = 0.99
	// pushBudget is how many sweeps' worth of work pushing may take, before sweeps are quicker.
	pushBudget = 4
	// scannedPerArc is how many nodes a pass looks at in the time of one arc.
	scannedPerArc = 4
)

// push brings the ratio down to a goal, or gives up.
func (l *LivePageRank) push(goal float64) {
	if l.cost == nil {
		l.cost = make([]float32, len(l.x))
		for v := range l.cost {
			l.cost[v] = float32(pushCost + l.g.Cost(int32(v)))
		}
	}
	sweep := float64(l.g.Arcs() + pushCost*len(l.x))

	greed := float64(firstGreed)
	for passes := 0; l.ratio() > goal; passes++ {
		work := l.visits + pushCost*len(l.changed) + passes*(1+len(l.x)/scannedPerArc)
		if float64(work) > pushBudget*sweep {
			return
		}
		if l.slack > l.norm/64 {
			l.sum()
		}
		if l.everywhere && math.Abs(l.net) > l.norm/10 && greed <= 4 {
			l.balance()
		}
		l.pass(greed*l.norm/sweep, goal)
		greed = max(greed/2, lastGreed)
	}
}

// balance changes b alike at every node, so that the residuals sum to 0. That leaves the scores as
// they are, and removes the part of the residual that pushing would only pass round.
func (l *LivePageRank) balance() {
	inUse := func(v int) bool { return l.x[v] != 0 || l.residual[v] != 0 }
	nodes := 0
	for v := range l.x {
		if inUse(v) {
			nodes++
		}
	}
	shift := -l.net / float64(nodes)
	if math.Abs(l.excess+shift) > 0.5 {
		return
	}
	for v := range l.x {
		if inUse(v) {
			l.residual[v] += shift
		}
	}
	l.excess += shift
	l.sum()
}

// pass pushes the nodes above a threshold, until the goal is reached. It finds a batch of rows before it
// pushes any, since most of the time goes on waiting for memory, and those waits then overlap.
func (l *LivePageRank) pass(threshold, goal float64) {
	type row struct {
		node    int32
		first   int32 // Is read only to bring the row into the cache.
		targets []int32
		weights []float64
	}
	var rows [32]row
	cost := l.cost[:len(l.residual)]
	for next := 0; next < len(cost) && l.ratio() > goal; {
		batch := rows[:0]
		for residual := l.residual; next < len(cost) && len(batch) < len(rows); next++ {
			if math.Abs(residual[next]) > threshold*float64(cost[next]) {
				batch = append(batch, row{node: int32(next)})
			}
		}
		for i := range batch {
			batch[i].targets, batch[i].weights = l.g.Row(batch[i].node)
		}
		for i := range batch {
			if len(batch[i].targets) > 0 {
				batch[i].first = batch[i].targets[0]
			}
		}

		for _, r := range batch {
			gain := l.gain(strengthOf(r.targets, r.weights))
			step := l.step(r.node, r.targets, r.weights, gain)
			l.add(r.node, step, -step)
			l.spread(r.targets, r.weights, step*gain)
			l.changed = append(l.changed, r.node)
		}
	}
}
