package soc

import (
	"errors"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

func TestEpidemicOnADiamond(t *testing.T) {
	// Node 4 can be infected only if 3 is hit from the refill node 2, whether or not 1 hits it first.
	edges := []graph.Edge{{To: 1}, {To: 2}, {From: 1, To: 3}, {From: 2, To: 3}, {From: 3, To: 4}}
	g := graph.New(graph.Kind{Directed: true}, 5, edges)
	opts := EpidemicOptions{Model: Model{Capacity: 2, Refill: []int32{2}}, Alpha: 0.5, Runs: 100_000}
	sizes := must(Epidemic(t.Context(), new(task.Runner), g, opts))
	near(t, sizes, []float64{2 + 7.0/16 + 1.0/8, 1.75, 1.75, 1.5, 1}, 0.004)
	opts.Alpha, opts.Runs = 1, 2
	near(t, must(Epidemic(t.Context(), new(task.Runner), g, opts)), []float64{5, 3, 3, 2, 1}, 0)
}

func TestDrawnWalksAreUniform(t *testing.T) {
	c := trial{testgraph.Grid(3), Model{Capacity: 4, Refill: []int32{1}}}
	net := must(newNetwork(c.g, c.Model))
	rng := rand.New(rand.NewPCG(1, 1))
	s := newSearch(&net)
	counts := map[[5]int32]float64{}
	must(s, s.run(t.Context(), 0, 4, 8))
	for range 30000 {
		counts[[5]int32(s.drawWalk(rng, 8))]++
	}
	for walk, count := range counts {
		if len(counts) != 6 || count < 4750 || count > 5250 {
			t.Errorf("%v, one of %d walks, was drawn %v times; want six, 5000 times each", walk, len(counts), count)
		}
	}
}

func fixedWalks(walks ...[]int32) (trips []trip) {
	for _, walk := range walks {
		trips = append(trips, &fixedWalk{walk})
	}
	return trips
}

func TestParticlesThatMeetSwap(t *testing.T) {
	// The second starts as the first reaches node 2. The third finds its origin taken by the first.
	occupied := make([]float64, 5)
	trips := fixedWalks([]int32{0, 1, 2, 3, 4}, []int32{3, 2}, []int32{4, 3})
	count, err := hop(t.Context(), rand.New(rand.NewPCG(1, 1)), trips, hopLimits{len(trips), maxMoves}, occupied)
	near(t, occupied, []float64{1, 1, 2, 2, 1}, 0)
	if count != (hopCounts{ticks: 6, started: 2, dropped: 1}) || err != nil {
		t.Errorf("%+v, %v", count, err)
	}
}

func TestTripsWaitForAParticleToLeave(t *testing.T) {
	// The first leaves at tick 3, so the second starts at tick 4 and leaves at tick 6.
	occupied := make([]float64, 3)
	trips := fixedWalks([]int32{0, 1, 2}, []int32{2, 1})
	count, err := hop(t.Context(), rand.New(rand.NewPCG(1, 1)), trips, hopLimits{1, maxMoves}, occupied)
	near(t, occupied, []float64{1, 2, 2}, 0)
	if count != (hopCounts{ticks: 7, started: 2}) || err != nil {
		t.Errorf("%+v, %v", count, err)
	}
}

// A lone particle never waits, so it spends a tick on each visit, and one at each end of its trip.
func TestALoneRandomWalkerFollowsTheFlow(t *testing.T) {
	eachTrial(t, 6, 5, func(t *testing.T, c trial, rng *rand.Rand) {
		want := make([]float64, c.g.Nodes())
		for _, s := range everyNode(c.g) {
			for target := range c.reached(c.full(s)) {
				if target != s {
					c.walkerFlow(s, target, NetNothing, want)
					want[s]++
					want[target]++
				}
			}
		}
		opts := TrafficOptions{Model: c.Model, Trips: 30_000, Seed: rng.Uint64(), RandomWalks: true, Particles: 1}
		traffic := must(SimulateTraffic(t.Context(), new(task.Runner), c.g, opts))
		for v, share := range traffic.Occupied {
			traffic.Occupied[v] = share * float64(traffic.Ticks) / float64(opts.Trips) * float64(c.pairs())
		}
		near(t, traffic.Occupied, want, 0.04)
		if traffic.Dropped > 0 {
			t.Errorf("%d trips were dropped on empty roads", traffic.Dropped)
		}
	})
}

func TestCrowdsOfRandomWalkersArrive(t *testing.T) {
	eachTrial(t, 20, 8, func(t *testing.T, c trial, rng *rand.Rand) {
		opts := TrafficOptions{Model: c.Model, Trips: 200, RandomWalks: true, Particles: rng.IntN(4)}
		occupied := must(SimulateTraffic(t.Context(), new(task.Runner), c.g, opts)).Occupied
		if slices.Max(occupied) > 1 || (opts.Particles > 0 && total(occupied) > float64(opts.Particles)) {
			t.Errorf("with particles=%d, the nodes are occupied for %v", opts.Particles, occupied)
		}
	})
}

// shuttle is a trip that goes back and forth for ever.
type shuttle struct{ at int32 }

func (s *shuttle) origin() int32 { return s.at }

func (s *shuttle) next() int32 {
	s.at = 1 - s.at
	return s.at
}

func TestEndlessWalksAreAbandoned(t *testing.T) {
	// The second walk arrives with its last allowed move.
	rng, limits, occupied := rand.New(rand.NewPCG(1, 1)), hopLimits{1, 3}, make([]float64, 2)
	trips := append([]trip{new(shuttle)}, fixedWalks([]int32{0, 1, 0, 1})...)
	count, err := hop(t.Context(), rng, trips, limits, occupied)
	near(t, occupied, []float64{4, 4}, 0)
	if count != (hopCounts{ticks: 9, started: 2, abandoned: 1}) || err != nil {
		t.Errorf("%+v, %v", count, err)
	}

	trips = nil
	for range 20 {
		trips = append(trips, new(shuttle))
	}
	if count, err = hop(t.Context(), rng, trips, limits, occupied); !errors.Is(err, errEndlessWalks) {
		t.Errorf("with nothing but endless walks: %+v, %v", count, err)
	}
}
