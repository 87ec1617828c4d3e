package paths

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

func mustCloseness(t *testing.T, g *graph.Graph, opts ClosenessOptions) (_ *Closeness, work int64) {
	t.Helper()
	r := new(task.Runner)
	c, err := NewCloseness(t.Context(), r, g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return c, r.Work()
}

// sidesByDefinition returns A and T for a change, from the distances of all pairs.
func sidesByDefinition(before, after oracle, c graph.Change, distancesOnly bool) (a, t []int32) {
	with, without, length := after.dist, before.dist, math.Round(10*c.After)
	if lengthens(c) {
		with, without, length = before.dist, after.dist, math.Round(10*c.Before)
	}
	u, v := c.From, c.To
	for x := range int32(len(with)) {
		if d := with[x][v]; with[x][u]+length == d && !math.IsInf(d, 1) && (!distancesOnly || d < without[x][v]) {
			a = append(a, x)
		}
		if d := with[u][x]; length+with[v][x] == d && !math.IsInf(d, 1) && (!distancesOnly || d < without[u][x]) {
			t = append(t, x)
		}
	}
	return a, t
}

func TestBitSidesMatchDefinition(t *testing.T) {
	eachInstructionSet(t, func(t *testing.T) {
		rng := rand.New(rand.NewPCG(1, 1))
		for trial := range testgraph.Trials(24) {
			g := smallWorld(rng, graph.Kind{Directed: trial%2 == 0}, 150, 200+rng.IntN(400))
			size := []int{1, 8, 60}[trial%3]
			d := batchOf(rng, g, size, size, 0)
			f := newCoverFinder(d, costModel{})
			f.distancesOnly = trial%4 < 2
			newFinder, err := f.prepare()
			if err != nil {
				t.Fatal(err)
			}
			got, _ := newFinder().smallerSides(d.Changes, newCover(g))

			var want sides
			before, after := newOracle(d.Before), newOracle(d.After)
			for _, c := range d.Changes {
				if sources, targets := sidesByDefinition(
					before,
					after,
					c,
					f.distancesOnly,
				); len(
					sources,
				) <= len(
					targets,
				) {
					want.sources = append(want.sources, sources...)
				} else {
					want.targets = append(want.targets, targets...)
				}
			}
			asSet := func(nodes []int32) []int32 { return slices.Compact(slices.Sorted(slices.Values(nodes))) }
			if !slices.Equal(got.sources, asSet(want.sources)) || !slices.Equal(got.targets, asSet(want.targets)) {
				t.Fatalf("trial %d found %v, want %v and %v", trial, got, asSet(want.sources), asSet(want.targets))
			}
		}
	})
}

// The sizes take a narrow pass, a wide one, and waves of several.
func TestBatchesResumeExactlyOnAnyThreads(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		t.Parallel()
		for i, size := range []int{6, 50, 300} {
			g := smallWorld(rng, kind, 300, 700)
			d := batchOf(rng, g, size, size, size/3)
			d.Insist = true
			measure := allCloseness[i]
			sums, reached := newOracle(d.Current).closeness(measure.term)

			var onOneThread []float64
			for _, r := range []*task.Runner{{Threads: 1}, {Threads: 5}, {Cluster: new(testgraph.Cluster)}} {
				c, _ := mustCloseness(t, g, measure.opts)
				b := mustBetweenness(t, g, BetweennessOptions{})
				if err := c.Resume(t.Context(), r, d); err != nil {
					t.Fatal(err)
				}
				if err := b.Resume(t.Context(), r, d); err != nil {
					t.Fatal(err)
				}
				if both := slices.Concat(c.Sums(), b.Scores()); onOneThread != nil {
					testgraph.Agree(t, both, onOneThread, 0)
				} else {
					onOneThread = both
					testgraph.Agree(t, c.Sums(), sums, 1e-12)
					testgraph.Agree(t, c.reached, reached, 0)
					testgraph.Agree(t, b.Scores(), mustBetweenness(t, d.Current, BetweennessOptions{}).Scores(), 1e-11)
				}
			}
		}
	})
}

func TestClosenessResumesOnEdgesWithCosts(t *testing.T) {
	kind := graph.Kind{Costed: true}
	edges := []graph.Edge{{From: 0, To: 1, Cost: 5}, {From: 1, To: 2, Cost: 7}, {From: 0, To: 1, Cost: 6}}
	old := graph.New(kind, 3, edges[:1])
	c, _ := mustCloseness(t, old, ClosenessOptions{})
	if err := c.Resume(
		t.Context(),
		new(task.Runner),
		graph.Diff(old, graph.New(kind, 3, edges[1:]), nil, nil),
	); err != nil {
		t.Fatal(err)
	}
	testgraph.Agree(t, c.Sums(), []float64{3, 2, 3}, 0)
}

func TestClosenessBatchesCostLittleOrDeclineEarly(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of nodes")
	}
	rng := rand.New(rand.NewPCG(2, 3))
	g := smallWorld(rng, graph.Kind{}, 20_000, 60_000)
	saved, fresh := mustCloseness(t, g, ClosenessOptions{})
	resume := func(c *Closeness, d *graph.Delta) (share float64, err error) {
		r := new(task.Runner)
		err = c.Resume(t.Context(), r, d)
		return float64(r.Work()) / float64(fresh), err
	}

	c := new(Closeness)
	testgraph.Copy(t, c, saved)
	removal := batchOf(rng, g, 5, 0, 0)
	for _, d := range []*graph.Delta{removal, undone(removal)} {
		if share, err := resume(c, d); err != nil || share > 0.5 {
			t.Fatalf("five edges took %.2f of a fresh run's work: %v", share, err)
		}
	}
	testgraph.Agree(t, c.Sums(), saved.Sums(), 0)

	for _, size := range []int{300, 3000, 30_000} {
		testgraph.Copy(t, c, saved)
		if share, err := resume(c, batchOf(rng, g, size, size, 0)); !declined(err) || share > 0.05 {
			t.Errorf("%d edges took %.2f of a fresh run's work: %v", 2*size, share, err)
		}
	}
}

func TestLaneCounterCountsEachBit(t *testing.T) {
	rng := rand.New(rand.NewPCG(4, 4))
	var counter laneCounter
	var want laneCounts
	for i := range 1000 {
		row := make([]uint64, wideWords)
		for lane := range wideLanes {
			if rng.IntN(wideLanes) <= lane { // The last lane is always set.
				row[lane/64] |= 1 << (lane % 64)
				want[lane]++
			}
		}
		counter.add(row)
		if i%333 == 0 && *counter.counts() != want {
			t.Fatalf("after %d rows the counts are %v, want %v", i+1, *counter.counts(), want)
		}
	}
}
