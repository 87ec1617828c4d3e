package procedures

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// An input of unknown size always goes through a store, which makes it the independent answer.
func TestAFileGivesTheSameAnswerWithoutAStore(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var edges strings.Builder
	for range 300 { // With repeats, loops and both directions.
		fmt.Fprintln(&edges, rng.IntN(25), rng.IntN(25))
	}
	files := map[string]string{
		"plain.txt":    edges.String(),
		"late.txt":     edges.String() + "1 2 5\n",
		"bad.txt":      edges.String() + "7\n",
		"lone.graph":   "4 2\n2\n1 3\n2\n\n",
		"names.csv":    "to,from\nb,a\n\"c,d\",b\n007,7\n",
		"mixed.csv":    "source,target,type\na,b,Directed\nb,c,Undirected\n",
		"empty.txt":    "# none\n",
		"long.txt":     strings.Repeat("1 2\n", 4096) + "2 3\n",
		"numerals.txt": "7 07\n0 00\n4194303 4194304\n18446744073709551623 7\n7a 0\n",
	}
	calls := []string{
		"pagerank", "degree direction=in", "degree direction=both", "edge_betweenness direction=in", "leiden",
		"soc.katz capacity=2 direction=both", "closeness predicate=edge", "closeness weight=weight",
		"modularity property=club", "soc.coverage capacity=1 samples=50", "soc.coverage capacity=1 demand=edge",
		"soc.plan capacity=1 count=1 demand=trip",
	}
	for name, text := range files {
		for _, call := range calls {
			words := strings.Fields(call)
			request := Request{Procedure: words[0], Arguments: Arguments{}}
			for _, word := range words[1:] {
				name, value, _ := strings.Cut(word, "=")
				request.Arguments[name] = Text(value)
			}
			for _, undirected := range []bool{false, true} {
				answer := func(size int) string {
					var said string
					request.Notice = func(message string) { said += message }
					in := ingest.Input{
						Name: name,
						Size: int64(size),
						Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil },
					}
					files := Files{[]ingest.Input{in}, ingest.LoadOptions{Undirected: undirected}}
					result, err := files.Call(t.Context(), request, Options{})
					if err != nil {
						return said + err.Error()
					}
					result.Meta.Seconds = 0
					encoded, _ := json.Marshal(result)
					return said + string(encoded)
				}
				if got, want := answer(len(text)), answer(0); got != want {
					t.Errorf("%s on %s, undirected %v:\n got %s\nwant %s", call, name, undirected, got, want)
				}
			}
		}
	}
}

func TestAnEdgeListGivesTheSameViewEachTime(t *testing.T) {
	plain := edgeListSource{&ingest.EdgeList{
		Nodes: []store.Term{store.IRI("3"), store.IRI("1"), store.IRI("2")},
		Edges: [][2]int32{{0, 1}, {1, 2}},
	}}
	for range 2 {
		view, err := plain.View(t.Context(), store.Selection{})
		if err != nil {
			t.Fatal(err)
		}
		if g := view.Graph(); fmt.Sprint(g.Out(0), g.Out(1), g.Out(2)) != "[1] [] [0]" {
			t.Errorf("the rows are %v, %v and %v", g.Out(0), g.Out(1), g.Out(2))
		}
	}
}
