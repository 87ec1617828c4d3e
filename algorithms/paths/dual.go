package paths

import (
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
)

// In a search of a dualGraph, the low half of each word of lanes is in the old graph, and the high half in the new.
const (
	halfWord    = 32
	beforeLanes = 1<<halfWord - 1
	afterLanes  = beforeLanes << halfWord
)

// A dualGraph is the two graphs of an unweighted delta, laid out so that one [bitSearch] runs in both.
type dualGraph struct {
	common       *graph.Graph
	lost, gained []int32 // A tail and a head for each arc that only the old graph has, or only the new.
}

func newDualGraph(d *graph.Delta) (dualGraph, error) {
	var dual dualGraph
	var added []graph.Edge
	withArcs := func(ends []int32, c graph.Change) []int32 {
		if d.After.Directed() {
			return append(ends, c.From, c.To)
		}
		return append(ends, c.From, c.To, c.To, c.From)
	}
	for _, c := range d.Changes {
		switch {
		case lengthens(c):
			dual.lost = withArcs(dual.lost, c)
		case shortens(c):
			dual.gained = withArcs(dual.gained, c)
			e := graph.Edge{From: c.From, To: c.To}
			if d.After.Kind().Costed {
				arc, _ := d.After.Find(c.From, c.To)
				e.Cost = d.After.Costs()[arc]
			}
			added = append(added, e)
		}
	}

	d.After.Reverse() // A fresh run needs it too, and patching it is cheaper than transposing the patch.
	var err error
	dual.common, err = d.After.Patch(added, nil)
	return dual, err
}

func (g dualGraph) reverse() dualGraph {
	turned := func(ends []int32) []int32 {
		ends = slices.Clone(ends)
		slices.Reverse(ends)
		return ends
	}
	return dualGraph{g.common.Reverse(), turned(g.lost), turned(g.gained)}
}

// use has a search of some graph with the same nodes search this one.
func (g dualGraph) use(b *bitSearch) {
	b.g, b.reverse = g.common, g.common.Reverse()
	b.extra = []laneArcs{{g.lost, beforeLanes}, {g.gained, afterLanes}}
}

func (g dualGraph) newSearch(set simd.Set, words int) *bitSearch {
	b := newBitSearch(g.common, set, words)
	g.use(b)
	return b
}

// wordsFor returns the width of the search that suits a number of lanes.
func wordsFor(lanes int) int {
	if lanes <= narrowLanes {
		return 1
	}
	return wideWords
}

// dualCost prices the passes that some lanes take from scattered sources, in single searches.
// The first also pays for the memory.
func dualCost(lanes float64) float64 {
	switch {
	case lanes == 0:
		return 0
	case lanes <= narrowLanes:
		return 2.3 + 7.5*lanes/narrowLanes
	}
	return 8 + 14*math.Ceil(lanes/wideLanes)
}
