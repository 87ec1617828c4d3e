// Package tree computes exact centralities of a forest by rules in which a node
// hears only from its neighbours (Wang 2016, chapters 2 and 3; equation numbers
// are Wang's). Weights, loops and parallel edges are ignored.
package tree

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Measure says which values the nodes exchange.
type Measure uint8

// The measures.
const (
	Betweenness Measure = iota // Of nodes and of edges, from x.
	Closeness                  // From x and y.
	Exponential                // From w.
)

// A Variant is a way to reach the fixed point. D is the diameter.
type Variant uint8

// The variants.
const (
	Discrete     Variant = iota // All arcs at once; exact after D rounds, or D+1 for y.
	Continuous                  // Euler steps of the flow towards the same values (2.16).
	KnownSize                   // Nodes know their tree's size, which halves the rounds for x (2.20).
	Asynchronous                // One arc at a time, in random order; a round is a sweep over all.
	Descent                     // Coordinate descent on the squared residuals (2.24); very slow.
)

// Options choose what is computed, and how. Only MaxRounds may differ on resuming.
type Options struct {
	Measure   Measure
	Variant   Variant
	Alpha     float64 // For Exponential; above 1, and 2 if zero.
	Step      float64 // For Continuous; from 0.001 to 1, and 0.5 if zero.
	MaxRounds int     // If zero, only Descent has a limit.
	Seed      uint64  // For Asynchronous.
}

// descentUpdates is how many updates of an arc Descent gets by default.
const descentUpdates = 200_000_000

func (o Options) limit(arcs int) int {
	if o.Variant == Descent {
		return cmp.Or(o.MaxRounds, max(100, descentUpdates/max(arcs, 100)))
	}
	return cmp.Or(o.MaxRounds, math.MaxInt)
}

// A CycleError names an edge that lies on a cycle, on which the counts would grow for ever.
type CycleError struct {
	From, To int32
}

func (e *CycleError) Error() string {
	return fmt.Sprintf("the edge between nodes %d and %d lies on a cycle", e.From, e.To)
}

// checkForest ignores direction, so two opposite arcs are a cycle.
func checkForest(g *graph.Graph) error {
	parent := make([]int32, g.Nodes())
	for v := range parent {
		parent[v] = int32(v)
	}
	root := func(v int32) int32 {
		for ; parent[v] != v; v = parent[v] {
			parent[v] = parent[parent[v]]
		}
		return v
	}

	for _, e := range g.All() {
		a, b := root(e.From), root(e.To)
		if a == b {
			return &CycleError{e.From, e.To}
		}
		parent[b] = a
	}
	return nil
}

// Branches holds, for each arc ij and over the nodes on j's side of it, their
// number x, their summed distance from i, y, and their summed alpha^-distance, w.
// With sums over the neighbours k of j other than i, they are the fixed point of
//
//	x_ij = 1 + sum x_jk      y_ij = x_ij + sum y_jk      w_ij = (1 + sum w_jk) / alpha
//
// No value depends on itself, so the rules reach it from any start.
type Branches struct {
	x, y, w []float64 // Whole numbers are exact up to 2^53. Those that the measure does not need are empty.
	cost    lockstep.Cost
}

// New runs the rules from zero on an undirected forest. Another graph is a [*CycleError].
func New(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (*Branches, error) {
	g = lockstep.Simple(g)
	b := new(Branches)
	for _, values := range b.needed(opts.Measure) {
		*values = make([]float64, g.Arcs())
	}
	return b, b.run(ctx, r, g, opts)
}

// Resume runs the rules from the stored values, with new arcs at zero. After an error b must be discarded.
func (b *Branches) Resume(ctx context.Context, r *task.Runner, d *graph.Delta, opts Options) error {
	simple := &graph.Delta{Before: lockstep.Simple(d.Before), After: lockstep.Simple(d.After)}
	for _, values := range b.needed(opts.Measure) {
		*values = graph.CarryArcs(simple, *values)
	}
	return b.run(ctx, r, lockstep.Simple(d.Current), opts)
}

func (b *Branches) needed(m Measure) []*[]float64 {
	switch m {
	case Betweenness:
		return []*[]float64{&b.x}
	case Closeness:
		return []*[]float64{&b.x, &b.y}
	case Exponential:
		return []*[]float64{&b.w}
	}
	return nil
}

func (b *Branches) run(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (err error) {
	if g.Directed() {
		return errors.New("the tree rules need an undirected graph")
	}
	if err := checkForest(g); err != nil {
		return err
	}

	g, origin := breadthFirst(g)
	restore := inOrder(b.needed(opts.Measure), origin)
	defer restore()

	net := newNetwork(r, g, opts)
	rules := b.rules(opts)
	round := func(int) (lockstep.Outcome, error) {
		var sent int64
		net.flagged = false
		for _, rule := range rules {
			moved, err := net.apply(ctx, rule)
			if err != nil {
				return lockstep.Outcome{}, err
			}
			sent += moved
			r.AddWork(int64(g.Arcs()))
		}
		r.Report(1 - float64(sent)/float64(max(1, len(rules)*g.Arcs())))
		return lockstep.Outcome{Messages: sent, Changed: sent > 0, Last: sent == 0 && !net.flagged}, nil
	}
	b.cost, err = lockstep.Run(ctx, opts.limit(g.Arcs()), round)
	return err
}

// rules lists y before x, since y reads the x of the round before.
func (b *Branches) rules(opts Options) []rule {
	var noise float64
	switch opts.Variant {
	case Continuous:
		noise = 1e-12
	case Descent:
		noise = 1e-11
	}

	counts := rule{values: b.x, factor: 1, noise: noise, counts: true}
	switch opts.Measure {
	case Closeness:
		return []rule{{values: b.y, own: b.x, factor: 1, noise: noise}, counts}
	case Exponential:
		return []rule{{values: b.w, factor: 1 / cmp.Or(opts.Alpha, 2), noise: max(noise, 1e-14)}}
	}
	return []rule{counts}
}

// Scores returns the measure for each node of g, the graph that b belongs to:
// betweenness with a pair counted once, closeness within the node's own tree, or
// exponential closeness.
func (b *Branches) Scores(g *graph.Graph) []float64 {
	g = lockstep.Simple(g)
	scores := make([]float64, g.Nodes())
	for v := range scores {
		first, end := g.Span(int32(v))
		switch {
		case first == end:
		case len(b.w) > 0:
			scores[v] = sum(b.w[first:end])
		case len(b.y) > 0:
			scores[v] = sum(b.x[first:end]) / max(1, sum(b.y[first:end]))
		default:
			earlier := 0.0
			for _, x := range b.x[first:end] {
				scores[v] += x * earlier
				earlier += x
			}
		}
	}
	return scores
}

// EdgeScores returns the betweenness x_ij x_ji of each arc of g, and 0 for a loop. The measure must not be Exponential.
func (b *Branches) EdgeScores(g *graph.Graph) []float64 {
	simple := lockstep.Simple(g)
	scores := make([]float64, g.Arcs())
	for arc, e := range g.All() {
		if ij, ok := simple.Find(e.From, e.To); ok {
			ji, _ := simple.Find(e.To, e.From)
			scores[arc] = b.x[ij] * b.x[ji]
		}
	}
	return scores
}

// Rounds returns the last round of the last run in which a value moved.
func (b *Branches) Rounds() int64 { return b.cost.Rounds }

// Messages returns how many values the last run delivered, counting only those that moved.
func (b *Branches) Messages() int64 { return b.cost.Messages }

// Converged reports whether the last run came to rest before its limit.
func (b *Branches) Converged() bool { return b.cost.Converged }

// Fields implements [state.Holder].
func (b *Branches) Fields() []state.Field {
	return append(b.cost.Fields(), state.Slice("x", &b.x), state.Slice("y", &b.y), state.Slice("w", &b.w))
}

func sum(values []float64) (total float64) {
	for _, x := range values {
		total += x
	}
	return total
}
