package builtin

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

func init() {
	refill := func(t *rapid.T, w *world) string {
		nodes := slices.DeleteFunc(w.nodes(), func(v int) bool {
			return (v%3 == 0) == (rapid.IntRange(0, 9).Draw(t, "toggle") < 9)
		})
		if len(nodes) == 0 {
			return ""
		}
		return "refill=" + strings.ReplaceAll(strings.Trim(fmt.Sprint(nodes), "[]"), " ", ",")
	}
	variants := []string{"capacity=2", "capacity=3 free_entry=true", "capacity=4 energy=weight energy_unit=0.15"}
	resumeCases["soc.betweenness"] = resumeCase{
		inputs: refill,
		variants: append([]string{
			"capacity=2 endpoints=both",
			"capacity=500",
			"capacity=3 samples=4",
			"capacity=2 samples=9 endpoints=both",
		}, variants...),
	}
	resumeCases["soc.katz"] = resumeCase{
		inputs:    refill,
		variants:  append([]string{"capacity=3 alpha=0.3"}, variants...),
		tolerance: 2e-9,
	}
}

// socScores checks the scores of the nodes 0, 1, 2 and so on.
func socScores(f *enginetest.Fixture, call string, want ...float64) *engine.Result {
	f.T.Helper()
	r, byNode := f.Call(call), enginetest.Scores{}
	for v, x := range want {
		byNode[strconv.Itoa(v)] = x
	}
	err := enginetest.Differ(enginetest.ColumnOf(r, "score"), byNode, 1e-9*max(1, enginetest.Greatest(byNode)))
	if err != nil {
		f.T.Errorf("%s: %v", call, err)
	}
	return r
}

// socRows checks all the rows, and one entry of the summary.
func socRows(f *enginetest.Fixture, call, rows, entry string, want float64) {
	f.T.Helper()
	r := f.Call(call)
	if got := fmt.Sprint(r.Rows); (rows != "" && got != rows) || r.Meta.Summary[entry].Float() != want {
		f.T.Errorf("%s gave %.200s and %v, want %s and %s %v", call, got, r.Meta.Summary, rows, entry, want)
	}
}

func socSet(f *enginetest.Fixture, source, target, name, value string) {
	f.T.Helper()
	_, err := ingest.Commit(
		f.T.Context(),
		f.Store,
		ingest.Change{
			Source:     source,
			Target:     target,
			Properties: []store.Property{{Name: name, Value: store.ParseValue(value)}},
		},
	)
	f.Must(err)
}

func TestSOCEntryRule(t *testing.T) {
	f, model := enginetest.New(t, "0>1 1>2 2>3 3>4"), " capacity=2 refill=3"
	socRows(f, "soc.reach"+model, "", "pairs", 8)
	socScores(f, "soc.katz alpha=0.5"+model, 7.0/4, 15.0/8, 7.0/4, 1.5, 1)
	socScores(f, "soc.betweenness"+model, 0, 1, 2, 2, 0)
	model += " free_entry=true"
	socRows(f, "soc.reach"+model, "", "pairs", 10)
	socScores(f, "soc.katz alpha=0.5"+model, 31.0/16)
	socScores(f, "soc.betweenness"+model, 0, 3, 4, 3, 0)
}

func TestSOCDetour(t *testing.T) {
	f, model, pair := enginetest.New(t, "0-1 1-2 2-3 3-4 2-5"), " capacity=3 refill=5", " source=0 target=4"
	socRows(f, "soc.route"+model+pair, "[[0 3 0] [1 2 1] [2 1 2] [5 3 3] [2 2 4] [3 1 5] [4 0 6]]", "walks", 1)
	socRows(f, "soc.route start_charge=2"+model+pair, "[]", "walks", 0)
	socRows(f, "soc.reach"+model, "", "share", 1)
	socScores(f, "soc.betweenness"+model, 0, 8, 18, 8, 0, 2)
	socScores(f, "soc.betweenness normalized=true"+model, 0, 0.4, 0.9, 0.4, 0, 0.1)
	socScores(f, "soc.betweenness endpoints=target"+model, 5, 13, 23, 13, 5, 7)
	socScores(f, "soc.betweenness endpoints=both"+model, 10, 18, 28, 18, 10, 12)
	socScores(f, "soc.katz alpha=0.25"+model, 347.0/240, 901.0/480, 91.0/40, 901.0/480, 347.0/240, 23.0/15)
	f.Has(f.Call("soc.katz alpha=0.99"+model), enginetest.Scores{"0": 388.710128}, 1e-6)
	f.Refuse("soc.katz alpha=1"+model, "diverges; any alpha below 0.517")
	for _, f := range []*enginetest.Fixture{f, enginetest.New(t, "0>1 1>2 2>3 3>4 2>5 1>0 2>1 3>2 4>3 5>2")} {
		if alpha := f.Call("soc.katz" + model).Meta.Summary["alpha"].Float(); math.Abs(alpha-0.85/1.931852) > 1e-6 {
			t.Errorf("the default alpha is %v", alpha)
		}
	}
	socScores(f, "soc.random_walk"+model+pair, 0, 1, 1, 1, 0, 0)
	socScores(f, "soc.random_walk net=state"+model+pair, 0, 1, 2, 1, 0, 1)
	socScores(f, "soc.random_walk net=none"+model+pair, 0, 1, 3, 1, 0, 2)
	socScores(f, "soc.random_walk net=none"+model, 0.5, 61.0/6, 119.0/3, 61.0/6, 0.5, 61.0/3)
}

func TestSOCTies(t *testing.T) {
	f := enginetest.New(t, "0>1:1 0>2:1 1>3:1 2>3:1 3>4:1")
	socScores(f, "soc.betweenness capacity=2 refill=1", 0, 1.5, 0.5, 3, 0)
	socScores(f, "soc.betweenness capacity=2 refill=1 weight=weight", 0, 1.5, 0.5, 3, 0)
}

func TestSOCWeights(t *testing.T) {
	f, model := enginetest.New(t, "0>1:2 1>3:2 0>2:3 2>1:1 2>3:3"), " refill=2 energy=use weight=weight"
	for _, e := range []string{"013", "133", "022", "211", "234"} {
		socSet(f, e[:1], e[1:2], "use", e[2:])
	}
	route := "soc.route source=0 target=3" + model
	socRows(f, route+" capacity=3", "[]", "walks", 0)
	socRows(f, route+" capacity=4", "", "walks", 2)
	socRows(f, route+" capacity=4", "", "length", 6)
	socRows(f, route+" capacity=6", "[[0 6 0] [1 3 2] [3 0 4]]", "length", 4)
	socScores(f, "soc.betweenness capacity=4"+model, 0, 1, 1, 0)
	socScores(f, "soc.betweenness capacity=6"+model, 0, 1.5, 0, 0)
	socScores(f, "soc.katz capacity=4 alpha=0.5"+model, 21.0/8, 1.5, 2.25, 1)
}

func TestSOCRandomWalks(t *testing.T) {
	f := enginetest.New(t, "0>1 0>2 1>2 2>0 2>3 1>4")
	socScores(f, "random_walk_betweenness source=0 target=3", 0, 1, 1, 0, 0)
	socScores(f, "random_walk_betweenness source=0 target=3 net=none", 1, 1, 2, 0, 0)
	f = enginetest.New(t, "0-1 1-2 2-3 3-0 0-2 3-4")
	for _, call := range []string{
		"soc.random_walk capacity=1 refill=0,1,2,3,4",
		"soc.random_walk capacity=400",
		"random_walk_betweenness ordered=true",
	} {
		socScores(f, call, 4.25, 1.5, 4.25, 7, 0)
	}
	socScores(f, "random_walk_betweenness", 2.125, 0.75, 2.125, 3.5, 0)
	socScores(f, "soc.random_walk capacity=400 net=state", 26.75, 16.5, 26.75, 26.75, 6.25)
}

func TestSOCPlacement(t *testing.T) {
	f := enginetest.New(t, "0-1 1-2 2-3 3-4 4-5 5-6")
	socRows(f, "soc.place capacity=2 count=2", "[[2 28 0.6666666666666666] [4 42 1]]", "pairs_before", 22)
	socRows(f, "soc.place capacity=2 candidates=4,6", "[[4 28 0.6666666666666666]]", "pairs", 28)
	if r := f.Call("soc.place capacity=2 count=9"); len(r.Rows) != 7 || len(r.Meta.Warnings) != 2 {
		t.Errorf("%v with the warnings %q", r.Rows, r.Meta.Warnings)
	}
}

func TestSOCRefusalsKeepSavedState(t *testing.T) {
	f, katz := enginetest.New(t, "0>1:1.5 1>2:1 2>0:1"), "soc.katz capacity=3 alpha=1.5"
	f.Expect(engine.Computed, katz)
	for call, want := range map[string]string{
		katz + " refill=1":      "any alpha below 0.9995",
		katz + " refill=9":      `"9"`,
		katz + " energy=weight": "edge 0>1 has weight 1.5, but an energy must be a whole number; give energy_unit",
		katz + " energy_unit=2": "needs an energy",
		"soc.route capacity=2 source=0 target=1 start_charge=3": "at most the capacity",
		"soc.place capacity=2 free_entry=true":                  "leave out free_entry",
	} {
		f.Refuse(call, want)
	}
	f.Expect(engine.Cached, katz)
	f.Change("0>1:-2").Refuse(katz+" energy=weight energy_unit=1", "cannot be negative")

	var path []string
	for v := range 2000 {
		path = append(path, fmt.Sprintf("%d-%d", v, v+1))
	}
	f = enginetest.New(t, strings.Join(path, " "))
	f.Refuse("random_walk_betweenness", "samples=")
	f.Has(f.Call("random_walk_betweenness source=0 target=2000"), enginetest.Scores{"0": 0, "1": 1, "1999": 1}, 1e-9)
}

func TestSOCResumesFromARefillProperty(t *testing.T) {
	f, call := enginetest.New(t, "0-1 1-2 2-3 3-4 2-5"), "soc.betweenness capacity=3 refill_property=charger"
	socSet(f, "5", "", "charger", "no")
	socRows(f, call, "", "pairs", 28)
	socSet(f, "5", "", "charger", "true")
	if r := socScores(f, call, 0, 8, 18, 8, 0, 2); r.Meta.Mode != engine.Resumed {
		t.Errorf("it was %s", r.Meta.Mode)
	}
	socSet(f, "1", "", "charger", "planned")
	f.Refuse(call, `node 1 has charger "planned"`)
}

func TestSOCRoutesInRome(t *testing.T) {
	f := enginetest.Load(t, "papers/rome99.gr", ingest.LoadOptions{Repeats: store.MinRepeat})
	call := "soc.route source=500 target=2500 weight=weight energy=weight energy_unit=100 refill=20"
	for v := 40; v <= 3353; v += 20 {
		call += "," + strconv.Itoa(v)
	}
	for capacity, length := range map[int]float64{20: 0, 30: 13143, 50: 12047, 10000: 11431} {
		socRows(f, fmt.Sprint(call, " capacity=", capacity), "", "length", length)
	}
}

func TestSOCOnMinnesota(t *testing.T) {
	f := enginetest.Load(t, "papers/minnesota.smat", ingest.LoadOptions{})
	every := func(k int) (list string) {
		for v := k; v < 2642; v += k {
			list += "," + strconv.Itoa(v)
		}
		return " refill=0" + list
	}
	f.Has(f.Call("soc.katz capacity=20 alpha=0.25"+every(5)), enginetest.Scores{"1787": 7.514159}, 1e-6)
	f.Has(f.Call("soc.betweenness capacity=10"+every(50)), enginetest.Scores{"1434": 341795.564774}, 1e-6)
	f.Has(f.Call("soc.betweenness capacity=5"+every(10)), enginetest.Scores{"1536": 982630.677739}, 1e-6)
	socRows(f, "soc.betweenness capacity=5"+every(10), "", "pairs", 1840612)
}

func TestSOCSimulators(t *testing.T) {
	f := enginetest.New(t, "0>1 1>2 2>3 3>4")
	socScores(f, "soc.epidemic capacity=2 refill=3 alpha=1 runs=3", 3, 4, 3, 2, 1)
	// Nothing enters node 0, so it holds a particle for one tick of each of its trips: 2 in 8, one every second tick.
	call := "soc.traffic capacity=2 refill=3 trips=30000"
	r := f.Call(call)
	started := 1 - r.Meta.Summary["dropped"].Float()/30000
	if load := enginetest.ColumnOf(r, "score"); math.Abs(load["0"]-2.0/8/2) > 0.005 || started == 1 || started < 0.8 {
		t.Errorf("loads %v, with %v of the trips started", load, started)
	}
	same, other := f.Call(call+" fresh=true"), f.Call(call+" seed=1")
	if fmt.Sprint(same.Rows) != fmt.Sprint(r.Rows) || fmt.Sprint(other.Rows) == fmt.Sprint(r.Rows) {
		t.Error("the seed alone should decide the result")
	}
	socScores(enginetest.New(t, "0 1"), "soc.traffic capacity=1", 0, 0)
}

func TestSOCRandomTraffic(t *testing.T) {
	// The visits of TestSOCDetour, and ten ends of trips at each node, over 30 pairs.
	f, call := enginetest.New(t, "0-1 1-2 2-3 3-4 2-5"), "soc.traffic capacity=3 refill=5 walk=random"
	r := f.Call(call + " particles=1 trips=60000")
	load := enginetest.ColumnOf(r, "score")
	for v, visits := range []float64{0.5, 61.0 / 6, 119.0 / 3, 61.0 / 6, 0.5, 61.0 / 3} {
		got := load[strconv.Itoa(v)] * r.Meta.Summary["ticks"].Float() / 60000 * 30
		if math.Abs(got/(visits+10)-1) > 0.03 {
			t.Errorf("node %d is occupied for %v ticks, want %v", v, got, visits+10)
		}
	}
	if f.Call(call).Meta.Summary["dropped"].Int() == 0 {
		t.Error("with no limit, no particle was in another's way")
	}
	f.Refuse(call+" particles=0", "particles must be at least 1")
	f.Refuse("soc.traffic capacity=3 walk=drunk", `walk "drunk"`)
}

// Each node of the chain leads on, or back to the start, so the last is 2^40 moves away.
func TestSOCTrafficAbandonsEndlessWalks(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes a second")
	}
	var edges []string
	for v := range 40 {
		edges = append(edges, fmt.Sprintf("%d>%d %d>0", v, v+1, v))
	}
	f := enginetest.New(t, strings.Join(edges, " "))
	r := f.Call("soc.traffic capacity=1 walk=random trips=4 particles=1 refill=" +
		strings.ReplaceAll(strings.Trim(fmt.Sprint(sequence(41)), "[]"), " ", ","))
	abandoned := r.Meta.Summary["abandoned"].Int()
	if abandoned == 0 || !strings.Contains(fmt.Sprint(r.Meta.Warnings), fmt.Sprint(abandoned, " of the random walks")) {
		t.Errorf("%v with the warnings %q", r.Meta.Summary, r.Meta.Warnings)
	}
}

// Enron's factors fill in, and its hubs keep the residual from reaching its target.
func TestSOCWalksAmongHubs(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes two seconds")
	}
	f := enginetest.Load(t, "bench/email-Enron.txt.gz", ingest.LoadOptions{Undirected: true})
	there, back := f.Call(
		"random_walk_betweenness source=1 target=900",
	), f.Call(
		"random_walk_betweenness source=900 target=1",
	)
	current := enginetest.ColumnOf(there, "score")
	if enginetest.Greatest(current) < 0.01 {
		t.Error("nothing flowed")
	} else {
		f.Has(back, current, 1e-9) // An electrical current is the same both ways.
	}
}

func TestStatesOfChargeKeepToTheMemoryLimit(t *testing.T) {
	f := enginetest.New(t, "a-b:1 b-c:1 c-d:1")
	calls := map[string]string{
		"soc.katz capacity=200000 energy=weight energy_unit=0.00001 save=false": "limit of 131072 partial sums",
		"soc.random_walk capacity=5000 source=a target=d save=false":            "states (a node with a charge)",
		"random_walk_betweenness samples=100000 save=false":                     "the limit is 1.0 MiB",
	}
	for call := range calls {
		f.Call(call)
	}
	f.Engine = engine.New(f.Store, engine.Options{MaxMemory: 1 << 20})
	for call, want := range calls {
		f.Refuse(call, want)
	}
}
