package builtin

import (
	"fmt"
	"maps"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

func init() {
	asGoodAsFresh := func(resumed, fresh *engine.Result) error {
		if got, want := modularityOf(resumed), modularityOf(fresh); !(got >= want-0.01*math.Abs(want)-1e-9) {
			return fmt.Errorf("modularity is %v, but afresh %v", got, want)
		}
		return nil
	}
	for _, name := range []string{"leiden", "louvain"} {
		resumeCases[name] = resumeCase{
			variants: []string{"", "resolution=2"},
			accept:   asGoodAsFresh,
			restarts: []string{"had slipped"},
		}
	}
	resumeCases["wcc"] = resumeCase{largest: 4200}
	// Label propagation has many right answers. Each is stable, and a resumed one is seldom much the worse.
	resumeCases["label_propagation"] = resumeCase{
		accept: func(resumed, _ *engine.Result) error {
			got, want := resumed.Meta.Summary["communities"].Int(), len(strings.Fields(communitiesOf(resumed)))
			if int(got) != want {
				return fmt.Errorf("the summary counts %d communities, and the rows %d", got, want)
			}
			return nil
		},
		usually: func(resumed, fresh *engine.Result) error {
			if got, want := modularityOf(resumed), modularityOf(fresh); !(got >= want-0.1) {
				return fmt.Errorf("modularity is %v, but afresh %v", got, want)
			}
			return nil
		},
		holds:   noNodeWantsToMove,
		largest: 4200,
	}
}

// noNodeWantsToMove finds a node that has more neighbours in another community than in its own.
func noNodeWantsToMove(w *world, r *engine.Result) error {
	if w.weighted {
		return nil // The world does not keep its weights.
	}
	communityOf := enginetest.ColumnOf(r, "community")
	votes := map[string]map[float64]int{}
	for e := range w.edges {
		if e[0] == e[1] || (e[0] > e[1] && w.edges[[2]int{e[1], e[0]}]) {
			continue
		}
		for i, end := range e {
			node := strconv.Itoa(end)
			if votes[node] == nil {
				votes[node] = map[float64]int{}
			}
			votes[node][communityOf[strconv.Itoa(e[1-i])]]++
		}
	}
	for node, counts := range votes {
		if counts[communityOf[node]] < slices.Max(slices.Collect(maps.Values(counts))) {
			return fmt.Errorf("node %s is in %v, and its neighbours in %v", node, communityOf[node], counts)
		}
	}
	return nil
}

func modularityOf(r *engine.Result) float64 { return r.Meta.Summary["modularity"].Float() }

// communitiesOf spells a partition as "a,b c,d".
func communitiesOf(r *engine.Result) string {
	members := map[int64][]string{}
	for _, row := range r.Rows {
		members[row[1].Int()] = append(members[row[1].Int()], row[0].String())
	}
	var groups []string
	for nodes := range maps.Values(members) {
		groups = append(groups, strings.Join(nodes, ","))
	}
	slices.Sort(groups)
	return strings.Join(groups, " ")
}

func hasCommunities(f *enginetest.Fixture, r *engine.Result, want string) {
	f.T.Helper()
	if got := communitiesOf(r); got != want {
		f.T.Errorf("%s found %s, want %s", r.Meta.Procedure, got, want)
	}
}

func hasSummary(f *enginetest.Fixture, r *engine.Result, name string, want, tolerance float64) {
	f.T.Helper()
	if got := r.Meta.Summary[name]; !got.IsNumber() || !(math.Abs(got.Float()-want) <= tolerance) {
		f.T.Errorf("%s %v: %s is %v, want %v", r.Meta.Procedure, r.Meta.Parameters, name, got, want)
	}
}

func TestARingHasOnePartitionAtEveryThreadCount(t *testing.T) {
	f := enginetest.New(t, "a-b b-c c-d d-e e-f f-a")
	for _, call := range []string{"leiden", "louvain", "girvan_newman"} {
		first := f.Call(call)
		hasSummary(f, first, "modularity", 1.0/6, 1e-12)
		for threads := range 4 {
			f.Engine = engine.New(f.Store, engine.Options{Threads: threads + 1})
			hasCommunities(f, f.Call(call+" fresh=true"), communitiesOf(first))
		}
	}
}

func TestACommunityFallsApart(t *testing.T) {
	for _, call := range []string{"leiden", "louvain"} {
		f := enginetest.New(t, "a-b b-c c-d x-y y-z z-x")
		hasCommunities(f, f.Call(call), "a,b,c,d x,y,z")
		r := f.Change("!b-c").Restart().Expect(engine.Resumed, call)
		hasCommunities(f, r, "a,b c,d x,y,z")
		hasSummary(f, r, "modularity", 14.0/25, 1e-12)
		if ids := enginetest.ColumnOf(r, "community"); ids["x"] != 1 || ids["a"]+ids["c"] != 2 {
			t.Errorf("ids are %v; xyz should keep 1, one half 0, and the other get 2", ids)
		}
	}
}

func TestSlippedQualityIsReportedAsComputed(t *testing.T) {
	f := enginetest.New(t, "a-b a-c a-d a-e a-f b-c b-d b-e b-f c-d c-e c-f d-e d-f e-f")
	f.Call("louvain")
	r := f.Change("!a-d !a-e !a-f !b-d !b-e !b-f !c-e !c-f").Expect(engine.Computed, "louvain")
	hasCommunities(f, r, "a,b,c d,e,f")
	if !strings.Contains(r.Meta.Reason, "slipped") {
		t.Errorf("the reason is %q", r.Meta.Reason)
	}
	f.Expect(engine.Cached, "louvain")
}

func TestCommunitiesKeepTheirIDsThroughALargeBatch(t *testing.T) {
	f := enginetest.New(t, "x-y y-z z-x")
	f.Call("leiden")
	var batch []string
	for i := range 3000 { // More than other procedures would resume from, and all before x in order.
		batch = append(batch, fmt.Sprintf("a%d-b%d", i, i))
	}
	ids := enginetest.ColumnOf(
		f.Change(strings.Join(batch, " ")).Restart().Expect(engine.Resumed, "leiden"),
		"community",
	)
	if ids["x"] != 0 {
		t.Errorf("xyz has the id %v, want 0", ids["x"])
	}
}

func TestCommunitiesOnOddInput(t *testing.T) {
	f := enginetest.New(t, "a-b:1 b-c:-1")
	for _, call := range []string{"leiden", "louvain", "label_propagation", "modularity result=wcc"} {
		f.Refuse(call+" weight=weight", "edge b-c has weight -1")
	}
	f.Refuse("girvan_newman communities=4", "4 communities out of 3 nodes")
	f.Refuse("girvan_newman max_hours=1e-15", "use leiden")
	f.Refuse("spread.seeds count=4", "4 seeds among 3 nodes")
	f.Refuse("spread.simulate count=2", "count with by")
	f.Refuse("modularity", "either property or result")
	f.Refuse("modularity result=degree", "is no partition")

	for edges, want := range map[string]string{"": "", "a b": "a b", "a-a b-b": "a b", "a>b a>a z": "a,b z"} {
		f := enginetest.New(t, edges)
		for _, call := range []string{
			"leiden resolution=0.5",
			"louvain resolution=0.5",
			"label_propagation",
			"girvan_newman",
			"wcc",
		} {
			hasCommunities(f, f.Call(call), want)
		}
		for _, call := range []string{
			"scc",
			"kcore",
			"clustering",
			"indicator_betweenness",
			"label_propagation iterations=2",
		} {
			if r := f.Call(call); len(r.Rows) != r.Meta.Nodes {
				t.Errorf("%s on %q has %d rows", call, edges, len(r.Rows))
			}
		}
	}
}

func TestWeightsDecideCommunities(t *testing.T) {
	f := enginetest.New(t, "a-b:1 b-c:9 c-d:1 d-a:9")
	for _, call := range []string{"leiden", "louvain", "label_propagation"} {
		r := f.Call(call + " weight=weight")
		hasCommunities(f, r, "a,d b,c")
		hasSummary(f, r, "modularity", 0.4, 1e-12)
	}
	hasCommunities(f, f.Call("leiden weight=weight resolution=100"), "a b c d")
}

func TestComponentsAndCores(t *testing.T) {
	f := enginetest.New(t, "a>b b>c c>a c>d d>e e>d z")
	hasCommunities(f, f.Call("scc"), "a,b,c d,e z")
	hasCommunities(f, f.Call("wcc"), "a,b,c,d,e z")
	f.Has(f.Call("kcore"), enginetest.Scores{"a": 2, "c": 2, "d": 1, "e": 1, "z": 0}, 0)
}

func TestLeidenReachesTheKnownOptima(t *testing.T) {
	for file, want := range map[string]float64{
		"papers/karate.gml":        0.4197,
		"communities/football.gml": 0.604,
		"communities/polbooks.gml": 0.526,
	} {
		f, best := enginetest.Load(t, file, ingest.LoadOptions{}), 0.0
		for seed := range 10 {
			best = max(best, modularityOf(f.Call(fmt.Sprint("leiden seed=", seed))))
		}
		t.Log(file, best)
		if best < want {
			t.Errorf("%s: the best of ten is %v, want %v", file, best, want)
		}
	}
}

func TestModularityOfAProperty(t *testing.T) {
	f := enginetest.Load(t, "communities/polbooks.gml", ingest.LoadOptions{})
	r := f.Call("modularity property=value")
	hasSummary(f, r, "modularity", 0.41494, 1e-5) // NetworkX's figure.
	hasSummary(f, r, "communities", 3, 0)
	f.Change("0-new").Refuse("modularity property=value", "gives node new no community")
}

func TestCommunitiesFollowTheInternet(t *testing.T) {
	days, err := filepath.Glob(enginetest.DataPath(t, "evolving/as-733/*.txt"))
	if err != nil || len(days) == 0 {
		t.Fatal("no days", err)
	}
	f, worst, resumed := enginetest.Open(t, ""), math.Inf(1), 0
	for _, day := range days {
		_, err := ingest.Load(t.Context(), f.Store, []ingest.Input{ingest.File(day)}, ingest.LoadOptions{Sync: true})
		f.Must(err)
		r := f.Call("leiden")
		worst = min(worst, modularityOf(r)/modularityOf(f.Call("leiden fresh=true save=false")))
		if r.Meta.Mode == engine.Resumed {
			resumed++
		}
	}
	t.Log("worst share of fresh:", worst, "days resumed:", resumed)
	if worst < 0.99 || resumed < len(days)/2 {
		t.Errorf("modularity fell to %v of fresh, and %d days resumed", worst, resumed)
	}
}
