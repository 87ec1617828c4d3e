package graph

import (
	"math/rand/v2"
	"slices"
	"testing"
)

// Each version is compared with a graph that is built afresh from a plain list of its edges.
func TestLiveVersionsEqualPackedGraphs(t *testing.T) {
	for seed := range uint64(200) {
		rng := rand.New(rand.NewPCG(seed, 0))
		kind := Kind{Directed: rng.IntN(2) == 0, Weighted: rng.IntN(2) == 0}
		how := Simplification{SumWeights: rng.IntN(2) == 0, DropLoops: rng.IntN(2) == 0}
		const most = 90
		nodes := 1 + rng.IntN(70)
		draw := func(count int) (edges []Edge) {
			for range count {
				spread := int32(min(nodes, 1+rng.IntN(most)))
				edges = append(edges, Edge{rng.Int32N(spread), rng.Int32N(spread), float64(1 + rng.IntN(3)), 1})
			}
			return edges
		}

		edges := draw(40)
		versions := []*Live{NewLive(New(kind, nodes, edges))}
		packed := []*Graph{New(kind, most, edges)}
		for range 10 {
			nodes += rng.IntN(3)
			rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
			removed, added := edges[:rng.IntN(4)], draw(rng.IntN(6))
			next, err := versions[len(versions)-1].Patch(nodes, removed, added)
			if err != nil {
				t.Fatal(err)
			}
			if rng.IntN(8) == 0 {
				next.Reverse() // Later versions then patch it.
			}
			edges = slices.Concat(edges[len(removed):], added)
			versions = append(versions, next)
			packed = append(packed, New(kind, most, edges))
		}

		for i, live := range versions {
			if live.Arcs() != packed[i].Arcs() || live.DistinctEdges() != packed[i].DistinctEdges() {
				t.Fatalf("seed %d: version %d has wrong counts", seed, i)
			}
			checkRows(t, live, packed[i])
			checkRows(t, live.Simplify(how), packed[i].Simplify(how))

			checkRows(t, live.Simplify(how).Reverse(), packed[i].Simplify(how).Reverse())

			j := rng.IntN(len(versions))
			removed, added := live.Since(versions[j])
			patched, err := packed[j].Patch(removed, added)
			if err != nil || !Diff(patched, packed[i], nil, nil).Empty() {
				t.Fatalf("seed %d: the edges since version %d do not lead to version %d: %v", seed, j, i, err)
			}
			got := Changes(versions[j].Simplify(how), live.Simplify(how), slices.Concat(removed, added))
			want := Diff(packed[j].Simplify(how), packed[i].Simplify(how), nil, nil).Changes
			if !slices.Equal(got, want) {
				t.Fatalf("seed %d: the changes are %v, want %v", seed, got, want)
			}
		}
	}
}

func checkRows(t *testing.T, live *Live, want *Graph) {
	t.Helper()
	for u := range int32(want.Nodes()) {
		targets, weights := live.Row(u)
		first, end := want.Span(u)
		sameWeights := !want.Weighted() || slices.Equal(weights, want.Weights()[first:end])
		if !slices.Equal(targets, want.Out(u)) || !sameWeights || live.Strength(u) != want.Strength(u) {
			t.Fatalf("node %d has the row %v %v, want %v", u, targets, weights, want.Out(u))
		}
	}
}

func TestLiveGraphRefusesToRemoveWhatItLacks(t *testing.T) {
	live := NewLive(New(Kind{Weighted: true}, 2, []Edge{{0, 1, 2, 1}}))
	if _, err := live.Patch(2, []Edge{{0, 1, 3, 1}}, nil); err == nil {
		t.Error("an edge of another weight was removed")
	}
}
