package main

import (
	"fmt"
	"slices"
	"testing"

	"github.com/perron-graph/perron/store"
)

func TestEditsAreOfTheirKind(t *testing.T) {
	g := generated{edges: leastLadderEdges, seed: 1}
	arcs := g.arcs()
	present := map[[2]string]bool{}
	degrees := map[string]int{}
	count := func(ends [2]string, by int) {
		present[ends] = by > 0
		degrees[ends[0]] += by
		degrees[ends[1]] += by
	}
	for _, a := range arcs {
		count(endsOfChange(a.change()), 1)
	}

	for _, round := range g.drawEdits(arcs, 1+editRounds) {
		for kind, change := range round {
			ends := endsOfChange(change)
			newNodes := slices.DeleteFunc(slices.Clone(ends[:]), func(id string) bool { return degrees[id] > 0 })
			if present[ends] != change.Remove || change.Remove != (kind == edgeRemoved) {
				t.Fatalf("%+v changes nothing, or is not of kind %d", change, kind)
			}
			if (len(newNodes) == 1) != (kind == nodeAdded) || len(newNodes) > 1 {
				t.Fatalf("%+v, of kind %d, brings the nodes %v", change, kind, newNodes)
			}
			for _, id := range newNodes {
				before := store.IRI(fmt.Sprint(2 * g.nodes() * 4 / 10))
				after := store.IRI(fmt.Sprint(2 * g.nodes() * 7 / 10))
				if store.Compare(before, store.IRI(id)) >= 0 || store.Compare(store.IRI(id), after) >= 0 {
					t.Fatalf("%s does not sort between %s and %s", id, before, after)
				}
			}
			if change.Remove {
				count(ends, -1)
			} else {
				count(ends, 1)
			}
		}
	}
}

func TestSizes(t *testing.T) {
	sizes, err := parseSizes("1000000,20000,20000")
	if err != nil || !slices.Equal(sizes, []int{20_000, 1_000_000}) {
		t.Errorf("got %v, %v", sizes, err)
	}
	for _, list := range []string{"", "1,000,000", "1e6"} {
		_, err := parseSizes(list)
		expectError(t, err, "-edges takes whole numbers")
	}
}
