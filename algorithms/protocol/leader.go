package protocol

import (
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Pruning says when a node stops listening to a neighbour, and when it retires.
type Pruning uint8

// The ways to prune.
const (
	// SafePruning serves a dropped neighbour for as long as it listens, so the views of those who stay are whole.
	SafePruning Pruning = iota
	// PaperPruning closes a link when either end drops the other, which can starve a node and inflate its ratio.
	PaperPruning
	// NoPruning is the protocol of You, Tempo and Qiu.
	NoPruning
)

// A Failure happens as its round starts.
type Failure struct {
	Round int
	// From and To are the ends of a link, or both the same node, which falls silent and cannot lead.
	From, To int32
}

// ElectionOptions describe an election.
type ElectionOptions struct {
	Rounds  int // D; the number of nodes if zero, which is no limit.
	Pruning Pruning
	// Ratio scores a view as others seen over the sum of their distances, which on a
	// short view rewards seeing little. Otherwise it is the sum of D + 2 - distance.
	Ratio    bool
	Failures []Failure
}

// An Election is how one came out.
type Election struct {
	Scores   []float64 // 0 for a node that retired or failed.
	Received []int64
	Retired  []int64 // The round, or 0.
	// Leaders has the best node, or of equals the lowest, of each component that has a
	// survivor. The largest component's is first.
	Leaders []int32
	Cost    Cost
}

// An election is a gossip in which neighbours that tell nothing new are dropped, and mere relays retire.
type election struct {
	*gossip
	opts    ElectionOptions
	back    []int32
	live    []bool // By arc vu: v listens to u.
	failed  []bool
	retired []int64
}

// Elect builds every node's view of an undirected graph, and elects the most central by those views.
func Elect(ctx context.Context, r *task.Runner, g *graph.Graph, opts ElectionOptions) (*Election, error) {
	if g.Directed() {
		return nil, errors.New("an election needs an undirected graph")
	}
	opts.Rounds = cmp.Or(opts.Rounds, max(1, g.Nodes()))
	g = lockstep.Simple(g)
	e := &election{
		gossip:  newGossip(g),
		opts:    opts,
		back:    lockstep.BackArcs(g),
		live:    slices.Repeat([]bool{true}, g.Arcs()),
		failed:  make([]bool, g.Nodes()),
		retired: make([]int64, g.Nodes()),
	}

	isOpen := func(arc int32) bool {
		return e.live[arc] && (opts.Pruning == SafePruning || e.live[e.back[arc]])
	}
	cost, err := lockstep.Run(ctx, opts.Rounds, func(t int) (lockstep.Outcome, error) {
		e.failUpTo(t)
		messages, err := e.exchange(ctx, r, isOpen)
		if opts.Pruning != NoPruning {
			e.prune(t)
		}
		return e.finish(t, messages), err
	})

	e.failUpTo(opts.Rounds)
	scores := e.scores()
	return &Election{
		Scores:   scores,
		Received: e.received,
		Retired:  e.retired,
		Leaders:  e.leaders(scores),
		Cost:     costOf(cost),
	}, err
}

func (e *election) failUpTo(round int) {
	for _, f := range e.opts.Failures {
		if f.Round > round {
			continue
		}
		if f.From == f.To {
			e.failed[f.From] = true
			e.running[f.From] = false
		} else if arc, ok := e.g.Find(f.From, f.To); ok {
			e.live[arc], e.live[e.back[arc]] = false, false
		}
	}
}

// prune decides on every retirement before it makes any drop, since nodes act at once.
func (e *election) prune(t int) {
	var leaving []int32
	for v := range int32(e.g.Nodes()) {
		if e.running[v] && ((t == 1 && e.isFringe(v)) || (t > 1 && e.learnt(v, t) && e.onlyRelays(v))) {
			leaving = append(leaving, v)
		}
	}

	for _, v := range leaving {
		e.retired[v] = int64(t)
		e.running[v] = false
		for arc, end := e.g.Span(v); arc < end && t == 1; arc++ {
			e.live[e.back[arc]] = false
		}
	}

	for arc, stale := range e.stale {
		e.live[arc] = e.live[arc] && (t == 1 || !stale)
	}
}

// isFringe reports whether v is a leaf, or the tip of a triangle.
func (e *election) isFringe(v int32) bool {
	out := e.g.Out(v)
	if len(out) != 2 {
		return len(out) == 1
	}
	_, joined := e.g.Find(out[0], out[1])
	return joined
}

// onlyRelays reports whether v has one source and, under safe pruning, no other listener left.
func (e *election) onlyRelays(v int32) bool {
	first, _ := e.g.Span(v)
	sources := 0
	for k, u := range e.g.Out(v) {
		vu := first + int32(k)
		uv := e.back[vu]
		if e.live[vu] {
			sources++
		} else if e.opts.Pruning == SafePruning && e.running[u] && e.live[uv] && !e.stale[uv] {
			return false
		}
	}
	return sources == 1
}

func (e *election) scores() []float64 {
	scores := make([]float64, e.g.Nodes())
	for v, sizes := range e.levels {
		var seen, farness float64
		for i, size := range sizes {
			seen += float64(size)
			farness += float64(size) * float64(i+1)
		}
		switch {
		case e.retired[v] > 0 || e.failed[v] || seen == 0:
		case e.opts.Ratio:
			scores[v] = seen / farness
		default:
			scores[v] = (float64(e.opts.Rounds)+2)*seen - farness
		}
	}
	return scores
}

func (e *election) leaders(scores []float64) []int32 {
	component, count := e.g.WeakComponents()
	best := slices.Repeat([]int32{-1}, count)
	sizes := make([]int, count)
	for v, c := range component {
		sizes[c]++
		if !e.failed[v] && (best[c] < 0 || scores[v] > scores[best[c]]) {
			best[c] = int32(v)
		}
	}

	best = slices.DeleteFunc(best, func(v int32) bool { return v < 0 })
	slices.SortStableFunc(best, func(a, b int32) int { return cmp.Compare(sizes[component[b]], sizes[component[a]]) })
	return best
}
