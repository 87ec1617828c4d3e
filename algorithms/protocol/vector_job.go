package protocol

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"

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
	keep    bool  // The rows of the tables are wanted.

	// The rest is not among the fields. The process that holds the tables writes
	// rows in place; any other keeps each task's rows until they are taken.
	tables  *tables
	rows    sync.Map     // From a task to its *tables.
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
	n := j.g.Nodes()
	rest := sum[2:]
	end := 2*n + j.mostPhases() + 1
	return vectorSums{
		messages:    &sum[0],
		unfinished:  &sum[1],
		betweenness: rest[:n],
		load:        rest[n : 2*n],
		lastMoves:   rest[2*n : end],
		moves:       rest[end:],
	}
}

// mostPhases allows n each for resets, distances, path counts and dependencies.
func (j *vectorJob) mostPhases() int { return 4*j.g.Nodes() + 4 }

func (j *vectorJob) cut() task.Cut { return task.Cut{Items: j.g.Nodes(), Batch: 8} }
func (j *vectorJob) Tasks() int    { return j.cut().Tasks() }
func (j *vectorJob) Width() int    { return 3 + (2+int(j.traced))*j.g.Nodes() + j.mostPhases() }

func init() { task.Register(func(g *graph.Graph) task.Portable { return &vectorJob{g: g} }) }

// Kind keeps a repair in this process, since sending the tables out and back would cost more than it does.
func (j *vectorJob) Kind() string {
	if j.before != nil {
		return ""
	}
	return "protocol.vector"
}

func (j *vectorJob) View() *graph.Graph { return j.g }

func (j *vectorJob) Fields() []state.Field {
	return []state.Field{
		state.Value("printed", &j.printed),
		state.Value("limit", &j.limit),
		state.Value("traced", &j.traced),
		state.Value("keep", &j.keep),
	}
}

// rowsOf returns where a task is to write the rows of its targets, or nil if they are not wanted.
func (j *vectorJob) rowsOf(t int) *tables {
	if !j.keep {
		return nil
	}
	first, end := j.cut().Span(t)
	rows := new(tables)
	n := j.g.Nodes()
	for i := range rows {
		if j.tables != nil {
			rows[i] = j.tables[i][first*n : end*n]
		} else {
			rows[i] = make([]float64, (end-first)*n)
		}
	}
	return rows
}

func (j *vectorJob) TakePiece(t int) []byte {
	rows, kept := j.rows.LoadAndDelete(t)
	if !kept {
		return nil
	}
	return state.Marshal(rows.(*tables).fields())
}

func (j *vectorJob) PutPiece(t int, piece []byte) error {
	if !j.keep {
		return nil
	}
	var got tables
	if err := state.Unmarshal(piece, got.fields()); err != nil {
		return err
	}
	for i, rows := range j.rowsOf(t) {
		if len(got[i]) != len(rows) {
			return fmt.Errorf("%d table entries came back for %d", len(got[i]), len(rows))
		}
		copy(rows, got[i])
	}
	return nil
}

func (j *vectorJob) NewWorker() task.Worker {
	row := newRouteRow(j.g, j.printed)
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		sums, rows := j.parts(sum), j.rowsOf(t)
		if rows != nil && j.tables == nil {
			j.rows.Store(t, rows)
		}
		firstRow, _ := j.cut().Span(t)
		return j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			row.work = 0
			for target := first; target < end; target++ {
				ran, err := j.runTarget(ctx, row, int32(target), sums)
				if err != nil {
					return 0, err
				}
				if ran && rows != nil {
					row.write(rows, target-firstRow)
				}
			}
			return row.work, nil
		})
	}
}

// runTarget reports whether it filled the row; a repair passes over the targets that no change disturbs.
func (j *vectorJob) runTarget(ctx context.Context, row *routeRow, target int32, sums vectorSums) (ran bool, err error) {
	var resets lockstep.Cost
	row.target, row.moves = target, sums.moves

	// Start from an empty row, or from the stored one with its unsupported entries reset.
	if j.before == nil {
		*sums.messages += float64(row.start())
	} else {
		distance, _, dependency, load := j.tables.row(int(target), j.g.Nodes())
		if !row.disturb(distance, j.changes) {
			for v := range distance {
				sums.betweenness[v] += dependency[v]
				sums.load[v] += load[v]
			}
			return false, nil
		}
		row.read(j.tables, j.before)
		resets, err = row.invalidate(ctx)
		if err != nil {
			return false, err
		}
	}

	limit := j.mostPhases() - int(resets.Rounds)
	if j.limit > 0 {
		limit = int(min(int64(limit), j.limit))
	}
	cost, err := lockstep.Run(ctx, limit, row.phase)
	if err != nil {
		return false, err
	}

	*sums.messages += float64(resets.Messages + cost.Messages)
	sums.lastMoves[resets.Rounds+cost.Rounds]++
	if !cost.Converged {
		*sums.unfinished++
	}
	for v, e := range row.entries {
		if math.IsInf(e.paths, 0) {
			return false, errors.New("two nodes have more shortest paths between them than a float64 can count")
		}
		sums.betweenness[v] += e.dependency
		sums.load[v] += e.load
	}
	return true, nil
}
