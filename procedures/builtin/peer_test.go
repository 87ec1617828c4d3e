package builtin

import (
	"bytes"
	"cmp"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
	"github.com/perron-graph/perron/store"
)

// python runs a script that needs igraph, NetworkX or SciPy, with JSON in and out.
func python(t *testing.T, script string, input, output any) {
	t.Helper()
	interpreter := cmp.Or(os.Getenv("PERRON_PYTHON"), "python3")
	if testing.Short() {
		t.Skip("peers are slow")
	} else if exec.CommandContext(t.Context(), interpreter, "-c", "import igraph, networkx, scipy").Run() != nil {
		t.Skip("no Python with igraph, NetworkX and SciPy; PERRON_PYTHON names one")
	}
	data, err := json.Marshal(input)
	if err != nil {
		t.Fatal(err)
	}
	cmd := exec.CommandContext(t.Context(), interpreter, script)
	cmd.Stdin, cmd.Stderr = bytes.NewReader(data), os.Stderr
	if data, err = cmd.Output(); err == nil {
		err = json.Unmarshal(data, output)
	}
	if err != nil {
		t.Fatal(err)
	}
}

// forPeer returns the graph as the scripts read it, and the keys that columnOf gives its nodes and loopless edges.
func forPeer(f *enginetest.Fixture, weight string) (task map[string]any, nodes, edges []string) {
	snapshot, err := f.Store.Snapshot(f.T.Context())
	f.Must(err)
	defer snapshot.Close()
	view, err := snapshot.View(f.T.Context(), store.Selection{Weight: weight})
	f.Must(err)
	for _, node := range view.Nodes() {
		nodes = append(nodes, node.String())
	}
	var pairs [][2]int32
	var weights []float64
	for _, e := range view.Graph().All() {
		pairs = append(pairs, [2]int32{e.From, e.To})
		if weight != "" {
			weights = append(weights, e.Weight)
		}
		if e.From != e.To {
			edges = append(edges, nodes[e.From]+" "+nodes[e.To])
		}
	}
	return map[string]any{
		"nodes":    len(nodes),
		"directed": view.Graph().Directed(),
		"edges":    pairs,
		"weights":  weights,
	}, nodes, edges
}

func TestAgreesWithPeers(t *testing.T) {
	for _, c := range []struct {
		file, weight string
		undirected   bool
	}{
		{file: "karate.gml"}, {file: "dolphins.gml"}, {file: "minnesota.mtx"}, {file: "p2p-Gnutella08.txt"},
		{file: "ca-GrQc.txt.gz", undirected: true}, {file: "routers.mtx"}, {file: "email.konect"},
		{file: "rome99.gr", weight: "weight"}, {file: "rome99.gr", weight: "weight", undirected: true},
		{file: "as.19971108.txt"}, {file: "as.19971109.txt"}, {file: "as.20000102.txt"},
	} {
		t.Run(c.file, func(t *testing.T) {
			t.Parallel()
			f := enginetest.Load(t, "papers/"+c.file, ingest.LoadOptions{Undirected: c.undirected})
			task, nodes, edges := forPeer(f, c.weight)
			var answers map[string][]float64
			python(t, "testdata/peer.py", task, &answers)
			for call, values := range answers {
				keys, want := nodes, enginetest.Scores{}
				if call == "edge_betweenness" {
					keys = edges
				}
				for i, x := range values {
					want[keys[i]] = x
				}
				if c.weight != "" {
					call += " weight=" + c.weight
				}
				r := f.Call(call)
				if !strings.HasPrefix(call, "pagerank") {
					f.Has(r, want, 1e-9*enginetest.Greatest(want))
				} else if off := distanceL1(enginetest.ColumnOf(r, "score"), want); !(off <= 1e-6) {
					t.Errorf("PageRank is off by %v", off)
				}
				if len(r.Rows) != len(want) {
					t.Errorf("%s has %d rows, want %d", call, len(r.Rows), len(want))
				}
			}
		})
	}
}

func TestRomeBetweennessAsPublished(t *testing.T) {
	f := enginetest.Load(t, "papers/rome99.gr", ingest.LoadOptions{})
	published, err := os.ReadFile(enginetest.DataPath(t, "graphalytics/other-suites/rome99.betweenness.tsv"))
	f.Must(err)
	want := enginetest.Scores{}
	for _, line := range strings.Split(strings.TrimSpace(string(published)), "\n")[1:] {
		fields := strings.Fields(line)
		want[fields[0]], _ = store.Text(fields[1]).Number()
	}
	f.Has(f.Call("betweenness direction=both normalized=true"), want, 1e-9*enginetest.Greatest(want))
}

func TestMemgraphCases(t *testing.T) {
	data, err := os.ReadFile(enginetest.DataPath(t, "graphalytics/other-suites/mage-cases.json"))
	var cases []struct {
		Name, Algorithm      string
		Directed, Normalized bool
		Nodes                []int
		Edges                [][2]int
		Updates              [][]any
		Expected             [][2]float64
	}
	if err := cmp.Or(err, json.Unmarshal(data, &cases)); err != nil {
		t.Fatal(err)
	}
	for _, c := range cases {
		if !slices.Contains([]string{"betweenness", "pagerank"}, c.Algorithm) {
			continue
		}
		t.Run(c.Name, func(t *testing.T) {
			arrow := map[bool]string{true: ">", false: "-"}[c.Directed]
			var words []string
			for _, e := range c.Edges {
				words = append(words, fmt.Sprint(e[0], arrow, e[1]))
			}
			f := enginetest.New(t, strings.Join(words, " ")).Change(strings.Trim(fmt.Sprint(c.Nodes), "[]"))
			call, tolerance := "pagerank", 1e-3 // Those were rounded.
			if c.Algorithm == "betweenness" {
				call, tolerance = fmt.Sprint("betweenness normalized=", c.Normalized), 1e-9
			}
			r := f.Call(call)
			for _, u := range c.Updates {
				word := fmt.Sprint(u[1])
				if len(u) > 2 { // Memgraph keeps a node that loses its last edge.
					word = fmt.Sprint(u[1], arrow, u[2], " ", u[1], " ", u[2])
				}
				if !strings.HasPrefix(u[0].(string), "add") {
					word = "!" + word
				}
				r = f.Change(word).Expect(engine.Resumed, call)
			}
			want := enginetest.Scores{}
			for _, pair := range c.Expected {
				want[fmt.Sprint(pair[0])] = pair[1]
			}
			f.Has(r, want, tolerance)
			if len(r.Rows) != len(want) {
				t.Errorf("%d rows, want %d", len(r.Rows), len(want))
			}
		})
	}
}
