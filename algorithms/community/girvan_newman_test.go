package community

import (
	"slices"
	"testing"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// Cliques of 5, 4 and 3 nodes lie in a row. The bridges carry 5*7 and 9*3 pairs, so the first is cut first.
func TestGirvanNewmanCutsBridgesInOrder(t *testing.T) {
	three := []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 2, 2, 2}
	two := []int32{0, 0, 0, 0, 0, 1, 1, 1, 1, 1, 1, 1}
	apart := cliques(12, func(v int32) int32 { return three[v] })
	g, err := apart.Patch(nil, []graph.Edge{{From: 4, To: 5}, {From: 8, To: 9}})
	if err != nil {
		t.Fatal(err)
	}
	for communities, want := range map[int][]int32{0: three, 2: two, 3: three} {
		for _, measure := range []Measure{Exact(), Indicator()} {
			opts := GirvanNewmanOptions{Measure: measure, Communities: communities}
			got, err := GirvanNewman(t.Context(), new(task.Runner), g, opts)
			if err != nil || !slices.Equal(got, want) {
				t.Errorf("%T, asked for %d: got %v, %v; want %v", measure, communities, got, err, want)
			}
		}
	}
}
