package paths

import (
	"context"
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

var (
	loopless       = graph.Simplification{DropLoops: true}
	allBetweenness = []BetweennessOptions{{}, {Endpoints: true}, {Edges: true}}
)

func mustBetweenness(t *testing.T, g *graph.Graph, opts BetweennessOptions) *Betweenness {
	t.Helper()
	b, err := NewBetweenness(t.Context(), new(task.Runner), g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return b
}

func eachInstructionSet(t *testing.T, test func(t *testing.T)) {
	for _, set := range simd.Available() {
		t.Run(set.String(), func(t *testing.T) {
			t.Setenv("PERRON_SIMD", set.String())
			test(t)
		})
	}
}

func TestBetweennessMatchesDefinition(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range testgraph.Trials(25) {
			g := testgraph.Random(rng, kind, 75, loopless)
			for _, opts := range allBetweenness {
				want := newOracle(g).betweenness(opts)
				for _, set := range simd.Available() {
					t.Setenv("PERRON_SIMD", set.String())
					testgraph.Agree(t, mustBetweenness(t, g, opts).Scores(), want, 1e-12)
				}
			}
		}
	})
}

func TestInstructionSetsAgreeOnLongRows(t *testing.T) {
	g := graph.New(graph.Kind{}, 200, testgraph.Edges(rand.New(rand.NewPCG(1, 2)), 200, 4000)).Simplify(loopless)
	want := newOracle(g).betweenness(BetweennessOptions{})
	eachInstructionSet(t, func(t *testing.T) {
		testgraph.Agree(t, mustBetweenness(t, g, BetweennessOptions{}).Scores(), want, 1e-12)
	})
}

func TestBetweennessResumes(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range 90 {
			g := testgraph.Random(rng, kind, 20, loopless)
			opts := allBetweenness[i%3]
			b := mustBetweenness(t, g, opts)
			for range 5 {
				d := testgraph.Change(rng, g, loopless)
				saved := b
				b = new(Betweenness)
				g = d.Current
				testgraph.Copy(t, b, saved)
				if err := b.Resume(t.Context(), new(task.Runner), d); err != nil {
					t.Fatal(err)
				}
				want := newOracle(g).betweenness(opts)
				testgraph.Agree(t, b.Scores(), want, 1e-12)
				for v, x := range want {
					if x == 0 && b.Scores()[v] != 0 {
						t.Fatalf("a true zero became %v", b.Scores()[v])
					}
				}
			}
		}
	})
}

func TestLargeChangeDeclinesToResume(t *testing.T) {
	rng := rand.New(rand.NewPCG(3, 4))
	edges := testgraph.Edges(rng, 300, 1200)
	old := graph.New(graph.Kind{}, 300, edges[:900]).Simplify(loopless)
	current := graph.New(graph.Kind{}, 300, edges).Simplify(loopless)
	b := mustBetweenness(t, old, BetweennessOptions{})
	err := b.Resume(t.Context(), new(task.Runner), graph.Diff(old, current, nil, nil))
	if !declined(err) || !strings.Contains(err.Error(), "epsilon") {
		t.Fatalf("got %v, want a restart that points to epsilon", err)
	}
}

func TestPathCountsPast64Bits(t *testing.T) {
	eachInstructionSet(t, func(t *testing.T) {
		scores := mustBetweenness(t, testgraph.Grid(35), BetweennessOptions{}).Scores()
		sum := 0.0
		for _, x := range scores {
			sum += x
		}
		if centre := scores[len(scores)/2]; math.Abs(centre-30469.592166) > 1e-6 || math.Abs(sum-16743300) > 1e-4 {
			t.Errorf("centre %v, sum %v", centre, sum)
		}
	})
}

// diamonds joins its first node to its last by 2^k shortest paths.
func diamonds(kind graph.Kind, k int32) *graph.Graph {
	var edges []graph.Edge
	for i := int32(0); i < 3*k; i += 3 {
		for _, e := range [][2]int32{{0, 1}, {0, 2}, {1, 3}, {2, 3}} {
			edges = append(edges, graph.Edge{From: i + e[0], To: i + e[1], Weight: 1})
		}
	}
	return graph.New(kind, int(3*k+1), edges)
}

func TestPathCountsPastFloat64(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of nodes")
	}
	eachInstructionSet(t, func(t *testing.T) {
		for _, kind := range []graph.Kind{{Directed: true}, {Directed: true, Weighted: true}} {
			const k = 1100
			got := mustBetweenness(t, diamonds(kind, k), BetweennessOptions{}).Scores()[3]
			if math.Abs(got-9*(k-1)) > 1e-6 {
				t.Errorf("the first joint scores %v, want %v", got, 9*(k-1))
			}
			_, err := NewBetweenness(t.Context(), new(task.Runner), diamonds(kind, 2000), BetweennessOptions{})
			if !errors.Is(err, errTooManyPaths) {
				t.Errorf("2^2000 paths gave %v", err)
			}
		}
	})
}

func TestThreadsDoNotChangeABit(t *testing.T) {
	g := testgraph.Grid(20)
	var want []float64
	for _, threads := range []int{1, 2, 7} {
		b, err := NewBetweenness(t.Context(), &task.Runner{Threads: threads}, g, BetweennessOptions{})
		if err != nil {
			t.Fatal(err)
		}
		if want == nil {
			want = b.Scores()
		} else if !slices.Equal(b.Scores(), want) {
			t.Errorf("%d threads differ from one", threads)
		}
	}
}

func TestCancellation(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r := &task.Runner{Progress: func(float64) { cancel() }}
	if _, err := NewBetweenness(ctx, r, testgraph.Grid(30), BetweennessOptions{}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestJobsSurviveEncoding(t *testing.T) {
	g := testgraph.Grid(23) // More than one pass of the closeness search.
	everyone := slices.Repeat([]bool{true}, g.Nodes())
	for _, job := range []task.Portable{
		&brandesJob{g: g, weights: pairsFrom(g, everyone), sources: members(everyone), what: credit{arcs: true}},
		&distanceJob{g: g, sources: members(everyone), opts: ClosenessOptions{Exponential, 3}, bySource: true},
		&shiftJob{
			graphs:   dualGraph{common: g, lost: []int32{0, 99, 99, 0}, gained: []int32{5, 300, 300, 5}},
			sources:  members(everyone),
			opts:     ClosenessOptions{Term: Reciprocal},
			bySource: true,
		},
		&loadJob{reverse: g},
		&indicatorJob{g: g, sources: members(everyone)[:70], arcs: true},
	} {
		testgraph.Travels(t, job)
	}
}

func TestLoadMatchesDefinition(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 40 {
			g := testgraph.Random(rng, kind, 25, loopless)
			got, err := Load(t.Context(), new(task.Runner), g)
			if err != nil {
				t.Fatal(err)
			}
			testgraph.Agree(t, got, newOracle(g).load(), 1e-12)
		}
	})
}
