package paths

import (
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// The live graph has loops and parallel edges, and nodes that come and go. It has the numbers of 14.
func TestFollowedSamplesStayUniform(t *testing.T) {
	const numbers = 14
	for seed := range uint64(6) {
		rng := rand.New(rand.NewPCG(seed, 9))
		kind := graph.Kind{Directed: seed%2 == 0}
		opts := SamplingOptions{Epsilon: 0.012, Delta: 0.1, Seed: seed, Endpoints: seed%3 == 0}
		edges := testgraph.Edges(rng, 10, 25)
		stored := graph.NewLive(graph.New(kind, 10, edges))
		present := []int32{0, 1, 2, 3, 4, 5, 6, 7, 8, 9}
		s, _ := mustSample(t, graph.New(kind, 10, edges).Simplify(loopless), opts)
		live := s.Renumbered(present).Live(stored.Simplify(loopless), opts)

		for range 12 {
			d := &graph.LiveDelta{Before: stored.Simplify(loopless), Insist: true}
			toggled := rng.Int32N(numbers)
			if i, found := slices.BinarySearch(present, toggled); found {
				present, d.Departed = slices.Delete(present, i, i+1), []int32{toggled}
			} else {
				present, d.Arrived = slices.Insert(present, i, toggled), []int32{toggled}
			}
			var removed, added []graph.Edge
			edges = slices.DeleteFunc(edges, func(e graph.Edge) bool {
				goes := e.From == toggled || e.To == toggled || rng.IntN(20) == 0
				if goes {
					removed = append(removed, e)
				}
				return goes
			})
			for _, e := range testgraph.Edges(rng, len(present), 4) {
				added = append(added, graph.Edge{From: present[e.From], To: present[e.To]})
			}
			edges = append(edges, added...)

			next, err := stored.Patch(numbers, removed, added)
			if err != nil {
				t.Fatal(err)
			}
			removed, added = next.Since(stored)
			stored = next
			d.After = stored.Simplify(loopless)
			d.Changes = graph.Changes(d.Before, d.After, slices.Concat(removed, added))
			live.Update(new(task.Runner), d) // Whether there are enough samples is no matter here.

			g := graph.New(kind, numbers, edges).Subgraph(present).Simplify(loopless)
			natural := live.Renumbered(present)
			checkUniform(t, natural, g)
			checkTiers(t, live, present, natural.Estimates(g, opts))
		}
	}
}

func checkTiers(t *testing.T, live *LiveSamples, present []int32, want Estimates) {
	t.Helper()
	values, sizes := live.Tiers()
	byTier := live.EstimatesOf(values)
	got := Estimates{Error: byTier.Error}
	for _, v := range present {
		tier := slices.Index(values, int32(live.Value(v)))
		sizes[tier]--
		got.Scores = append(got.Scores, byTier.Scores[tier])
		got.Low = append(got.Low, byTier.Low[tier])
		got.High = append(got.High, byTier.High[tier])
	}
	if !reflect.DeepEqual(got, want) || slices.ContainsFunc(sizes, func(left int) bool { return left != 0 }) {
		t.Fatalf("the estimates are %v, want %v; the tiers are off by %v", got, want, sizes)
	}
}
