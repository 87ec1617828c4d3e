package protocol

import (
	"context"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
)

// distancePhases returns T_D of Crescenzi, Fraigniaud and Paz (5.3): the last phase in which one of a node's
// distances fell. Under either rule, a distance after phase t is the least length of a route of up to t hops.
// So this runs that part of the protocol alone, for up to limit phases if that is not zero.
func distancePhases(ctx context.Context, g *graph.Graph, limit int64) ([]int64, error) {
	type announcement struct {
		node     int32
		distance float64
	}
	in := g.Reverse()
	last := make([]int64, g.Nodes())
	distance := make([]float64, g.Nodes())
	fellIn := make([]int64, g.Nodes()) // For the present target.
	var sent []announcement
	var fell []int32

	for target := range int32(g.Nodes()) {
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		for v := range distance {
			distance[v], fellIn[v] = math.Inf(1), 0
		}
		distance[target] = 0
		fell = append(fell[:0], target)
		for phase := int64(1); len(fell) > 0 && (limit == 0 || phase <= limit); phase++ {
			sent = sent[:0]
			for _, u := range fell {
				sent = append(sent, announcement{u, distance[u]})
			}
			fell = fell[:0]
			for _, a := range sent {
				first, _ := in.Span(a.node)
				for k, v := range in.Out(a.node) {
					offered := a.distance + in.Weight(first+int32(k))
					if offered >= distance[v] {
						continue
					}
					if fellIn[v] < phase {
						fell = append(fell, v)
					}
					distance[v], fellIn[v], last[v] = offered, phase, max(last[v], phase)
				}
			}
		}
	}
	return last, nil
}
