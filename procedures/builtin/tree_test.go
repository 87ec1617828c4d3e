package builtin

import (
	"errors"
	"fmt"
	"strconv"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

const sixNodeTree = "1-2 2-3 3-4 3-5 5-6"

func init() {
	variants := []string{"", "variant=continuous", "variant=known_size", "variant=asynchronous"}
	for _, name := range []string{"betweenness", "edge_betweenness", "closeness", "exponential_closeness"} {
		resumeCases["tree."+name] = resumeCase{
			variants: variants,
			allows:   keepsAForest,
			restarts: []string{"oriented tree"},
		}
	}
	within := func(tolerance float64) func(resumed, fresh *engine.Result) error {
		return func(resumed, fresh *engine.Result) error {
			got := enginetest.ColumnOf(resumed, "score")
			return enginetest.Differ(got, enginetest.ColumnOf(fresh, "score"), tolerance)
		}
	}
	// On a few graphs the solver stops short of a barely feasible optimum, by up to 0.6 for ordered pairs.
	estimate := resumeCase{
		variants: []string{"tolerance=1e-6 max_sweeps=20000"},
		accept:   within(0.3),
		usually:  within(0.01),
		largest:  12,
	}
	resumeCases["local.betweenness"] = estimate
	resumeCases["local.edge_betweenness"] = estimate
	resumeCases["local.closeness"] = resumeCase{variants: estimate.variants, tolerance: 1e-3, largest: 12}
}

func keepsAForest(w *world, from, to int) bool {
	reached := map[int]bool{from: true}
	for before := 0; before < len(reached); {
		before = len(reached)
		for e := range w.edges {
			if reached[e[0]] || reached[e[1]] {
				reached[e[0]], reached[e[1]] = true, true
			}
		}
	}
	return from == to || !reached[to]
}

// hasColumn checks a column for the nodes named first, first+1, ...
func hasColumn(f *enginetest.Fixture, r *engine.Result, column string, first int, within float64, values ...float64) {
	f.T.Helper()
	want := enginetest.Scores{}
	for i, x := range values {
		want[strconv.Itoa(first+i)] = x
	}
	if err := enginetest.Differ(enginetest.ColumnOf(r, column), want, within); err != nil {
		f.T.Errorf("%s %v, %s: %v", r.Meta.Procedure, r.Meta.Parameters, column, err)
	}
}

// summaryIs checks entries of the summary, given as name and text in turn.
func summaryIs(f *enginetest.Fixture, r *engine.Result, entries ...string) {
	f.T.Helper()
	for i := 0; i < len(entries); i += 2 {
		if got, has := r.Meta.Summary[entries[i]]; !has || got.String() != entries[i+1] {
			f.T.Errorf("%s %v: %s is %q, want %q", r.Meta.Procedure, r.Meta.Parameters, entries[i], got, entries[i+1])
		}
	}
}

func TestTreeWorkedCase(t *testing.T) {
	for variant := range treeVariants {
		f, with, within := enginetest.New(t, sixNodeTree+" 4-4"), " variant="+variant, 1e-12
		if variant == "continuous" || variant == "descent" {
			within = 1e-7
		}
		hasColumn(f, f.Call("tree.betweenness ordered=true"+with), "score", 1, within, 0, 8, 16, 0, 8, 0)
		f.Has(
			f.Call("tree.edge_betweenness ordered=true"+with),
			enginetest.Scores{"1 2": 10, "2 3": 16, "3 4": 10, "3 5": 16, "5 6": 10},
			within,
		)
		hasColumn(f, f.Call("tree.exponential_closeness"+with), "score", 1, within, 1.0625,
			1.625, 2, 1.25, 1.625, 1.0625)
		before := f.Call("tree.closeness" + with)
		hasColumn(f, before, "score", 1, within, 5./13, 5./9, 5./7, 5./11, 5./9, 5./13)

		f.Change("!2-3 2-5").Restart()
		hasColumn(f, f.Expect(engine.Resumed, "tree.betweenness ordered=true"+with), "score", 1, within, 0,
			8, 8, 0, 16, 0)
		after := f.Expect(engine.Resumed, "tree.closeness"+with)
		hasColumn(f, after, "score", 1, within, 5./13, 5./9, 5./9, 5./13, 5./7, 5./11)
		summaryIs(f, after, "converged", "true")
		if variant == "discrete" {
			summaryIs(f, before, "rounds", "5")
			summaryIs(f, after, "rounds", "4")
		}
	}
}

func TestTreeRefusesCycles(t *testing.T) {
	f := enginetest.New(t, sixNodeTree)
	f.Call("tree.closeness")
	f.Change("4-5").Refuse("tree.closeness", "edge 4-5 lies on a cycle; closeness works on any graph")
	f.Change("!4-5").Expect(engine.Cached, "tree.closeness") // The refusal left the saved state alone.

	f = enginetest.New(t, "1>3 2>3 3>4 4>5 4>6")
	hasColumn(f, f.Call("tree.betweenness"), "score", 1, 0, 0, 0, 6, 6, 0, 0)
	f.Refuse("tree.betweenness variant=descent", "only the discrete variant")
	f.Change("3>5").Refuse("tree.betweenness", "edge 4>5 lies on a cycle once direction is ignored; betweenness works")
}

func TestLimitsSayNotConverged(t *testing.T) {
	f := enginetest.New(t, sixNodeTree)
	for _, call := range []string{
		"tree.betweenness max_rounds=2", "local.betweenness max_sweeps=3", "protocol.distance_vector max_phases=2",
		"protocol.pagerank max_steps=3",
		"protocol.pagerank method=printed max_steps=3",
		"protocol.leader mode=ytq rounds=1",
		"temporal_pagerank name=h max_steps=3",
	} {
		r := f.Call(call)
		summaryIs(f, r, "converged", "false")
		if len(r.Meta.Warnings) != 1 {
			t.Errorf("%s warns %q", call, r.Meta.Warnings)
		}
	}
	hasColumn(f, f.Expect(engine.Resumed, "tree.betweenness"), "score", 1, 0, 0, 4, 8, 0, 4, 0)
}

func TestLocalKarateOptimum(t *testing.T) {
	f, tight := enginetest.Load(t, "papers/karate.konect", ingest.LoadOptions{}), " tolerance=1e-6 max_sweeps=20000"
	f.Has(
		f.Call("local.betweenness ordered=true"+tight),
		enginetest.Scores{"34": 270.167, "1": 244.5, "33": 122.667, "3": 76.667, "2": 59, "32": 36.222},
		0.01,
	)
	f.Has(
		f.Call("local.edge_betweenness ordered=true"+tight),
		enginetest.Scores{"1 12": 66, "27 34": 47.667, "1 13": 45},
		0.01,
	)
	f.Has(f.Call("local.closeness"+tight),
		enginetest.Scores{"34": 0.55, "1": 0.541, "33": 0.5077, "3": 0.4925, "2": 0.4783, "32": 0.4648}, 0.001)
}

func TestNetworkProceduresOnTinyGraphs(t *testing.T) {
	for _, edges := range []string{"a-b !a-b", "a", "a-a", "a-b z"} {
		f := enginetest.New(t, edges)
		for _, call := range []string{
			"tree.betweenness",
			"tree.edge_betweenness",
			"tree.closeness variant=descent",
			"local.betweenness",
			"local.edge_betweenness",
			"local.closeness",
			"protocol.distance_vector trace=true",
			"protocol.levels",
			"protocol.pagerank method=printed",
			"protocol.leader",
			"temporal_pagerank name=h",
		} {
			r, err := f.Try(call)
			if err == nil && r.Columns[0] == "node" && len(r.Rows) != r.Meta.Nodes {
				err = errors.New("a node has no row")
			}
			if err != nil {
				t.Error(fmt.Errorf("%s on %q: %w", call, edges, err))
			}
		}
	}
}
