package builtin

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

const spamArcs, unspamArcs = "3>1 4>1 5>1 6>1", "!3>1 !4>1 !5>1 !6>1"

func TestTemporalPageRankUnderSpam(t *testing.T) {
	for rho, want := range map[string][2]float64{
		"1":    {.085825, .081506},
		"0.99": {.092760, .082744},
		"0.9":  {.165226, .073233},
	} {
		for _, method := range []string{"push", "projection", "printed"} {
			f, call := enginetest.New(
				t,
				sixNodeWeb,
			), "temporal_pagerank name=h tolerance=1e-8 method="+method+" rho="+rho
			hasColumn(f, f.Expect(engine.Computed, call+" tick=95"), "score", 1, 1e-6, sixNodeRanks...)
			hasColumn(f, f.Change(spamArcs).Restart().Expect(engine.Resumed, call+" tick=100"), "score",
				1, 1e-6, want[0])
			hasColumn(f, f.Expect(engine.Computed, "temporal_pagerank name=alone"), "score", 1, 1e-6, .256578)
			hasColumn(f, f.Change(unspamArcs).Restart().Expect(engine.Resumed, call+" tick=150"), "score",
				1, 1e-6, want[1])
		}
	}
}

func TestHistoryIsData(t *testing.T) {
	const call = "temporal_pagerank name=h"
	f := enginetest.Open(t, t.TempDir()).Change(sixNodeWeb)
	at := func(r *engine.Result, tick string, score float64) {
		t.Helper()
		summaryIs(f, r, "tick", tick, "rho", "1")
		hasColumn(f, r, "score", 1, 2e-6, score)
	}
	at(f.Expect(engine.Computed, call+" rho=1"), "1", .072665)
	f.Expect(engine.Resumed, call+" tick=95")
	f.Change(spamArcs).Restart()
	for _, read := range []string{"", " tick=95", " method=printed"} {
		r := f.Expect(engine.Cached, call+read)
		at(r, "95", .072665)
		if len(r.Meta.Warnings) != 1 || !strings.Contains(r.Meta.Warnings[0], "changed since tick 95") {
			t.Errorf("a stale read warns %q", r.Meta.Warnings)
		}
	}
	at(f.Call(call+" tick=100 save=false"), "100", .085825)
	at(f.Expect(engine.Cached, call), "95", .072665)
	at(f.Expect(engine.Computed, call+" tick=100 fresh=true"), "100", .085825)
	at(f.Restart().Expect(engine.Computed, call+" fresh=true"), "100", .085825)
	at(f.Expect(engine.Resumed, call+" tolerance=1e-10"), "100", .085825)

	f.Refuse(call+" tick=99", "cannot go back to tick 99")
	f.Refuse(call+" tick=101 rho=0.5", "begun with rho=1")
	f.Refuse(call+" tick=101 damping=0.5", "belongs to a history")
	f.Refuse("pagerank name=h", "belongs to a history")
	f.Refuse("temporal_pagerank", "needs name")

	f.Must(f.Store.Close())
	var err error
	f.Store, err = store.Open(t.Context(), f.Dir, store.Options{ResultBudget: 1})
	f.Must(err)
	f.Engine = engine.New(f.Store, engine.Options{})
	f.Call("pagerank")
	f.Call("degree")
	f.Expect(engine.Computed, "pagerank") // So the budget does evict.
	at(f.Change(unspamArcs).Expect(engine.Resumed, call+" tick=150"), "150", .081506)

	f.Must(f.Engine.Drop(t.Context(), "h"))
	summaryIs(f, f.Expect(engine.Computed, call), "tick", "1", "rho", "0.9")
}

// Another process may read a history, at a later version, while a tick is being computed.
func TestTickSurvivesAReadMeanwhile(t *testing.T) {
	f := enginetest.New(t, sixNodeWeb)
	f.Call("temporal_pagerank name=h")
	tick, read := enginetest.ParseRequest("temporal_pagerank name=h tick=2"), false
	tick.Progress = func(string, float64) {
		if !read {
			read = true
			_, err := engine.New(f.Change("7>1").Store, engine.Options{}).
				Call(t.Context(), enginetest.ParseRequest("temporal_pagerank name=h"))
			f.Must(err)
		}
	}
	_, err := f.Change(spamArcs).Engine.Call(t.Context(), tick)
	f.Must(err)
	if !read {
		t.Fatal("the tick reported no progress")
	}
	summaryIs(f, f.Call("temporal_pagerank name=h"), "tick", "2")
}

func TestRemovedNodeStaysUntilItsArcsFade(t *testing.T) {
	f := enginetest.New(t, "a>b b>c c>a")
	f.Call("temporal_pagerank name=h rho=0.5")
	f.Change("!b a>c")
	for _, c := range []struct{ tick, rows int }{{2, 3}, {30, 3}, {60, 2}} {
		if r := f.Call(fmt.Sprint("temporal_pagerank name=h tick=", c.tick)); len(r.Rows) != c.rows {
			t.Errorf("tick %d has %v, want %d rows", c.tick, r.Rows, c.rows)
		}
	}
}

func TestTemporalPageRankAgainstItsDefinition(t *testing.T) {
	const n, rho = 11, 0.8
	rng, f := rand.New(rand.NewPCG(1, 1)), enginetest.New(t, "0>1")
	arcs := map[[2]int]bool{{0, 1}: true}
	var ticks []map[[2]int]bool
	for range 25 {
		for range 3 {
			arc := [2]int{rng.IntN(n), rng.IntN(n)}
			arcs[arc] = true
			if arc[0] == arc[1] {
				f.Change(fmt.Sprintf("%d>%d !%d", arc[0], arc[0], arc[0]))
				maps.DeleteFunc(arcs, func(a [2]int, _ bool) bool { return a[0] == arc[0] || a[1] == arc[0] })
			} else {
				f.Change(fmt.Sprintf("%d>%d", arc[0], arc[1]))
			}
		}
		for range 1 + rng.IntN(3) {
			ticks = append(ticks, maps.Clone(arcs))
		}
		var mean [n][n]float64
		mass, x := 0.0, enginetest.Scores{}
		for i, snapshot := range ticks {
			var degree [n]float64
			for a := range snapshot {
				degree[a[0]]++
			}
			weight := math.Pow(rho, float64(len(ticks)-1-i))
			for a := range snapshot {
				mean[a[1]][a[0]] += weight / degree[a[0]]
				x[strconv.Itoa(a[0])], x[strconv.Itoa(a[1])] = 0, 0
			}
			mass += weight
		}
		total := 0.0
		for range 200 {
			total = 0
			for i := range n {
				if _, seen := x[strconv.Itoa(i)]; seen {
					sum := 1.0
					for j, share := range mean[i] {
						sum += 0.85 * share / mass * x[strconv.Itoa(j)]
					}
					x[strconv.Itoa(i)], total = sum, total+sum
				}
			}
		}
		for node := range x {
			x[node] /= total
		}
		f.Has(f.Restart().Call(fmt.Sprint("temporal_pagerank name=h tolerance=1e-10 rho=", rho, " tick=", len(ticks))),
			x, 1e-9)
	}
}
