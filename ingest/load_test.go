package ingest

import (
	"fmt"
	"strings"
	"testing"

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
		{"a.txt", "# Directed graph\n5 6\n", LoadOptions{}, "say LoadOptions.Undirected"},
		{"a.txt", "5 6\n", LoadOptions{Predicate: "other"}, "v4 5 4 +1 -0"},
		{"a.gml", gml, LoadOptions{Sync: true}, "v5 5 2 +0 -2"},
		{"a.csv", "id,label\n1,one\n", LoadOptions{Sync: true}, "would remove every edge"},
		{"a.txt", "1 2\n", LoadOptions{Sync: true}, "v6 4 2 +0 -0"},
		{"a.txt", "", LoadOptions{Sync: true}, "v7 2 1 +0 -1"},
	} {
		loaded, err := Load(t.Context(), s, []Input{text(step.name, step.content)}, step.opts)
		got := fmt.Sprintf("v%d %d %d +%d -%d",
			loaded.Version, loaded.Nodes, loaded.Edges, loaded.Added, loaded.Removed)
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

func TestNodesJoinThePredicateOfTheirEdges(t *testing.T) {
	const knows = "source,target,predicate,type\na,b,knows,Undirected\n"
	for edges, want := range map[string]string{
		knows:                          "[{knows true}]",
		knows + "a,b,met,Undirected\n": "[{edge true} {knows true} {met true}]",
		knows + "a,b,owes,Directed\n":  "[{edge false} {knows true} {owes false}]",
	} {
		loaded, err := Load(t.Context(), newStore(t),
			[]Input{text("n.csv", "id\nlone\n"), text("e.csv", edges)}, LoadOptions{})
		if got := fmt.Sprint(loaded.Into); err != nil || got != want || loaded.Nodes != 3 {
			t.Errorf("%q: %d nodes into %s, %v; want %s", edges, loaded.Nodes, got, err, want)
		}
	}
}

func TestUndirectedSettlesAMixedFile(t *testing.T) {
	const mixed = "*Vertices 3\n*Arcs\n1 2\n*Edges\n2 3\n"
	_, err := Load(t.Context(), newStore(t), []Input{text("m.net", mixed)}, LoadOptions{})
	if err == nil || !strings.Contains(err.Error(), "LoadOptions.Undirected") {
		t.Errorf("got %v", err)
	}
	loaded, err := Load(t.Context(), newStore(t), []Input{text("m.net", mixed)}, LoadOptions{Undirected: true})
	if err != nil || loaded.Edges != 2 {
		t.Errorf("got %d edges, %v", loaded.Edges, err)
	}
}

func TestHeaderInAFileOfItsOwn(t *testing.T) {
	loaded, err := Load(t.Context(), newStore(t), []Input{
		text("relationships_R_0.csv", "from;to;2\n"),
		text("relationships_R_header.csv", ":START_ID;:END_ID;weight:int\n"),
		text("relationships_R2_0.csv", "a,b\n"),
		text("relationships_R2_header.csv", ":END_ID,:START_ID\n"),
	}, LoadOptions{})
	if err != nil {
		t.Fatal(err)
	}
	got := fmt.Sprint(loaded.Files[0].Sample, loaded.Files[1].Sample)
	if got != `[R from "from" to "to", weight=2] [R2 from "b" to "a"]` {
		t.Errorf("got %s", got)
	}
}
