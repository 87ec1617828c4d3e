package ingest

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/store"
)

func newStore(t *testing.T) *store.Store {
	t.Helper()
	s, err := store.OpenInMemory(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = s.Close() })
	return s
}

func text(name, content string) Input { return Stream(name, strings.NewReader(content)) }

func TestLoadsInTurn(t *testing.T) {
	s := newStore(t)
	const gml = "graph [ node [ id 1 ] node [ id 9 ] edge [ source 1 target 2 ] ]"
	for i, step := range []struct {
		name, content string
		opts          LoadOptions
		want          string // The version, nodes, edges, +added and -removed; or part of an error.
	}{
		{"a.txt", "1 2\n2 1\n2 3\n", LoadOptions{}, "v1 3 3 +3 -0"},
		{"a.txt", "1 2\n", LoadOptions{}, "v1 3 3 +0 -0"},
		{"a.txt", "7 8\n9\n", LoadOptions{}, "a.txt:2"},
		{"a.gml", gml, LoadOptions{}, "holds directed edges"},
		{"a.txt", "2 1\n3 2\n", LoadOptions{Undirected: true, Sync: true}, "v2 3 2 +0 -1"},
		{"a.txt", "3 2\n3 3\n", LoadOptions{}, "v3 3 3 +1 -0"},
		{"a.txt", "# Directed graph\n5 6\n", LoadOptions{}, "say --undirected"},
		{"a.txt", "5 6\n", LoadOptions{Predicate: "other"}, "v4 5 4 +1 -0"},
		{"a.gml", gml, LoadOptions{Sync: true}, "v5 5 2 +0 -2"},
		{"a.csv", "id,label\n1,one\n", LoadOptions{Sync: true}, "would remove every edge"},
		{"a.txt", "1 2\n", LoadOptions{Sync: true}, "v6 4 2 +0 -0"},
		{"a.txt", "", LoadOptions{Sync: true}, "v7 2 1 +0 -1"},
	} {
		loaded, err := Load(t.Context(), s, []Input{text(step.name, step.content)}, step.opts)
		got := fmt.Sprintf("v%d %d %d +%d -%d", loaded.Version, loaded.Nodes, loaded.Edges, loaded.Added, loaded.Removed)
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, step.want) {
			t.Fatalf("step %d: got %s, want %s", i, got, step.want)
		}
	}
}

func TestApplyIsAtomicAndInOrder(t *testing.T) {
	s := newStore(t)
	for _, step := range [][2]string{
		{"+ alice bob 2\n+ \"New York\" bob\n+ lone\n# note\n+ x y\n- x\n", "v1 4 2"},
		{"+ p q\n- alice bbo\n", `c.txt:2: unknown node "bbo"; did you mean "bob"?`},
		{"- bob alice\n", `c.txt:1: there is no edge from "bob" to "alice"`},
		{"+ a b c d\n", "c.txt:1: expected"},
		{"- alice bob\n+ alice bob 2\n", "v1 4 2"},
		{"- bob\n", "v2 1 0"},
	} {
		loaded, err := Apply(t.Context(), s, text("c.txt", step[0]), LoadOptions{})
		got := fmt.Sprintf("v%d %d %d", loaded.Version, loaded.Nodes, loaded.Edges)
		if err != nil {
			got = err.Error()
		}
		if !strings.HasPrefix(got, step[1]) {
			t.Fatalf("%q: got %s, want %s", step[0], got, step[1])
		}
	}
}

// The counts are those published with the data: nodes, and edges without loops or repeats.
func TestPublicFiles(t *testing.T) {
	data := os.Getenv("PERRON_DATA")
	if data == "" {
		t.Skip("PERRON_DATA is not set")
	}
	for _, c := range []struct {
		path         string
		nodes, edges int
		undirected   bool
	}{
		{"papers/karate.gml", 34, 78, false}, {"papers/karate.konect", 34, 78, false}, {"papers/dolphins.edges", 62, 159, true},
		{"papers/minnesota.mtx", 2642, 3303, false}, {"papers/minnesota.smat", 2642, 3303, true}, {"papers/routers.mtx", 2113, 6632, false},
		{"papers/p2p-Gnutella08.txt", 6301, 20777, false}, {"papers/ca-GrQc.txt.gz", 5242, 14484, true}, {"papers/rome99.gr", 3353, 8859, false},
		{"papers/as.20000102.txt", 6474, 12572, false}, {"bench/astro-ph.graph.gz", 16706, 121251, false},
		{"bench/as-caida20070917.txt.gz", 8020, 36406, false}, {"evolving/soc-sign-bitcoinotc.csv.gz", 5881, 35592, false},
		{"communities/polblogs.gml.gz", 1490, 19022, false}, {"formats/gml/celegansneural.gml", 297, 2345, false},
		{"formats/gml/lesmis.igraph.gml", 77, 254, false}, {"formats/mtx/LFAT5.mtx", 14, 16, false}, {"formats/mtx/Ragusa16.mtx", 24, 71, false},
		{"formats/metis/tiny_03.graph", 7, 11, false}, {"formats/metis/lesmis.graph", 77, 254, false}, {"formats/metis/hep-th.graph", 8361, 15751, false},
		{"formats/konect/out.foodweb-baydry", 128, 2137, false}, {"formats/csv/got-edges.csv", 107, 352, true},
		{"formats/csv/asoiaf-all-edges.csv", 796, 2823, false}, {"formats/csv/air-routes-edges.csv.gz", 3742, 57645, false},
	} {
		t.Run(c.path, func(t *testing.T) {
			s := newStore(t)
			if _, err := Load(t.Context(), s, []Input{File(filepath.Join(data, c.path))}, LoadOptions{Undirected: c.undirected}); err != nil {
				t.Fatal(err)
			}
			snapshot, err := s.Snapshot(t.Context())
			if err != nil {
				t.Fatal(err)
			}
			defer snapshot.Close()
			view, err := snapshot.View(t.Context(), store.Selection{})
			if err != nil {
				t.Fatal(err)
			}
			if g := view.Graph().Simplify(graph.Simplification{DropLoops: true}); g.Nodes() != c.nodes || g.Edges() != c.edges {
				t.Errorf("%d nodes and %d edges, want %d and %d", g.Nodes(), g.Edges(), c.nodes, c.edges)
			}
		})
	}
}
