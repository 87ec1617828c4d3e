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

// checkEstimates holds the estimates to their bounds. With a delta of 1e-6 a miss is a fault, not bad luck.
func checkEstimates(t *testing.T, s *SampledBetweenness, g *graph.Graph, opts SamplingOptions) {
	t.Helper()
	e := s.Estimates(g, opts)
	n := float64(g.Nodes())
	pairs := (n - 1) * (n - 2)
	if opts.Endpoints {
		pairs = n * (n - 1)
	}
	if !g.Directed() {
		pairs /= 2
	}
	for v, want := range newOracle(g).betweenness(BetweennessOptions{Endpoints: opts.Endpoints}) {
		if want < e.Low[v]-1e-9 || want > e.High[v]+1e-9 || math.Abs(e.Scores[v]-want) > e.Error*pairs+1e-9 ||
			e.Error > opts.Epsilon {
			const format = "node %d has %v in [%v, %v] with error %v, but is %v"
			t.Fatalf(format, v, e.Scores[v], e.Low[v], e.High[v], e.Error, want)
		}
	}
}

func TestSampledBetweennessKeepsItsBoundThroughChanges(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range testgraph.Trials(10) {
			g := testgraph.Random(rng, kind, 14, loopless)
			opts := SamplingOptions{Epsilon: 0.02, Delta: 1e-6, Endpoints: i%3 == 0, Seed: uint64(i)}
			s, err := NewSampledBetweenness(t.Context(), new(task.Runner), g, opts)
			for range 8 {
				if err != nil {
					t.Fatal(err)
				}
				checkEstimates(t, s, g, opts)
				d := testgraph.Change(rng, g, loopless)
				saved := s
				s = new(SampledBetweenness)
				g = d.Current
				testgraph.Copy(t, s, saved)
				err = s.Resume(t.Context(), new(task.Runner), d, opts)
			}
		}
	})
}

func TestSamplerDrawsEachShortestPathEqually(t *testing.T) {
	const side, routes, draws = 4, 20, 20_000
	grid := testgraph.Grid(side)
	for _, g := range []*graph.Graph{grid, grid.Reweigh(func(float64) float64 { return 0.1 })} {
		s := newSampler(way{packed: g}, rand.New(rand.NewPCG(1, 2)))
		seen := map[[2*side - 1]int32]int{}
		for range draws {
			path, err := s.appendPath(nil, 0, side*side-1)
			if err != nil || len(path) != 2*side-1 {
				t.Fatalf("drew %v, %v", path, err)
			}
			slices.Sort(path)
			seen[[2*side - 1]int32(path)]++
		}
		for path, count := range seen {
			if len(seen) != routes || math.Abs(float64(count)-draws/routes) > 5*math.Sqrt(draws/routes) {
				t.Errorf("%v was drawn %d times, among %d paths", path, count, len(seen))
			}
		}
	}
}

func TestSamplesIgnoreWhereTheyAreDrawn(t *testing.T) {
	var nodes [3][]int32
	cluster := new(testgraph.Cluster)
	for i, r := range []*task.Runner{{Threads: 1}, {Threads: 5}, {Cluster: cluster}} {
		s, err := NewSampledBetweenness(t.Context(), r, testgraph.Grid(9), SamplingOptions{Epsilon: 0.03, Delta: 0.1})
		if err != nil {
			t.Fatal(err)
		}
		nodes[i] = s.nodes
	}
	if len(nodes[0]) == 0 || !slices.Equal(nodes[0], nodes[1]) {
		t.Error("five threads drew other paths than one")
	}
	if cluster.Parcels == 0 || !slices.Equal(nodes[0], nodes[2]) {
		t.Errorf("a cluster drew other paths, in %d parcels", cluster.Parcels)
	}
}
