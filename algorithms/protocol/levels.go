package protocol

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Levels holds the size of each R_i^t, the nodes at distance t from i:
//
//	R_i^(t+1) = the union of R_j^t over i's out-neighbours j, less i and all it has seen
//
// The paper's (15) unites over the members of R_i^t instead, which is wrong.
// Weights are ignored.
type Levels struct {
	depths []int32 // How many levels each node has.
	sizes  []int32 // Node after node.
	redone int64
	cost   lockstep.Cost
}

// NewLevels runs the protocol.
func NewLevels(ctx context.Context, r *task.Runner, g *graph.Graph) (l *Levels, err error) {
	s := newGossip(lockstep.Simple(g))
	l = &Levels{redone: int64(g.Nodes())}
	l.cost, err = lockstep.Run(ctx, g.Nodes()+1, func(t int) (lockstep.Outcome, error) {
		messages, err := s.exchange(ctx, r, func(int32) bool { return true })
		return s.finish(t, messages), err
	})
	l.pack(s.levels)
	return l, err
}

func (l *Levels) pack(levels [][]int32) {
	l.depths = make([]int32, len(levels))
	l.sizes = slices.Concat(levels...)
	for v, sizes := range levels {
		l.depths[v] = int32(len(sizes))
	}
}

func (l *Levels) unpack() [][]int32 {
	levels := make([][]int32, len(l.depths))
	rest := l.sizes
	for v, depth := range l.depths {
		levels[v] = rest[:depth]
		rest = rest[depth:]
	}
	return levels
}

// Resume floods the ids of the nodes around the changes, so that each node can
// tell whether any of its distances moved, and then the ids of those for which
// one did. After any error, a [*state.RestartError] included, l must be discarded.
func (l *Levels) Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error {
	after := lockstep.Simple(d.After)
	redo, probing, err := shifted(ctx, r, d, after)
	if err != nil {
		return err
	}

	levels := graph.Widen(d, l.unpack(), nil)
	for _, v := range redo {
		levels[v] = nil
	}
	l.cost, err = flood(ctx, r, after.Reverse(), redo, func(_ int32, i, distance int) {
		v := redo[i]
		if len(levels[v]) < distance {
			levels[v] = append(levels[v], 1)
		} else {
			levels[v][distance-1]++
		}
	})

	l.cost.Rounds += probing.Rounds
	l.cost.Messages += probing.Messages
	l.redone = int64(len(redo))
	l.pack(graph.Narrow(d, levels))
	return err
}

// shifted lists the nodes whose old distances no longer hold: a new arc u>v is a
// short cut, or a lost one was v's last arc from the level before.
func shifted(
	ctx context.Context,
	r *task.Runner,
	d *graph.Delta,
	after *graph.Graph,
) (redo []int32, cost lockstep.Cost, err error) {
	const mostProbes = 1024

	var arcs []graph.Change
	var probes []int32
	for _, c := range d.Changes {
		if c.Had == c.Has || c.From == c.To {
			continue
		}
		arcs = append(arcs, c)
		if !after.Directed() {
			arcs = append(arcs, graph.Change{From: c.To, To: c.From, Had: c.Had, Has: c.Has})
		}
	}

	// The probes are the ends of those arcs, and the nodes that could stand in for a lost arc's tail.
	in, n := after.Reverse(), after.Nodes()
	for _, c := range arcs {
		probes = append(probes, c.From, c.To)
		if c.Had {
			probes = append(probes, in.Out(c.To)...)
		}
	}
	slices.Sort(probes)
	probes = slices.Compact(probes)
	if len(probes) > mostProbes && !d.Insist {
		const format = "the changes touch %d nodes, so the protocol is cheaper to start again"
		return nil, cost, state.Restart(format, len(probes))
	}

	far := int32(n + 1)
	to := make([][]int32, n) // to[p][i] is the old distance from i to the probe p.
	for _, p := range probes {
		to[p] = slices.Repeat([]int32{far}, n)
		to[p][p] = 0
	}
	record := func(v int32, i, distance int) { to[probes[i]][v] = int32(distance) }
	cost, err = flood(ctx, r, lockstep.Simple(d.Before), probes, record)

	for i := range int32(n) {
		shifts := func(c graph.Change) bool {
			tail, head := to[c.From][i], to[c.To][i]
			if c.Has {
				return tail+1 < head
			}
			standsIn := func(u int32) bool { return to[u][i] == tail }
			return tail+1 == head && !slices.ContainsFunc(in.Out(c.To), standsIn)
		}
		if slices.ContainsFunc(arcs, shifts) {
			redo = append(redo, i)
		}
	}
	return redo, cost, err
}

// Measures returns each node's out-degree, its closeness as 1/farness (0 if it
// reaches nobody), and its harmonic centrality.
func (l *Levels) Measures() (degree []int64, closeness, harmonic []float64) {
	n := len(l.depths)
	degree = make([]int64, n)
	closeness = make([]float64, n)
	harmonic = make([]float64, n)
	for v, sizes := range l.unpack() {
		if len(sizes) == 0 {
			continue
		}
		farness := 0.0
		for i, size := range sizes {
			farness += float64(size) * float64(i+1)
			harmonic[v] += float64(size) / float64(i+1)
		}
		degree[v] = int64(sizes[0])
		closeness[v] = 1 / farness
	}
	return degree, closeness, harmonic
}

// Eccentricities returns each node's greatest distance to one that it reaches, or 0.
func (l *Levels) Eccentricities() []int64 {
	eccentricities := make([]int64, len(l.depths))
	for v, depth := range l.depths {
		eccentricities[v] = int64(depth)
	}
	return eccentricities
}

// RestartMessages returns how many a run from nothing would send on g, the graph that l belongs to.
// An arc carries one in each round until either end has stopped, which a node does after its last level.
func (l *Levels) RestartMessages(g *graph.Graph) (messages int64) {
	g = lockstep.Simple(g)
	for v, depth := range l.depths {
		for _, u := range g.Out(int32(v)) {
			messages += int64(min(depth, l.depths[u]))
		}
	}
	return messages
}

// Redone returns how many nodes the last run found the levels of.
func (l *Levels) Redone() int { return int(l.redone) }

// Cost returns the last run's. A message is one set, whatever its size.
func (l *Levels) Cost() Cost { return costOf(l.cost) }

// Fields implements [state.Holder].
func (l *Levels) Fields() []state.Field {
	return append(
		l.cost.Fields(),
		state.Slice("depths", &l.depths),
		state.Slice("sizes", &l.sizes),
		state.Value("redone", &l.redone),
	)
}
