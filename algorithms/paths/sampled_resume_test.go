package paths

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

func mustSample(t *testing.T, g *graph.Graph, opts SamplingOptions) (_ *SampledBetweenness, work int64) {
	t.Helper()
	r := new(task.Runner)
	s, err := NewSampledBetweenness(t.Context(), r, g, opts)
	if err != nil {
		t.Fatal(err)
	}
	return s, r.Work()
}

func declined(err error) bool {
	_, ok := errors.AsType[*state.RestartError](err)
	return ok
}

// smallWorld has hubs, leaves, and a few nodes outside its largest component.
func smallWorld(rng *rand.Rand, kind graph.Kind, n, m int) *graph.Graph {
	edges := testgraph.Edges(rng, n, m)
	for i := range edges {
		edges[i].To = int32(float64(n) * math.Pow(rng.Float64(), 2))
	}
	return graph.New(kind, n, edges).Simplify(loopless)
}

// batchOf removes some edges, adds some and gives some another weight.
func batchOf(rng *rand.Rand, g *graph.Graph, removed, added, reweighed int) *graph.Delta {
	var edges []graph.Edge
	for _, e := range g.All() {
		edges = append(edges, e)
	}
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	edges = edges[min(removed, len(edges)):]
	for i := range min(reweighed, len(edges)) {
		edges[i].Weight = float64(1+rng.IntN(4)) / 10
	}
	edges = append(edges, testgraph.Edges(rng, g.Nodes(), added)...)
	return graph.Diff(g, graph.New(g.Kind(), g.Nodes(), edges).Simplify(loopless), nil, nil)
}

func undone(d *graph.Delta) *graph.Delta { return graph.Diff(d.After, d.Before, nil, nil) }

// checkUniform fails unless each sample is a shortest path, and Pearson's statistic
// over all shortest paths of all pairs is within five standard deviations of its mean.
func checkUniform(t *testing.T, s *SampledBetweenness, g *graph.Graph) {
	t.Helper()
	o := newOracle(g)
	seen := map[[2]int32]map[uint64]float64{}
	for i := range s.Samples() {
		source, target := s.pair(i)
		var nodes uint64
		length := 0.0
		for from, to := range hops(s.path(i), source) {
			arc, ok := g.Find(from, to)
			if !ok {
				t.Fatalf("the path %v from %d to %d has an edge that the graph lacks", s.path(i), source, target)
			}
			length += o.tenths(arc)
			nodes |= 1<<from | 1<<to
		}
		if nodes == 0 {
			length = math.Inf(1)
		}
		if length != o.dist[source][target] {
			t.Fatalf("%v from %d to %d is %v long, want %v", s.path(i), source, target, length, o.dist[source][target])
		}
		pair := [2]int32{source, target}
		if seen[pair] == nil {
			seen[pair] = map[uint64]float64{}
		}
		seen[pair][nodes]++
	}

	var statistic, freedom float64
	pairs := float64(g.Nodes() * (g.Nodes() - 1))
	for source := range int32(g.Nodes()) {
		for target := range int32(g.Nodes()) {
			if source == target {
				continue
			}
			counts := seen[[2]int32{source, target}]
			routes := max(1, o.count[source][target])
			expected := float64(s.Samples()) / pairs / routes
			for _, count := range counts {
				statistic += (count - expected) * (count - expected) / expected
			}
			statistic += (routes - float64(len(counts))) * expected
			freedom += routes
		}
	}
	if statistic > freedom+5*math.Sqrt(2*freedom) {
		t.Fatalf("chi-squared is %.0f on %.0f degrees of freedom", statistic, freedom)
	}
}

func TestRedrawnPathsStayUniform(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for trial := range testgraph.Trials(3) {
			opts := SamplingOptions{Epsilon: 0.012, Delta: 0.1, Seed: uint64(trial)}
			g := graph.New(kind, 12, testgraph.Edges(rng, 12, 30)).Simplify(loopless)
			s, _ := mustSample(t, g, opts)
			for step := range 8 {
				d := testgraph.Change(rng, g, loopless)
				if step < 4 { // Removals, insertions, new weights, and then all three.
					mix := [][3]int{{3, 0, 0}, {0, 3, 0}, {0, 0, 6}, {2, 2, 4}}[step]
					d = batchOf(rng, g, mix[0], mix[1], mix[2])
					d.Insist = true
				}
				if err := s.Resume(t.Context(), new(task.Runner), d, opts); err != nil {
					t.Fatal(err)
				}
				g = d.Current
				checkUniform(t, s, g)
			}
		}
	})
}

// Of the two paths from 0 to 3, one has both ends of an edge that it does not use.
// To draw it again when that edge goes would leave it a quarter of the samples.
func TestAPathPastARemovedEdgeStands(t *testing.T) {
	square := []graph.Edge{
		{From: 0, To: 1, Weight: 0.1},
		{From: 1, To: 2, Weight: 0.1},
		{From: 2, To: 3, Weight: 0.1},
		{From: 0, To: 4, Weight: 0.1},
		{From: 4, To: 5, Weight: 0.1},
		{From: 5, To: 3, Weight: 0.1},
	}
	for kind, unused := range map[graph.Kind]graph.Edge{
		{Directed: true}: {From: 2, To: 1},
		{Weighted: true}: {From: 0, To: 2, Weight: 0.4},
	} {
		old := graph.New(kind, 6, append([]graph.Edge{unused}, square...))
		opts := SamplingOptions{Epsilon: 0.01, Delta: 0.1}
		s, _ := mustSample(t, old, opts)
		d := graph.Diff(old, graph.New(kind, 6, square), nil, nil)
		if err := s.Resume(t.Context(), new(task.Runner), d, opts); err != nil {
			t.Fatal(err)
		}
		checkUniform(t, s, d.Current)
	}
}

func TestDetoursAreNeverMissedAndInTheEndExact(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		for range testgraph.Trials(20) {
			g := smallWorld(rng, kind, 50, 50+rng.IntN(100))
			d := batchOf(rng, g, 3, 1+rng.IntN(3)*rng.IntN(25), 3)
			searches := []detourSearch{newLengthDetours(d.Current)}
			if !kind.Weighted {
				searches = append(
					searches,
					newDrawer(new(task.Runner), way{packed: d.After}, SamplingOptions{}).hopDetours(),
				)
			}
			for _, search := range searches {
				shortcuts := shortcutsOf(d.Live(), way{packed: d.After})
				checkDetours(t, search, d, shortcuts)
				checkDetours(t, search, d, shortcuts[:min(1, len(shortcuts))])
			}
		}
	})
}

func checkDetours(t *testing.T, search detourSearch, d *graph.Delta, shortcuts []graph.Edge) {
	t.Helper()
	before, after := newOracle(d.Before).dist, newOracle(d.After).dist
	ungrouped := len(shortcuts) <= search.model().groups
	search.start(shortcuts)
	for ; ; search.grow() {
		complete := math.IsInf(search.growthCost(), 1)
		for source := range int32(len(before)) {
			for target, length := range before[source] {
				ties := slices.ContainsFunc(shortcuts, func(e graph.Edge) bool {
					detour := after[source][e.From] + math.Round(10*e.Weight) + after[e.To][target]
					return detour <= length && !math.IsInf(detour, 1)
				})
				got := search.test(source, int32(target), length/10)
				if (ties && got == fails) || (!ties && ungrouped && got == passes) || (complete && got == undecided) {
					t.Fatalf("%T gave verdict %d from %d to %d, where a tie is %v", search, got, source, target, ties)
				}
			}
		}
		if complete {
			return
		}
	}
}

func TestSampledResumeCostsLittleOrDeclines(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		g := smallWorld(rng, kind, 3000, 15_000)
		opts := SamplingOptions{Epsilon: 0.03, Delta: 0.1}
		saved, fresh := mustSample(t, g, opts)
		for _, c := range []struct {
			removed, added int
			share          float64 // Of a fresh run's work; 0 if it must decline without a search.
		}{{10, 0, 0.02}, {0, 1, 0.15}, {10, 10, 0.6}, {100, 100, 1.15}, {0, 3000, 0}, {10_000, 0, 0}} {
			s, r := new(SampledBetweenness), new(task.Runner)
			testgraph.Copy(t, s, saved)
			err := s.Resume(t.Context(), r, batchOf(rng, g, c.removed, c.added, 0), opts)
			work := r.Work()
			if declined(err) && c.share > 0 {
				work += fresh
			}
			if float64(work) > c.share*float64(fresh) || (c.share == 0 && !declined(err)) {
				t.Errorf("%+v took %d visits against %d afresh: %v", c, work, fresh, err)
			}
		}
	})
}

func TestResumedSamplesIgnoreThreads(t *testing.T) {
	testgraph.EachKind(t, func(t *testing.T, kind graph.Kind, rng *rand.Rand) {
		g := smallWorld(rng, kind, 500, 2000)
		d := batchOf(rng, g, 20, 40, 5)
		d.Insist = true
		opts := SamplingOptions{Epsilon: 0.05, Delta: 0.1}
		var results []string
		for _, threads := range []int{1, 5} {
			s, _ := mustSample(t, g, opts)
			if err := s.Resume(t.Context(), &task.Runner{Threads: threads}, d, opts); err != nil {
				t.Fatal(err)
			}
			results = append(results, fmt.Sprint(*s))
		}
		if results[0] != results[1] {
			t.Error("five threads left another state than one")
		}
	})
}

func TestSamplesAreDroppedWhenFewerWillDo(t *testing.T) {
	var star, clique []graph.Edge
	for u := range int32(12) {
		star = append(star, graph.Edge{From: 0, To: u})
		for v := range u {
			clique = append(clique, graph.Edge{From: u, To: v})
		}
	}
	old, current := graph.New(graph.Kind{}, 12, star[1:]), graph.New(graph.Kind{}, 12, clique)
	opts := SamplingOptions{Epsilon: 0.02, Delta: 1e-6}
	s, _ := mustSample(t, old, opts)
	fresh, _ := mustSample(t, current, opts)
	d := graph.Diff(old, current, nil, nil)
	for range 20 {
		d.Insist = true
		if err := s.Resume(t.Context(), new(task.Runner), d, opts); err != nil {
			t.Fatal(err)
		}
		checkEstimates(t, s, current, opts)
		d = graph.Diff(current, current, nil, nil)
	}
	if s.Samples() < fresh.Samples() || s.Samples() > 6*fresh.Samples()/5 {
		t.Errorf("%d samples are kept, where a fresh run draws %d", s.Samples(), fresh.Samples())
	}
}

func TestBoundsSolveChernoffsEquation(t *testing.T) {
	for _, c := range []confidence{{2, 0.5, 0.9}, {1e6, 0.01, 0.1}, {1e9, 1e-5, 1e-30}} {
		for _, samples := range []int{2, 100, 1e5, 1e8} {
			for _, count := range []int{0, 1, samples / 3, samples - 1, samples} {
				for _, limit := range []float64{0, 1} {
					share := float64(count) / float64(samples)
					near, far := share, limit
					for range 60 {
						if middle := (near + far) / 2; divergence(share, middle)*float64(samples) <= c.exponent() {
							near = middle
						} else {
							far = middle
						}
					}
					if got := c.bound(count, samples, limit); !(math.Abs(got-far) <= 1e-11) {
						t.Errorf("%+v bounds %d of %d by %v, and bisection by %v", c, count, samples, got, far)
					}
				}
			}
		}
	}
}
