package builtin

import (
	"fmt"
	"testing"

	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// The kernels have tests of their own. These see that an argument reaches its kernel.

func TestArgumentsOnWorkedCases(t *testing.T) {
	const path = "a-b b-c c-d"
	for _, c := range []struct {
		edges, call string
		want        enginetest.Scores
	}{
		// a has only restarts and half of what b cannot pass on, so it is 1 / (2 + damping).
		{"a>b", "pagerank damping=0.5 tolerance=1e-12", enginetest.Scores{"a": 0.4, "b": 0.6}},
		{"a>b", "katz alpha=0.5 beta=4", enginetest.Scores{"a": 4, "b": 6}},
		{"a-b b-c", "exponential_closeness alpha=3", enginetest.Scores{"a": 4.0 / 9, "b": 2.0 / 3}},
		{"a-b b-c", "tree.exponential_closeness alpha=3", enginetest.Scores{"a": 4.0 / 9, "b": 2.0 / 3}},
		// Of the three pairs of other nodes, two pass b. Of all six pairs, three take a-b and four b-c.
		{path, "load normalized=true", enginetest.Scores{"a": 0, "b": 2.0 / 3}},
		{path, "indicator_betweenness normalized=true", enginetest.Scores{"a": 0, "b": 2.0 / 3}},
		{path, "edge_betweenness normalized=true", enginetest.Scores{"a b": 0.5, "b c": 2.0 / 3}},
		{path, "indicator_edge_betweenness normalized=true", enginetest.Scores{"a b": 0.5, "b c": 2.0 / 3}},
	} {
		t.Run(c.call, func(t *testing.T) {
			f := enginetest.New(t, c.edges)
			f.Has(f.Call(c.call), c.want, 1e-9)
		})
	}
}

const twoRings = "0-1 1-2 2-3 3-4 4-5 5-0 0-3 5-6 6-7 7-8 8-9 9-10 10-6 7-9"

func TestSeedAloneDecidesWhatIsRandom(t *testing.T) {
	f := enginetest.New(t, twoRings)
	for _, call := range []string{
		"betweenness epsilon=0.3",
		"layout",
		"soc.random_walk capacity=3 samples=5",
		"soc.epidemic capacity=3 alpha=0.5 runs=20",
		"soc.traffic capacity=3 trips=50",
		"spread.simulate by=random count=1",
	} {
		rows := func(seed int) string { return fmt.Sprint(f.Call(fmt.Sprint(call, " fresh=true seed=", seed)).Rows) }
		first := rows(1)
		if rows(1) != first || rows(2) == first {
			t.Errorf("%s gave %s, then %s with the same seed, and %s with another", call, first, rows(1), rows(2))
		}
	}
}

func TestCompareTiesBothSidesAlike(t *testing.T) {
	// Within 0.5, the degrees are 1 2 2 2 1 as they stand, and the harmonic scores 2.08 2.83 3 2.83 2.08 tie likewise.
	f := enginetest.New(t, "a-b b-c c-d d-e")
	for _, call := range []string{"compare a=degree b=harmonic tie=0.5", "compare a=harmonic b=degree tie=0.5"} {
		hasSummary(f, f.Call(call), "kendall_tau_b", 1, 1e-12)
	}
}
