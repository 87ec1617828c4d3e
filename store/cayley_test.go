package store

import (
	"errors"
	"flag"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/cayleygraph/cayley/graph"
	"github.com/cayleygraph/cayley/graph/graphtest"
	"github.com/cayleygraph/quad"
)

// cayleyBug is the one test left out of Cayley's suite. Its followRecursive can
// return a wrong tag, depending on the order of edges, on any backend.
const cayleyBug = "^TestCayleyConformance$/^paths$/^follows_recursive_loop$"

func TestMain(m *testing.M) {
	flag.Parse()
	skip := flag.Lookup("test.skip").Value
	if err := skip.Set(strings.TrimPrefix(skip.String()+"|"+cayleyBug, "|")); err != nil {
		panic(err)
	}
	m.Run()
}

func TestCayleyConformance(t *testing.T) {
	// The suite opens its data relative to the working directory.
	out, err := exec.CommandContext(t.Context(), "go", "list", "-m", "-f", "{{.Dir}}", "github.com/cayleygraph/cayley").
		Output()
	if err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Join(strings.TrimSpace(string(out)), "graph", "memstore"))

	graphtest.TestAll(t, func(tb testing.TB) (graph.QuadStore, graph.Options) {
		dir := filepath.Join(tb.TempDir(), "db")
		if err := graph.InitQuadStore(Backend, dir, nil); err != nil {
			tb.Fatal(err)
		}
		qs, err := graph.NewQuadStore(Backend, dir, nil)
		if err != nil {
			tb.Fatal(err)
		}
		tb.Cleanup(func() { closeAndCheck(tb, qs.(*Store)) })
		return qs, nil
	}, &graphtest.Config{NoPrimitives: true, AlwaysRunIntegration: true})
}

func TestCayleyRegistration(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "db")
	if _, err := graph.NewQuadStore(Backend, dir, nil); !errors.Is(err, graph.ErrNotInitialized) {
		t.Errorf("opening nothing gave %v", err)
	}
	if _, err := os.Stat(dir); err == nil {
		t.Error("opening nothing made a folder")
	}
	must(t, graph.InitQuadStore(Backend, dir, nil))
	if err := graph.InitQuadStore(Backend, dir, nil); !errors.Is(err, graph.ErrDatabaseExists) {
		t.Errorf("initialising twice gave %v", err)
	}
}

func TestCayleyWritesAreCommitsAndSnapshotsStandStill(t *testing.T) {
	s := openTest(t, t.TempDir(), Options{})
	add := func(from, to string) graph.Delta {
		return graph.Delta{Quad: quad.Make(from, "knows", to, nil), Action: graph.Add}
	}
	must(t, s.ApplyDeltas([]graph.Delta{add("a", "b")}, graph.IgnoreOpts{}))
	first := snapshotOf(t, s)
	if err := s.ApplyDeltas([]graph.Delta{add("b", "c"), add("a", "b")}, graph.IgnoreOpts{}); !graph.IsQuadExist(err) {
		t.Fatalf("a repeat gave %v", err)
	}
	must(t, s.ApplyDeltas([]graph.Delta{add("b", "d")}, graph.IgnoreOpts{}))

	now := snapshotOf(t, s)
	if got, want := now.Counts(), (Counts{Version: 2, Nodes: 3, Edges: 2}); got != want {
		t.Errorf("got %+v, want %+v", got, want)
	}
	changes, err := now.Changes(t.Context(), Selection{}, 1, 10)
	if err != nil || len(changes.Added.Edges) != 1 || len(changes.Removed.Edges) != 0 {
		t.Errorf("the log has %+v, %v", changes, err)
	}
	frozen := first.QuadStore()
	graphtest.ExpectIteratedQuads(t, frozen, frozen.QuadsAllIterator(), []quad.Quad{add("a", "b").Quad}, false)
}
