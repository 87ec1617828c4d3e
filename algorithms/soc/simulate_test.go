package soc

import (
	"math/rand/v2"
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

func TestParticlesThatMeetSwap(t *testing.T) {
	// The second starts as the first reaches node 2. The third finds its origin taken by the first.
	occupied := make([]float64, 5)
	walks := [][]int32{{0, 1, 2, 3, 4}, {3, 2}, {4, 3}}
	ticks, dropped, err := hop(t.Context(), rand.New(rand.NewPCG(1, 1)), walks, occupied)
	near(t, occupied, []float64{1, 1, 2, 2, 1}, 0)
	if ticks != 6 || dropped != 1 || err != nil {
		t.Errorf("%d ticks, %d dropped, %v", ticks, dropped, err)
	}
}
