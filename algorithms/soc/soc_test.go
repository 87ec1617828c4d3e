package soc

import (
	"math"
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func eachTrial(t *testing.T, count, maxNodes int, test func(t *testing.T, c trial, rng *rand.Rand)) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range count {
			test(t, randomTrial(rng, kind, maxNodes), rng)
		}
	})
}

// near allows an absolute error, since all of a small graph's scores may be 0.
func near(t *testing.T, got, want []float64, tolerance float64) {
	t.Helper()
	testgraph.Agree(t, append(slices.Clone(got), 1), append(slices.Clone(want), 1), tolerance)
}

func TestAgainstEveryWalk(t *testing.T) {
	eachTrial(t, 150, 6, func(t *testing.T, c trial, rng *rand.Rand) {
		r := new(task.Runner)
		n := c.g.Nodes()
		opts := BetweennessOptions{Model: c.Model, CreditSource: rng.IntN(3) == 0, CreditTarget: rng.IntN(3) == 0}
		visits := make([]float64, n)
		reach := make([]float64, n)
		for _, s := range everyNode(c.g) {
			all := c.shortestWalks(c.full(s))
			reach[s] = float64(len(all) - 1)
			for _, target := range everyNode(c.g) {
				walks := all[target]
				charge := int32(-1)
				route := must(FindRoute(t.Context(), r, c.g, RouteOptions{Model: c.Model, Source: s, Target: target}))
				var stops []nodeCharge
				for i, v := range route.Nodes {
					stops = append(stops, nodeCharge{v, int32(route.Charges[i])})
				}
				for _, walk := range walks {
					charge = max(charge, walk[len(walk)-1].charge)
					for i, at := range walk {
						if s != target && (i > 0 || opts.CreditSource) && (i < len(walk)-1 || opts.CreditTarget) {
							visits[at.node] += 1 / float64(len(walks))
						}
					}
				}
				listed := slices.ContainsFunc(walks, func(walk []nodeCharge) bool { return slices.Equal(walk, stops) })
				if route.Walks != float64(len(walks)) ||
					(walks != nil && (!listed || stops[len(stops)-1].charge != charge)) {
					t.Fatalf("route %v, want one of %v", route, walks)
				}
			}
		}
		b := must(NewBetweenness(t.Context(), r, c.g, opts))
		near(t, append(b.Scores(), float64(b.Pairs())), slices.Concat(visits, []float64{total(reach)}), 1e-12)
		near(t, must(Reach(t.Context(), r, c.g, c.Model)), reach, 0)
	})
}

func TestBatchesAgreeWithSingleSearches(t *testing.T) {
	eachTrial(t, 20, 150, func(t *testing.T, c trial, _ *rand.Rand) {
		everyone := func(int32) bool { return true }
		job := newVisitsJob(must(newNetwork(c.g, c.Model)), BetweennessOptions{CreditTarget: true}, everyone)
		got := must(new(task.Runner).Sum(t.Context(), job))
		job.batched = false
		near(t, got, must(new(task.Runner).Sum(t.Context(), job)), 1e-12)
	})
}

func TestKatzAgainstCountedWalks(t *testing.T) {
	eachTrial(t, 50, 7, func(t *testing.T, c trial, rng *rand.Rand) {
		c.Capacity *= 1 + rng.IntN(2)*rng.IntN(20)
		var want []float64
		for _, v := range everyNode(c.g) {
			want = append(want, c.katz(v, 0.06))
		}
		k := must(NewKatz(t.Context(), new(task.Runner), c.g, KatzOptions{Model: c.Model, Alpha: 0.06}))
		near(t, k.Scores(), want, 1e-9)
	})
}

func TestRandomWalkAgainstSteps(t *testing.T) {
	eachTrial(t, 12, 5, func(t *testing.T, c trial, _ *rand.Rand) {
		for _, netting := range []Netting{NetEdges, NetStates, NetNothing} {
			want := make([]float64, c.g.Nodes())
			for _, s := range everyNode(c.g) {
				for _, target := range everyNode(c.g) {
					if s != target {
						c.walkerFlow(s, target, netting, want)
					}
				}
			}
			opts := RandomWalkOptions{Model: c.Model, Net: netting}
			near(t, must(RandomWalk(t.Context(), new(task.Runner), c.g, opts)), want, 1e-7)
		}
	})
}

func TestIterationAgreesWithFactors(t *testing.T) {
	refill := randomNodes(rand.New(rand.NewPCG(1, 1)), 144)
	net := must(newNetwork(testgraph.Grid(12), Model{Capacity: 5, Refill: refill}))
	need, _ := net.chargeNeeded([]goal{{143, 0}})
	c := must(newChain(t.Context(), &net, []int32{0}, 143, need, 0))
	got := make([]float64, len(c.states))
	want := make([]float64, len(c.states))
	got[c.fullAt(0)], want[c.fullAt(0)] = 1, 1
	k := newKrylov(c)
	must(k.solve(t.Context(), got))
	must(factorise(t.Context(), c, math.MaxInt).solve(t.Context(), want))
	near(t, got, want, 1e-10)
	if k.direct != nil {
		t.Error("iteration stalled")
	}
}

func TestSampledWalksEstimateAllPairs(t *testing.T) {
	g := testgraph.Grid(4)
	opts := RandomWalkOptions{Model: Model{Capacity: 3, Refill: []int32{5, 10}}}
	want := must(RandomWalk(t.Context(), new(task.Runner), g, opts))
	opts.Samples = 20000
	near(t, must(RandomWalk(t.Context(), new(task.Runner), g, opts)), want, 0.03)
}

func TestPlaceAgainstTryingEveryNode(t *testing.T) {
	eachTrial(t, 30, 12, func(t *testing.T, c trial, _ *rand.Rand) {
		c.FreeEntry = false
		p := must(Place(t.Context(), new(task.Runner), c.g, PlaceOptions{Model: c.Model, Count: 3}))
		if p.Before != c.pairs() || len(p.Nodes) != min(3, c.g.Nodes()-len(c.Refill)) {
			t.Fatalf("got %v from %d pairs", p, c.pairs())
		}
		for i, got := range p.Nodes {
			best, most := int32(-1), int64(-1)
			for _, v := range everyNode(c.g) {
				with := c
				with.Refill = append(slices.Clone(c.Refill), v)
				if !slices.Contains(c.Refill, v) && with.pairs() > most {
					best = v
					most = with.pairs()
				}
			}
			c.Refill = append(c.Refill, best)
			if got != best || p.Pairs[i] != most {
				t.Fatalf("choice %d of %v should be %d, with %d pairs", i, p, best, most)
			}
		}
	})
}

func TestResumeAfterEdgesAndRefillsChange(t *testing.T) {
	eachTrial(t, 60, 40, func(t *testing.T, c trial, rng *rand.Rand) {
		r := new(task.Runner)
		b := must(NewBetweenness(t.Context(), r, c.g, BetweennessOptions{Model: c.Model}))
		for range 4 {
			d := testgraph.Change(rng, c.g, graph.Simplification{})
			c.g = d.Current
			ceases := func(v int32) bool { return int(v) >= c.g.Nodes() || rng.IntN(9) == 0 }
			c.Refill = slices.DeleteFunc(c.Refill, ceases)
			c.Refill = append(c.Refill, rng.Int32N(int32(c.g.Nodes())))
			opts := BetweennessOptions{Model: c.Model}
			must(b, b.Resume(t.Context(), r, d, opts))
			fresh := must(NewBetweenness(t.Context(), r, c.g, opts))
			near(t, append(b.Scores(), float64(b.Pairs())), append(fresh.Scores(), float64(fresh.Pairs())), 1e-11)
		}
	})
}

func TestCapacityCostsNoMemory(t *testing.T) {
	g := testgraph.Grid(15)
	m := Model{Capacity: MaxCapacity, Refill: []int32{7}}
	r := &task.Runner{Threads: 1}
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	must(NewBetweenness(t.Context(), r, g, BetweennessOptions{Model: m}))
	must(NewKatz(t.Context(), r, g, KatzOptions{Model: m, Alpha: 0.1}))
	must(Place(t.Context(), r, g, PlaceOptions{Model: m, Count: 1}))
	runtime.ReadMemStats(&after)
	if after.TotalAlloc-before.TotalAlloc > 225*10_000 {
		t.Errorf("allocated %d bytes", after.TotalAlloc-before.TotalAlloc)
	}
}

func TestUnitsRoundUp(t *testing.T) {
	for cost, want := range map[float64]int32{0: 0, 1e-300: 1, 2.1: 7, 2.11: 8, 1e300: 101} {
		if got := (Model{Capacity: 100, EnergyUnit: 0.3}).units(cost); got != want {
			t.Errorf("%v is %d units, want %d", cost, got, want)
		}
	}
}

func TestJobsTravel(t *testing.T) {
	net := must(newNetwork(testgraph.Grid(7), Model{Capacity: 3, Refill: []int32{8, 10, 24}}))
	walk := &walkJob{network: net, netting: uint8(NetStates), sources: everyNode(net.g), targets: everyNode(net.g)}
	must(0, walk.sample(t.Context(), 50, 1))
	for _, job := range []task.Portable{
		newVisitsJob(net, BetweennessOptions{CreditSource: true, CreditTarget: true}, func(int32) bool { return true }),
		newVisitsJob(net, BetweennessOptions{Sources: []int32{}}, func(v int32) bool { return v%5 == 0 }),
		&reachJob{net, everyNode(net.g)}, walk, &epidemicJob{net, 0.3, 20, 5},
		&trafficJob{net, append(make([]int64, 48), 9), tripsPerTask + 9, tripsPerTask, false, 5},
		&trafficJob{net, append(make([]int64, 48), 9), tripsPerTask + 9, 2, true, 5},
	} {
		testgraph.Travels(t, job)
	}
}
