package community

import (
	"cmp"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// A splitter finds where groups have come apart.
type splitter struct {
	g      *graph.Live
	group  []int32
	mark   []int32 // By node: the search that reached it first, or 0. All are 0 between splits.
	marked []int32
	work   int64
}

// split makes every group connected again, and returns the edge visits that
// took. Each piece of a broken group must hold one of the loose nodes. All but
// one of the pieces go to the group that place returns for them.
//
// Two searches within a group take turns until they meet or one ends (Even and
// Shiloach, "An on-line edge-deletion problem"), so a break costs about twice the
// smaller piece. What has been searched is kept for the group's next loose node.
func (s *splitter) split(g *graph.Live, group, loose []int32, place func(piece []int32) int32) (work int64) {
	if len(loose) == 0 {
		return 0
	}
	slices.SortFunc(loose, func(u, v int32) int { return cmp.Or(cmp.Compare(group[u], group[v]), cmp.Compare(u, v)) })

	s.start(g, group)
	defer s.unmark()
	var known *bfs
	for i, v := range loose {
		if s.mark[v] != 0 {
			continue
		}
		probe := &bfs{mark: int32(i + 1), group: group[v]}
		s.reach(probe, v)
		if known == nil || known.group != probe.group {
			known = probe
			continue
		}

		exhausted := s.race(known, probe)
		if exhausted == nil {
			known.done = append(known.done, probe.done...)
			known.open = append(known.open, probe.open...)
			continue
		}
		to := place(exhausted.done)
		for _, u := range exhausted.done {
			group[u] = to
		}
		if exhausted == known {
			known = probe
		}
	}
	return s.work
}

// A bfs is a breadth-first search within one group.
type bfs struct {
	mark, group int32
	done, open  []int32
}

// advance returns the next node whose neighbours are to be reached.
func (f *bfs) advance() int32 {
	v := f.open[0]
	f.open = f.open[1:]
	f.done = append(f.done, v)
	return v
}

func (s *splitter) start(g *graph.Live, group []int32) {
	s.g, s.group, s.work = g, group, 0
	if len(s.mark) < len(group) {
		s.mark = make([]int32, cap(group))
	}
}

func (s *splitter) reach(f *bfs, v int32) {
	s.mark[v] = f.mark
	s.marked = append(s.marked, v)
	f.open = append(f.open, v)
}

func (s *splitter) unmark() {
	for _, v := range s.marked {
		s.mark[v] = 0
	}
	s.marked = s.marked[:0]
}

// members returns the group of v, which must be connected, or nil if that takes more than limit visits.
func (s *splitter) members(g *graph.Live, group []int32, v int32, limit int64) (members []int32, work int64) {
	s.start(g, group)
	defer s.unmark()
	f := &bfs{mark: 1}
	s.reach(f, v)
	for len(f.open) > 0 {
		next := f.advance()
		if work+int64(g.Cost(next)) > limit {
			return nil, work
		}
		targets, _ := g.Row(next)
		work += int64(len(targets))
		for _, u := range targets {
			if group[u] == group[v] && s.mark[u] == 0 {
				s.reach(f, u)
			}
		}
	}
	return f.done, work
}

// race returns the search that was exhausted, or nil if the two met. Within their
// group, any mark but the probe's belongs to the known search.
func (s *splitter) race(known, probe *bfs) *bfs {
	for lead, met := 0, false; !met; { // The lead is how much more work the probe has done.
		if len(known.open) == 0 {
			return known
		}
		if len(probe.open) == 0 {
			return probe
		}

		// Advance the one that will then have done less work.
		f := probe
		if lead+s.g.Cost(probe.open[0]) > s.g.Cost(known.open[0]) {
			f = known
		}
		targets, _ := s.g.Row(f.advance())
		for _, u := range targets {
			switch {
			case s.group[u] != f.group:
			case s.mark[u] == 0:
				s.reach(f, u)
			case (s.mark[u] == probe.mark) != (f == probe):
				met = true
			}
		}

		s.work += int64(len(targets))
		if f == probe {
			lead += len(targets)
		} else {
			lead -= len(targets)
		}
	}
	return nil
}
