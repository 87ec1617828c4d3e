package builtin

import (
	"cmp"
	"math"
	"slices"

	"github.com/cespare/xxhash/v2"

	"github.com/perron-graph/perron/procedures/engine"
)

// Estimates from a sample of the sources, drawn without replacement (Cochran, Sampling Techniques, chapter 2).

// socSamplesParameter starts at 2, since one source says nothing of the error.
var socSamplesParameter = engine.Parameter{
	Name:    "samples",
	Type:    engine.IntType,
	Range:   engine.AtLeast(2),
	Summary: "search only from this many sources, which seed picks; exact if that is every node",
}

// socSampleSize returns how many nodes are sources.
func socSampleSize(c *engine.Call) int {
	if !c.Has("samples") {
		return c.Graph.Nodes()
	}
	return min(c.Int("samples"), c.Graph.Nodes())
}

// socSample returns the sources in ascending order, or nil without samples. They are those of least
// hash of the seed and the id, so a node that comes or goes changes the sample by one source at most.
func socSample(c *engine.Call) []int32 {
	if !c.Has("samples") {
		return nil
	}
	nodes := sequence(c.Graph.Nodes())
	hashes := make([]uint64, len(nodes))
	seed := c.Seed()
	digest := xxhash.New()
	for _, v := range nodes {
		digest.ResetWithSeed(seed)
		_, _ = digest.WriteString(c.NodeName(v)) // It never fails.
		hashes[v] = digest.Sum64()
	}
	slices.SortFunc(nodes, func(u, v int32) int { return cmp.Or(cmp.Compare(hashes[u], hashes[v]), cmp.Compare(u, v)) })
	sources := nodes[:socSampleSize(c)]
	slices.Sort(sources)
	return sources
}

// socExpansion is n/k, which takes a sum over the sample to an estimate of the sum over all sources.
func socExpansion(c *engine.Call) float64 {
	return float64(c.Graph.Nodes()) / float64(max(1, socSampleSize(c)))
}

// standardError is that of n/k times the sum of k values out of n, given their sample variance s^2:
//
//	n * sqrt((1 - k/n) * s^2 / k)
func standardError(n, k int, variance float64) float64 {
	if k >= n {
		return 0
	}
	return math.Sqrt(float64(n) * float64(n-k) * variance / float64(k))
}

// sampleVariance has the divisor k-1, and is 0 for fewer than two values.
func sampleVariance(values []float64) float64 {
	if len(values) < 2 {
		return 0
	}
	var sum, squares float64
	for _, x := range values {
		sum += x
	}
	mean := sum / float64(len(values))
	for _, x := range values {
		squares += (x - mean) * (x - mean)
	}
	return squares / float64(len(values)-1)
}

// socSummarizeSources gives the feasible pairs and their share, from the pairs of the sources that were searched.
func socSummarizeSources(c *engine.Call, t *engine.Table, pairs int64) *engine.Table {
	if !c.Has("samples") {
		return socSummarizePairs(c, t, pairs)
	}
	estimate := float64(pairs) * socExpansion(c)
	return t.Summarize("pairs", engine.Int(int64(math.Round(estimate)))).
		Summarize("share", engine.Float(min(1, estimate/socAllPairs(c)))).
		Summarize("samples", engine.Int(socSampleSize(c)))
}
