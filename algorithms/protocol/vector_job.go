package protocol

import (
	"context"
	"errors"
	"math"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/lockstep"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A vectorJob runs the protocol target by target, since targets never interact.
type vectorJob struct {
	g       *graph.Graph
	printed bool
	limit   int64 // On phases; none if zero.
	traced  int64 // How many phases' moves the sum has room for.

	// The rest is not among the fields: a job that has tables reads and writes
	// them in place, and so must run in the process that holds them.
	tables  *tables
	before  *graph.Graph // Set when the tables are to be repaired.
	changes []graph.Change
}

// vectorSums are the parts of a job's sum.
type vectorSums struct {
	messages, unfinished *float64
	betweenness, load    []float64
	lastMoves            []float64 // By phase, the targets whose dependencies last moved in it.
	moves                []float64 // By phase and then by node, the change in betweenness.
}

func (j *vectorJob) parts(sum []float64) vectorSums {
	n, rest := j.g.Nodes(), sum[2:]
	end := 2*n + j.mostPhases() + 1
	return vectorSums{&sum[0], &sum[1], rest[:n], rest[n : 2*n], rest[2*n : end], rest[end:]}
}

// mostPhases allows n each for resets, distances, path counts and dependencies.
func (j *vectorJob) mostPhases() int { return 4*j.g.Nodes() + 4 }

func (j *vectorJob) cut() task.Cut { return task.Cut{Items: j.g.Nodes(), Batch: 8} }
func (j *vectorJob) Tasks() int    { return j.cut().Tasks() }
func (j *vectorJob) Width() int    { return 3 + (2+int(j.traced))*j.g.Nodes() + j.mostPhases() }

func (j *vectorJob) Fields() []state.Field {
	return append(graph.Fields("graph", &j.g),
		state.Value("printed", &j.printed), state.Value("limit", &j.limit), state.Value("traced", &j.traced))
}

func (j *vectorJob) NewWorker() task.Worker {
	row := newRouteRow(j.g, j.printed)
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		sums := j.parts(sum)
		return j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			row.work = 0
			for target := first; target < end; target++ {
				if err := j.runTarget(ctx, row, int32(target), sums); err != nil {
					return 0, err
				}
			}
			return row.work, nil
		})
	}
}

func (j *vectorJob) runTarget(ctx context.Context, row *routeRow, target int32, sums vectorSums) (err error) {
	var resets lockstep.Cost
	row.target, row.moves = target, sums.moves
	if j.before == nil {
		*sums.messages += float64(row.start())
	} else {
		distance, _, dependency, load := j.tables.row(int(target), j.g.Nodes())
		if !row.disturb(distance, j.changes) {
			for v := range distance {
				sums.betweenness[v] += dependency[v]
				sums.load[v] += load[v]
			}
			return nil
		}
		row.read(j.tables, j.before)
		if resets, err = row.invalidate(ctx); err != nil {
			return err
		}
	}
	limit := j.mostPhases() - int(resets.Rounds)
	if j.limit > 0 {
		limit = int(min(int64(limit), j.limit))
	}
	cost, err := lockstep.Run(ctx, limit, row.phase)
	if err != nil {
		return err
	}
	*sums.messages += float64(resets.Messages + cost.Messages)
	sums.lastMoves[resets.Rounds+cost.Rounds]++
	if !cost.Converged {
		*sums.unfinished++
	}
	for v, e := range row.entries {
		if math.IsInf(e.paths, 0) {
			return errors.New("two nodes have more shortest paths between them than a float64 can count")
		}
		sums.betweenness[v] += e.dependency
		sums.load[v] += e.load
	}
	if j.tables != nil {
		row.write(j.tables)
	}
	return nil
}
