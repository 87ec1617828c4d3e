package paths

import (
	"context"
	"math/bits"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/internal/simd"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

// A shiftJob is a [distanceJob] in both graphs of a delta at once. By target it sums only the pairs
// whose distance differs between the two. By source it sums all pairs, in the new graph.
type shiftJob struct {
	graphs   dualGraph
	sources  []int32
	opts     ClosenessOptions
	bySource bool
}

func init() {
	task.Register(func(g *graph.Graph) task.Portable { return &shiftJob{graphs: dualGraph{common: g}} })
}

func (j *shiftJob) Kind() string       { return "paths.shifts" }
func (j *shiftJob) View() *graph.Graph { return j.graphs.common }

func (j *shiftJob) Fields() []state.Field {
	return append(
		j.opts.fields(),
		state.Slice("lost", &j.graphs.lost),
		state.Slice("gained", &j.graphs.gained),
		state.Slice("sources", &j.sources),
		state.Value("by_source", &j.bySource),
	)
}

func (j *shiftJob) words() int { return wordsFor(2 * len(j.sources)) }
func (j *shiftJob) cut() task.Cut {
	return task.Cut{Items: len(j.sources), Batch: halfWord * j.words()}
}
func (j *shiftJob) Tasks() int { return j.cut().Tasks() }

func (j *shiftJob) Width() int {
	if j.bySource {
		return 6 * j.View().Nodes()
	}
	return 4 * j.View().Nodes()
}

func (j *shiftJob) split(sum []float64) (before distanceSums, after pairSums) {
	n := j.View().Nodes()
	return splitSums(sum[:2*n], n).atTarget, splitSums(sum[2*n:], n)
}

func (j *shiftJob) NewWorker() task.Worker {
	set, err := simd.Chosen()
	if err != nil {
		return failing(err)
	}
	b := j.graphs.newSearch(set, j.words())
	return func(ctx context.Context, t int, sum []float64) (int64, error) {
		return j.cut().Batches(ctx, t, func(first, end int) (int64, error) {
			return j.search(b, j.sources[first:end], sum), nil
		})
	}
}

func (j *shiftJob) search(b *bitSearch, sources []int32, sum []float64) (work int64) {
	for i, s := range sources {
		lane := i/halfWord*64 + i%halfWord
		b.start(s, lane)
		b.start(s, lane+halfWord)
	}

	before, after := j.split(sum)
	return b.run(func(distance int) {
		if distance == 0 {
			return
		}
		term := j.opts.of(float64(distance))
		var perSource laneCounter
		var now [wideWords / 2]uint64
		for _, v := range b.level {
			left, came := compareHalves(b.row(b.frontier, v), &now)
			before.add(v, float64(left), term)
			after.atTarget.add(v, float64(came), term)
			if j.bySource {
				perSource.add(now[:(b.words+1)/2])
			}
		}
		if j.bySource {
			counts := perSource.counts()
			for i, s := range sources {
				after.atSource.add(s, float64(counts[i]), term)
			}
		}
	})
}

// compareHalves counts the sources that a row has only in the old graph, and only in the new.
// It packs those that it has in the new graph into now, a bit for each.
func compareHalves(row []uint64, now *[wideWords / 2]uint64) (left, came int) {
	if len(row) == 1 {
		then := row[0] & beforeLanes
		now[0] = row[0] >> halfWord
		return bits.OnesCount64(then &^ now[0]), bits.OnesCount64(now[0] &^ then)
	}
	wide := (*[wideWords]uint64)(row)
	for i := range now {
		first, second := wide[2*i], wide[2*i+1]
		then := first&beforeLanes | second<<halfWord
		now[i] = first>>halfWord | second&afterLanes
		left += bits.OnesCount64(then &^ now[i])
		came += bits.OnesCount64(now[i] &^ then)
	}
	return left, came
}
