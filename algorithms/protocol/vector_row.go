package protocol

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
)

// roundingShare is the share of a dependency below which a move is only rounding.
const roundingShare = 1e-12

// An entry is what a node holds for one target.
type entry struct {
	distance, paths, dependency, load, nextHops float64
}

// An advert is an entry as its neighbours use it, with the divisions done once.
type advert struct {
	distance, paths, dependencyShare, loadShare float64
}

var unreached = entry{distance: math.Inf(1)}

// A routeRow is every node's entry for one target, and the nodes that have messages to read.
type routeRow struct {
	g, in, links       *graph.Graph
	lengths, inLengths []float64
	printed            bool

	target  int32
	entries []entry
	adverts []advert
	awake   []int32
	asleep  []uint8
	pending []revision
	moves   []float64
	work    int64
}

type revision struct {
	node int32
	entry
}

func newRouteRow(g *graph.Graph, printed bool) *routeRow {
	n := g.Nodes()
	r := &routeRow{
		g:         g,
		in:        g.Reverse(),
		links:     lockstep.Links(g),
		lengths:   g.Weights(),
		inLengths: g.Reverse().Weights(),
		printed:   printed,
		entries:   make([]entry, n),
		adverts:   make([]advert, n),
		awake:     make([]int32, 0, n+1),
		asleep:    slices.Repeat([]uint8{1}, n),
	}
	if !g.Weighted() {
		r.lengths = slices.Repeat([]float64{1}, g.Arcs())
		r.inLengths = r.lengths
	}
	return r
}

func (r *routeRow) set(v int32, e entry) {
	r.entries[v] = e
	r.adverts[v] = advert{distance: e.distance, paths: e.paths}
	if e.paths > 0 && e.nextHops > 0 {
		r.adverts[v].dependencyShare = (e.dependency + 1) / e.paths
		r.adverts[v].loadShare = (e.load + 1) / e.nextHops
	}
}

// wake writes each node past the end of the list, and lengthens that only for a sleeper, which needs no branch.
func (r *routeRow) wake(nodes ...int32) {
	asleep := r.asleep
	count := len(r.awake)
	awake := r.awake[:cap(r.awake)]
	for _, v := range nodes {
		awake[count] = v
		count += int(asleep[v])
		asleep[v] = 0
	}
	r.awake = awake[:count]
}

func (r *routeRow) sleep() {
	for _, v := range r.awake {
		r.asleep[v] = 1
	}
	r.awake = r.awake[:0]
}

// send delivers v's entry to its neighbours, and returns how many they are.
func (r *routeRow) send(v int32) int64 {
	r.wake(r.links.Out(v)...)
	return int64(r.links.Degree(v))
}

// start empties the row, and has the target announce itself.
func (r *routeRow) start() (messages int64) {
	r.sleep()
	for v := range r.entries {
		r.set(int32(v), unreached)
	}
	r.set(r.target, entry{paths: 1})
	return r.send(r.target)
}

// phase lets every node with messages revise its entry, and only then sends those that changed.
func (r *routeRow) phase(t int) (o lockstep.Outcome, _ error) {
	r.pending = r.pending[:0]
	for _, v := range r.awake {
		if v == r.target {
			continue
		}
		e := r.revise(v)
		if e != r.entries[v] {
			r.pending = append(r.pending, revision{v, e})
		}
	}

	r.sleep()
	for _, p := range r.pending {
		move := p.dependency - r.entries[p.node].dependency
		o.Changed = o.Changed || math.Abs(move) > roundingShare*p.dependency
		at := (t-1)*len(r.entries) + int(p.node)
		if at < len(r.moves) {
			r.moves[at] += move
		}
		r.set(p.node, p.entry)
		o.Messages += r.send(p.node)
		if r.printed {
			r.wake(p.node)
		}
		o.Last = o.Last || math.IsInf(p.paths, 0) // The caller reports the overflow.
	}
	o.Last = o.Last || len(r.pending) == 0
	return o, nil
}

// revise applies the rule at v. A distance is always an upper bound, so it can only fall.
func (r *routeRow) revise(v int32) (e entry) {
	first, end := r.g.Span(v)
	out := r.g.Out(v)
	lengths := r.lengths[first:end]
	distance := r.entries[v].distance
	r.work += int64(len(out))
	if r.printed {
		e = hearInTurn(r.adverts, out, lengths, distance)
	} else {
		e = hearAll(r.adverts, out, lengths, distance)
		if e.distance < distance { // The sums were for the old distance.
			e = hearAll(r.adverts, out, lengths, e.distance)
		}
	}
	if math.IsInf(e.distance, 1) {
		return unreached
	}
	if r.g.Directed() {
		e.dependency, e.load = r.upstream(v, e.distance)
	}
	e.dependency *= e.paths
	return e
}

// upstream sums the shares of v's previous hops, which in a directed graph are among its in-neighbours.
func (r *routeRow) upstream(v int32, distance float64) (dependency, load float64) {
	first, _ := r.in.Span(v)
	for k, u := range r.in.Out(v) {
		a := &r.adverts[u]
		if a.distance == distance+r.inLengths[int(first)+k] {
			dependency += a.dependencyShare
			load += a.loadShare
		}
	}
	r.work += int64(r.in.Degree(v))
	return dependency, load
}

// disturb wakes the ends of each changed edge that was or would be on a shortest path, and reports whether any is.
func (r *routeRow) disturb(distance []float64, changes []graph.Change) bool {
	r.sleep()
	for _, c := range changes {
		near, far := distance[c.To], distance[c.From]
		if !r.g.Directed() && far < near {
			near, far = far, near
		}
		wasOnPath := c.Had && near+c.Before == far
		wouldBe := c.Has && near+c.After <= far
		if !math.IsInf(near, 1) && (wasOnPath || wouldBe) {
			r.wake(c.From, c.To)
		}
	}
	return len(r.awake) > 0
}

// invalidate resets, phase by phase, the entries that no neighbour supports. All whom it wakes stay awake.
func (r *routeRow) invalidate(ctx context.Context) (lockstep.Cost, error) {
	suspects := slices.Clone(r.awake)
	return lockstep.Run(ctx, len(r.entries)+1, func(int) (o lockstep.Outcome, _ error) {
		slices.Sort(suspects)
		lost := slices.DeleteFunc(slices.Compact(suspects), r.supported)
		suspects = nil
		for _, v := range lost {
			r.set(v, unreached)
			o.Messages += r.send(v)
			suspects = append(suspects, r.in.Out(v)...)
		}
		o.Changed = len(lost) > 0
		o.Last = len(lost) == 0
		return o, nil
	})
}

func (r *routeRow) supported(v int32) bool {
	distance := r.entries[v].distance
	if v == r.target || math.IsInf(distance, 1) {
		return true
	}
	first, _ := r.g.Span(v)
	for k, u := range r.g.Out(v) {
		r.work++
		if r.entries[u].distance+r.lengths[int(first)+k] <= distance {
			return true
		}
	}
	return false
}

// read loads the row. Next hops are not stored, but counted in the graph that the tables belong to.
func (r *routeRow) read(t *tables, before *graph.Graph) {
	distance, paths, dependency, load := t.row(int(r.target), len(r.entries))
	for v := range int32(len(r.entries)) {
		e := entry{distance: distance[v], paths: paths[v], dependency: dependency[v], load: load[v]}
		first, _ := before.Span(v)
		for k, u := range before.Out(v) {
			if e.paths > 0 && distance[u]+before.Weight(first+int32(k)) == e.distance {
				e.nextHops++
			}
		}
		r.set(v, e)
	}
	r.work += int64(before.Arcs())
}

func (r *routeRow) write(t *tables, at int) {
	distance, paths, dependency, load := t.row(at, len(r.entries))
	for v, e := range r.entries {
		distance[v] = e.distance
		paths[v] = e.paths
		dependency[v] = e.dependency
		load[v] = e.load
	}
}
