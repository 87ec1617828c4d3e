package builtin

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func init() {
	resumeCases["soc.plan"] = resumeCase{
		variants:   []string{"capacity=2 count=2 samples=30", "capacity=0.5 energy=weight budget=3 samples=20"},
		largest:    40,
		recomputes: "one more start",
		accept: func(revised, fresh *engine.Result) error {
			if revised.Meta.Summary["served"].Float() < fresh.Meta.Summary["served"].Float() {
				return fmt.Errorf("%v serves less than %v", revised.Rows, fresh.Rows)
			}
			return nil
		},
		anyRows: true,
	}
}

const (
	workedRoads = "A-B:6 B-C:6.5 C-D:6 B-E:4 E-C:7.5 A-F:3"
	workedTrips = " trip/A>D:10 trip/A>C:4 trip/F>B:2 trip/F>E:3"
	workedModel = " capacity=10 energy=weight demand=trip volume=weight "
)

func hasWarning(f *enginetest.Fixture, r *engine.Result, part string) {
	f.T.Helper()
	if !strings.Contains(strings.Join(r.Meta.Warnings, "\n"), part) {
		f.T.Errorf("the warnings %q lack %q", r.Meta.Warnings, part)
	}
}

func TestCoverageWorkedCase(t *testing.T) {
	f := enginetest.New(t, workedRoads+workedTrips)
	for _, c := range []struct {
		arguments string
		outcomes  string // Of A>D, A>C, F>E and F>B.
		served    float64
	}{
		{"", "range range range 9served", 2},
		{"refill=B", "range 12.5served 13served 9served", 9},
		{"refill=C,E", "23.5detour 17.5detour range 9served", 2},
		{"refill=C,E detour=0.5", "23.5served 17.5served range 9served", 16},
		{"refill=B,C", "18.5served 12.5served 13served 9served", 19},
		{"refill=B,C round_trip=true", "range 12.5served 13served 9served", 9},
		{"refill=B,C reserve=1.5", "18.5served 12.5served range range", 14},
		{"refill=B,C start_charge=6", "18.5served 12.5served range range", 14},
		{"energy_unit=1.25", "range 12.5served range 9served", 6},
	} {
		r := f.Call("soc.coverage list=all" + workedModel + c.arguments)
		var outcomes []string
		for _, row := range r.Rows {
			outcomes = append(outcomes, row[4].String()+row[5].String())
		}
		if got := strings.Join(outcomes, " "); got != c.outcomes {
			t.Errorf("%s: %s, want %s", c.arguments, got, c.outcomes)
		}
		hasSummary(f, r, "served", c.served, 0)
		hasSummary(f, r, "share", c.served/19, 0)
	}

	r := f.Call("soc.coverage refill=B" + workedModel)
	const want = `[{"source":"A","target":"D","volume":10,"shortest":18.5,"length":null,"status":"range"}]`
	if string(r.RowsJSON()) != want {
		t.Errorf("%s, want %s", r.RowsJSON(), want)
	}
}

func TestPlanWorkedCase(t *testing.T) {
	f, plan := enginetest.New(t, workedRoads+workedTrips), "soc.plan"+workedModel
	socRows(f, plan+"count=1", "[[B 1 7]]", "served", 9)
	socRows(f, plan+"count=2", "[[B 1 17] [C 1 10]]", "share_before", 2.0/19)
	socRows(f, plan+"count=3", "[[B 1 17] [C 1 10]]", "cost", 2)
	socRows(f, plan+"count=3 refill=B", "[[C 1 10]]", "candidates", 5)
	socRows(f, plan+"count=3 candidates=C,E detour=0.5", "[[E 1 14] [C 1 10]]", "candidates", 2)

	socSet(f, "B", "", "price", "0.1")
	socSet(f, "C", "", "price", "0.2")
	socRows(f, plan+"cost=price budget=0.3", "[[B 0.1 17] [C 0.2 10]]", "candidates", 2)
	socRows(f, plan+"cost=price budget=0.29", "[[B 0.1 7]]", "cost", 0.1)
	socRows(f, plan+"cost=price budget=1 count=1", "[[B 0.1 7]]", "cost", 0.1)
	hasWarning(f, f.Call(plan+"cost=price budget=0.01"), "adds nothing: no sites")
	hasWarning(f, f.Call(plan+"count=1 refill=B,C"), "served already")
	hasWarning(f, f.Call(plan+"count=1 cost=price candidates=A"), "no candidate")

	f.Change("!trip/A>C !trip/F>B !trip/F>E")
	socRows(f, plan+"count=1", "[]", "served", 0)
	socRows(f, plan+"count=2 fresh=true", "[[B 1 10] [C 1 10]]", "share", 1)
}

func TestCoverageReadsTrips(t *testing.T) {
	f := enginetest.New(t, "1>2:0.1 2>3:0.2 3>4:0 trip/1-4:2 trip/2-2:5 trip/1-2:0 trip/0-3:2")
	const call = "soc.coverage list=all capacity=0.3 energy=weight demand=trip"
	rows := "[[0 3 2   no_road] [1 4 2 0.30000000000000004 0.30000000000000004 served] " +
		"[3 0 2   no_road] [4 1 2   no_road]]"
	socRows(f, call+" volume=weight", rows, "volume", 8)
	socRows(f, call+" volume=weight predicate=edge,trip", rows, "trips", 4)
	socRows(f, call, "", "volume", 6)
	hasWarning(f, f.Call(call), "no_road")
	hasWarning(f, f.Call("soc.plan count=1 capacity=1 demand=trip"), "no_road")
	hasWarning(f, f.Call("soc.plan count=1 capacity=3 demand=trip"), "every trip that has a road is served")
}

func TestChargingDrawsTrips(t *testing.T) {
	f := enginetest.New(t, workedRoads)
	const model = " capacity=10 energy=weight"
	socSet(f, "A", "", "people", "2")
	socSet(f, "D", "", "people", "3")
	socRows(f, "soc.coverage samples=30 mass=people"+model, "[[A D 6 18.5  range] [D A 6 18.5  range]]", "error", 0)
	if summary := f.Call("soc.plan count=1" + model).Meta.Summary; !summary["check_share"].IsNull() {
		t.Errorf("all pairs have a check: %v", summary)
	}

	plan := f.Call("soc.plan count=1 samples=29 seed=1" + model)
	coverage := "soc.coverage samples=29 refill=" + plan.Rows[0][0].String() + model
	share := f.Call(coverage + " seed=1").Meta.Summary["share"]
	check := f.Call(coverage + " seed=2").Meta.Summary["share"]
	if share.Float() == check.Float() {
		t.Fatal("the two seeds cannot be told apart")
	}
	hasSummary(f, plan, "volume", 29, 0)
	hasSummary(f, plan, "share", share.Float(), 0)
	hasSummary(f, plan, "check_share", check.Float(), 0)
	hasSummary(f, plan, "error", math.Sqrt(share.Float()*(1-share.Float())/29), 1e-15)
}

func TestChargingIsCachedUntilAnInputChanges(t *testing.T) {
	for _, procedure := range []string{"soc.coverage", "soc.plan count=1"} {
		f := enginetest.Open(t, t.TempDir()).Change(workedRoads + workedTrips)
		socSet(f, "E", "", "charger", "no")
		call := procedure + workedModel + "refill_property=charger predicate=edge"
		for _, change := range []func(){
			func() {},
			func() { f.Change("trip/A>D:11") },
			func() { f.Change("trip/A>Z:1") },
			func() { f.Change("!trip/F>B") },
			func() { f.Change("B-C:6") },
			func() { socSet(f, "B", "", "charger", "yes") },
		} {
			change()
			got, want := f.Expect(engine.Computed, call), f.Call(call+" fresh=true save=false")
			socSet(f, "A", "", "colour", fmt.Sprint(got.Meta.Version))
			cached := f.Change("rail/A-D").Restart().Expect(engine.Cached, call)
			for _, r := range []*engine.Result{got, cached} {
				if fmt.Sprint(r.Rows, r.Meta.Summary) != fmt.Sprint(want.Rows, want.Meta.Summary) {
					t.Errorf("%s: %v %v, want %v %v", call, r.Rows, r.Meta.Summary, want.Rows, want.Meta.Summary)
				}
			}
		}
		if procedure == "soc.coverage" {
			f.Expect(engine.Cached, call+" list=all")
		}
	}
}

func TestPlanKeepsItsSitesOnATie(t *testing.T) {
	f := enginetest.New(t, "s-y y-t trip/s>t")
	const call = "soc.plan capacity=1 demand=trip count=1"
	socRows(f, call, "[[y 1 1]]", "share", 1)
	f.Change("s-b b-t")
	socRows(f, call+" fresh=true save=false", "[[b 1 1]]", "share", 1)
	socRows(f, call, "[[y 1 1]]", "share", 1)
	f.Change("b-u trip/s>u")
	socRows(f, call, "[[b 1 2]]", "share", 1)
	f.Change("!b")
	socRows(f, call, "[[y 1 1]]", "share", 0.5)
}

func TestDemandIsNoPartOfAnyViewOfTheRoads(t *testing.T) {
	f := enginetest.New(t, "a-b b-c rail/a-c trip/a>c:7 trip/a>nowhere:1")
	socSet(f, "a", "b", "lanes", "2")
	socSet(f, "b", "c", "lanes", "1")
	for i, node := range []string{"a", "b", "c"} {
		socSet(f, node, "", "lat", "0")
		socSet(f, node, "", "lon", fmt.Sprint(i))
	}
	const call = "soc.coverage demand=trip volume=weight "
	const byRoad = call + "except_predicate=rail "
	socRows(f, call+"capacity=1", "", "served", 7)
	socRows(f, byRoad+"capacity=1", "[[a c 7 2  range] [a nowhere 1   no_road]]", "served", 0)
	socRows(f, byRoad+"capacity=2 where=lanes>1", "[[a c 7   no_road] [a nowhere 1   no_road]]", "served", 0)
	socRows(f, byRoad+"capacity=2 nodes=a,b", "", "served", 0)
	socRows(f, byRoad+"capacity=222 energy=geodistance()", "", "served", 0)
	socRows(f, byRoad+"capacity=223 energy=geodistance() weight=geodistance()", "", "served", 7)
	socRows(f, call+"capacity=1 via=edge,edge", "", "served", 7)
	f.Refuse(call+"capacity=1 via=trip", `via follows "trip"`)
	f.Refuse(call+"capacity=1 via=edge,^trip", `via follows "trip"`)
	f.Refuse(byRoad+"capacity=2 energy=weight", `"weight"`)
	f.Refuse(byRoad+"capacity=2 where=weight>1", `"weight"`)
}

func TestChargingRefusals(t *testing.T) {
	f := enginetest.New(t, workedRoads+workedTrips+" minus/A>B:-1 bare/A>B bare/A>C:1 huge/A>B:1e200 loop/A>A:1")
	for name, value := range map[string]string{"debt": "-1", "zero": "0", "word": "many", "one": "1"} {
		socSet(f, "A", "", name, value)
	}
	const roads = "capacity=10 predicate=edge "
	f.Call("soc.coverage " + roads + "demand=trip")
	f.Call("soc.plan count=1 " + roads + "demand=trip")
	for arguments, want := range map[string]string{
		"capacity=0":   "capacity",
		"capacity=inf": "capacity",
		"capacity=1 predicate=minus energy=weight": "edge A>B has weight -1",
		"capacity=1 predicate=minus weight=weight": "edge A>B has weight -1",
		"capacity=1 predicate=huge energy=weight":  "edge A>B has weight 1e+200",
		"capacity=1 predicate=bare energy=weight":  "edge A>B has no number",
		"capacity=1 predicate=bare weight=weight":  "edge A>B has no number",
		"capacity=1 predicate=loop":                "no trips",
		"capacity=1 predicate=lane":                `"lane"`,
		roads + "demand=minus volume=weight":       "trip A>B has weight -1",
		roads + "demand=huge volume=weight":        "trip A>B has weight 1e+200",
		roads + "demand=bare volume=weight":        "trip A>B has no number",
		roads + "demand=loop":                      "no trips",
		roads + "demand=trips":                     "demand: ",
		roads + "demand=trips energy=weight*2":     "demand: ",
		roads + "demand=trip volume=cars":          "volume: ",
		roads + "demand=trip mass=one":             "mass is for drawn trips",
		roads + "demand=trip samples=1000":         "samples is for drawn trips",
		roads + "volume=weight":                    "volume needs a demand",
		roads + "mass=debt":                        `node A has debt "-1"`,
		roads + "mass=word":                        `node A has word "many"`,
		roads + "mass=one":                         "no trips",
		roads + "mass=one samples=3":               "no trips",
		roads + "mass=people":                      "mass: ",
		roads + "samples=0":                        "samples",
		roads + "detour=-0.1":                      "detour",
		roads + "reserve=10":                       "reserve must be less",
		roads + "start_charge=11":                  "start_charge must be",
		roads + "start_charge=1 reserve=2":         "start_charge must be",
		roads + "refill=Z":                         "refill: ",
		roads + "refill_property=charger":          "refill_property: ",
		roads + "energy_unit=2":                    "energy_unit needs",
		roads + "free_entry=true":                  "free_entry",
	} {
		f.Refuse("soc.coverage "+arguments, want)
		f.Refuse("soc.plan count=1 "+arguments, want)
	}
	for arguments, want := range map[string]string{
		"":                     "count, budget",
		"count=0":              "count",
		"budget=0":             "budget",
		"count=1 cost=zero":    `node A has zero "0"`,
		"count=1 cost=debt":    `node A has debt "-1"`,
		"count=1 cost=price":   "cost: ",
		"count=1 candidates=Z": "candidates: ",
	} {
		f.Refuse("soc.plan "+roads+arguments, want)
	}
}

func TestAPlanSaysWhenItsShortlistRanOut(t *testing.T) {
	var roads strings.Builder
	for v := range 600 {
		fmt.Fprintf(&roads, "%d-%d ", v, v+1)
	}
	f := enginetest.New(t, roads.String()+"trip/0>2:9 trip/3>600:1")
	r := f.Call("soc.plan capacity=1 demand=trip volume=weight count=700")
	summaryIs(f, r, "served", "9", "candidates", "500")
	hasWarning(f, r, "list them with candidates")
}
