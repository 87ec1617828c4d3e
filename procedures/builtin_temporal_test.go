package procedures

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

const spamArcs, unspamArcs = "3>1 4>1 5>1 6>1", "!3>1 !4>1 !5>1 !6>1"

func TestTemporalPageRankUnderSpam(t *testing.T) {
	for rho, want := range map[string][2]float64{"1": {.085825, .081506}, "0.99": {.092760, .082744}, "0.9": {.165226, .073233}} {
		for _, method := range []string{"push", "projection", "printed"} {
			f, call := newFixture(t, sixNodeWeb), "temporal_pagerank name=h tolerance=1e-8 method="+method+" rho="+rho
			f.hasColumn(f.expect(Computed, call+" tick=95"), "score", 1, 1e-6, sixNodeRanks...)
			f.hasColumn(f.change(spamArcs).restart().expect(Resumed, call+" tick=100"), "score", 1, 1e-6, want[0])
			f.hasColumn(f.expect(Computed, "temporal_pagerank name=alone"), "score", 1, 1e-6, .256578)
			f.hasColumn(f.change(unspamArcs).restart().expect(Resumed, call+" tick=150"), "score", 1, 1e-6, want[1])
		}
	}
}

func TestHistoryIsData(t *testing.T) {
	const call = "temporal_pagerank name=h"
	f := openFixture(t, t.TempDir()).change(sixNodeWeb)
	at := func(r *Result, tick string, score float64) {
		t.Helper()
		f.summaryIs(r, "tick", tick, "rho", "1")
		f.hasColumn(r, "score", 1, 2e-6, score)
	}
	at(f.expect(Computed, call+" rho=1"), "1", .072665)
	f.expect(Resumed, call+" tick=95")
	f.change(spamArcs).restart()
	for _, read := range []string{"", " tick=95", " method=printed"} {
		r := f.expect(Cached, call+read)
		at(r, "95", .072665)
		if len(r.Meta.Warnings) != 1 || !strings.Contains(r.Meta.Warnings[0], "changed since tick 95") {
			t.Errorf("a stale read warns %q", r.Meta.Warnings)
		}
	}
	at(f.call(call+" tick=100 save=false"), "100", .085825)
	at(f.expect(Cached, call), "95", .072665)
	at(f.expect(Computed, call+" tick=100 fresh=true"), "100", .085825)
	at(f.restart().expect(Computed, call+" fresh=true"), "100", .085825)
	at(f.expect(Resumed, call+" tolerance=1e-10"), "100", .085825)

	f.refuse(call+" tick=99", "cannot go back to tick 99")
	f.refuse(call+" tick=101 rho=0.5", "begun with rho=1")
	f.refuse(call+" tick=101 damping=0.5", "belongs to a history")
	f.refuse("pagerank name=h", "belongs to a history")
	f.refuse("temporal_pagerank", "needs name")

	f.must(f.store.Close())
	var err error
	f.store, err = store.Open(t.Context(), f.dir, store.Options{ResultBudget: 1})
	f.must(err)
	f.engine = New(f.store, Options{})
	f.call("pagerank")
	f.call("degree")
	f.expect(Computed, "pagerank") // So the budget does evict.
	at(f.change(unspamArcs).expect(Resumed, call+" tick=150"), "150", .081506)

	f.must(f.engine.Drop(t.Context(), "h"))
	f.summaryIs(f.expect(Computed, call), "tick", "1", "rho", "0.9")
}

// Another process may read a history, at a later version, while a tick is being computed.
func TestTickSurvivesAReadMeanwhile(t *testing.T) {
	f := newFixture(t, sixNodeWeb)
	f.call("temporal_pagerank name=h")
	tick, read := request("temporal_pagerank name=h tick=2"), false
	tick.Progress = func(string, float64) {
		if !read {
			read = true
			_, err := New(f.change("7>1").store, Options{}).Call(t.Context(), request("temporal_pagerank name=h"))
			f.must(err)
		}
	}
	_, err := f.change(spamArcs).engine.Call(t.Context(), tick)
	f.must(err)
	if !read {
		t.Fatal("the tick reported no progress")
	}
	f.summaryIs(f.call("temporal_pagerank name=h"), "tick", "2")
}

func TestRemovedNodeStaysUntilItsArcsFade(t *testing.T) {
	f := newFixture(t, "a>b b>c c>a")
	f.call("temporal_pagerank name=h rho=0.5")
	f.change("!b a>c")
	for _, c := range []struct{ tick, rows int }{{2, 3}, {30, 3}, {60, 2}} {
		if r := f.call(fmt.Sprint("temporal_pagerank name=h tick=", c.tick)); len(r.Rows) != c.rows {
			t.Errorf("tick %d has %v, want %d rows", c.tick, r.Rows, c.rows)
		}
	}
}

func TestTemporalPageRankAgainstItsDefinition(t *testing.T) {
	const n, rho = 11, 0.8
	rng, f := rand.New(rand.NewPCG(1, 1)), newFixture(t, "0>1")
	arcs := map[[2]int]bool{{0, 1}: true}
	var ticks []map[[2]int]bool
	for range 25 {
		for range 3 {
			arc := [2]int{rng.IntN(n), rng.IntN(n)}
			arcs[arc] = true
			if arc[0] == arc[1] {
				f.change(fmt.Sprintf("%d>%d !%d", arc[0], arc[0], arc[0]))
				maps.DeleteFunc(arcs, func(a [2]int, _ bool) bool { return a[0] == arc[0] || a[1] == arc[0] })
			} else {
				f.change(fmt.Sprintf("%d>%d", arc[0], arc[1]))
			}
		}
		for range 1 + rng.IntN(3) {
			ticks = append(ticks, maps.Clone(arcs))
		}
		var mean [n][n]float64
		mass, x := 0.0, scores{}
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
		f.has(
			f.restart().call(fmt.Sprint("temporal_pagerank name=h tolerance=1e-10 rho=", rho, " tick=", len(ticks))),
			x,
			1e-9,
		)
	}
}
