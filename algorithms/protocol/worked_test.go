package protocol

import (
	"math"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/testgraph"
	"github.com/perron-graph/perron/algorithms/task"
)

// numberedFromOne builds a graph whose nodes are named as in the papers.
func numberedFromOne(kind graph.Kind, n int, pairs [][2]int32) *graph.Graph {
	var edges []graph.Edge
	for _, pair := range pairs {
		edges = append(edges, graph.Edge{From: pair[0] - 1, To: pair[1] - 1})
	}
	return graph.New(kind, n, edges)
}

// sixNodes is the example of You, Tempo and Qiu, with any further arcs.
func sixNodes(more ...[2]int32) *graph.Graph {
	arcs := [][2]int32{{1, 2}, {1, 4}, {2, 1}, {2, 3}, {3, 2}, {3, 4}, {3, 6}, {4, 3}, {4, 6}, {5, 4}, {6, 4}, {6, 5}}
	return numberedFromOne(graph.Kind{Directed: true}, 6, append(arcs, more...))
}

var sixNodesPageRank = []float64{.072665, .112152, .198599, .296317, .113062, .207205}

// tenNodes is the example of Masakuna and Kafunda.
func tenNodes() *graph.Graph {
	edges := [][2]int32{{1, 2}, {1, 3}, {2, 3}, {2, 4}, {4, 5}, {4, 6}, {3, 7}, {7, 8}, {8, 9}, {8, 10}}
	return numberedFromOne(graph.Kind{}, 10, edges)
}

func TestDistanceVectorOnARing(t *testing.T) {
	r := new(task.Runner)
	ring := numberedFromOne(graph.Kind{}, 6, [][2]int32{{1, 2}, {2, 3}, {3, 4}, {4, 5}, {5, 6}, {6, 1}})
	p := must(NewDistanceVector(t.Context(), r, ring, DistanceVectorOptions{}))
	testgraph.Agree(t, p.Betweenness(), []float64{4, 4, 4, 4, 4, 4}, 0)
	if want := (Cost{Rounds: 5, Messages: 144, Converged: true}); p.Cost() != want {
		t.Errorf("the cost is %+v, want %+v", p.Cost(), want)
	}

	// Under the printed rule every node has 0, 0, 0, 2, 3 and 4 after the six phases.
	printed := must(NewDistanceVector(t.Context(), r, ring, DistanceVectorOptions{Printed: true, Trace: true}))
	testgraph.Agree(t, printed.Errors(), []float64{1, 1, 1, 0.5, 0.25, 0}, 1e-12)

	line := must(ring.Patch([]graph.Edge{{From: 0, To: 1}}, nil))
	if err := p.Resume(t.Context(), r, graph.Diff(ring, line, nil, nil), DistanceVectorOptions{}); err != nil {
		t.Fatal(err)
	}
	testgraph.Agree(t, p.Betweenness(), []float64{0, 0, 8, 12, 12, 8}, 0)
}

func TestDistanceVectorOnAWeightedKite(t *testing.T) {
	kite := graph.New(graph.Kind{Weighted: true}, 5, []graph.Edge{
		{From: 0, To: 1, Weight: 1},
		{From: 1, To: 2, Weight: 1},
		{From: 0, To: 2, Weight: 2},
		{From: 2, To: 3, Weight: 1},
		{From: 3, To: 4, Weight: 2},
		{From: 1, To: 4, Weight: 4},
	})
	for printed, phases := range map[bool]int64{false: 7, true: 8} {
		p := must(NewDistanceVector(t.Context(), new(task.Runner), kite, DistanceVectorOptions{Printed: printed}))
		testgraph.Agree(t, p.Betweenness(), []float64{0, 10.0 / 3, 19.0 / 3, 13.0 / 3, 0}, 1e-12)
		testgraph.Agree(t, p.Load(), []float64{0, 3.25, 6.25, 4.25, 0}, 1e-12)
		if p.Cost().Rounds != phases {
			t.Errorf("printed=%v took %d phases, want %d", printed, p.Cost().Rounds, phases)
		}
	}
}

func TestLevelsOfSixNodes(t *testing.T) {
	degree, closeness, harmonic := must(NewLevels(t.Context(), new(task.Runner), sixNodes())).Measures()
	if want := []int64{2, 2, 3, 2, 1, 2}; !slices.Equal(degree, want) {
		t.Errorf("the degrees are %v, want %v", degree, want)
	}
	testgraph.Agree(t, closeness, []float64{1.0 / 9, 1.0 / 9, 1.0 / 7, 1.0 / 9, 1.0 / 12, 1.0 / 11}, 1e-12)
	testgraph.Agree(t, harmonic, []float64{10.0 / 3, 10.0 / 3, 4, 10.0 / 3, 31.0 / 12, 37.0 / 12}, 1e-12)
}

func TestPageRankOfSixNodes(t *testing.T) {
	for _, method := range []Method{Push, Projection, Printed} {
		opts := PageRankOptions{Method: method, Damping: 0.85, Tolerance: 1e-8, MaxSteps: 1e7, Omega: 0.15}
		p := must(NewPageRank(t.Context(), new(task.Runner), sixNodes(), opts))
		testgraph.Agree(t, p.Scores(), sixNodesPageRank, 2e-6)
	}
}

// A surfer who followed the arcs' direction would give sizes from 3.1 to 24.8.
func TestNodesEstimateAnUnknownSize(t *testing.T) {
	opts := PageRankOptions{Method: Projection, Damping: 0.85, MaxSteps: 500_000, UnknownSize: true}
	p := must(NewPageRank(t.Context(), new(task.Runner), sixNodes(), opts))
	testgraph.Agree(t, p.SizeEstimates(), []float64{6, 6, 6, 6, 6, 6}, 0.03)
	testgraph.Agree(t, p.Scores(), sixNodesPageRank, 0.03)
}

// Four nodes link to node 1 for 5 ticks, after 95 clean ones and before 50 more.
func TestTemporalPageRankDampsSpam(t *testing.T) {
	clean := sixNodes()
	spammed := sixNodes([][2]int32{{3, 1}, {4, 1}, {5, 1}, {6, 1}}...)
	opts := PageRankOptions{Damping: 0.85, Tolerance: 1e-9, MaxSteps: 1e6}
	for rho, want := range map[float64][]float64{
		1:    {.072665, .085825, .081506},
		0.99: {.072665, .092760, .082744},
		0.9:  {.072665, .165226, .073233},
	} {
		history := new(Temporal)
		known := slices.Repeat([]int32{-1}, 6)
		for i, s := range []Snapshot{{Graph: clean, Ticks: 95}, {Graph: spammed, Ticks: 5}, {Graph: clean, Ticks: 50}} {
			s.Known = known
			s.Rho = rho
			history.Record(s)
			if err := history.Solve(t.Context(), new(task.Runner), opts); err != nil {
				t.Fatal(err)
			}
			if got := history.Scores()[0]; !(math.Abs(got-want[i]) < 1e-6) {
				t.Errorf("rho %v, snapshot %d: node 1 has %v, want %v", rho, i, got, want[i])
			}

			saved := history
			history = new(Temporal)
			testgraph.Copy(t, history, saved)
			known = []int32{0, 1, 2, 3, 4, 5}
		}
	}
}

func TestElectionAmongTenNodes(t *testing.T) {
	pruned := []int64{2, 6, 7, 4, 1, 1, 5, 4, 1, 1}
	retired := []int64{1, 3, 0, 2, 1, 1, 3, 2, 1, 1}
	for pruning, want := range map[Pruning]struct {
		received, retired []int64
		leaders           []int32 // By ratio, after 1 to 4 rounds, numbered from 1.
	}{
		SafePruning:  {pruned, retired, []int32{8, 2, 3, 3}},
		PaperPruning: {pruned, retired, []int32{8, 2, 3, 3}},
		NoPruning:    {[]int64{7, 11, 9, 12, 4, 4, 7, 12, 4, 4}, make([]int64, 10), []int32{8, 4, 4, 3}},
	} {
		var e *Election
		for i, leader := range want.leaders {
			opts := ElectionOptions{Rounds: i + 1, Pruning: pruning, Ratio: true}
			e = must(Elect(t.Context(), new(task.Runner), tenNodes(), opts))
			if e.Leaders[0]+1 != leader {
				t.Errorf("%+v elects %d, want %d", opts, e.Leaders[0]+1, leader)
			}
		}
		if !slices.Equal(e.Received, want.received) || !slices.Equal(e.Retired, want.retired) || e.Scores[2] != 9.0/19 {
			t.Errorf("pruning %d: got %+v, want %+v and 9/19 for the leader", pruning, e, want)
		}
	}
}

func TestElectionSurvivesAFailedLink(t *testing.T) {
	opts := ElectionOptions{Rounds: 4, Failures: []Failure{{Round: 2, From: 2, To: 6}}}
	e := must(Elect(t.Context(), new(task.Runner), tenNodes(), opts))
	if e.Leaders[0] != 1 || e.Scores[1] != 30 || e.Scores[6] != 26 {
		t.Errorf("got %+v; want node 2 to lead with 30, against 26 for node 7", e)
	}

	// The larger piece has nodes 1 to 6, and nodes 2 and 4 tie for its centre, with a farness of 7.
	for leader, want := range map[int32]int{0: 1, 1: 0, 3: 0, 4: 1, 6: -1} {
		got := must(HopsToCentre(t.Context(), new(task.Runner), tenNodes(), leader, opts))
		if got != want {
			t.Errorf("node %d is %d hops from the centre, want %d", leader+1, got, want)
		}
	}
}

func TestOnlyThePapersPruningStarvesANode(t *testing.T) {
	g := numberedFromOne(graph.Kind{}, 7, [][2]int32{{1, 2}, {1, 3}, {1, 6}, {2, 5}, {3, 4}, {4, 6}, {4, 7}})
	for pruning, want := range map[Pruning]struct {
		leader int32
		ratio  float64
	}{
		PaperPruning: {3, 5.0 / 8},
		SafePruning:  {0, 3.0 / 5},
	} {
		e := must(Elect(t.Context(), new(task.Runner), g, ElectionOptions{Pruning: pruning, Ratio: true}))
		if e.Leaders[0] != want.leader || e.Scores[want.leader] != want.ratio {
			t.Errorf("pruning %d: got %+v, want %+v", pruning, e, want)
		}
	}
}
