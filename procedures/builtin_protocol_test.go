package procedures

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
)

const (
	sixNodeWeb     = "1>2 1>4 2>1 2>3 3>2 3>4 3>6 4>3 4>6 5>4 6>4 6>5"
	tenNodeNetwork = "1-2 1-3 2-3 2-4 4-5 4-6 3-7 7-8 8-9 8-10"
)

var sixNodeRanks = []float64{.072665, .112152, .198599, .296317, .113062, .207205}

func init() {
	resumeCases["protocol.pagerank"] = resumeCase{
		variants: []string{"", "method=projection", "method=printed"},
		accept: func(resumed, fresh *Result) error {
			return differ(columnOf(resumed, "score"), columnOf(fresh, "score"), 2e-6)
		},
	}
}

func TestDistanceVectorWorkedCases(t *testing.T) {
	const call = "protocol.distance_vector ordered=true"
	f := newFixture(t, "0-1 1-2 2-3 3-4 4-5 5-0")
	r := f.call(call)
	f.hasColumn(r, "score", 0, 0, 4, 4, 4, 4, 4, 4)
	f.summaryIs(r, "phases", "5", "messages", "144", "converged", "true")
	for i, total := range []float64{0, 0, 0, 2, 3, 4} {
		f.hasColumn(f.call(fmt.Sprint(call, " variant=printed max_phases=", i+1)), "score", 0, 0, total, total)
	}
	f.summaryIs(f.call(call+" variant=printed trace=true"), "phases", "6", "error", "1,1,1,0.5,0.25,0")
	f.summaryIs(f.call(call+" variant=printed trace=true max_phases=4"), "error", "1,1,1,0.5")
	f.hasColumn(f.change("!0-1").restart().expect(Resumed, call), "score", 0, 0, 0, 0, 8, 12, 12, 8)

	f = newFixture(t, "0-1:1 1-2:1 0-2:2 2-3:1 3-4:2 1-4:4")
	for variant, phases := range map[string]string{"eager": "7", "printed": "8"} {
		r := f.call(call + " weight=weight variant=" + variant)
		f.hasColumn(r, "score", 0, 1e-12, 0, 10./3, 19./3, 13./3, 0)
		f.hasColumn(r, "load", 0, 1e-12, 0, 3.25, 6.25, 4.25, 0)
		f.summaryIs(r, "phases", phases)
	}
	f.hasColumn(newFixture(t, sixNodeWeb).call(call), "score", 1, 1e-12, 0.5, 4.5, 8.5, 9.5, 0, 4)
	f.hasColumn(newFixture(t, "0-1:0.1 1-2:0.2 2-3:0.3").call(call+" weight=weight"), "score", 0, 0, 0, 4, 4, 0)
	newFixture(t, "0-1:1 1-2:1e-30").refuse(call+" weight=weight", "too far apart")
}

func TestDistanceVectorOnKarate(t *testing.T) {
	f := dataFixture(t, "papers/karate.konect", ingest.LoadOptions{})
	r := f.call("protocol.distance_vector ordered=true")
	f.hasColumn(r, "score", 1, 1e-6, 462.142857)
	f.hasColumn(r, "load", 1, 1e-6, 459.025694)
	f.must(differ(columnOf(r, "hello_interval"), scores{"1": .8522, "34": 1.0261, "12": .6027}, 1e-4))
	f.summaryIs(r, "phases", "9")
	if math.Abs(r.Meta.Summary["messages"].Float()/11309-1) > 0.01 {
		t.Errorf("%v messages, want 11309", r.Meta.Summary["messages"])
	}
}

func TestTablesHaveASizeLimit(t *testing.T) {
	f := newFixture(t, sixNodeTree)
	for _, name := range []string{"protocol.distance_vector", "protocol.levels", "protocol.leader"} {
		f.call(name + " max_nodes=6")
		f.change("7").refuse(name+" max_nodes=6", "has 7 nodes and the limit is 6")
		f.change("!7")
	}
}

func TestLevelsWorkedCase(t *testing.T) {
	f := newFixture(t, sixNodeWeb)
	r := f.call("protocol.levels")
	f.hasColumn(r, "degree", 1, 0, 2, 2, 3, 2, 1, 2)
	f.hasColumn(r, "closeness", 1, 1e-15, 1./9, 1./9, 1./7, 1./9, 1./12, 1./11)
	f.hasColumn(r, "harmonic", 1, 1e-15, 10./3, 10./3, 4, 10./3, 31./12, 37./12)
	// The sum of min(ecc_i, ecc_j) over arcs.
	f.summaryIs(newFixture(t, tenNodeNetwork).call("protocol.levels"), "messages", "82")
}

func TestStepwisePageRankWorkedCase(t *testing.T) {
	f := newFixture(t, sixNodeWeb)
	for _, method := range []string{"push", "projection", "printed", "printed omega=0"} {
		f.hasColumn(f.call("protocol.pagerank fresh=true method="+method), "score", 1, 1.5e-6, sixNodeRanks...)
	}
	for _, method := range []string{"", "method=printed"} {
		r := f.call("protocol.pagerank fresh=true known_size=false max_steps=500000 " + method)
		f.hasColumn(r, "score", 1, 0.002, sixNodeRanks...)
		f.hasColumn(r, "size_estimate", 1, 0.3, 6, 6, 6, 6, 6, 6)
	}
	f.refuse("protocol.pagerank known_size=false method=push", "needs the size")
	f.refuse("protocol.pagerank known_size=false omega=0.1", "needs the size")
	f.change("z").refuse("protocol.pagerank known_size=false", "not connected")
}

func TestLeaderWorkedCases(t *testing.T) {
	f := newFixture(t, tenNodeNetwork)
	f.hasColumn(f.call("protocol.leader rounds=4 mode=ytq"), "received", 1, 0, 7, 11, 9, 12, 4, 4, 7, 12, 4, 4)
	for mode, leaders := range map[string]string{"ytq": "8443", "paper": "8233", "safe": "8233"} {
		for i, leader := range leaders {
			f.summaryIs(
				f.call(fmt.Sprint("protocol.leader score=ratio mode=", mode, " rounds=", i+1)),
				"leader",
				string(leader),
			)
		}
		if mode != "ytq" {
			r := f.call("protocol.leader rounds=4 score=ratio mode=" + mode)
			f.hasColumn(r, "received", 1, 0, 2, 6, 7, 4, 1, 1, 5, 4, 1, 1)
			f.hasColumn(r, "retired_round", 1, 0, 1, 3, 0, 2, 1, 1, 3, 2, 1, 1)
			f.has(r, scores{"3": 9. / 19}, 0)
			f.summaryIs(r, "messages", "32", "leader_distance", "0")
		}
	}
	f.has(f.call("protocol.leader rounds=4"), scores{"3": 35}, 0)
	f.has(f.call("protocol.leader rounds=4 failures=3-7@2"), scores{"2": 30, "7": 26}, 0)
	f.refuse("protocol.leader failures=3-7", "NODE@ROUND")
	f.refuse("protocol.leader failures=3-9@1", "neither a node nor a link")
	f.summaryIs(f.change("a-b").call("protocol.leader"), "leader", "3", "leaders", "3,a")

	f = newFixture(t, "0-1 0-2 0-5 1-4 2-3 3-5 3-6")
	f.summaryIs(f.call("protocol.leader mode=paper score=ratio"), "leader", "3", "leader_distance", "2")
	f.summaryIs(f.call("protocol.leader score=ratio"), "leader", "0", "leader_distance", "0")
	f.summaryIs(newFixture(t, "0-1 1-2 1-3 1-4 2-5 5-6").call("protocol.leader"), "leader", "2", "leader_distance", "1")
}

func TestLeaderUnderFailuresAgreesWithReference(t *testing.T) {
	folder := dataPath(t, "../reference")
	if _, err := os.Stat(folder + "/protocols.py"); err != nil {
		t.Skip("there is no reference/protocols.py beside PERRON_DATA")
	}
	f, rng := dataFixture(t, "papers/dolphins.edges", ingest.LoadOptions{Undirected: true}), rand.New(rand.NewPCG(1, 1))
	var edges [][]int
	for _, row := range f.call("edge_betweenness").Rows {
		edges = append(edges, make([]int, 2))
		_, err := fmt.Sscan(row[0].String()+" "+row[1].String(), &edges[len(edges)-1][0], &edges[len(edges)-1][1])
		f.must(err)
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
			fmt.Sprintf(
				"protocol.leader save=false rounds=10 mode=%s score=%s failures=%s",
				mode,
				score,
				strings.Join(spelt, ","),
			),
		)
	}
	var answers []struct {
		Leader           string
		Received, Scores scores
	}
	python(t, "testdata/elect.py", map[string]any{"folder": folder, "edges": edges, "trials": trials}, &answers)
	for i, call := range calls {
		r := f.call(call)
		f.summaryIs(r, "leader", answers[i].Leader)
		f.has(r, answers[i].Scores, 1e-12)
		f.must(differ(columnOf(r, "received"), answers[i].Received, 0))
	}
}
