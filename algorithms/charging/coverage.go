package charging

import (
	"context"
	"iter"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Status says whether a trip is served, or why not.
type Status uint8

// The statuses.
const (
	Served     Status = iota
	TooLong           // Every feasible walk is too great a detour.
	OutOfRange        // No walk is feasible.
	NoRoad            // There is no path, or an end is off the roads.
)

// An Outcome is what becomes of one trip. A length that does not exist is infinite.
type Outcome struct {
	Trip

	Shortest float64 // With no limit on charge.
	Length   float64 // Of the shortest feasible walk, one way.
	Status   Status
}

// Totals sum up outcomes.
type Totals struct {
	Trips  int // Distinct ones.
	NoRoad int // Those of them that have no road.
	Open   int // Those that have one, but are not served.
	Volume float64
	Served float64
}

// A Coverage holds the outcomes of some trips.
type Coverage struct {
	sources, targets          []int32
	volumes, shortest, length []float64
	statuses                  []uint8
}

// Fields implements [state.Holder].
func (c *Coverage) Fields() []state.Field {
	return []state.Field{
		state.Slice("sources", &c.sources),
		state.Slice("targets", &c.targets),
		state.Slice("volumes", &c.volumes),
		state.Slice("shortest", &c.shortest),
		state.Slice("length", &c.length),
		state.Slice("statuses", &c.statuses),
	}
}

// Outcomes yields one for each distinct trip, by source and then target.
func (c *Coverage) Outcomes() iter.Seq[Outcome] {
	return func(yield func(Outcome) bool) {
		for i, status := range c.statuses {
			trip := Trip{Source: c.sources[i], Target: c.targets[i], Volume: c.volumes[i]}
			if !yield(Outcome{Trip: trip, Shortest: c.shortest[i], Length: c.length[i], Status: Status(status)}) {
				return
			}
		}
	}
}

// Totals sums up the outcomes.
func (c *Coverage) Totals() (t Totals) {
	for outcome := range c.Outcomes() {
		t.Trips++
		t.Volume += outcome.Volume
		switch outcome.Status {
		case Served:
			t.Served += outcome.Volume
		case NoRoad:
			t.NoRoad++
		case TooLong, OutOfRange:
			t.Open++
		}
	}
	return t
}

// CoverMemory estimates the bytes that [Cover] needs for so many trips.
func CoverMemory(r *task.Runner, g *graph.Graph, trips int) int64 {
	const perNode, perArc, perTrip = 96, 32, 256
	threads := int64(r.Parallelism(g.Nodes()))
	return threads*perNode*int64(g.Nodes()) + perArc*int64(g.Arcs()) + perTrip*int64(trips)
}

// Cover finds what becomes of some trips. Repeats add up, and loops and volumes of 0 are dropped.
func Cover(ctx context.Context, r *task.Runner, g *graph.Graph, m Model, trips []Trip) (*Coverage, error) {
	roads, err := newRoads(g, m)
	if err != nil {
		return nil, err
	}
	return roads.cover(ctx, r, trips)
}

func (r *roads) cover(ctx context.Context, runner *task.Runner, trips []Trip) (*Coverage, error) {
	trips = distinct(trips)
	c := &Coverage{shortest: infinities(len(trips)), length: infinities(len(trips))}
	spans := bySource(trips)
	fromSource := func(ctx context.Context, s *searcher, i int) error {
		own := trips[spans[i].first:spans[i].end]
		source := own[0].Source
		if !r.has(source) {
			return nil
		}
		targets := r.targetsOf(own)
		s.measure(source, targets)
		targets = slices.DeleteFunc(targets, func(v int32) bool { return s.shortest[v] == infinity })
		if len(targets) == 0 {
			return nil
		}
		err := s.drive(ctx, drive{source: source, longest: infinity, wanted: targets})
		for j, trip := range own {
			if r.has(trip.Target) {
				c.shortest[spans[i].first+j] = s.shortest[trip.Target]
				c.length[spans[i].first+j] = s.finish[trip.Target]
			}
		}
		return err
	}
	if _, err := inParallel(ctx, runner, len(spans), r.searchers(runner), fromSource); err != nil {
		return nil, err
	}

	for i, trip := range trips {
		c.sources = append(c.sources, trip.Source)
		c.targets = append(c.targets, trip.Target)
		c.volumes = append(c.volumes, trip.Volume)
		c.statuses = append(c.statuses, uint8(r.statusOf(c.shortest[i], c.length[i])))
	}
	return c, nil
}

func (m Model) statusOf(shortest, length float64) Status {
	switch {
	case shortest == infinity:
		return NoRoad
	case length == infinity:
		return OutOfRange
	case length > m.longest(shortest):
		return TooLong
	}
	return Served
}
