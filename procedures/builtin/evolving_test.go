package builtin

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// equalsFresh compares a call with a fresh one, as the property test does.
func equalsFresh(f *enginetest.Fixture, call string) engine.Mode {
	f.T.Helper()
	got := f.Call(call)
	if err := resumeCases[got.Meta.Procedure].compare(got, f.Call(call+" fresh=true save=false")); err != nil {
		f.T.Fatalf("%s at version %d, %s: %v", call, got.Meta.Version, got.Meta.Mode, err)
	}
	return got.Meta.Mode
}

func TestThirtyDaysOfTheInternet(t *testing.T) {
	days, err := filepath.Glob(enginetest.DataPath(t, "evolving/as-733/*.txt"))
	if err != nil || len(days) != 30 {
		t.Fatalf("found %d days: %v", len(days), err)
	} else if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	f := enginetest.Open(t, t.TempDir())
	for i, day := range days {
		loaded, err := ingest.Load(t.Context(), f.Restart().Store,
			[]ingest.Input{ingest.File(day)}, ingest.LoadOptions{Sync: true})
		f.Must(err)
		if changed := loaded.Added + loaded.Removed; i > 0 && (changed == 0 || changed > 500) {
			t.Fatalf("%s changed %d edges", day, changed)
		}
		for _, call := range []string{
			"betweenness",
			"edge_betweenness",
			"closeness",
			"pagerank",
			"katz",
			"eigenvector",
			"hits",
		} {
			if mode := equalsFresh(f, call); i > 0 && mode != engine.Resumed {
				t.Errorf("%s on %s was %s", call, day, mode)
			}
		}
	}
}

func TestNoDriftAfterTenThousandUpdates(t *testing.T) {
	if testing.Short() {
		t.Skip("slow")
	}
	t.Parallel()
	const nodes = 24
	f, rng := enginetest.New(t, "0-1:1"), rand.New(rand.NewPCG(7, 7))
	calls := []string{
		"betweenness",
		"edge_betweenness weight=weight",
		"closeness weight=weight",
		"harmonic",
		"pagerank weight=weight",
	}
	edges, restarts := []string{"0-1"}, 0
	for update := range 10_000 {
		if i := rng.IntN(2 * nodes); len(edges) > nodes && i < len(edges) {
			f.Change("!" + edges[i])
			edges = append(edges[:i], edges[i+1:]...)
		} else {
			u, v := rng.IntN(nodes), rng.IntN(nodes)
			edge := fmt.Sprintf("%d-%d", min(u, v), max(u, v))
			f.Change(fmt.Sprintf("%s:%g", edge, float64(1+rng.IntN(30))/10))
			if !slices.Contains(edges, edge) {
				edges = append(edges, edge)
			}
		}
		for _, call := range calls {
			if update%500 == 499 {
				equalsFresh(f, call)
			} else if f.Call(call).Meta.Mode == engine.Computed {
				restarts++
			}
		}
	}
	if restarts > 10*len(calls) {
		t.Errorf("%d calls started again", restarts)
	}
}

func TestStateGrowsWithNodesNotEdges(t *testing.T) {
	const n = 60
	var complete strings.Builder
	for u := range n {
		for v := range u {
			fmt.Fprintf(&complete, "%d-%d ", u, v)
		}
	}
	f := enginetest.New(t, complete.String())
	limits := map[string]int64{"edge_betweenness": 32 * n * n / 2}
	for _, name := range []string{
		"betweenness",
		"closeness",
		"harmonic",
		"exponential_closeness",
		"pagerank",
		"katz",
		"eigenvector",
		"hits",
	} {
		limits[name] = 32 * n
	}
	for name := range limits {
		f.Call(name)
	}
	saved, err := f.Engine.Results(t.Context())
	f.Must(err)
	for _, s := range saved {
		if s.Bytes == 0 || s.Bytes > limits[s.Procedure] || len(saved) != len(limits) {
			t.Errorf("%s saved %d bytes, among %d results", s.Procedure, s.Bytes, len(saved))
		}
	}
}
