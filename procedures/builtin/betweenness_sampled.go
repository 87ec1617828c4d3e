package builtin

import (
	"cmp"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures/engine"
)

// sampledRows adds estimates to a table that has their nodes.
func sampledRows(
	t *engine.Table,
	e paths.Estimates,
	certain []bool,
	scale func([]float64) []float64,
	samples, certainRanks int,
) *engine.Table {
	return t.Floats("score", scale(e.Scores)).
		Floats("low", scale(e.Low)).
		Floats("high", scale(e.High)).
		Bools("certain", certain).
		Summarize("samples", engine.Int(samples)).
		Summarize("error", engine.Float(e.Error)).
		Summarize("certain_ranks", engine.Int(certainRanks))
}

// A tier is the nodes that have one score, and so the same bounds.
type tier struct {
	node int // The place of any one of them in the estimates.
	size int
}

// tiersOf groups the nodes by score, highest first. Sampled scores are counts, so there are few tiers.
func tiersOf(scores []float64) []tier {
	tiers := []tier{{}}       // The first is for a score of zero, which most nodes of a large graph have.
	place := map[uint64]int{} // By the score's bits, which hash far faster than a float.
	for v, score := range scores {
		i := 0
		if score > 0 {
			i = place[math.Float64bits(score)]
			if i == 0 {
				i = len(tiers)
				place[math.Float64bits(score)] = i
				tiers = append(tiers, tier{})
			}
		}
		tiers[i] = tier{v, tiers[i].size + 1}
	}
	if tiers[0].size == 0 {
		tiers = tiers[1:]
	}
	slices.SortFunc(tiers, func(a, b tier) int { return cmp.Compare(scores[b.node], scores[a.node]) })
	return tiers
}

func certainRanks(e paths.Estimates) (certain []bool, leading int) {
	return certainTiers(e, tiersOf(e.Scores))
}

// certainTiers marks the nodes whose bounds overlap no other's, and counts those that come first without a break.
// Bounds rise with the score, so only neighbours in the ranking need comparing.
func certainTiers(e paths.Estimates, tiers []tier) (certain []bool, leading int) {
	certain = make([]bool, len(e.Scores))
	apart := func(i int) bool {
		return i < 0 || i+1 == len(tiers) || e.Low[tiers[i].node] > e.High[tiers[i+1].node]
	}
	for i, t := range tiers {
		certain[t.node] = t.size == 1 && apart(i-1) && apart(i)
		if certain[t.node] && leading == i {
			leading++
		}
	}
	return certain, leading
}

// renumberSamples leaves exact scores out, since they are never followed.
func renumberSamples(s *betweennessState, from []int32) *betweennessState {
	return &betweennessState{sampled: *s.sampled.Renumbered(from)}
}

func followSamples(c *engine.Call, s *betweennessState, g *graph.Live) engine.Follower {
	if live := s.sampled.Live(g, samplingOptions(c)); live != nil {
		return liveSamples{live, g.Kind().Directed}
	}
	return nil
}

type liveSamples struct {
	*paths.LiveSamples
	directed bool
}

func (f liveSamples) Update(c *engine.Call, d *graph.LiveDelta) (changed []int32, done bool) {
	return f.LiveSamples.Update(c.Runner, d)
}

// Rows works out each tier's row once. A node then has that of its tier.
func (f liveSamples) Rows(c *engine.Call, values *engine.Values) func([]int32) *engine.Table {
	counts, sizes := f.Tiers()
	tiers := make([]tier, len(counts))
	tierOf := map[float64]int32{}
	total := 0
	for i, count := range counts {
		tiers[i] = tier{i, sizes[i]}
		tierOf[float64(count)] = int32(i)
		total += sizes[i]
	}
	byTier := f.EstimatesOf(counts)
	certain, leading := certainTiers(byTier, tiers)
	scale := pairScale(c, f.directed, pairedNodes(c, total))
	samples := f.Samples()

	return func(nodes []int32) *engine.Table {
		from := make([]int32, len(nodes))
		for i, v := range nodes {
			from[i] = tierOf[values.Of(v)]
		}
		e := paths.Estimates{
			Scores: graph.Select(byTier.Scores, from, 0),
			Low:    graph.Select(byTier.Low, from, 0),
			High:   graph.Select(byTier.High, from, 0),
			Error:  byTier.Error,
		}
		t := new(engine.Table).Nodes("node", nodes)
		return sampledRows(t, e, graph.Select(certain, from, false), scale, samples, leading)
	}
}
