package protocol

import (
	"context"
	"math/bits"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/task"
)

// idSets is a set of ids for each node, as bits.
type idSets struct {
	words int
	bits  []uint64
}

func newIDSets(nodes, ids int) idSets {
	words := (ids + 63) / 64
	return idSets{words, make([]uint64, nodes*words)}
}

func (s idSets) of(v int32) []uint64 { return s.bits[int(v)*s.words : (int(v)+1)*s.words] }
func (s idSets) add(v, id int32)     { s.of(v)[id/64] |= 1 << (id % 64) }

// views are what each node has seen, and the part of that which it learnt in the last round.
type views struct {
	seen, fresh, heard idSets
}

func newViews(nodes, ids int) views {
	return views{newIDSets(nodes, ids), newIDSets(nodes, ids), newIDSets(nodes, ids)}
}

func (w *views) learn(v, id int32) {
	w.seen.add(v, id)
	w.fresh.add(v, id)
}

// hear gives v the fresh ids of u, and reports whether any was new to v before this round.
func (w *views) hear(v, u int32) bool {
	seen := w.seen.of(v)
	heard := w.heard.of(v)
	anyNew := uint64(0)
	for i, word := range w.fresh.of(u) {
		word &^= seen[i]
		heard[i] |= word
		anyNew |= word
	}
	return anyNew != 0
}

// absorb ends v's round, once everybody has heard, and returns how many ids it learnt.
func (w *views) absorb(v int32) (learnt int32) {
	seen := w.seen.of(v)
	fresh := w.fresh.of(v)
	heard := w.heard.of(v)
	for i, word := range heard {
		seen[i] |= word
		fresh[i] = word
		heard[i] = 0
		learnt += int32(bits.OnesCount64(word))
	}
	return learnt
}

// A gossip is view construction: in round t each running node hears its
// out-neighbours' newest ids, and those new to it lie at distance t+1. It stops at
// its first empty set. The sets take 3 n^2 / 8 bytes.
type gossip struct {
	views
	g        *graph.Graph
	running  []bool
	levels   [][]int32 // For each node, how many it has seen at distance 1, 2, ...
	received []int64
	stale    []bool // By arc: this round's message held nothing new.
}

func newGossip(g *graph.Graph) *gossip {
	n := g.Nodes()
	s := &gossip{
		views:    newViews(n, n),
		g:        g,
		running:  make([]bool, n),
		levels:   make([][]int32, n),
		received: make([]int64, n),
		stale:    make([]bool, g.Arcs()),
	}
	for v := range int32(n) {
		s.seen.add(v, v)
		for _, u := range g.Out(v) {
			s.learn(v, u)
		}
		s.running[v] = g.Degree(v) > 0
		if s.running[v] {
			s.levels[v] = []int32{int32(g.Degree(v))}
		}
	}
	return s
}

// exchange delivers one round's messages over the arcs that are open.
func (s *gossip) exchange(ctx context.Context, r *task.Runner, open func(arc int32) bool) (messages int64, err error) {
	const nodesPerBlock = 256
	clear(s.stale)
	_, targets := s.g.Rows()
	listen := func(first, end int32) (count int64) {
		for v := first; v < end; v++ {
			for arc, last := s.g.Span(v); arc < last && s.running[v]; arc++ {
				if s.running[targets[arc]] && open(arc) {
					s.stale[arc] = !s.hear(v, targets[arc])
					s.received[v]++
					count++
				}
			}
		}
		return count
	}
	messages, err = lockstep.Spread(ctx, r, s.g.Nodes(), nodesPerBlock, listen)

	stopped := 0
	for v, running := range s.running {
		if !running {
			stopped++
			continue
		}
		learnt := s.absorb(int32(v))
		if learnt > 0 {
			s.levels[v] = append(s.levels[v], learnt)
		}
	}
	r.AddWork(messages)
	r.Report(float64(stopped) / float64(max(1, len(s.running))))
	return messages, err
}

// learnt reports whether v heard of anybody new in round t.
func (s *gossip) learnt(v int32, t int) bool { return len(s.levels[v]) > t }

// finish stops the nodes that learnt nothing in round t.
func (s *gossip) finish(t int, messages int64) lockstep.Outcome {
	for v := range s.running {
		s.running[v] = s.running[v] && s.learnt(int32(v), t)
	}
	return lockstep.Outcome{Messages: messages, Changed: messages > 0, Last: !slices.Contains(s.running, true)}
}

// flood spreads the ids of some nodes only, against the arcs of g. It tells found
// the distance from each node v to each origins[i] that v reaches, v itself aside.
func flood(
	ctx context.Context,
	r *task.Runner,
	g *graph.Graph,
	origins []int32,
	found func(v int32, i, distance int),
) (lockstep.Cost, error) {
	w := newViews(g.Nodes(), len(origins))
	sending := make([]bool, g.Nodes())
	for i, v := range origins {
		w.learn(v, int32(i))
		sending[v] = true
	}

	return lockstep.Run(ctx, g.Nodes()+1, func(t int) (o lockstep.Outcome, _ error) {
		for v := range int32(g.Nodes()) {
			for _, u := range g.Out(v) {
				if sending[u] {
					w.hear(v, u)
					o.Messages++
				}
			}
		}
		for v := range int32(g.Nodes()) {
			sending[v] = w.absorb(v) > 0
			for i, word := range w.fresh.of(v) {
				for ; word != 0; word &= word - 1 {
					found(v, 64*i+bits.TrailingZeros64(word), t)
				}
			}
		}
		r.AddWork(o.Messages)
		o.Changed = o.Messages > 0
		o.Last = !slices.Contains(sending, true)
		return o, nil
	})
}
