package tree

import (
	"cmp"
	"context"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// Oriented is the betweenness of a directed graph that has no cycle even with
// direction ignored: the nodes that reach i, times the nodes that i reaches (You,
// Tempo and Qiu, Algorithm 1). Each count is the sum, over the neighbours on that
// side, of theirs plus one; as printed, the algorithm leaves out the one.
type Oriented struct {
	scores []float64
	cost   lockstep.Cost
}

// NewOriented runs the rule from zero. Of the options only MaxRounds applies. A
// graph of another kind is a [*CycleError].
func NewOriented(ctx context.Context, r *task.Runner, g *graph.Graph, opts Options) (o *Oriented, err error) {
	g = lockstep.Simple(g)
	if err := checkForest(g); err != nil {
		return nil, err
	}

	n := g.Nodes()
	ways := [2]*graph.Graph{g, g.Reverse()}
	counts := [2][]float64{make([]float64, n), make([]float64, n)}
	next := make([]float64, n)
	o = &Oriented{scores: make([]float64, n)}
	round := func(int) (lockstep.Outcome, error) {
		var sent int64
		for side, way := range ways {
			for i := range int32(n) {
				next[i] = 0
				for _, j := range way.Out(i) {
					next[i] += 1 + counts[side][j]
				}
				if next[i] != counts[side][i] {
					sent += int64(way.Degree(i))
				}
			}
			counts[side], next = next, counts[side]
		}
		r.AddWork(2 * int64(g.Arcs()))
		r.Report(1 - float64(sent)/float64(max(1, 2*g.Arcs())))
		return lockstep.Outcome{Messages: sent, Changed: sent > 0, Last: sent == 0}, nil
	}
	o.cost, err = lockstep.Run(ctx, cmp.Or(opts.MaxRounds, math.MaxInt), round)

	for i := range o.scores {
		o.scores[i] = counts[0][i] * counts[1][i]
	}
	return o, err
}

// Scores returns each node's betweenness.
func (o *Oriented) Scores() []float64 { return o.scores }

// Rounds returns the last round in which a count moved.
func (o *Oriented) Rounds() int64 { return o.cost.Rounds }

// Messages returns how many counts were delivered, counting only those to a node whose own moved.
func (o *Oriented) Messages() int64 { return o.cost.Messages }

// Converged reports whether the run came to rest before its limit.
func (o *Oriented) Converged() bool { return o.cost.Converged }

// Fields implements [state.Holder].
func (o *Oriented) Fields() []state.Field {
	return append(o.cost.Fields(), state.Slice("scores", &o.scores))
}
