package charging

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/internal/heap"
	"github.com/perron-graph/perron/algorithms/task"
)

// labelsPerCheck is how many labels a drive settles between looks at its context.
const labelsPerCheck = 1 << 14

// A searcher is one thread's space for searches along the roads. Each search overwrites the last of its kind.
type searcher struct {
	*roads
	runner   *task.Runner
	isWanted []bool

	// Of measure.
	shortest []float64
	parent   []int32
	measured []int32
	frontier heap.Heap

	// Of drive. A state is a node, or a node plus their count while on a first leg that began less than full.
	arrival   []float64 // The least length of a feasible walk.
	finish    []float64 // That of one which may also end there.
	leastUsed []float64 // By state.
	reached   []int32
	labels    queue
}

func (r *roads) searchers(runner *task.Runner) func() *searcher {
	return func() *searcher {
		n := r.nodes()
		s := &searcher{
			roads:     r,
			runner:    runner,
			isWanted:  make([]bool, n),
			shortest:  infinities(n),
			parent:    make([]int32, n),
			arrival:   infinities(n),
			finish:    infinities(n),
			leastUsed: infinities(2 * n),
		}
		s.frontier.Grow(n)
		return s
	}
}

func infinities(n int) []float64 { return slices.Repeat([]float64{infinity}, n) }

// want marks some distinct nodes, until the function that it returns is called.
func (s *searcher) want(nodes []int32) (forget func()) {
	for _, v := range nodes {
		s.isWanted[v] = true
	}
	return func() {
		for _, v := range nodes {
			s.isWanted[v] = false
		}
	}
}

// measure is Dijkstra's search, with no limit on charge, until it has the shortest roads to some distinct nodes.
func (s *searcher) measure(source int32, wanted []int32) {
	defer s.want(wanted)()
	for _, v := range s.measured {
		s.shortest[v] = infinity
	}
	s.measured = append(s.measured[:0], source)
	s.shortest[source], s.parent[source] = 0, none
	s.frontier.Clear()
	s.frontier.Lower(source, 0)

	var work int64
	for missing := len(wanted); missing > 0 && s.frontier.Len() > 0; {
		u := s.frontier.Pop()
		if s.isWanted[u] {
			missing--
		}
		for arc := s.offsets[u]; arc < s.offsets[u+1]; arc++ {
			work++
			v, length := s.targets[arc], s.shortest[u]+s.length[arc]
			if length >= s.shortest[v] {
				continue
			}
			if s.shortest[v] == infinity {
				s.measured = append(s.measured, v)
			}
			s.shortest[v], s.parent[v] = length, u
			s.frontier.Lower(v, length)
		}
	}
	s.runner.AddWork(work)
}

// A drive asks for the shortest feasible walks from a node, by way of the sites that exist.
type drive struct {
	source  int32
	isFull  bool    // It starts as from a site.
	longest float64 // Longer walks are of no use.
	wanted  []int32 // If there are any, it stops once it can end at all of these distinct nodes.
}

// drive sets labels (length, energy used on this leg), as in Martins, "On a multicriteria shortest path problem".
// They are settled by length, so one is worth extending only if it has used less than all before it in its state.
func (s *searcher) drive(ctx context.Context, d drive) error {
	defer s.want(d.wanted)()
	n := int32(s.nodes())
	s.forgetDrive()
	start := label{at: d.source}
	if !d.isFull && s.Spent > 0 && !s.isSite[d.source] {
		start.at += n
	}
	s.labels.push(start)

	var work int64
	defer func() { s.runner.AddWork(work) }()
	missing := len(d.wanted)
	for popped := 1; len(s.labels) > 0; popped++ {
		if popped%labelsPerCheck == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		l := s.labels.pop()
		length, used := l.key, l.tie
		if used >= s.leastUsed[l.at] {
			continue
		}
		s.leastUsed[l.at] = used
		u, allowed := l.at, s.fullLeg
		if u >= n {
			u, allowed = u-n, s.firstLeg
		}

		if s.arrival[u] == infinity {
			s.arrival[u] = length
			s.reached = append(s.reached, u)
		}
		if s.finish[u] == infinity && (!s.RoundTrip || 2*used <= allowed) {
			s.finish[u] = length
			if s.isWanted[u] {
				if missing--; missing == 0 {
					return nil
				}
			}
		}

		for arc := s.offsets[u]; arc < s.offsets[u+1]; arc++ {
			work++
			v := s.targets[arc]
			next := label{key: length + s.length[arc], tie: used + s.energy[arc], at: l.at - u + v}
			if next.tie > allowed || next.key > d.longest {
				continue
			}
			if s.isSite[v] {
				next.tie, next.at = 0, v
			}
			if next.tie < s.leastUsed[next.at] {
				s.labels.push(next)
			}
		}
	}
	return nil
}

func (s *searcher) forgetDrive() {
	for _, v := range s.reached {
		s.arrival[v], s.finish[v] = infinity, infinity
		s.leastUsed[v], s.leastUsed[int(v)+s.nodes()] = infinity, infinity
	}
	s.reached, s.labels = s.reached[:0], s.labels[:0]
}

// targetsOf returns those targets of one source's trips that are on the roads.
func (r *roads) targetsOf(trips []Trip) (targets []int32) {
	for _, trip := range trips {
		if r.has(trip.Target) {
			targets = append(targets, trip.Target)
		}
	}
	return targets
}
