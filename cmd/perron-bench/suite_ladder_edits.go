package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/ingest"
)

// The kinds of edit, each of one edge.
const (
	edgeAdded = iota
	edgeRemoved
	nodeAdded
	editKinds
)

// An editRound has an edit of each kind.
type editRound [editKinds]ingest.Change

// drawEdits returns rounds of edits that all change the graph, in that order. The arcs are the graph's.
// New edges have its skew, and join nodes that it has. New nodes have ids that sort amid the others.
func (g generated) drawEdits(arcs []arc, count int) []editRound {
	kept := slices.Sorted(slices.Values(arcs[count:]))
	staysInGraph := make([]bool, g.nodes())
	for _, a := range kept {
		staysInGraph[a>>32] = true
		staysInGraph[uint32(a)] = true
	}

	var drawn []arc
	for a := range g.draws(1) {
		_, isKept := slices.BinarySearch(kept, a)
		isNew := !isKept && !slices.Contains(arcs[:count], a) && !slices.Contains(drawn, a)
		if isNew && staysInGraph[a>>32] && staysInGraph[uint32(a)] {
			drawn = append(drawn, a)
		}
		if len(drawn) == 2*count {
			break
		}
	}

	rounds := make([]editRound, count)
	for i := range rounds {
		newcomer := drawn[count+i].change()
		id := strconv.Itoa(2*(g.nodes()/2+i) + 1)
		if i%2 == 0 {
			newcomer.Source = id
		} else {
			newcomer.Target = id
		}
		rounds[i] = editRound{edgeAdded: drawn[i].change(), edgeRemoved: removal(arcs[i].change()), nodeAdded: newcomer}
	}
	return rounds
}

// spaced doubles both ids, which leaves the odd ones for new nodes.
func (a arc) spaced() arc { return 2 * a }

// change adds the spaced arc.
func (a arc) change() ingest.Change {
	source, target := a.spaced().ends()
	return ingest.Change{Source: source, Target: target}
}

// edit commits a change, fails unless that changed one edge, and returns the new version.
func (s *service) edit(ctx context.Context, change ingest.Change) (uint64, error) {
	summary, err := s.Commit(ctx, change)
	if err == nil && summary.Added+summary.Removed != 1 {
		err = fmt.Errorf("%+v added %d edges and removed %d", change, summary.Added, summary.Removed)
	}
	return summary.Version, err
}
