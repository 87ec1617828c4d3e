package community

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

var strengths = graph.Simplification{SumWeights: true}

// modularityByPairs sums A(u,v) - resolution*k(u)*k(v)/2m over the pairs in a community.
func modularityByPairs(g *graph.Graph, ids []int64, resolution float64) (q float64) {
	strength := make([]float64, g.Nodes())
	whole := 0.0
	for _, e := range g.All() {
		strength[e.From] += e.Weight
		strength[e.To] += e.Weight
		whole += 2 * e.Weight
		if ids[e.From] == ids[e.To] {
			q += 2 * e.Weight
		}
	}
	if whole == 0 {
		return 0
	}
	for u := range ids {
		for v := range ids {
			if ids[u] == ids[v] {
				q -= resolution * strength[u] / whole * strength[v]
			}
		}
	}
	return q / whole
}

// checkPartition holds p to its invariants.
func checkPartition(t *testing.T, g *graph.Graph, p *Partition, opts Options) {
	t.Helper()
	ids, count := p.Communities()
	var inside []graph.Edge
	for _, e := range g.All() {
		if ids[e.From] == ids[e.To] {
			inside = append(inside, e)
		}
	}
	_, pieces := graph.New(graph.Kind{}, g.Nodes(), inside).WeakComponents()
	if distinct := len(slices.Compact(slices.Sorted(slices.Values(ids)))); pieces != count || distinct != count {
		t.Fatalf("%+v: %d communities have %d ids and %d connected pieces", opts, count, distinct, pieces)
	}
	if got, want := p.Modularity(opts), modularityByPairs(g, ids, opts.resolution()); !(math.Abs(got-want) < 1e-9) {
		t.Fatalf("%+v: modularity is %v, want %v", opts, got, want)
	}
}

func mustFind(t *testing.T, g *graph.Graph, opts Options) *Partition {
	t.Helper()
	p, err := New(t.Context(), new(task.Runner), g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestPartitionKeepsItsInvariants(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for round := range 300 {
		opts := Options{Method: Method(round % 3), Resolution: []float64{1, 0.3, 4}[rng.IntN(3)], Seed: uint64(round)}
		g := testgraph.Random(rng, graph.Kind{Weighted: round%2 == 0}, []int{8, 60, 400}[rng.IntN(3)], strengths)
		switch round % 10 {
		case 0:
			g = g.Reweigh(func(float64) float64 { return 0 })
		case 2:
			g = g.Reweigh(func(w float64) float64 { return math.Pow(w, 60) })
		}
		p := mustFind(t, g, opts)
		checkPartition(t, g, p, opts)
		for range 8 {
			d := testgraph.Change(rng, g, strengths)
			saved := new(Partition)
			testgraph.Copy(t, saved, p)
			g, p = d.Current, saved
			if round%4 == 1 {
				p.churn = math.Inf(-1) // Repairs alone must keep the invariants too.
			}
			alive := slices.Clone(p.id)
			next := p.nextID
			if _, err := p.Resume(t.Context(), new(task.Runner), d, opts); err != nil {
				t.Fatal(err)
			}
			checkPartition(t, g, p, opts)
			for _, id := range p.id {
				if id != noID && id < next && !slices.Contains(alive, id) {
					t.Fatalf("the id %d was given out again", id)
				}
			}
		}
	}
}

func TestLabelsSettleWithTheMajority(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	for range 50 {
		g := testgraph.Random(rng, graph.Kind{}, 60, graph.Simplification{DropLoops: true})
		ids, _ := mustFind(t, g, Options{Method: LabelPropagation}).Communities()
		for v := range int32(g.Nodes()) {
			votes := map[int64]int{}
			for _, u := range g.Out(v) {
				votes[ids[u]]++
			}
			for id, count := range votes {
				if count > votes[ids[v]] {
					t.Fatalf("node %d has more neighbours in %d than in its own %d", v, id, ids[v])
				}
			}
		}
	}
}

// cliques returns separate ones, with node v in clique(v).
func cliques(n int32, clique func(v int32) int32) *graph.Graph {
	var edges []graph.Edge
	for u := range n {
		for v := range u {
			if clique(u) == clique(v) {
				edges = append(edges, graph.Edge{From: u, To: v})
			}
		}
	}
	return graph.New(graph.Kind{}, int(n), edges)
}

func TestASmallCommunityJoinsAnotherAsAWhole(t *testing.T) {
	// Two triangles beside large cliques. One edge between them moves no node, but makes it pay to merge.
	g := cliques(700, func(v int32) int32 { return min(v/3, 2+v/100) })
	p := mustFind(t, g, Options{})
	joined, err := g.Patch(nil, []graph.Edge{{From: 0, To: 3}})
	if err != nil {
		t.Fatal(err)
	}
	r := new(task.Runner)
	_, err = p.Resume(t.Context(), r, graph.Diff(g, joined, nil, nil), Options{})
	if ids, _ := p.Communities(); err != nil || ids[1] != ids[4] || r.Work() > 100 {
		t.Errorf("communities %v after %d edge visits, %v", ids[:6], r.Work(), err)
	}
	checkPartition(t, joined, p, Options{})
}

func TestARecomputedPartitionKeepsItsIDs(t *testing.T) {
	// No move of Louvain's divides a clique that has become two, joined by an edge.
	g := cliques(30, func(v int32) int32 { return v / 20 })
	opts := Options{Method: Louvain}
	p := mustFind(t, g, opts)
	three := cliques(30, func(v int32) int32 { return v/20 + min(v/8, 1) })
	divided, err := three.Patch(nil, []graph.Edge{{From: 0, To: 8}})
	if err != nil {
		t.Fatal(err)
	}
	recomputed, err := p.Resume(t.Context(), new(task.Runner), graph.Diff(g, divided, nil, nil), opts)
	ids, _ := p.Communities()
	got := []int64{ids[0], ids[8], ids[20]}
	if err != nil || !recomputed || !slices.Equal(got, []int64{2, 0, 1}) {
		const want = "the larger part should keep 0, and the other clique 1"
		t.Errorf("ids %v, recomputed %v, %v; %s", got, recomputed, err, want)
	}
}

func TestComponentsResume(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 1))
	for range 300 {
		g := testgraph.Random(rng, graph.Kind{}, 40, strengths)
		c, err := NewComponents(new(task.Runner), g)
		for range 10 {
			d := testgraph.Change(rng, g, strengths)
			c.Resume(new(task.Runner), d)
			g = d.Current
			if want, _ := g.WeakComponents(); err != nil || !slices.Equal(c.Groups(), want) {
				t.Fatalf("got %v, %v; want %v", c.Groups(), err, want)
			}
		}
	}
}

func TestSynchronousLabelsSkipRepeatedRounds(t *testing.T) {
	pair := graph.New(graph.Kind{}, 2, []graph.Edge{{From: 0, To: 1}})
	for _, rounds := range []int{0, 1, 2, 3, 4, 1 << 30, 1<<30 + 1} {
		labels, err := SynchronousLabels(t.Context(), new(task.Runner), pair, rounds)
		if err != nil || int(labels[0]) != rounds%2 {
			t.Errorf("%d rounds: %v, %v", rounds, labels, err)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	g, r := testgraph.Grid(5), new(task.Runner)
	_, leiden := New(ctx, r, g, Options{})
	_, cutting := GirvanNewman(ctx, r, g, GirvanNewmanOptions{})
	_, labels := SynchronousLabels(ctx, r, g, 3)
	for _, err := range []error{leiden, cutting, labels} {
		if !errors.Is(err, context.Canceled) {
			t.Errorf("got %v", err)
		}
	}
}

func TestGirvanNewmanRefusesHoursOfWork(t *testing.T) {
	_, err := GirvanNewman(t.Context(), new(task.Runner), testgraph.Grid(200), GirvanNewmanOptions{MaxHours: 1})
	if _, refused := errors.AsType[*TooSlowError](err); !refused {
		t.Errorf("got %v", err)
	}
}
