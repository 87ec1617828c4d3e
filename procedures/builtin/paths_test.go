package builtin

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func init() {
	views := []string{"", "direction=in", "direction=both", "nodes=0,1,2,3,4"}
	resumeCases["betweenness"] = resumeCase{variants: append([]string{"endpoints=true", "normalized=true"}, views...)}
	resumeCases["edge_betweenness"] = resumeCase{variants: views}
	resumeCases["closeness"] = resumeCase{variants: append([]string{"scaled=false"}, views...)}
}

func TestPathMeasuresOnCasesThatTripOtherTools(t *testing.T) {
	const split = "a-b b-c c-d x-y z"
	for _, c := range []struct {
		edges, call string
		want        enginetest.Scores
	}{
		{"a-b:0.1 b-c:0.2 a-c:0.3", "betweenness weight=weight", enginetest.Scores{"a": 0, "b": 0.5, "c": 0}},
		{"a-b:1e-12 b-c:1e-12 a-c:3e-12", "betweenness weight=weight", enginetest.Scores{"a": 0, "b": 1, "c": 0}},
		{"a-b:10 b-c:10 a-c:1", "betweenness weight=weight invert=true", enginetest.Scores{"a": 0, "b": 1, "c": 0}},
		{"a-b p/a-b b-d a-c c-d", "betweenness", enginetest.Scores{"a": 0.5, "b": 0.5, "c": 0.5, "d": 0.5}},
		{"a-b:1 b-c:1 a-c:9 p/a-c:1", "betweenness weight=weight", enginetest.Scores{"b": 0}},
		{"a>b b>c b>b c>c", "betweenness", enginetest.Scores{"a": 0, "b": 1, "c": 0}},
		{"a>b:1 b>c:1 b>b:0", "betweenness weight=weight", enginetest.Scores{"b": 1}},
		{"a-b b-c", "betweenness ordered=true", enginetest.Scores{"b": 2}},
		{"a-b b-c", "betweenness normalized=true", enginetest.Scores{"b": 1}},
		{"a>b b>c", "betweenness normalized=true", enginetest.Scores{"b": 0.5}},
		{"a-b b-c", "betweenness endpoints=true normalized=true", enginetest.Scores{"a": 2.0 / 3, "b": 1}},
		{"a-b", "betweenness normalized=true", enginetest.Scores{"a": 0}},
		{"a-b b-c", "edge_betweenness normalized=true", enginetest.Scores{"a b": 2.0 / 3, "b c": 2.0 / 3}},
		{"c>b b>a z>b", "edge_betweenness direction=in", enginetest.Scores{"c b": 2, "b a": 3}},
		{"a-b p/b>c", "harmonic", enginetest.Scores{"a": 1.5, "b": 2, "c": 0}},
		{split, "closeness", enginetest.Scores{"a": 1.0 / 4, "b": 3.0 / 8, "x": 1.0 / 6, "z": 0}},
		{split, "closeness scaled=false", enginetest.Scores{"a": 1.0 / 2, "b": 3.0 / 4, "x": 1}},
		{split, "harmonic", enginetest.Scores{"a": 11.0 / 6, "b": 5.0 / 2}},
		{split, "exponential_closeness", enginetest.Scores{"a": 7.0 / 8, "b": 5.0 / 4, "z": 0}},
		{
			"0-1:1 1-2:1 0-2:2 2-3:1 3-4:2 1-4:4",
			"load weight=weight ordered=true",
			enginetest.Scores{"0": 0, "1": 3.25, "2": 6.25, "3": 4.25, "4": 0},
		},
		{"a>b a>c c>a", "degree", enginetest.Scores{"a": 2, "b": 0, "c": 1}},
		{"a>b a>c c>a", "degree direction=in", enginetest.Scores{"a": 1, "b": 1, "c": 1}},
		{"a>b:2 a>c:-1 c>a:4 b>b:1", "degree direction=both weight=weight", enginetest.Scores{"a": 5, "b": 4, "c": 3}},
	} {
		t.Run(c.edges+" "+c.call, func(t *testing.T) {
			f := enginetest.New(t, c.edges)
			f.Has(f.Call(c.call), c.want, 1e-12)
		})
	}
}

func TestBadLengthsAreRefusedByName(t *testing.T) {
	enginetest.New(t, "a-b:1 b-c:0").
		Refuse("betweenness weight=weight", "edge b-c has weight 0, but a length must be above zero")
	enginetest.New(t, "a-b:1 b-c:-1").Refuse("closeness weight=weight", "edge b-c has weight -1")
	enginetest.New(t, "a>b:1 b>c").Refuse("harmonic weight=weight direction=in", "edge b>c has no number")
	enginetest.New(t, "a>b:1e300").Refuse("distances source=a weight=weight", "must lie between")
	enginetest.New(t, "a>b:1").Refuse("harmonic weight=wieght", `did you mean "weight"?`)
}

func TestBetweennessThroughChanges(t *testing.T) {
	f := enginetest.New(t, "a>b b>c c>d")
	f.Has(f.Expect(engine.Computed, "betweenness"), enginetest.Scores{"a": 0, "b": 2, "c": 2, "d": 0}, 0)
	f.Has(f.Change("d>a").Expect(engine.Resumed, "betweenness"), enginetest.Scores{"a": 3, "b": 3, "c": 3, "d": 3}, 0)

	f = enginetest.New(t, "a-b b-c c-d d-e")
	whole := enginetest.Scores{"a": 0, "b": 3, "c": 4, "d": 3, "e": 0}
	f.Has(f.Call("betweenness"), whole, 0)
	f.Has(
		f.Change("!c-d").Expect(engine.Resumed, "betweenness"),
		enginetest.Scores{"a": 0, "b": 1, "c": 0, "d": 0, "e": 0},
		0,
	)
	f.Has(f.Change("c-d").Expect(engine.Resumed, "betweenness"), whole, 0)
}

func TestRoutes(t *testing.T) {
	f := enginetest.New(t, "a>c:5 a>b:1 b>c:1 c>d:2 z")
	for call, want := range map[string]string{
		"shortest_path source=a target=d":               "[[a 0] [c 1] [d 2]]",
		"shortest_path source=a target=d weight=weight": "[[a 0] [b 1] [c 2] [d 4]]",
		"shortest_path source=c target=a":               "[]",
		"shortest_path source=z target=z":               "[[z 0]]",
		"distances source=d direction=in":               "[[d 0] [c 1] [a 2] [b 2]]",
	} {
		if got := fmt.Sprint(f.Call(call).Rows); got != want {
			t.Errorf("%s gave %s, want %s", call, got, want)
		}
	}
	if saved, err := f.Engine.Results(t.Context()); err != nil || len(saved) != 0 {
		t.Errorf("one-off questions were saved: %v, %v", saved, err)
	}
	f.Refuse("distances", "distances needs source")
	f.Refuse("distances source=a name=x", "one-off")
}

func TestSampledBetweennessSaysWhichRanksAreCertain(t *testing.T) {
	f := enginetest.New(t, "h-1 h-2 h-3 h-4 h-a a-b a-c a-d h-x x-y h-p p-q")
	const call = "betweenness normalized=true epsilon=0.02"
	check := func(r *engine.Result) {
		t.Helper()
		f.Has(r, enginetest.ColumnOf(f.Call("betweenness normalized=true"), "score"), 0.02)
		var certain []string
		for _, row := range r.Rows {
			if row[4].Bool() {
				certain = append(certain, row[0].String())
			}
		}
		// x and p tie, and so do the leaves.
		if fmt.Sprint(certain, r.Meta.Summary["certain_ranks"]) != "[h a] 2" {
			t.Errorf("%v are certain, and the summary is %v", certain, r.Meta.Summary)
		}
	}
	check(f.Expect(engine.Computed, call))
	check(f.Change("a-e !h-1").Expect(engine.Resumed, call))
	f.Expect(engine.Computed, call+" seed=1")
}

func TestCertainRanksMatchDefinition(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	for range 300 {
		var e paths.Estimates
		for range 1 + rng.IntN(8) {
			score := float64(rng.IntN(2) * rng.IntN(20))
			e.Scores, e.Low, e.High = append(e.Scores, score), append(e.Low, score-1), append(e.High, score+1)
		}
		want := slices.Repeat([]bool{true}, len(e.Scores))
		for u := range want {
			for v := range want {
				want[u] = want[u] && (u == v || e.Low[u] > e.High[v] || e.Low[v] > e.High[u])
			}
		}
		order := engine.Rank(e.Scores, len(e.Scores))
		wantLeading := 0
		for wantLeading < len(order) && want[order[wantLeading]] {
			wantLeading++
		}
		if got, leading := certainRanks(e); !slices.Equal(got, want) || leading != wantLeading {
			t.Fatalf("scores %v gave %v and %d, want %v and %d", e.Scores, got, leading, want, wantLeading)
		}
	}
}
