package procedures

import (
	"encoding/json"
	"fmt"
	"io"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/perron-graph/perron/ingest"
)

// An input of unknown size always goes through a store, which makes it the independent answer.
func TestAFileGivesTheSameAnswerWithoutAStore(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 1))
	var edges strings.Builder
	for range 300 { // With repeats, loops and both directions.
		fmt.Fprintln(&edges, rng.IntN(25), rng.IntN(25))
	}
	files := map[string]string{
		"plain.txt": edges.String(), "late.txt": edges.String() + "1 2 5\n", "bad.txt": edges.String() + "7\n",
		"lone.graph": "4 2\n2\n1 3\n2\n\n", "names.csv": "to,from\nb,a\n\"c,d\",b\n007,7\n", "empty.txt": "# none\n",
	}
	for name, text := range files {
		for _, call := range []string{
			"pagerank", "degree direction=in", "degree direction=both", "edge_betweenness direction=in", "leiden", "soc.katz capacity=2 direction=both",
			"closeness predicate=edge", "closeness weight=weight", "modularity property=club",
		} {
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
					in := ingest.Input{Name: name, Size: int64(size), Open: func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(text)), nil }}
					result, err := Files{[]ingest.Input{in}, ingest.LoadOptions{Undirected: undirected}}.Call(t.Context(), request, Options{})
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
