package main

import (
	"testing"

	"github.com/perron-graph/perron/procedures"
)

func TestEachCallIsHeldToItsOwnPromise(t *testing.T) {
	want := scores{"a": 2, "b": 0.5}
	for _, c := range []struct {
		call         string
		within, over float64 // Errors in the score of b.
	}{
		{"pagerank", 0.9e-6, 1.1e-6},
		{"pagerank tolerance=1e-4", 0.9e-4, 1.1e-4},
		{"katz alpha=0.1 tolerance=1e-4", 0.45e-4, 0.55e-4},
		{"katz", 0.45e-9, 0.55e-9},
		{"eigenvector", 0.9e-8, 1.1e-8},
		{"betweenness normalized=true epsilon=0.01", 0.019, 0.021},
		{"betweenness", 1.9e-9, 2.1e-9},
		{"wcc", 0, 1},
	} {
		t.Run(c.call, func(t *testing.T) {
			offBy := func(x float64) error {
				got := reading{scores: scores{"a": 2, "b": 0.5 + x}}
				return keepsPromise(requestOf(c.call), got, reading{scores: want})
			}
			expectError(t, offBy(c.within), "")
			expectError(t, offBy(c.over), "the answers differ")
		})
	}
}

func TestAPartitionIsHeldToItsQuality(t *testing.T) {
	partition := func(modularity float64, byNode scores) reading {
		summary := map[string]procedures.Value{"modularity": procedures.Float(modularity)}
		return reading{byNode, procedures.Meta{Summary: summary}}
	}
	fresh := partition(0.5, scores{"a": 0, "b": 1})
	leiden := requestOf("leiden")
	expectError(t, keepsPromise(leiden, partition(0.48, scores{"a": 7, "b": 3}), fresh), "")
	expectError(t, keepsPromise(leiden, partition(0.47, scores{"a": 7, "b": 3}), fresh), "modularity is 0.47")
	expectError(t, keepsPromise(leiden, partition(0.5, scores{"a": 7}), fresh), "node b is missing")
}

func TestTopRowsMustBeTheBest(t *testing.T) {
	all := scores{"a": 3, "b": 2, "c": 2, "d": 1}
	expectError(t, checkTop("degree", scores{"a": 3, "c": 2}, all), "")
	expectError(t, checkTop("degree", scores{"b": 2, "c": 2}, all), "node a has 3")
	expectError(t, checkTop("degree", scores{"a": 3, "b": 2.5}, all), "node b has 2")
	expectError(t, checkTop("wcc", scores{"d": 1}, all), "")
}
