package charging

import "slices"

// A scorer is one thread's space for finding which trips a set of sites serves.
type scorer struct {
	*overlay
	steps int64 // Hops looked at, which is the measure of a search's effort.

	near    []int32
	without []int32
	calls   []int32
	tree    hopTree
}

// A hopTree is the shortest ways between one end of a trip and some sites, each by its place among those.
type hopTree struct {
	length []float64
	parent []int32
	open   []int32
}

// alongside returns those of some sites that a trip passes. The next call overwrites them.
func (s *scorer) alongside(trip *openTrip, sites []int32) []int32 {
	s.steps += int64(len(sites))
	s.near = s.near[:0]
	for _, site := range sites {
		if trip.passes(site) {
			s.near = append(s.near, site)
		}
	}
	return s.near
}

// grow is Dijkstra's search over a table of hops, from the lengths of the first hop to each site.
func (s *scorer) grow(t *hopTree, first []float64, hops [][]float64, sites []int32) {
	t.length, t.parent, t.open = t.length[:0], t.parent[:0], t.open[:0]
	for i, site := range sites {
		t.length = append(t.length, first[site])
		t.parent = append(t.parent, none)
		t.open = append(t.open, int32(i))
	}
	for len(t.open) > 0 {
		s.steps += int64(len(t.open))
		nearest := 0
		for place, i := range t.open {
			if t.length[i] < t.length[t.open[nearest]] {
				nearest = place
			}
		}
		from := t.open[nearest]
		if t.length[from] == infinity {
			return
		}
		t.open[nearest] = t.open[len(t.open)-1]
		t.open = t.open[:len(t.open)-1]

		onward := hops[sites[from]]
		for _, i := range t.open {
			if length := t.length[from] + onward[sites[i]]; length < t.length[i] {
				t.length[i], t.parent[i] = length, from
			}
		}
	}
}

// lastCall returns the place among some sites from which a walk that serves a trip goes on to its target, or none.
func (s *scorer) lastCall(trip *openTrip, sites []int32) int32 {
	s.grow(&s.tree, trip.source.hop, s.hopFrom, sites)
	for i, site := range sites {
		if s.tree.length[i]+trip.target.hop[site] <= trip.longest {
			return int32(i)
		}
	}
	return none
}

func (s *scorer) serves(trip *openTrip, sites []int32) bool { return s.lastCall(trip, sites) != none }

// A choice is a set of sites with its score.
type choice struct {
	sites    []int32   // Ascending.
	losses   []float64 // For each, the volume that is lost if it alone is dropped.
	gain     float64   // The volume of the open trips that they serve.
	unserved []int32   // The other open trips, ascending.
}

// beats lets no rounding decide.
func (c choice) beats(other choice) bool { return c.gain > other.gain*(1+1e-12) }

func (s *scorer) score(sites []int32) choice {
	c := choice{sites: slices.Sorted(slices.Values(sites)), losses: make([]float64, len(sites))}
	for t := range s.trips {
		trip := &s.trips[t]
		near := s.alongside(trip, c.sites)
		last := s.lastCall(trip, near)
		if last == none {
			c.unserved = append(c.unserved, int32(t))
			continue
		}
		c.gain += trip.volume

		// A trip can do without any site that this one walk does not call at.
		s.calls = s.calls[:0]
		for i := last; i != none; i = s.tree.parent[i] {
			s.calls = append(s.calls, i)
		}
		for _, i := range s.calls {
			s.without = append(append(s.without[:0], near[:i]...), near[i+1:]...)
			if !s.serves(trip, s.without) {
				place, _ := slices.BinarySearch(c.sites, near[i])
				c.losses[place] += trip.volume
			}
		}
	}
	return c
}
