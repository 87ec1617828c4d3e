package community

import (
	"context"
	"math"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/local"
	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/task"
)

// A Measure is a kind of betweenness, for an unweighted graph without loops. A pair counts once.
// The graph is undirected, and need not be connected. Scores must be finite, and the same on every run.
type Measure interface {
	// Nodes returns a score for each node, in a slice that the caller may overwrite.
	Nodes(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error)
	// Edges scores each edge.
	Edges(ctx context.Context, r *task.Runner, g *graph.Graph) (EdgeScores, error)
	// Seconds guesses how long one core takes to score a component of the given size.
	// It serves only to refuse a run that would take too long.
	Seconds(nodes, arcs float64) float64
}

// EdgeScores are a [Measure]'s scores of a graph that keeps losing edges.
type EdgeScores interface {
	// Scores is indexed by arc, and has a score for each that [graph.Graph.All] yields. The caller only reads it.
	Scores() []float64
	// Resume brings them up to date with d.Current, from the graph last scored. It may decline with a
	// [*state.RestartError], and the caller then drops these scores and asks the Measure for new ones.
	Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error
}

// Exact is ordinary betweenness: see [paths.Betweenness].
func Exact() Measure { return exact{} }

// Indicator is indicator betweenness: see [paths.Indicator].
func Indicator() Measure { return indicator{} }

// Estimated is Wang's local estimate of indicator betweenness: see [local.Estimate].
func Estimated() Measure { return estimated{} }

type exact struct{}

func (exact) Nodes(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error) {
	b, err := paths.NewBetweenness(ctx, r, g, paths.BetweennessOptions{})
	if err != nil {
		return nil, err
	}
	return b.Scores(), nil
}

func (exact) Edges(ctx context.Context, r *task.Runner, g *graph.Graph) (EdgeScores, error) {
	return paths.NewBetweenness(ctx, r, g, paths.BetweennessOptions{Edges: true})
}

func (exact) Seconds(nodes, arcs float64) float64 { return 1e-9 * nodes * arcs }

type indicator struct{}

func (indicator) Nodes(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error) {
	b, err := paths.NewIndicator(ctx, r, g, paths.IndicatorOptions{})
	if err != nil {
		return nil, err
	}
	return b.Scores(), nil
}

func (indicator) Edges(ctx context.Context, r *task.Runner, g *graph.Graph) (EdgeScores, error) {
	return paths.NewIndicator(ctx, r, g, paths.IndicatorOptions{Edges: true})
}

func (indicator) Seconds(nodes, arcs float64) float64 { return 4e-9 * nodes * arcs * (1 + nodes/1000) }

type estimated struct{}

func (estimated) Nodes(ctx context.Context, r *task.Runner, g *graph.Graph) ([]float64, error) {
	e, err := local.New(ctx, r, g, local.Options{})
	if err != nil {
		return nil, err
	}
	return e.Betweenness(), nil
}

func (estimated) Edges(ctx context.Context, r *task.Runner, g *graph.Graph) (EdgeScores, error) {
	e, err := local.New(ctx, r, g, local.Options{})
	return &estimatedEdges{e, g}, err
}

func (estimated) Seconds(_, arcs float64) float64 { return 1e-4 * arcs }

type estimatedEdges struct {
	estimate *local.Estimate
	g        *graph.Graph
}

func (e *estimatedEdges) Scores() []float64 { return e.estimate.EdgeBetweenness(e.g) }

func (e *estimatedEdges) Resume(ctx context.Context, r *task.Runner, d *graph.Delta) error {
	e.g = d.Current
	return e.estimate.Resume(ctx, r, d, local.Options{})
}

// Highest returns the first of the scores that tie for the top, or -1 if there
// are none. Counted in ordered pairs, scores within 1e-4 * max(1, top) tie, so
// that neither rounding nor a solver's noise decides.
func Highest(scores []float64) int {
	top := math.Inf(-1)
	for _, score := range scores {
		top = max(top, score)
	}
	lowestTie := top - 1e-4*max(0.5, top)
	return slices.IndexFunc(scores, func(score float64) bool { return score >= lowestTie })
}
