package builtin

import (
	"context"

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
		Live:    &engine.Live[*betweennessState]{Renumber: renumberSamples, Follow: followSamples, MaxChanges: 16},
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

// pairedNodes returns how many of a graph's nodes the pairs that count for one are among.
func pairedNodes(c *engine.Call, nodes int) int {
	if c.Bool("endpoints") {
		return nodes
	}
	return nodes - 1
}

func betweennessRows(c *engine.Call, s *betweennessState) (*engine.Table, error) {
	among := pairedNodes(c, c.Graph.Nodes())
	if !c.Has("epsilon") {
		return c.PerNode().Floats("score", scalePairs(c, s.exact.Scores(), among)), nil
	}
	e := s.sampled.Estimates(c.Graph, samplingOptions(c))
	certain, leading := certainRanks(e)
	scale := pairScale(c, c.Graph.Directed(), among)
	return sampledRows(c.PerNode(), e, certain, scale, s.sampled.Samples(), leading), nil
}
