package community

import (
	"cmp"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
)

// splitLoose makes every group connected again, and returns the edge visits that
// took. Each piece of a broken group must hold one of the loose nodes. All but
// one of the pieces go to the group that place returns for them.
//
// Two searches within a group take turns until they meet or one ends (Even and
// Shiloach, "An on-line edge-deletion problem"), so a break costs about twice the
// smaller piece. What has been searched is kept for the group's next loose node.
func splitLoose(g *graph.Graph, group, loose []int32, place func(piece []int32) int32) (work int64) {
	if len(loose) == 0 {
		return 0
	}
	slices.SortFunc(loose, func(u, v int32) int { return cmp.Or(cmp.Compare(group[u], group[v]), cmp.Compare(u, v)) })

	s := splitter{g: g, group: group, mark: make([]int32, len(group))}
	var known *bfs
	for i, v := range loose {
		if s.mark[v] != 0 {
			continue
		}
		probe := &bfs{mark: int32(i + 1), group: group[v], open: []int32{v}}
		s.mark[v] = probe.mark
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

type splitter struct {
	g     *graph.Graph
	group []int32
	mark  []int32 // Of the search that reached a node first, or 0.
	work  int64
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
		if lead+s.g.Degree(probe.open[0]) > s.g.Degree(known.open[0]) {
			f = known
		}
		v := f.open[0]
		f.open = f.open[1:]
		f.done = append(f.done, v)
		for _, u := range s.g.Out(v) {
			switch {
			case s.group[u] != f.group:
			case s.mark[u] == 0:
				s.mark[u] = f.mark
				f.open = append(f.open, u)
			case (s.mark[u] == probe.mark) != (f == probe):
				met = true
			}
		}

		s.work += int64(s.g.Degree(v))
		if f == probe {
			lead += s.g.Degree(v)
		} else {
			lead -= s.g.Degree(v)
		}
	}
	return nil
}
