package builtin

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// The figures here are those of Wang 2016, chapter 6, as corrected in docs/communities.md.

func spelledColumn(r *engine.Result, column int) string {
	var cells []string
	for _, row := range r.Rows {
		cells = append(cells, row[column].String())
	}
	return strings.Join(cells, ",")
}

func TestGirvanNewmanAsPublished(t *testing.T) {
	for _, c := range []struct {
		file, measure string
		modularity    []float64 // From two communities up.
		best          bool      // Whether the best split is among those.
	}{
		{"karate", "exact", []float64{0.3600, 0.3488, 0.3632, 0.4013}, true},
		{"karate", "indicator", []float64{0.3600, 0.3915, 0.4060, 0.4062}, false},
		{"karate", "estimated", []float64{-0.0001, -0.0006, -0.0014, -0.0025}, false},
		{"dolphins", "exact", []float64{0.3787, 0.3815, 0.4581, 0.5194, 0.5139}, true},
		{"dolphins", "indicator", []float64{0.3787, 0.4806, 0.5220, 0.5166, 0.4958}, true},
	} {
		f, call := enginetest.Load(t, "papers/"+c.file+".gml", ingest.LoadOptions{}), "girvan_newman measure="+c.measure
		for i, want := range c.modularity {
			r := f.Call(fmt.Sprint(call, " communities=", i+2))
			hasSummary(f, r, "modularity", want, 1e-4)
			if c.measure == "estimated" && i == 0 && !slices.Contains(strings.Fields(communitiesOf(r)), "12") {
				t.Errorf("the first cut should isolate node 12: %s", communitiesOf(r))
			}
		}
		if c.best {
			hasSummary(f, f.Call(call), "modularity", slices.Max(c.modularity), 1e-4)
		}
	}
}

func TestSeedsAsPublished(t *testing.T) {
	karate, dolphins := enginetest.Load(
		t,
		"papers/karate.gml",
		ingest.LoadOptions{},
	), enginetest.Load(
		t,
		"papers/dolphins.gml",
		ingest.LoadOptions{},
	)
	for _, c := range []struct {
		f                  *enginetest.Fixture
		call, seeds, reach string
	}{
		{karate, "count=2 method=1", "1,34", "2,31,34"},
		{karate, "count=2 method=2", "1,34", "2,31,34"},
		{karate, "count=2 method=3", "1,34", "2,31,34"},
		{karate, "count=3 method=1", "1,34,33", "3,31,34"}, {karate, "count=4 method=1", "1,34,33,3", "4,31,34"},
		{karate, "count=3 method=2", "1,34,10", "3,31,34"}, {karate, "count=4 method=2", "1,34,6,10", "4,32,34"},
		{karate, "count=3 method=3", "1,3,34", "3,31,34"}, {karate, "count=4 method=3", "1,3,6,34", "4,32,34"},
		{karate, "count=3 method=3 measure=estimated", "34,12,27", ""},
		{karate, "count=4 method=3 measure=estimated", "34,12,13,27", ""},
		{dolphins, "count=3 method=1", "", "3,21,49,61,62"},
		{dolphins, "count=3 method=2", "", "3,24,51,62"},
		{dolphins, "count=3 method=3", "", "3,32,59,62"},
	} {
		seeds := spelledColumn(c.f.Call("spread.seeds "+c.call), 0)
		reach := spelledColumn(c.f.Call("spread.simulate sources="+seeds), 1)
		if (c.seeds != "" && seeds != c.seeds) || (c.reach != "" && reach != c.reach) {
			t.Errorf("%s chose %s, which reach %s; want %q and %q", c.call, seeds, reach, c.seeds, c.reach)
		}
	}
}

func TestSpreadFromARanking(t *testing.T) {
	f := enginetest.New(t, "a-b b-c c-d d-e x-y z")
	f.Call("spread.seeds count=2 method=2 name=pair")
	for call, want := range map[string]string{
		"count=1 by=betweenness": "1,3,5",
		"count=2 by=pair":        "2,5,7",
		"count=8 by=random":      "8",
		"sources=a,z":            "2,3,4,5,6",
	} {
		if got := spelledColumn(f.Call("spread.simulate "+call), 1); got != want {
			t.Errorf("%s reached %s, want %s", call, got, want)
		}
	}
	f.Refuse("spread.simulate count=3 by=pair", "among the 2 nodes")
	f.Refuse("spread.simulate count=1 by=wcc", "does not rank")
	ring := enginetest.New(t, "a-b b-c c-d d-e e-a")
	if got := spelledColumn(ring.Call("spread.simulate count=1 by=random"), 1); got != "1,3,5" {
		t.Errorf("any one node of the ring reaches 1,3,5, not %s", got)
	}
}

func TestIndicatorWorkedCase(t *testing.T) {
	f := enginetest.New(t, "1-1 1-2 1-4 2-3 3-4 3-5 4-5 5-6")
	f.Has(
		f.Call("indicator_betweenness ordered=true"),
		enginetest.Scores{"1": 2, "2": 2, "3": 6, "4": 6, "5": 8, "6": 0},
		0,
	)
	f.Has(f.Call("indicator_edge_betweenness"),
		enginetest.Scores{"1 2": 3, "1 4": 5, "2 3": 5, "3 4": 3, "3 5": 4, "4 5": 4, "5 6": 5}, 0)
}
