package community

import (
	"context"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/task"
)

// SynchronousLabels is the CDLP of the LDBC Graphalytics benchmark. Each node
// starts with its own number as its label. In every round all take the label
// with most weight among their neighbours, the lowest of equals. The graph may
// be directed: a neighbour then counts once for each way that it is joined.
func SynchronousLabels(ctx context.Context, r *task.Runner, g *graph.Graph, rounds int) ([]int32, error) {
	ways := []*level{lowestLevel(g)}
	if g.Directed() {
		ways = append(ways, lowestLevel(g.Reverse()))
	}
	label, next := singletons(g.Nodes()), singletons(g.Nodes())
	t := ties{weight: make([]float64, g.Nodes())}
	for round := 0; round < rounds; round++ {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		earlier := slices.Clone(next)
		for v := range int32(g.Nodes()) {
			t.groups = t.groups[:0]
			for _, way := range ways {
				t.add(way, v, label)
			}
			best := label[v]
			most := 0.0
			for _, c := range t.groups {
				if w := t.weight[c]; w > most || (w == most && w > 0 && c < best) {
					best, most = c, w
				}
				t.weight[c] = 0
			}
			next[v] = best
		}

		label, next = next, label
		if slices.Equal(label, earlier) {
			rounds = round + 1 + (rounds-round-1)%2 // From here on the labels repeat every two rounds.
		}
		r.Report(float64(round+1) / float64(rounds))
	}
	r.AddWork(t.work)
	return label, nil
}
