package spread

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/task"
)

func joining(n int, pairs ...[2]int32) *graph.Graph {
	var edges []graph.Edge
	for _, pair := range pairs {
		edges = append(edges, graph.Edge{From: pair[0], To: pair[1]})
	}
	return graph.New(graph.Kind{}, n, edges)
}

func TestReachCountsTheNodesWithinEachDistance(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	r := new(task.Runner)
	for range 100 {
		g := testgraph.Random(rng, graph.Kind{}, 30, graph.Simplification{DropLoops: true})
		var seeds []int32
		nearest := slices.Repeat([]float64{math.Inf(1)}, g.Nodes())
		for _, seed := range rng.Perm(g.Nodes())[:min(g.Nodes(), 1+rng.IntN(3))] {
			seeds = append(seeds, int32(seed))
			for v, distance := range paths.Distances(r, g, int32(seed)) {
				nearest[v] = min(nearest[v], distance)
			}
		}

		nearest = slices.DeleteFunc(nearest, func(distance float64) bool { return math.IsInf(distance, 1) })
		want := make([]float64, int(slices.Max(nearest))+1)
		for _, distance := range nearest {
			for step := int(distance); step < len(want); step++ {
				want[step]++
			}
		}
		testgraph.Agree(t, Reach(r, g, seeds), want, 0)
	}
}

func TestWorkedSeeds(t *testing.T) {
	// Stars round 0 and 5, joined through 4. The betweenness of 0 is 18, of 4 is 16, and of 5 is 18.
	stars := joining(9, [][2]int32{{0, 1}, {0, 2}, {0, 3}, {0, 4}, {4, 5}, {5, 6}, {5, 7}, {5, 8}}...)
	// Paths of 2, 3 and 5 nodes. The longest has betweenness 0, 3, 4, 3, 0.
	apart := joining(10, [][2]int32{{0, 1}, {2, 3}, {3, 4}, {5, 6}, {6, 7}, {7, 8}, {8, 9}}...)
	for name, c := range map[string]struct {
		g    *graph.Graph
		opts SeedOptions
		want []int32
	}{
		"best first, and the lower of equals": {stars, SeedOptions{Count: 3}, []int32{0, 5, 4}},
		"one for each community":              {stars, SeedOptions{Count: 2, PerCommunity: true}, []int32{0, 5}},
		"the top may lie together":            {apart, SeedOptions{Count: 2}, []int32{7, 6}},
		"the largest components":              {apart, SeedOptions{Count: 2, PerCommunity: true}, []int32{3, 7}},
	} {
		got, err := Seeds(t.Context(), new(task.Runner), c.g, c.opts)
		if err != nil || !slices.Equal(got, c.want) {
			t.Errorf("%s: got %v, %v; want %v", name, got, err, c.want)
		}
	}
}

// On a path of three, one step informs 2 from an end and 3 from the middle, and two steps inform all.
func TestRandomReachAveragesDrawsOfUnequalLength(t *testing.T) {
	g := joining(3, [][2]int32{{0, 1}, {1, 2}}...)
	const trials = 100
	mean := make([]float64, 3)
	for seed := range uint64(trials) {
		got, err := RandomReach(t.Context(), new(task.Runner), g, 1, seed)
		if err != nil || len(got) != 3 || got[0] != 1 || got[2] != 3 {
			t.Fatalf("seed %d: got %v, %v; want 1 at first and 3 at last", seed, got, err)
		}
		for step, reached := range got {
			mean[step] += reached / trials
		}
	}
	testgraph.Agree(t, mean, []float64{1, 7.0 / 3, 3}, 0.015) // About four standard errors.
}

func TestImpossibleCountsAreRefused(t *testing.T) {
	g := testgraph.Grid(2)
	for _, count := range []int{-1, 0, 5} {
		if _, err := Seeds(t.Context(), new(task.Runner), g, SeedOptions{Count: count}); err == nil {
			t.Errorf("Seeds chose %d among 4", count)
		}
		if _, err := RandomReach(t.Context(), new(task.Runner), g, count, 1); err == nil {
			t.Errorf("RandomReach chose %d among 4", count)
		}
	}
}
