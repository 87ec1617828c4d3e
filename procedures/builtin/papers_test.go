package builtin

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// The optima are those of an interior-point method.
func TestFlowAndSolverReachOneOptimum(t *testing.T) {
	for edges, want := range map[string]struct{ nodes, closeness []float64 }{
		"1-2 1-4 2-3 3-4 3-5 4-5 5-6": {
			[]float64{1.7127, 1.7127, 3.6638, 3.6638, 6.4252, 0},
			[]float64{.6195, .6195, .7143, .7143, .7086, .4609},
		},
		"1-2 1-3 1-6 2-3 2-5 3-4 4-5 6-7": {
			[]float64{8.7304, 4.0117, 4.0117, 2.5663, 2.5663, 7.3195, 0},
			[]float64{.6667, .6601, .6601, .5821, .5821, .5194, .3718},
		},
	} {
		f := enginetest.New(t, edges)
		for _, method := range []string{"solver", "flow"} {
			soft := " rho=0.1 gamma=10 method=" + method
			r := f.Call("local.betweenness ordered=true" + soft)
			hasColumn(f, r, "score", 1, 0.002, want.nodes...)
			summaryIs(f, r, "converged", "true")
			hasColumn(f, f.Call("local.closeness"+soft), "score", 1, 0.001, want.closeness...)
		}
	}
}

func TestFlow(t *testing.T) {
	f := enginetest.New(t, "1-2 1-4 2-3 3-4 3-5 4-5")
	r := f.Call("local.betweenness method=flow max_sweeps=2000")
	summaryIs(f, r, "converged", "false", "sweeps", "2000")
	if len(r.Meta.Warnings) != 1 || !strings.Contains(r.Meta.Warnings[0], "without converging") {
		t.Errorf("at the paper's values it warns %q", r.Meta.Warnings)
	}
	f.Refuse("local.betweenness method=flow step=1", "diverges at step=1")
	f.Refuse("local.betweenness step=0.001", "method=flow")

	const soft = "local.betweenness method=flow rho=0.1 gamma=10 ordered=true"
	f.Call(soft)
	r = f.Change("5-6").Restart().Expect(engine.Resumed, soft)
	hasColumn(f, r, "score", 1, 0.002, 1.7127, 1.7127, 3.6638, 3.6638, 6.4252, 0)
}

func TestEccentricityAndDistancePhases(t *testing.T) {
	f := enginetest.New(t, tenNodeNetwork+" 11")
	eccentricities := []float64{4, 4, 3, 5, 6, 6, 4, 5, 6, 6, 0}
	hasColumn(f, f.Call("protocol.levels"), "eccentricity", 1, 0, eccentricities...)
	const traced = "protocol.distance_vector trace=true "
	for _, variant := range []string{"variant=eager", "variant=printed"} {
		hasColumn(f, f.Call(traced+variant), "distance_phase", 1, 0, eccentricities...)
	}
	hasColumn(f, f.Call(traced+"max_phases=4"), "distance_phase", 1, 0, 4, 4, 3, 4, 4, 4, 4, 4, 4, 4, 0)

	// 1 hears of 4 in the first phase, and of the shorter way round in the third.
	f = enginetest.New(t, "1>2:1 2>3:1 3>4:1 1>4:9 1>3:2")
	hasColumn(f, f.Call(traced+"weight=weight"), "distance_phase", 1, 0, 2, 2, 1, 0)
	hasColumn(f, f.Change("1>3:5").Call(traced+"weight=weight"), "distance_phase", 1, 0, 3, 2, 1, 0)
	hasColumn(f, f.Call("protocol.levels"), "eccentricity", 1, 0, 1, 2, 1, 0)
}

func TestLevelsNeverSendMoreThanARestart(t *testing.T) {
	modes := map[engine.Mode]int{}
	for _, link := range []string{"-", ">"} {
		rng := rand.New(rand.NewPCG(1, 2))
		f := enginetest.New(t, "0"+link+"1")
		f.Call("protocol.levels")
		for i := 2; i < 40; i++ {
			f.Change(fmt.Sprint(i-1, link, i))
			f.Call("protocol.levels")
			f.Change(fmt.Sprint(max(0, i-2-rng.IntN(2)), link, i))
			plain := engine.New(f.Store, engine.Options{}) // The fixture's own insists on resuming.
			r, err := plain.Call(t.Context(), enginetest.ParseRequest("protocol.levels"))
			f.Must(err)
			sent, restart := r.Meta.Summary["messages"], f.Call("protocol.levels fresh=true").Meta.Summary["messages"]
			isRestart := r.Meta.Mode == engine.Computed
			if sent.Int() > restart.Int() ||
				(isRestart && !strings.HasSuffix(r.Meta.Reason, "sends "+restart.String())) {
				t.Fatalf("%s (%s) sends %v messages, and a restart %v", r.Meta.Mode, r.Meta.Reason, sent, restart)
			}
			modes[r.Meta.Mode]++
		}
	}
	if modes[engine.Computed] == 0 || modes[engine.Resumed] == 0 {
		t.Errorf("the modes were %v", modes)
	}
}

func TestTemporalPageRankOfUnknownSize(t *testing.T) {
	const call = "temporal_pagerank name=h max_steps=400000 "
	f := enginetest.New(t, sixNodeWeb)
	summaryIs(f, f.Call(call+"known_size=false tick=95"), "steps", "400000")
	f.Call("temporal_pagerank name=exact tick=95 rho=0.9 damping=0.85 seed=1")
	f.Change(spamArcs).Restart()

	r := f.Call(call + "tick=100")
	summaryIs(f, r, "steps", "400000")
	hasColumn(f, r, "size_estimate", 1, 0.3, 6, 6, 6, 6, 6, 6)
	f.Has(r, enginetest.ColumnOf(f.Call("temporal_pagerank name=exact tick=100 seed=1"), "score"), 0.003)
	f.Expect(engine.Cached, call)
	f.Refuse(call+"method=push", "needs the size")
	f.Change("z").Refuse(call+"tick=101", "not connected")

	if r := f.Call(call + "known_size=true"); len(r.Columns) != 2 || !r.Meta.Summary["converged"].Bool() {
		t.Errorf("with the size known again, the columns are %q and the summary %v", r.Columns, r.Meta.Summary)
	}
}
