package protocol

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/spectral"
	"github.com/perron-graph/perron/algorithms/task"
)

var simple = graph.Simplification{DropLoops: true}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func TestDistanceVectorAgreesWithBrandes(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		r := new(task.Runner)
		for i := range 60 {
			g := testgraph.Random(rng, kind, 25, simple)
			if kind.Weighted {
				g = g.Reweigh(func(w float64) float64 { return math.Round(10 * w) })
			}
			p := must(NewDistanceVector(t.Context(), r, g, DistanceVectorOptions{Printed: i%2 == 0}))
			betweenness := must(paths.NewBetweenness(t.Context(), r, g, paths.BetweennessOptions{})).Scores()
			load := must(paths.Load(t.Context(), r, g))
			for v := range load {
				if !kind.Directed {
					betweenness[v], load[v] = 2*betweenness[v], 2*load[v]
				}
			}
			testgraph.Agree(t, p.Betweenness(), betweenness, 1e-12)
			testgraph.Agree(t, p.Load(), load, 1e-12)
		}
	})
}

func TestRepairedTablesEqualARestartsBitForBit(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		r := new(task.Runner)
		for range 60 {
			g := testgraph.Random(rng, kind, 25, simple)
			p := must(NewDistanceVector(t.Context(), r, g, DistanceVectorOptions{}))
			levels := must(NewLevels(t.Context(), r, g))
			for range 6 {
				d := testgraph.Change(rng, g, simple)
				g = d.Current
				if err := p.Resume(t.Context(), r, d, DistanceVectorOptions{}); err != nil {
					t.Fatal(err)
				}
				for i, want := range must(NewDistanceVector(t.Context(), r, g, DistanceVectorOptions{})).tables {
					testgraph.Agree(t, finite(p.tables[i]), finite(want), 0)
				}
				if err := levels.Resume(t.Context(), r, d); err != nil {
					t.Fatal(err)
				}
				want := must(NewLevels(t.Context(), r, g))
				if !slices.Equal(levels.depths, want.depths) || !slices.Equal(levels.sizes, want.sizes) {
					t.Fatalf("levels are %v, want %v", levels.unpack(), want.unpack())
				}
			}
		}
	})
}

func finite(values []float64) []float64 {
	values = slices.Clone(values)
	for i, x := range values {
		values[i] = min(x, math.MaxFloat64)
	}
	return values
}

func TestVectorJobTravels(t *testing.T) {
	testgraph.Travels(t, &vectorJob{g: testgraph.Grid(5), printed: true, limit: 6, traced: 6})
}

func TestTablesComeBackFromACluster(t *testing.T) {
	g, cluster := testgraph.Grid(5), new(testgraph.Cluster)
	want := must(NewDistanceVector(t.Context(), new(task.Runner), g, DistanceVectorOptions{}))
	got := must(NewDistanceVector(t.Context(), &task.Runner{Cluster: cluster}, g, DistanceVectorOptions{}))
	for i := range want.tables {
		if cluster.Parcels == 0 || len(got.tables[i]) != 25*25 || !slices.Equal(got.tables[i], want.tables[i]) {
			t.Errorf("table %d differs after %d parcels", i, cluster.Parcels)
		}
	}
}

func TestPageRankMeetsItsBound(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		r := new(task.Runner)
		for i := range 30 {
			g := testgraph.Random(rng, kind, 12, simple)
			opts := PageRankOptions{Method: Method(i % 3), Damping: 0.85, Tolerance: 1e-6, MaxSteps: 1e7, Omega: 0.15}
			p := must(NewPageRank(t.Context(), r, g, opts))
			precise := spectral.PageRankOptions{Damping: 0.85, Tolerance: 1e-12}
			want := must(spectral.NewPageRank(t.Context(), r, g, precise)).Scores()
			wrong := 0.0
			for v, score := range p.Scores() {
				wrong += math.Abs(score - want[v])
			}
			if !p.Cost().Converged || !(wrong <= p.ErrorBound()+1e-12) || p.ErrorBound() > 1e-6 {
				t.Fatalf("method %d: the error is %v and its bound %v, after %+v", i%3, wrong, p.ErrorBound(), p.Cost())
			}
		}
	})
}

func TestPageRankResumesFromItsEstimates(t *testing.T) {
	const old = 400
	r := new(task.Runner)
	g := testgraph.Grid(20)
	edges := []graph.Edge{{From: 0, To: old}}
	for _, e := range g.All() {
		edges = append(edges, e)
	}
	grown := graph.New(graph.Kind{}, old+1, edges)
	opts := PageRankOptions{Damping: 0.85, Tolerance: 1e-3, MaxSteps: 1e7}

	p := new(PageRank)
	testgraph.Copy(t, p, must(NewPageRank(t.Context(), r, g, opts)))
	if err := p.Resume(t.Context(), r, graph.Diff(g, grown, []int32{old}, nil), opts); err != nil {
		t.Fatal(err)
	}
	precise := spectral.PageRankOptions{Damping: 0.85, Tolerance: 1e-12}
	wrong := 0.0
	for v, want := range must(spectral.NewPageRank(t.Context(), r, grown, precise)).Scores() {
		wrong += math.Abs(p.Scores()[v] - want)
	}
	fresh := must(NewPageRank(t.Context(), r, grown, opts))
	if !(wrong <= opts.Tolerance) || p.Cost().Rounds > fresh.Cost().Rounds/2 {
		t.Errorf("the error is %v after %+v, and a fresh run takes %+v", wrong, p.Cost(), fresh.Cost())
	}
}
