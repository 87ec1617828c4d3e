package cluster

import (
	"fmt"
	"strconv"
	"strings"
	"testing"

	"github.com/perron-graph/perron/procedures"
)

func request(call string) procedures.Request {
	words := strings.Fields(call)
	r := procedures.Request{Procedure: words[0], Arguments: procedures.Arguments{}}
	for _, word := range words[1:] {
		name, text, _ := strings.Cut(word, "=")
		r.Arguments[name] = procedures.Text(text)
	}
	return r
}

// twins are two stores with one history, of which one computes on the cluster.
type twins struct {
	*site
	worker        *process
	local, shared *procedures.Engine
	add           func(edges string)
}

func newTwins(t *testing.T, nodes int, undirected bool) *twins {
	s := newSite(t)
	a, b := tangle(t.Context(), nodes, undirected), tangle(t.Context(), nodes, undirected)
	t.Cleanup(func() { _, _ = a.Close(), b.Close() })
	return &twins{
		site:   s,
		worker: startWorker(t, workerRole{URL: s.url, Threads: 3}),
		local: procedures.New(
			a,
			procedures.Options{},
		),
		shared: procedures.New(b, procedures.Options{Cluster: s.Client}),
		add: func(edges string) {
			load(t.Context(), a, edges, undirected)
			load(t.Context(), b, edges, undirected)
		},
	}
}

// check requires the same answer from both, and that the worker ran parcels of the given kind, if any, for it.
func (w *twins) check(call, kind string, mode procedures.Mode) {
	w.t.Helper()
	before := len(w.worker.lines("ran " + kind))
	got, err := w.shared.Call(w.t.Context(), request(call))
	if err != nil || got.Meta.Mode != mode {
		w.t.Fatalf("%s: %v, %+v", call, err, got)
	}
	same(w.t, got, must(w.local.Call(w.t.Context(), request(call))))
	if kind != "" {
		// The worker reports a moment after the caller hears; more than its 3 threads
		// cannot be left from the call before.
		w.worker.await("ran "+kind, before+4)
	}
	if w.queued()+w.stored() > 0 {
		w.t.Errorf("%s left %d orders and %d messages", call, w.queued(), w.stored())
	}
}

func TestEveryHeavyProcedureIsSharedOutAndGivesTheLocalAnswer(t *testing.T) {
	for _, undirected := range []bool{true, false} {
		t.Run(fmt.Sprint("undirected=", undirected), func(t *testing.T) {
			t.Parallel()
			w := newTwins(t, 300, undirected)
			for _, c := range [][2]string{
				{"betweenness", "paths.brandes"},
				{"betweenness epsilon=0.02 seed=3", "paths.draw"},
				{"edge_betweenness weight=weight", "paths.brandes"},
				{"load", "paths.load"},
				{"closeness weight=weight", "paths.distances"},
				{"soc.betweenness capacity=4 refill=7", "soc.visits"},
				{"harmonic weight=weight", "paths.distances"},
				{"soc.reach capacity=3 refill=7", "soc.reach"},
				{"exponential_closeness weight=weight alpha=3", "paths.distances"},
				{"soc.random_walk capacity=5 samples=200", "soc.walk"},
				{"soc.epidemic capacity=3 runs=20 alpha=0.4", "soc.epidemic"},
				{"soc.traffic capacity=2 trips=100000", "soc.traffic"},
				{"soc.traffic capacity=2 trips=100000 walk=random particles=3", "soc.traffic"},
				{"soc.betweenness capacity=4 samples=40", "soc.visits"},
				{"soc.reach capacity=3 samples=40", "soc.reach"},
				{"protocol.distance_vector weight=weight", "protocol.vector"},
				{"protocol.distance_vector variant=printed trace=true", "protocol.vector"},
			} {
				w.check(c[0], c[1], procedures.Computed)
			}
			w.add("3 150 1\n")
			w.check("protocol.distance_vector weight=weight", "", procedures.Resumed) // From the tables that came back.
		})
	}
}

func TestFilteredAndDerivedViewsAreSharedOut(t *testing.T) {
	w := newTwins(t, 300, true)
	w.check("degree name=ties", "", procedures.Computed)
	w.check("betweenness where=weight<5 weight=weight*2+1 show=ties", "paths.brandes", procedures.Computed)
	w.check("harmonic weight=weight node_where=perron.score('ties')>2", "paths.distances", procedures.Computed)
	w.check("betweenness via=edge weight=paths", "paths.brandes", procedures.Computed)
}

func TestResumesAreSharedOut(t *testing.T) {
	if testing.Short() {
		t.Skip("needs thousands of nodes")
	}
	t.Parallel()
	w := newTwins(t, 2600, true)
	calls := [][2]string{
		{"betweenness", "paths.brandes"}, {"harmonic weight=weight", "paths.distances"},
		{"soc.betweenness capacity=5", "soc.visits"},
	}
	const sampled = "betweenness epsilon=0.005"
	w.check("closeness", "paths.distances", procedures.Computed)
	w.check(sampled, "paths.draw", procedures.Computed)
	for _, c := range calls {
		w.check(c[0], c[1], procedures.Computed)
	}
	w.add("3 40 1\n")
	for _, c := range calls {
		w.check(c[0], c[1], procedures.Resumed)
	}

	// One edge leaves too few samples to draw again for several parcels.
	for v := range 20 {
		w.add(fmt.Sprintln(100+v, 1500+7*v, 1))
	}
	w.check(sampled, "paths.draw", procedures.Resumed)
}

func TestViewIsStoredAndFetchedOnce(t *testing.T) {
	t.Parallel()
	w := newTwins(t, 300, true)
	w.check("load", "paths.load", procedures.Computed)
	first := must(w.views.List(t.Context()))
	w.check("load fresh=true", "paths.load", procedures.Computed)
	w.check("load fresh=true normalized=true", "paths.load", procedures.Computed)
	if views := must(w.views.List(t.Context())); len(views) != 1 || views[0].NUID != first[0].NUID {
		t.Errorf("the views are %v", views)
	}
	w.check("harmonic weight=weight", "paths.distances", procedures.Computed)
	w.check("closeness weight=weight", "paths.distances", procedures.Computed)
	// Two views, each with a job's input, and then an input alone.
	if got := w.worker.await("received", 3); len(got) != 3 || must(strconv.Atoi(got[2])) > int(first[0].Size) {
		t.Errorf("the worker received %v bytes", got)
	}
}
