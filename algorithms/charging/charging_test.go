package charging

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

func mustCover(t *testing.T, g *graph.Graph, m Model, trips []Trip, added ...int32) *Coverage {
	t.Helper()
	m.Sites = slices.Concat(m.Sites, added)
	c, err := Cover(t.Context(), &task.Runner{Threads: 1}, g, m, trips)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func nodesOf(p *Plan) (nodes []int32) {
	for _, site := range p.Sites() {
		nodes = append(nodes, site.Node)
	}
	return nodes
}

// mustChoose also holds what the plan says of itself to searches along the roads.
func mustChoose(t *testing.T, g *graph.Graph, opts PlanOptions) *Plan {
	t.Helper()
	p, err := Choose(t.Context(), new(task.Runner), g, opts)
	if err != nil {
		t.Fatal(err)
	}
	nodes, cost := nodesOf(p), 0.0
	_, after := p.Totals()
	if want := mustCover(t, g, opts.Model, opts.Trips, nodes...).Totals(); after != want {
		t.Fatalf("the plan %v claims %v, and has %v", nodes, after, want)
	}
	for i, site := range p.Sites() {
		cost += site.Cost
		without := mustCover(t, g, opts.Model, opts.Trips, slices.Concat(nodes[:i], nodes[i+1:])...).Totals()
		if site.Loss <= 0 || site.Loss != after.Served-without.Served {
			t.Fatalf("%v, but without it %v falls to %v", site, after.Served, without.Served)
		}
	}
	if (opts.Count > 0 && len(nodes) > opts.Count) || (opts.Budget > 0 && cost > opts.Budget) {
		t.Fatalf("%v is over the count %d or the budget %v", p.Sites(), opts.Count, opts.Budget)
	}
	return p
}

func TestCoverEqualsSlowSearch(t *testing.T) {
	seen := map[Status]int{}
	for seed := range uint64(400) {
		g, m := tangle(rand.New(rand.NewPCG(seed, 0)))
		trips, _ := Draw(slices.Repeat([]float64{1}, g.Nodes()), 1000, 0)
		for got := range mustCover(t, g, m, trips).Outcomes() {
			shortest := slowLengths(g, Model{Capacity: 9, Sites: allNodes(g)}, got.Source)[got.Target]
			length := slowLengths(g, m, got.Source)[got.Target]
			isServed := length < infinity && length <= (1+m.Detour)*shortest
			if got.Shortest != shortest || got.Length != length || (got.Status == Served) != isServed {
				t.Fatalf("seed %d: %+v, want the lengths %v and %v", seed, got, shortest, length)
			}
			seen[got.Status]++
		}
	}
	if len(seen) != 4 {
		t.Errorf("the statuses met were only %v", seen)
	}
}

func bestServed(t *testing.T, g *graph.Graph, opts PlanOptions) (best float64) {
	t.Helper()
	nodes := opts.Candidates
	if nodes == nil {
		nodes = allNodes(g)
	}
	everySet(opts, nodes, nil, 0, func(sites []int32) {
		best = max(best, mustCover(t, g, opts.Model, opts.Trips, sites...).Totals().Served)
	})
	return best
}

func randomLimits(rng *rand.Rand, n, most int) (opts PlanOptions) {
	kind := rng.IntN(3)
	if kind != 0 {
		opts.Count = 2 + rng.IntN(most-1)
	}
	if kind != 1 {
		opts.Budget = float64(2*most + rng.IntN(2))
		for range n {
			opts.Costs = append(opts.Costs, float64(2+rng.IntN(4)))
		}
	}
	return opts
}

func TestPlanIsNearTheBest(t *testing.T) {
	const regions = 32
	var sum, cases float64
	judge := func(seed uint64, g *graph.Graph, opts PlanOptions) {
		before, after := mustChoose(t, g, opts).Totals()
		possible := bestServed(t, g, opts) - before.Served
		if gain := after.Served - before.Served; gain < 0.9*possible || gain > possible {
			t.Errorf("seed %d on %d nodes: gained %v of %v", seed, g.Nodes(), gain, possible)
		} else if possible > 0 {
			sum, cases = sum+gain/possible, cases+1
		}
	}
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 1))
		g, m := tangle(rng)
		opts := randomLimits(rng, g.Nodes(), 3)
		opts.Model, opts.Trips = m, randomTrips(rng, 8, 30) // Node 7 is off the roads.
		judge(seed, g, opts)
	}
	if cases < 100 || sum/cases < 0.98 {
		t.Errorf("the mean share of the best gain is %v in %v tangles", sum/cases, cases)
	}

	sum, cases = 0, 0
	for seed := range uint64(regions) {
		rng := rand.New(rand.NewPCG(seed, 2))
		n, most := 20, 4
		if seed%4 == 0 {
			n, most = 40, 3
		}
		g, opts := region(rng, n), randomLimits(rng, n, most)
		opts.Model = Model{Capacity: 0.3 + rng.Float64()/4, Detour: 0.25, RoundTrip: rng.IntN(2) == 0}
		opts.Trips = randomTrips(rng, int32(n), 25)
		judge(seed, g, opts)
	}
	if cases < regions-2 || sum/cases < 0.98 {
		t.Errorf("the mean share of the best gain is %v in %v regions", sum/cases, cases)
	}
	t.Log(sum/cases, "of the best gain in", cases, "regions")
}

func line(n int32) *graph.Graph {
	var edges []graph.Edge
	for v := range n - 1 {
		edges = append(edges, graph.Edge{From: v, To: v + 1})
	}
	return graph.New(graph.Kind{}, int(n), edges)
}

func TestShortlistIsSpacedAlongTheFlow(t *testing.T) {
	// A tenth of the range is two hops, so every third node is kept, first from 4000 to 4060.
	opts := PlanOptions{Model: Model{Capacity: 20}, Trips: []Trip{{4000, 4060, 1}}, Count: 5}
	p := mustChoose(t, line(5000), opts)
	isOffList := func(v int32) bool { return (v-4000)%3 != 0 }
	if len(p.Sites()) != 3 || p.Considered() != 500 || slices.ContainsFunc(nodesOf(p), isOffList) {
		t.Errorf("chose %v of %d", p.Sites(), p.Considered())
	}

	opts.Earlier = []int32{4020, 4040}
	if p := mustChoose(t, line(5000), opts); !slices.Equal(nodesOf(p), opts.Earlier) {
		t.Errorf("chose %v over the earlier sites", p.Sites())
	}
	opts.Earlier, opts.Candidates = nil, allNodes(line(5000))[3500:4100]
	if p := mustChoose(t, line(5000), opts); !slices.Equal(nodesOf(p), []int32{4020, 4040}) || p.Considered() != 600 {
		t.Errorf("chose %v of %d", p.Sites(), p.Considered())
	}
}

func TestThreadsChangeNothing(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 3))
	g := region(rng, 520)
	opts := PlanOptions{Model: Model{Capacity: 0.4, Detour: 0.1}, Trips: randomTrips(rng, 520, 60), Count: 4}
	one, many := &task.Runner{Threads: 1}, &task.Runner{Threads: 3}
	first, err := Choose(t.Context(), one, g, opts)
	second, otherErr := Choose(t.Context(), many, g, opts)
	if err := errors.Join(err, otherErr); err != nil {
		t.Fatal(err)
	}
	if !reflect.DeepEqual(first, second) || one.Work() != many.Work() || len(first.Sites()) != 4 {
		t.Errorf("%v with work %d, and then %v with %d", first, one.Work(), second, many.Work())
	}
}

func TestChooseStopsWhenCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	r := &task.Runner{Progress: func(float64) { cancel() }}
	opts := PlanOptions{Model: Model{Capacity: 2}, Trips: []Trip{{0, 5, 1}}, Count: 2}
	if _, err := Choose(ctx, r, line(6), opts); !errors.Is(err, context.Canceled) {
		t.Error(err)
	}
}

func TestDrawFollowsTheProductOfMasses(t *testing.T) {
	const samples = 40_000
	for _, heavy := range [][]float64{{1, 2, 5}, {1, 1e30, 3}} {
		masses := make([]float64, 300)
		masses[0], masses[7], masses[299] = heavy[0], heavy[1], heavy[2]
		total := 2 * (heavy[0]*heavy[1] + heavy[0]*heavy[2] + heavy[1]*heavy[2])
		trips, drawn := Draw(masses, samples, 1)
		volume := 0.0
		for _, trip := range trips {
			volume += trip.Volume
			want := samples * masses[trip.Source] * masses[trip.Target] / total
			if math.Abs(trip.Volume-want) > 4*math.Sqrt(want) {
				t.Errorf("%v: %v, want about %v", heavy, trip, want)
			}
		}
		if !drawn || volume != samples {
			t.Errorf("%v: a volume of %v was drawn", heavy, volume)
		}
	}

	trips, drawn := Draw([]float64{2, 0, 3}, 6, 1)
	if want := []Trip{{0, 2, 6}, {2, 0, 6}}; drawn || !slices.Equal(trips, want) {
		t.Errorf("all pairs are %v, want %v", trips, want)
	}
}
