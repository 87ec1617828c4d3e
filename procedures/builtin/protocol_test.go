package builtin

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

const (
	sixNodeWeb     = "1>2 1>4 2>1 2>3 3>2 3>4 3>6 4>3 4>6 5>4 6>4 6>5"
	tenNodeNetwork = "1-2 1-3 2-3 2-4 4-5 4-6 3-7 7-8 8-9 8-10"
)

var sixNodeRanks = []float64{.072665, .112152, .198599, .296317, .113062, .207205}

func init() {
	resumeCases["protocol.distance_vector"] = resumeCase{largest: 40}
	resumeCases["protocol.pagerank"] = resumeCase{
		variants: []string{"", "method=projection", "method=printed"},
		largest:  12,
		accept: func(resumed, fresh *engine.Result) error {
			return enginetest.Differ(enginetest.ColumnOf(resumed, "score"), enginetest.ColumnOf(fresh, "score"), 2e-6)
		},
	}
}

func TestDistanceVectorWorkedCases(t *testing.T) {
	const call = "protocol.distance_vector ordered=true"
	f := enginetest.New(t, "0-1 1-2 2-3 3-4 4-5 5-0")
	r := f.Call(call)
	hasColumn(f, r, "score", 0, 0, 4, 4, 4, 4, 4, 4)
	summaryIs(f, r, "phases", "5", "messages", "144", "converged", "true")
	for i, total := range []float64{0, 0, 0, 2, 3, 4} {
		hasColumn(f, f.Call(fmt.Sprint(call, " variant=printed max_phases=", i+1)), "score", 0, 0, total, total)
	}
	summaryIs(f, f.Call(call+" variant=printed trace=true"), "phases", "6", "error", "1,1,1,0.5,0.25,0")
	summaryIs(f, f.Call(call+" variant=printed trace=true max_phases=4"), "error", "1,1,1,0.5")
	hasColumn(f, f.Change("!0-1").Restart().Expect(engine.Resumed, call), "score", 0, 0, 0, 0, 8, 12, 12, 8)

	f = enginetest.New(t, "0-1:1 1-2:1 0-2:2 2-3:1 3-4:2 1-4:4")
	for variant, phases := range map[string]string{"eager": "7", "printed": "8"} {
		r := f.Call(call + " weight=weight variant=" + variant)
		hasColumn(f, r, "score", 0, 1e-12, 0, 10./3, 19./3, 13./3, 0)
		hasColumn(f, r, "load", 0, 1e-12, 0, 3.25, 6.25, 4.25, 0)
		summaryIs(f, r, "phases", phases)
	}
	hasColumn(f, enginetest.New(t, sixNodeWeb).Call(call), "score", 1, 1e-12, 0.5, 4.5, 8.5, 9.5, 0, 4)
	hasColumn(f, enginetest.New(t, "0-1:0.1 1-2:0.2 2-3:0.3").Call(call+" weight=weight"), "score", 0, 0, 0, 4, 4, 0)
	enginetest.New(t, "0-1:1 1-2:1e-30").Refuse(call+" weight=weight", "too far apart")
}

func TestDistanceVectorOnKarate(t *testing.T) {
	f := enginetest.Load(t, "papers/karate.konect", ingest.LoadOptions{})
	r := f.Call("protocol.distance_vector ordered=true")
	hasColumn(f, r, "score", 1, 1e-6, 462.142857)
	hasColumn(f, r, "load", 1, 1e-6, 459.025694)
	f.Must(
		enginetest.Differ(
			enginetest.ColumnOf(r, "hello_interval"),
			enginetest.Scores{"1": .8522, "34": 1.0261, "12": .6027},
			1e-4,
		),
	)
	summaryIs(f, r, "phases", "9")
	if math.Abs(r.Meta.Summary["messages"].Float()/11309-1) > 0.01 {
		t.Errorf("%v messages, want 11309", r.Meta.Summary["messages"])
	}
}

func TestTablesHaveASizeLimit(t *testing.T) {
	f := enginetest.New(t, sixNodeTree)
	for _, name := range []string{"protocol.distance_vector", "protocol.levels", "protocol.leader"} {
		f.Call(name + " max_nodes=6")
		f.Change("7").Refuse(name+" max_nodes=6", "has 7 nodes and the limit is 6")
		f.Change("!7")
	}
}

func TestLevelsWorkedCase(t *testing.T) {
	f := enginetest.New(t, sixNodeWeb)
	r := f.Call("protocol.levels")
	hasColumn(f, r, "degree", 1, 0, 2, 2, 3, 2, 1, 2)
	hasColumn(f, r, "closeness", 1, 1e-15, 1./9, 1./9, 1./7, 1./9, 1./12, 1./11)
	hasColumn(f, r, "harmonic", 1, 1e-15, 10./3, 10./3, 4, 10./3, 31./12, 37./12)
	// The sum of min(ecc_i, ecc_j) over arcs.
	summaryIs(f, enginetest.New(t, tenNodeNetwork).Call("protocol.levels"), "messages", "82")
}

func TestStepwisePageRankWorkedCase(t *testing.T) {
	f := enginetest.New(t, sixNodeWeb)
	for _, method := range []string{"push", "projection", "printed", "printed omega=0"} {
		hasColumn(f, f.Call("protocol.pagerank fresh=true method="+method), "score", 1, 1.5e-6, sixNodeRanks...)
	}
	for _, method := range []string{"", "method=printed"} {
		r := f.Call("protocol.pagerank fresh=true known_size=false max_steps=500000 " + method)
		hasColumn(f, r, "score", 1, 0.002, sixNodeRanks...)
		hasColumn(f, r, "size_estimate", 1, 0.3, 6, 6, 6, 6, 6, 6)
	}
	f.Refuse("protocol.pagerank known_size=false method=push", "needs the size")
	f.Refuse("protocol.pagerank known_size=false omega=0.1", "needs the size")
	f.Change("z").Refuse("protocol.pagerank known_size=false", "not connected")
}

func TestLeaderWorkedCases(t *testing.T) {
	f := enginetest.New(t, tenNodeNetwork)
	hasColumn(f, f.Call("protocol.leader rounds=4 mode=ytq"), "received", 1, 0, 7, 11, 9, 12, 4, 4, 7, 12, 4, 4)
	for mode, leaders := range map[string]string{"ytq": "8443", "paper": "8233", "safe": "8233"} {
		for i, leader := range leaders {
			summaryIs(f, f.Call(fmt.Sprint("protocol.leader score=ratio mode=", mode, " rounds=", i+1)),
				"leader", string(leader))
		}
		if mode != "ytq" {
			r := f.Call("protocol.leader rounds=4 score=ratio mode=" + mode)
			hasColumn(f, r, "received", 1, 0, 2, 6, 7, 4, 1, 1, 5, 4, 1, 1)
			hasColumn(f, r, "retired_round", 1, 0, 1, 3, 0, 2, 1, 1, 3, 2, 1, 1)
			f.Has(r, enginetest.Scores{"3": 9. / 19}, 0)
			summaryIs(f, r, "messages", "32", "leader_distance", "0")
		}
	}
	f.Has(f.Call("protocol.leader rounds=4"), enginetest.Scores{"3": 35}, 0)
	f.Has(f.Call("protocol.leader rounds=4 failures=3-7@2"), enginetest.Scores{"2": 30, "7": 26}, 0)
	f.Refuse("protocol.leader failures=3-7", "NODE@ROUND")
	f.Refuse("protocol.leader failures=3-9@1", "neither a node nor a link")
	summaryIs(f, f.Change("a-b").Call("protocol.leader"), "leader", "3", "leaders", "3,a")

	f = enginetest.New(t, "0-1 0-2 0-5 1-4 2-3 3-5 3-6")
	summaryIs(f, f.Call("protocol.leader mode=paper score=ratio"), "leader", "3", "leader_distance", "2")
	summaryIs(f, f.Call("protocol.leader score=ratio"), "leader", "0", "leader_distance", "0")
	summaryIs(f, enginetest.New(t, "0-1 1-2 1-3 1-4 2-5 5-6").Call("protocol.leader"), "leader",
		"2", "leader_distance", "1")
}

func TestLeaderUnderFailuresAgreesWithReference(t *testing.T) {
	folder := enginetest.DataPath(t, "../reference")
	if _, err := os.Stat(folder + "/protocols.py"); err != nil {
		t.Skip("there is no reference/protocols.py beside PERRON_DATA")
	}
	f, rng := enginetest.Load(
		t,
		"papers/dolphins.edges",
		ingest.LoadOptions{Undirected: true},
	), rand.New(rand.NewPCG(1, 1))
	var edges [][]int
	for _, row := range f.Call("edge_betweenness").Rows {
		edges = append(edges, make([]int, 2))
		_, err := fmt.Sscan(row[0].String()+" "+row[1].String(), &edges[len(edges)-1][0], &edges[len(edges)-1][1])
		f.Must(err)
	}
	var trials []map[string]any
	var calls []string
	for i := range 100 {
		var failures [][]int
		var spelt []string
		for range []int{8, 3}[i%2] {
			failure := edges[rng.IntN(len(edges))][:2-i%2]
			failures, spelt = append(
				failures,
				failure,
			), append(
				spelt,
				strings.ReplaceAll(strings.Trim(fmt.Sprint(failure), "[]"), " ", "-")+"@2",
			)
		}
		mode, score := []string{"safe", "paper", "ytq"}[i%3], []string{"horizon", "ratio"}[i/50]
		trials = append(trials, map[string]any{"mode": mode, "score": score, "failures": failures})
		calls = append(
			calls,
			fmt.Sprintf("protocol.leader save=false rounds=10 mode=%s score=%s failures=%s",
				mode, score, strings.Join(spelt, ",")),
		)
	}
	var answers []struct {
		Leader           string
		Received, Scores enginetest.Scores
	}
	python(t, "testdata/elect.py", map[string]any{"folder": folder, "edges": edges, "trials": trials}, &answers)
	for i, call := range calls {
		r := f.Call(call)
		summaryIs(f, r, "leader", answers[i].Leader)
		f.Has(r, answers[i].Scores, 1e-12)
		f.Must(enginetest.Differ(enginetest.ColumnOf(r, "received"), answers[i].Received, 0))
	}
}
