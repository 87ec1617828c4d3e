package paths

import "github.com/perron-graph/perron/algorithms/graph"

// A way is a graph as sampling reads it: a packed one, or else a live one without weights.
type way struct {
	packed *graph.Graph
	live   *graph.Live
}

func (w way) out(v int32) []int32 {
	if w.packed != nil {
		return w.packed.Out(v)
	}
	targets, _ := w.live.Row(v)
	return targets
}

// cost returns how many arcs it takes to look at those that leave v.
func (w way) cost(v int32) int {
	if w.packed != nil {
		return w.packed.Degree(v)
	}
	return w.live.Cost(v)
}

func (w way) reverse() way {
	if w.packed != nil {
		return way{packed: w.packed.Reverse()}
	}
	return way{live: w.live.Reverse()}
}

// outline returns a graph of the same kind and size.
func (w way) outline() *graph.Live {
	if w.packed != nil {
		return graph.NewLive(w.packed)
	}
	return w.live
}

// lengthened returns the items with zeros added, up to a length.
func lengthened[T any](items []T, length int) []T {
	return append(items, make([]T, max(0, length-len(items)))...)
}
