package layout

import (
	"context"
	"errors"
	"math"
	"math/cmplx"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

func laidOut(t *testing.T, g *graph.Graph, threads int, seed uint64) *Layout {
	t.Helper()
	l, err := New(t.Context(), &task.Runner{Threads: threads}, g, Options{Seed: seed})
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func TestQuadtreeAgreesWithAllPairs(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	at := make([]point, 500)
	mass := make([]float64, 500)
	for v := range at {
		at[v] = scatter(rng, 10)
		mass[v] = 1 + 9*rng.Float64()
	}
	at[1], at[2] = at[0], at[0]
	var tree quadtree
	tree.build(at, mass, where(slices.Repeat([]bool{true}, len(at))))
	var wrong, total float64
	for _, p := range at {
		var want point
		for u, q := range at {
			if p != q {
				want += complex(mass[u], 0) / cmplx.Conj(p-q)
			}
		}
		got, _ := tree.repulsion(p)
		wrong += cmplx.Abs(got - want)
		total += cmplx.Abs(want)
	}
	if !(wrong < 0.02*total) {
		t.Errorf("forces are off by %v of their size", wrong/total)
	}
}

// A grid is unfolded if all its squares turn the same way.
func TestGridUnfolds(t *testing.T) {
	const side = 30
	for seed := range uint64(3) {
		at := points(laidOut(t, testgraph.Grid(side), 0, seed).Coordinates())
		clockwise := 0
		for v := range side * (side - 1) {
			if v%side < side-1 && imag((at[v+side+1]-at[v])*cmplx.Conj(at[v+side]-at[v+1])) > 0 {
				clockwise++
			}
		}
		if clockwise != 0 && clockwise != (side-1)*(side-1) {
			t.Errorf("seed %d: %d of %d squares turn clockwise", seed, clockwise, (side-1)*(side-1))
		}
	}
}

func TestOnlyTheSeedMatters(t *testing.T) {
	g := testgraph.Grid(36)
	one := laidOut(t, g, 1, 7)
	if four := laidOut(t, g, 4, 7); !slices.Equal(one.x, four.x) || !slices.Equal(one.y, four.y) {
		t.Error("the thread count changed the layout")
	}
	if slices.Equal(one.x, laidOut(t, g, 1, 8).x) {
		t.Error("the seed changed nothing")
	}
}

func TestNodesAndComponentsStayApart(t *testing.T) {
	rng := rand.New(rand.NewPCG(2, 1))
	how := graph.Simplification{}
	for trial := range testgraph.Trials(60) {
		g := testgraph.Random(rng, graph.Kind{}, 40, how)
		l := laidOut(t, g, 1, 0)
		for step := range 6 {
			at := points(l.Coordinates())
			component, _ := g.WeakComponents()
			for u := range at {
				for v := range u {
					if gap := cmplx.Abs(at[u] - at[v]); !(gap > 0.01) || (component[u] != component[v] && gap < 1) {
						t.Fatalf("trial %d, step %d: nodes %d and %d are %v apart", trial, step, u, v, gap)
					}
				}
			}
			d := testgraph.Change(rng, g, how)
			saved := new(Layout)
			testgraph.Copy(t, saved, l)
			if err := saved.Resume(t.Context(), new(task.Runner), d, Options{}); err != nil {
				t.Fatal(err)
			}
			g, l = d.Current, saved
		}
	}
}

func TestResumingMovesOnlyWhatChanged(t *testing.T) {
	const side, host, leaf = 20, 210, 400
	g := testgraph.Grid(side)
	l := laidOut(t, g, 1, 0)
	before := points(l.Coordinates())
	edges := []graph.Edge{{From: host, To: leaf}}
	for _, e := range g.All() {
		edges = append(edges, e)
	}
	d := graph.Diff(g, graph.New(graph.Kind{}, leaf+1, edges), []int32{leaf}, nil)
	if err := l.Resume(t.Context(), new(task.Runner), d, Options{}); err != nil {
		t.Fatal(err)
	}
	after := points(l.Coordinates())
	edge := cmplx.Abs(before[host] - before[host+1])
	for v, p := range before {
		if moved := cmplx.Abs(after[v] - p); (v != host && moved != 0) || moved > edge/2 {
			t.Errorf("node %d moved by %v, where an edge is %v", v, moved, edge)
		}
	}
	if gap := cmplx.Abs(after[leaf] - after[host]); !(gap > edge/10 && gap < 2*edge) {
		t.Errorf("the new leaf is %v from its neighbour, where an edge is %v", gap, edge)
	}
}

func TestCompleteFillsGaps(t *testing.T) {
	g := graph.New(graph.Kind{}, 4, []graph.Edge{{From: 0, To: 1}, {From: 1, To: 2}})
	none := math.NaN()
	at := points(Complete(g, []float64{0, none, 80, 5}, []float64{10, none, 10, none}, Options{}).Coordinates())
	if at[0] != 10i || at[2] != 80+10i || !(cmplx.Abs(at[1]-(40+10i)) <= 10) || !(imag(at[3]) < 0) {
		t.Errorf("got %v", at)
	}
}

func TestCancelling(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	r := &task.Runner{Progress: func(float64) { cancel() }}
	_, err := New(ctx, r, testgraph.Grid(30), Options{})
	if !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

// One of 40 edges goes and comes back in turn. The ninth change is the first that passes a fifth of them.
func TestSmallChangesAddUpUntilEverythingSettles(t *testing.T) {
	const farCorner = 24
	g := testgraph.Grid(5)
	less, err := g.Patch([]graph.Edge{{From: 0, To: 1}}, nil)
	if err != nil {
		t.Fatal(err)
	}
	l := laidOut(t, g, 1, 0)
	for change := 1; change <= 10; change++ {
		before := points(l.Coordinates())[farCorner]
		d := graph.Diff(g, less, nil, nil)
		if change%2 == 0 {
			d = graph.Diff(less, g, nil, nil)
		}
		if err := l.Resume(t.Context(), new(task.Runner), d, Options{}); err != nil {
			t.Fatal(err)
		}
		moved := points(l.Coordinates())[farCorner] != before
		if moved != (change == 9) {
			t.Errorf("change %d: the far corner moved is %v", change, moved)
		}
	}
}
