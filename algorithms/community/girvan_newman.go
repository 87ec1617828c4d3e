package community

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// GirvanNewmanOptions say which edges to cut, and when to stop.
type GirvanNewmanOptions struct {
	Measure     Measure // [Exact] if nil.
	Communities int     // Stop at this many components. If 0, take the split of best modularity.
	MaxHours    float64 // If set, a run that is guessed to take longer fails with a [*TooSlowError].
}

// A TooSlowError refuses a run before it starts.
type TooSlowError struct {
	Hours float64 // A guess from the size of the graph alone.
}

func (e *TooSlowError) Error() string {
	decimals := max(0, 1-int(math.Floor(math.Log10(e.Hours))))
	const format = "Girvan-Newman scores the edges again after every cut, which on this graph could take %.*f hours"
	return fmt.Sprintf(format, decimals, e.Hours)
}

// GirvanNewman cuts the edge of highest betweenness, scores the rest again, and
// repeats (Girvan and Newman, "Community structure in social and biological
// networks"). The communities are the components that remain, in the order of
// their lowest nodes. The graph must have no weights or loops.
func GirvanNewman(ctx context.Context, r *task.Runner, g *graph.Graph, opts GirvanNewmanOptions) ([]int32, error) {
	if opts.Measure == nil {
		opts.Measure = Exact()
	}
	group, count := g.WeakComponents()
	switch {
	case g.Directed():
		return nil, errDirected
	case opts.Communities > g.Nodes():
		return nil, fmt.Errorf("cannot make %d communities out of %d nodes", opts.Communities, g.Nodes())
	case g.Arcs() == 0 || (opts.Communities > 0 && count >= opts.Communities):
		return group, nil
	}
	hours := guessHours(g, group, count, opts)
	if opts.MaxHours > 0 && hours > opts.MaxHours {
		return nil, &TooSlowError{hours}
	}

	// Progress is counted in cuts, not within each scoring.
	c := cutter{left: g, measure: opts.Measure, runner: &task.Runner{Threads: r.Threads}}
	defer func() { r.AddWork(c.runner.Work()) }()
	best := group
	bestModularity := Modularity(g, group, 1)
	for c.left.Arcs() > 0 {
		if err := c.cut(ctx); err != nil {
			return nil, err
		}
		shareCut := 1 - float64(c.left.Arcs())/float64(g.Arcs())
		shareSplit := float64(count-1) / float64(cmp.Or(opts.Communities, g.Nodes()))
		r.Report(max(shareCut, shareSplit))

		before := count
		group, count = c.left.WeakComponents()
		if count == opts.Communities {
			return group, nil
		}
		if count == before || opts.Communities > 0 {
			continue
		}

		t := newTotals(graph.NewLive(g), group)
		q := t.modularity(1)
		if q > bestModularity+leastGain {
			best, bestModularity = group, q
		} else if t.inside/t.whole <= bestModularity {
			break // Modularity is below the share of edges inside communities, which only falls.
		}
	}
	return best, nil
}

// guessHours supposes that a component is scored once for every four of its
// edges that close a cycle, and once for each split. Each cut also copies the graph.
func guessHours(g *graph.Graph, group []int32, count int, opts GirvanNewmanOptions) float64 {
	nodes := make([]float64, count)
	arcs := make([]float64, count)
	for v, c := range group {
		nodes[c]++
		arcs[c] += float64(g.Degree(int32(v)))
	}

	seconds := 0.0
	copying := 5e-8 * float64(g.Nodes()+g.Arcs())
	for c := range count {
		splits := math.Sqrt(nodes[c]) // About where modularity peaks.
		if opts.Communities > 0 {
			splits = float64(opts.Communities-count) * nodes[c] / float64(g.Nodes())
		}
		cuts := (arcs[c]/2-nodes[c]+1)/4 + min(splits, nodes[c]-1)
		seconds += cuts * (opts.Measure.Seconds(nodes[c], arcs[c]) + copying)
	}
	return seconds / 3600
}

// A cutter removes one edge after another, and scores only when the next is asked for.
type cutter struct {
	left, scored *graph.Graph
	scores       EdgeScores
	measure      Measure
	runner       *task.Runner
}

func (c *cutter) cut(ctx context.Context) error {
	if err := cmp.Or(ctx.Err(), c.rescore(ctx)); err != nil {
		return err
	}

	byArc := c.scores.Scores()
	edges := make([]graph.Edge, 0, c.left.Edges())
	scores := make([]float64, 0, c.left.Edges())
	for arc, e := range c.left.All() {
		edges = append(edges, e)
		scores = append(scores, byArc[arc])
	}
	top := Highest(scores)
	if top < 0 {
		return errors.New("the measure gave an edge no finite score")
	}

	var err error
	c.scored = c.left
	c.left, err = c.left.Patch(edges[top:top+1], nil)
	return err
}

func (c *cutter) rescore(ctx context.Context) (err error) {
	if c.scores != nil {
		err = c.scores.Resume(ctx, c.runner, graph.Diff(c.scored, c.left, nil, nil))
		if _, declined := errors.AsType[*state.RestartError](err); !declined {
			return err
		}
	}
	c.scores, err = c.measure.Edges(ctx, c.runner, c.left)
	return err
}
