package spectral

import (
	"errors"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// arriving returns A'x, from the list of edges.
func arriving(g *graph.Graph, x []float64) []float64 {
	y := make([]float64, len(x))
	for _, e := range g.All() {
		y[e.To] += e.Weight * x[e.From]
		if !g.Directed() && e.From != e.To {
			y[e.From] += e.Weight * x[e.To]
		}
	}
	return y
}

// slowRadius takes the 2^k-th root of the size of A^(2^k), by Gelfand's formula.
func slowRadius(g *graph.Graph) float64 {
	n := g.Nodes()
	m := make([][]float64, n)
	for v := range m {
		m[v] = make([]float64, n)
		m[v][v] = 1
		m[v] = arriving(g, m[v])
	}
	logRadius := 0.0
	for k := range 50 {
		size := 0.0
		for _, row := range m {
			size = max(size, slices.Max(row))
		}
		if size == 0 {
			return 0
		}
		logRadius += math.Log(size) / math.Exp2(float64(k))
		square := make([][]float64, n)
		for i := range square {
			square[i] = make([]float64, n)
			for j := range n {
				for l := range n {
					square[i][j] += m[i][l] / size * m[l][j] / size
				}
			}
		}
		m = square
	}
	return math.Exp(logRadius)
}

func scaled(x []float64, factor float64) []float64 {
	y := slices.Clone(x)
	for i := range y {
		y[i] *= factor
	}
	return y
}

func TestEigenvectorMeetsItsDefinitionAndResumes(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range testgraph.Trials(150) {
			g := testgraph.Random(rng, kind, 14, summed)
			opts := EigenvectorOptions{HITS: i%3 == 0, Tolerance: 1e-9}
			e, err := NewEigenvector(t.Context(), new(task.Runner), g, opts)
			for range 4 {
				matrix := g
				if opts.HITS {
					matrix = hubsToAuthorities(g)
				}
				radius := slowRadius(matrix)
				if radius == 0 && errors.Is(err, ErrNoCycle) {
					break
				}
				if err != nil || math.Abs(e.Radius()-radius) > 1e-9*radius || slices.Min(e.Scores()) < 0 {
					t.Fatalf("radius %v, want %v; %v", e.Radius(), radius, err)
				}
				testgraph.Agree(t, arriving(matrix, e.Scores()), scaled(e.Scores(), radius), 1e-9)
				fresh, _ := NewEigenvector(t.Context(), new(task.Runner), g, opts)
				testgraph.Agree(t, e.Scores(), fresh.Scores(), 1e-9)

				d := testgraph.Change(rng, g, summed)
				g = d.Current
				err = e.Resume(t.Context(), new(task.Runner), d, opts)
			}
		}
	})
}

func TestEigenvectorOfALongPath(t *testing.T) {
	if testing.Short() {
		t.Skip("takes minutes under the race detector")
	}
	const n = 3000 // The power method would need millions of steps.
	var edges []graph.Edge
	want := make([]float64, n)
	for v := range int32(n) {
		want[v] = math.Sqrt(2.0/(n+1)) * math.Sin(float64(v+1)*math.Pi/(n+1))
		if v > 0 {
			edges = append(edges, graph.Edge{From: v - 1, To: v})
		}
	}
	bothWays := slices.Clone(edges)
	for _, e := range edges {
		bothWays = append(bothWays, graph.Edge{From: e.To, To: e.From})
	}
	undirected := graph.New(graph.Kind{}, n, edges)
	directed := graph.New(graph.Kind{Directed: true}, n, bothWays)
	for _, g := range []*graph.Graph{undirected, directed} {
		e, err := NewEigenvector(t.Context(), new(task.Runner), g, EigenvectorOptions{Tolerance: 1e-9})
		if err != nil {
			t.Fatal(err)
		}
		testgraph.Agree(t, e.Scores(), want, 1e-8)
	}
}

// Two cliques at the ends of a long path are one component, yet the vector is all but zero at the weaker.
func TestWarmStartNoticesADistantRival(t *testing.T) {
	for _, kind := range []graph.Kind{{Weighted: true}, {Weighted: true, Directed: true}} {
		build := func(near float64) *graph.Graph {
			var edges []graph.Edge
			for u := range int32(60) {
				for v := range int32(60) {
					switch {
					case u != v && max(u, v) < 5:
						edges = append(edges, graph.Edge{From: u, To: v, Weight: near})
					case u != v && min(u, v) >= 55:
						edges = append(edges, graph.Edge{From: u, To: v, Weight: 5})
					case u == v+1:
						edges = append(edges, graph.Edge{From: u, To: v, Weight: 1})
						edges = append(edges, graph.Edge{From: v, To: u, Weight: 0.5})
					}
				}
			}
			return graph.New(kind, 60, edges).Simplify(summed)
		}
		old := build(6)
		opts := EigenvectorOptions{Tolerance: 1e-9}
		e, err := NewEigenvector(t.Context(), new(task.Runner), old, opts)
		if err == nil {
			err = e.Resume(t.Context(), new(task.Runner), graph.Diff(old, build(4), nil, nil), opts)
		}
		if err != nil || e.Scores()[59] < 0.4 {
			t.Errorf("the far clique has %v; %v", e.Scores()[59], err)
		}
	}
}

func TestKatzSumsWalksAndResumes(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for i := range testgraph.Trials(80) {
			g := testgraph.Random(rng, kind, 14, summed)
			opts := KatzOptions{Alpha: []float64{0, 0.05, 0.3}[i%3], Tolerance: 1e-9}
			k, err := NewKatz(t.Context(), new(task.Runner), g, opts)
			for range 4 {
				alpha := opts.Alpha
				radius := slowRadius(g)
				if alpha == 0 {
					alpha = DefaultAlpha(radius)
				}
				diverges := alpha*radius > 1-1e-10
				if diverges != (err != nil) {
					t.Fatalf("alpha %v and radius %v gave %v", alpha, radius, err)
				} else if diverges {
					break
				}
				walks := slices.Repeat([]float64{1}, g.Nodes())
				want := make([]float64, g.Nodes())
				for ; slices.Max(walks) > 1e-15; walks = scaled(arriving(g, walks), alpha) {
					for v := range want {
						want[v] += walks[v]
					}
				}
				testgraph.Agree(t, k.Scores(), want, 1e-9)

				d := testgraph.Change(rng, g, summed)
				saved := k
				k = new(Katz)
				g = d.Current
				testgraph.Copy(t, k, saved)
				err = k.Resume(t.Context(), new(task.Runner), d, opts)
			}
		}
	})
}
