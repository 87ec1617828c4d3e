package community

import (
	"context"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// leidenIterations is how often Leiden starts again from its own answer.
const leidenIterations = 3

// A search optimises a partition of the whole graph. It runs on one thread:
// each move depends on the last, and the answer must depend on the seed alone.
type search struct {
	opts   Options
	random *rand.Rand
	lowest *level
	upper  [2]level // Used in turn.
	whole  float64
	ties   ties
}

// optimise improves on the groups, which it takes over, and returns connected ones.
func optimise(ctx context.Context, r *task.Runner, g *graph.Graph, group []int32, opts Options) (_ []int32, err error) {
	s := &search{
		opts:   opts,
		random: opts.random(),
		lowest: lowestLevel(g),
		ties:   ties{weight: make([]float64, g.Nodes())},
	}
	s.lowest.volumes = make([]float64, g.Nodes())
	for v := range int32(g.Nodes()) {
		s.lowest.volumes[v] = g.Strength(v)
		if loop, has := g.Find(v, v); has {
			s.lowest.volumes[v] += g.Weight(loop)
		}
		s.whole += s.lowest.volumes[v]
	}

	iterations := 1
	if opts.Method == Leiden {
		iterations = leidenIterations
	}
	for i := range iterations {
		group, err = s.iterate(ctx, group)
		if err != nil {
			return nil, err
		}
		r.Report(float64(i+1) / float64(iterations))
	}
	r.AddWork(s.ties.work)

	if opts.Method != Leiden { // Only Leiden's groups are connected by construction.
		r.AddWork(int64(g.Arcs()))
		return s.lowest.pieces(group), nil
	}
	Renumber(group)
	return group, nil
}

// iterate moves nodes, joins them into the nodes of a smaller graph, and repeats
// on that until nothing joins. Louvain joins whole groups (Blondel and others,
// "Fast unfolding of communities in large networks"). Leiden joins connected
// parts of them, which can later leave as one (Traag, Waltman and van Eck, "From
// Louvain to Leiden: guaranteeing well-connected communities").
func (s *search) iterate(ctx context.Context, group []int32) ([]int32, error) {
	l := s.lowest
	holder := singletons(len(group)) // The node of l that holds each lowest one.
	for depth := 0; ; depth++ {
		// Move nodes between groups.
		order := s.visitingOrder(l)
		groups := Renumber(group)
		m := mover{
			level:   l,
			ties:    &s.ties,
			group:   group,
			totals:  &totals{volume: make([]float64, groups)},
			penalty: s.opts.penalty(s.whole),
			queued:  make([]bool, l.nodes()),
		}
		for v, c := range group {
			m.totals.volume[c] += l.volumes[v]
		}
		if s.opts.Method == LabelPropagation {
			m.tieBreak = s.random
		}
		err := m.settle(ctx, order)
		if err != nil || s.opts.Method == LabelPropagation {
			return group, err
		}

		// Choose the parts to join. If each is a single node, this level is the last.
		var part []int32
		if s.opts.Method == Leiden {
			part = s.refine(&m, order)
		} else {
			part = slices.Clone(group)
		}
		count := Renumber(part)
		if count == l.nodes() {
			group = l.pieces(group)
			for v, top := range holder {
				holder[v] = group[top]
			}
			return holder, nil
		}

		// Aggregate: each part becomes a node of the next level, and stays in its group.
		upperGroup := make([]int32, count)
		for v, p := range part {
			upperGroup[p] = group[v]
		}
		for v, top := range holder {
			holder[v] = part[top]
		}
		l.aggregate(&s.upper[depth%2], part, count, &s.ties)
		l = &s.upper[depth%2]
		group = upperGroup
	}
}

// A level is visited in short runs of consecutive nodes, whose rows lie together in
// memory. There are always enough runs for their order to be well mixed.
const (
	longestRun = 16
	manyRuns   = 1024
)

// visitingOrder shuffles the nodes that have edges, a run at a time.
func (s *search) visitingOrder(l *level) []int32 {
	nodes := make([]int32, 0, l.nodes())
	for v := range int32(l.nodes()) {
		if len(l.row(v)) > 0 {
			nodes = append(nodes, v)
		}
	}

	order := make([]int32, 0, len(nodes))
	size := min(longestRun, 1+len(nodes)/manyRuns)
	for _, run := range s.random.Perm((len(nodes) + size - 1) / size) {
		order = append(order, nodes[run*size:min(len(nodes), (run+1)*size)]...)
	}
	return order
}

// refine divides each group into parts. A node that is still alone joins the
// neighbouring part of its own group that gains most, so every part is connected.
// The paper draws among the gainers, and also asks that a part be well tied to its group.
func (s *search) refine(m *mover, order []int32) []int32 {
	part := singletons(m.nodes())
	volume := slices.Clone(m.volumes)
	joined := make([]bool, m.nodes())
	group, weight := m.group, m.weight
	for _, v := range order {
		if joined[v] {
			continue
		}
		m.groups = m.groups[:0]
		m.add(m.level, v, part)

		best := v
		bestGain := 0.0
		price := m.penalty * volume[v]
		for _, p := range m.groups { // A part has the number of its first node.
			gain := weight[p] - price*volume[p]
			if gain > bestGain && group[p] == group[v] {
				best, bestGain = p, gain
			}
			weight[p] = 0
		}
		if best != v {
			part[v] = best
			joined[best] = true
			volume[best] += volume[v]
		}
	}
	return part
}
