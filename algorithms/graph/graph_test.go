package graph_test

import (
	"cmp"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
)

// arcs lists a graph's arcs in stored order.
func arcs(g *graph.Graph) []graph.Edge {
	list := []graph.Edge{}
	for u := range int32(g.Nodes()) {
		first, _ := g.Span(u)
		for i, v := range g.Out(u) {
			list = append(list, graph.Edge{From: u, To: v, Weight: g.Weight(first + int32(i))})
		}
	}
	return list
}

// wantArcs says what the arcs should be, by sorting.
func wantArcs(kind graph.Kind, edges []graph.Edge, reversed bool) []graph.Edge {
	list := []graph.Edge{}
	for _, e := range edges {
		if !kind.Weighted {
			e.Weight = 1
		}
		back := graph.Edge{From: e.To, To: e.From, Weight: e.Weight}
		if reversed {
			e, back = back, e
		}
		list = append(list, e)
		if !kind.Directed && e.From != e.To {
			list = append(list, back)
		}
	}
	slices.SortFunc(list, func(a, b graph.Edge) int {
		return cmp.Or(cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To), cmp.Compare(a.Weight, b.Weight))
	})
	return list
}

func check(t *testing.T, g *graph.Graph, edges []graph.Edge) {
	t.Helper()
	if got, want := arcs(g), wantArcs(g.Kind(), edges, false); !reflect.DeepEqual(got, want) {
		t.Fatalf("arcs are %v, want %v", got, want)
	}
	if got, want := arcs(g.Reverse()), wantArcs(g.Kind(), edges, true); !reflect.DeepEqual(got, want) {
		t.Fatalf("reversed arcs are %v, want %v", got, want)
	}
	pairs := map[[2]int32]bool{}
	for _, e := range edges {
		if !g.Directed() && e.From > e.To {
			e.From, e.To = e.To, e.From
		}
		pairs[[2]int32{e.From, e.To}] = true
	}
	merged := g.Simplify(graph.Simplification{})
	got := [3]int{g.Edges(), g.DistinctEdges(), merged.Edges()}
	want := [3]int{len(edges), len(pairs), len(pairs)}
	if got != want {
		t.Fatalf("all, distinct and merged edges are %v, want %v", got, want)
	}
}

func TestPatchEqualsBuildingAgain(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 200 {
			n := 1 + rng.IntN(8)
			edges := testgraph.Edges(rng, n, rng.IntN(20))
			added := testgraph.Edges(rng, n, rng.IntN(4))
			g := graph.New(kind, n, edges)
			check(t, g, edges)
			cut := rng.IntN(len(edges) + 1)
			patched, err := g.Patch(edges[:cut], added)
			if err != nil {
				t.Fatal(err)
			}
			check(t, patched, slices.Concat(edges[cut:], added))
			check(t, g, edges)
		}
	})
}

func TestPatchRefusesAMissingEdge(t *testing.T) {
	g := graph.New(graph.Kind{Weighted: true}, 2, []graph.Edge{{From: 0, To: 1, Weight: 2}})
	if _, err := g.Patch([]graph.Edge{{From: 0, To: 1, Weight: 3}}, nil); err == nil {
		t.Error("removed an edge of another weight")
	}
}

func TestSimplifyMergesWeights(t *testing.T) {
	g := graph.New(graph.Kind{Directed: true, Weighted: true}, 2,
		[]graph.Edge{{To: 1, Weight: 5}, {To: 1, Weight: 2}, {From: 1, To: 1, Weight: 9}})
	check(t, g.Simplify(graph.Simplification{DropLoops: true}), []graph.Edge{{To: 1, Weight: 2}})
	summed := g.Simplify(graph.Simplification{SumWeights: true})
	check(t, summed, []graph.Edge{{To: 1, Weight: 7}, {From: 1, To: 1, Weight: 9}})
}

func TestDiffListsWhatTurnsBeforeIntoAfter(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 200 {
			how := graph.Simplification{}
			d := testgraph.Change(rng, testgraph.Random(rng, kind, 10, how), how)
			var removed, added []graph.Edge
			for _, c := range d.Changes {
				if c.Had {
					removed = append(removed, graph.Edge{From: c.From, To: c.To, Weight: c.Before})
				}
				if c.Has {
					added = append(added, graph.Edge{From: c.From, To: c.To, Weight: c.After})
				}
				if c.Had == c.Has && c.Before == c.After {
					t.Fatalf("%+v changes nothing", c)
				}
			}
			patched, err := d.Before.Patch(removed, added)
			if err != nil || !reflect.DeepEqual(arcs(patched), arcs(d.After)) {
				t.Fatalf("changes %v do not lead to the new graph: %v", d.Changes, err)
			}
		}
	})
}

func TestComponentsMatchReachability(t *testing.T) {
	rng := rand.New(rand.NewPCG(5, 6))
	for range 200 {
		n := 1 + rng.IntN(12)
		edges := testgraph.Edges(rng, n, rng.IntN(2*n))
		g := graph.New(graph.Kind{Directed: true}, n, edges)
		reach := closure(g)
		joined := closure(graph.New(graph.Kind{}, n, edges))
		strong, _ := g.StrongComponents()
		weak, _ := g.WeakComponents()
		for u := range n {
			for v := range n {
				if (strong[u] == strong[v]) != (reach[u][v] && reach[v][u]) || (reach[u][v] && strong[u] < strong[v]) {
					t.Fatalf("strong components %v of %v", strong, edges)
				}
				if (weak[u] == weak[v]) != joined[u][v] {
					t.Fatalf("weak components %v of %v", weak, edges)
				}
			}
		}
	}
}

func closure(g *graph.Graph) (reach [12][12]bool) {
	for _, e := range arcs(g) {
		reach[e.From][e.To] = true
	}
	for k := range reach {
		reach[k][k] = true
		for u := range reach {
			for v := range reach {
				reach[u][v] = reach[u][v] || (reach[u][k] && reach[k][v])
			}
		}
	}
	return reach
}

func TestDiffSeesAChangeOfCostAlone(t *testing.T) {
	kind := graph.Kind{Directed: true, Costed: true}
	cheap := graph.New(kind, 3, []graph.Edge{{From: 0, To: 1, Cost: 1}, {From: 1, To: 2, Cost: 1}})
	dear := graph.New(kind, 3, []graph.Edge{{From: 0, To: 1, Cost: 1}, {From: 1, To: 2, Cost: 2}})
	got := graph.Diff(cheap, dear, nil, nil).Changes
	want := []graph.Change{{From: 1, To: 2, Had: true, Has: true, Before: 1, After: 1}}
	if !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func TestCarryArcsFollowsEachArcByItsEnds(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range 100 {
			g := testgraph.Random(rng, kind, 12, graph.Simplification{})
			d := testgraph.Change(rng, g, graph.Simplification{})
			wide := d.OldToWide()
			current := d.WideToCurrent()

			var old []int
			want := make([]int, d.Current.Arcs())
			for u := range int32(g.Nodes()) {
				for _, v := range g.Out(u) {
					old = append(old, len(old)+1)
					from, to := current[wide[u]], current[wide[v]]
					if from < 0 || to < 0 {
						continue
					}
					if arc, ok := d.Current.Find(from, to); ok {
						want[arc] = len(old)
					}
				}
			}
			if got := graph.CarryArcs(d, old); !slices.Equal(got, want) {
				t.Fatalf("got %v, want %v", got, want)
			}
		}
	})
}
