package builtin

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/procedures/engine"
)

func init() {
	engine.Register(engine.Procedure{
		Name:    "betweenness",
		Summary: "How many shortest paths pass through each node",
		Details: "The sum, over pairs of other nodes, of the share of their shortest paths that pass through the " +
			"node. An undirected pair counts once. It is exact, at a cost of nodes times edges, unless epsilon is " +
			"given. It is then sampled, and the summary gives the samples, the error reached, and how many of the " +
			"first ranks are certain.",
		Parameters: []engine.Parameter{
			normalizedParameter,
			orderedParameter,
			{
				Name:    "endpoints",
				Type:    engine.BoolType,
				Default: engine.Bool(false),
				Summary: "credit each pair to its two ends as well",
			},
			{
				Name:    "epsilon",
				Type:    engine.FloatType,
				Range:   &engine.Range{Min: 1e-5, Max: 1, ExcludeMax: true},
				Summary: "sample until no normalised score is further off than this",
			},
			{
				Name:    "delta",
				Type:    engine.FloatType,
				Default: engine.Float(0.1),
				Range:   &engine.Range{Min: 1e-30, Max: 1, ExcludeMax: true},
				Summary: "with epsilon, the chance that any score or bound is wrong",
			},
		},
		Columns: append(
			nodeScoreColumns("its betweenness"),
			engine.Column{
				Name:     "low",
				Type:     engine.FloatType,
				Optional: true,
				Summary:  "with epsilon, the least that the exact score can be",
			},
			engine.Column{Name: "high", Type: engine.FloatType, Optional: true, Summary: "with epsilon, the most"},
			engine.Column{
				Name:     "certain",
				Type:     engine.BoolType,
				Optional: true,
				Summary:  "with epsilon, whether the bounds prove that its rank is the exact one",
			},
		),
		Edges:      engine.Lengths,
		Memory:     betweennessMemory,
		SlowAdvice: "epsilon=0.01 estimates it far sooner, and a larger epsilon sooner still",
	}, engine.Algorithm[*betweennessState]{
		Compute: computeBetweenness,
		Resume:  resumeBetweenness,
		Rows:    betweennessRows,
	})
}

// A betweennessState uses one of its two parts, according to epsilon.
type betweennessState struct {
	exact   paths.Betweenness
	sampled paths.SampledBetweenness
}

func (s *betweennessState) Fields() []state.Field {
	return append(state.Nested("exact", s.exact.Fields()), state.Nested("sampled", s.sampled.Fields())...)
}

func samplingOptions(c *engine.Call) paths.SamplingOptions {
	return paths.SamplingOptions{
		Epsilon:   c.Float("epsilon"),
		Delta:     c.Float("delta"),
		Endpoints: c.Bool("endpoints"),
		Seed:      c.Seed(),
	}
}

func betweennessMemory(c *engine.Call) int64 {
	if !c.Has("epsilon") && c.Graph.Weighted() {
		return perThread(750, 48)(c)
	}
	if !c.Has("epsilon") {
		return perThread(340, 24)(c)
	}
	const samplesAtEpsilonOne, sampleBytes = 4, 100 // Typical of a small world.
	return perThread(64, 4)(c) + int64(samplesAtEpsilonOne*sampleBytes/c.Float("epsilon")/c.Float("epsilon"))
}

func computeBetweenness(ctx context.Context, c *engine.Call) (*betweennessState, error) {
	if c.Has("epsilon") {
		sampled, err := paths.NewSampledBetweenness(ctx, c.Runner, c.Graph, samplingOptions(c))
		if err != nil {
			return nil, err
		}
		return &betweennessState{sampled: *sampled}, nil
	}
	exact, err := paths.NewBetweenness(ctx, c.Runner, c.Graph, paths.BetweennessOptions{Endpoints: c.Bool("endpoints")})
	if err != nil {
		return nil, err
	}
	return &betweennessState{exact: *exact}, nil
}

func resumeBetweenness(ctx context.Context, c *engine.Call, s *betweennessState, d *graph.Delta) error {
	if c.Has("epsilon") {
		return s.sampled.Resume(ctx, c.Runner, d, samplingOptions(c))
	}
	return s.exact.Resume(ctx, c.Runner, d)
}

func betweennessRows(c *engine.Call, s *betweennessState) (*engine.Table, error) {
	among := c.Graph.Nodes() - 1
	if c.Bool("endpoints") {
		among++
	}
	if !c.Has("epsilon") {
		return c.PerNode().Floats("score", scalePairs(c, s.exact.Scores(), among)), nil
	}
	e := s.sampled.Estimates(c.Graph, samplingOptions(c))
	certain, leading := certainRanks(e)
	return c.PerNode().Floats("score", scalePairs(c, e.Scores, among)).
		Floats("low", scalePairs(c, e.Low, among)).
		Floats("high", scalePairs(c, e.High, among)).Bools("certain", certain).
		Summarize("samples", engine.Int(s.sampled.Samples())).
		Summarize("error", engine.Float(e.Error)).Summarize("certain_ranks", engine.Int(leading)), nil
}

// A tier is the nodes that have one score, and so the same bounds.
type tier struct {
	node int // Any one of them.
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

// certainRanks marks the nodes whose bounds overlap no other's, and counts those that come first without a break.
// Bounds rise with the score, so only neighbours in the ranking need comparing.
func certainRanks(e paths.Estimates) (certain []bool, leading int) {
	certain = make([]bool, len(e.Scores))
	tiers := tiersOf(e.Scores)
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
