package ingest

import (
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/perron-graph/perron/store"
)

func TestWhenAFileIsAnEdgeList(t *testing.T) {
	const none = "none"
	for _, c := range []struct {
		content string
		opts    LoadOptions
		want    string // The nodes, the edges and whether they are undirected.
	}{
		{"7 a\n07 7\n7 a\n", LoadOptions{}, "[7 a 07] [[0 1] [2 0] [0 1]] false"},
		{"# Undirected graph\n1 2\n", LoadOptions{}, "[1 2] [[0 1]] true"},
		{"1 2\n", LoadOptions{Undirected: true}, "[1 2] [[0 1]] true"},
		{"1 2\n1 2 5\n", LoadOptions{}, none},
		{"1 2\n", LoadOptions{Predicate: "p"}, none},
		{"1 2\n", LoadOptions{Repeats: store.SumRepeats}, none},
		{"id\na\n", LoadOptions{}, none},
	} {
		open := func() (io.ReadCloser, error) { return io.NopCloser(strings.NewReader(c.content)), nil }
		file := Input{Name: "f", Open: open, Size: int64(len(c.content))}
		list := must(ReadEdgeList(t.Context(), []Input{file}, c.opts))
		got := none
		if list != nil {
			got = fmt.Sprint(list.Nodes, list.Edges, list.Undirected)
		}
		if got != c.want {
			t.Errorf("%q: got %s, want %s", c.content, got, c.want)
		}
	}
}
