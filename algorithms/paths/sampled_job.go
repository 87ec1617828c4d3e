package paths

import (
	"cmp"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/algorithms/task"
)

const pairsPerTask = 64

// A drawer keeps a sampler for each thread from one round of sampling to the next.
type drawer struct {
	runner   *task.Runner
	g        way
	seed     uint64
	samplers []*seededSampler
	detours  *hopDetours // Made on first use.
}

type seededSampler struct {
	*sampler
	source rand.PCG
}

func newSeededSampler(g way) *seededSampler {
	s := new(seededSampler)
	s.sampler = newSampler(g, rand.New(&s.source))
	return s
}

func newDrawer(r *task.Runner, g way, opts SamplingOptions) *drawer {
	threads := r.Parallelism(g.outline().Nodes())
	return &drawer{runner: r, g: g, seed: opts.Seed, samplers: make([]*seededSampler, threads)}
}

// moveTo goes on to another version of a live graph, with the memory that it has.
func (d *drawer) moveTo(r *task.Runner, g way) {
	d.runner, d.g = r, g
	for _, s := range d.samplers {
		if s != nil {
			s.moveTo(g)
		}
	}
}

func (d *drawer) hopDetours() *hopDetours {
	if d.detours == nil {
		d.detours = &hopDetours{ballPair[*hopBall]{new(hopBall), new(hopBall)}}
	}
	d.detours.tails.moveTo(d.g.reverse(), d.g)
	d.detours.heads.moveTo(d.g, d.g.reverse())
	return d.detours
}

// cost returns the edge visits that drawing a path for a pair takes.
func (d *drawer) cost(source, target int32) int64 {
	if d.samplers[0] == nil {
		d.samplers[0] = newSeededSampler(d.g)
	}
	s := d.samplers[0]
	s.work = 0
	_, _ = s.appendPath(nil, source, target) // Any error comes again when the path is drawn to be kept.
	d.runner.AddWork(s.work)
	return s.work
}

// draw passes a path for each pair to take, in order.
func (s *SampledBetweenness) draw(ctx context.Context, d *drawer, pairs []int32, take func(path []int32)) error {
	job := &drawJob{g: d.g, pairs: pairs, seed: d.seed, firstStream: s.draws + 1, samplers: d.samplers}
	// Progress is towards the error bound, not through one round.
	progress := d.runner.Progress
	workBefore := d.runner.Work()
	d.runner.Progress = nil
	_, err := d.runner.Sum(ctx, job.portableIfPacked())
	d.runner.Progress = progress
	if err != nil {
		return err
	}

	s.draws += uint64(job.Tasks())
	s.drawn += int64(len(pairs) / 2)
	s.work += d.runner.Work() - workBefore

	for t := range job.Tasks() {
		part := job.take(t)
		for i := range part.ends {
			take(part.path(i))
		}
	}
	return nil
}

// A drawJob draws a path for each pair, and sums nothing. Each task has its own random
// stream, so where it runs changes nothing.
type drawJob struct {
	g                 way
	pairs             []int32
	seed, firstStream uint64

	drawn    sync.Map         // From a task to its *pathList.
	samplers []*seededSampler // The drawer's, for as many workers as they serve.
	workers  atomic.Int32
}

func init() { task.Register(func(g *graph.Graph) task.Portable { return &drawJob{g: way{packed: g}} }) }

// portableIfPacked keeps a job on a live graph from a cluster, which can be sent only a packed one.
func (j *drawJob) portableIfPacked() task.Job {
	if j.g.packed == nil {
		return struct{ task.Job }{j}
	}
	return j
}

func (j *drawJob) Kind() string       { return "paths.draw" }
func (j *drawJob) View() *graph.Graph { return j.g.packed }
func (j *drawJob) Tasks() int         { return (len(j.pairs)/2 + pairsPerTask - 1) / pairsPerTask }
func (j *drawJob) Width() int         { return 0 }

func (j *drawJob) Fields() []state.Field {
	return []state.Field{
		state.Slice("pairs", &j.pairs),
		state.Value("seed", &j.seed),
		state.Value("first_stream", &j.firstStream),
	}
}

func (j *drawJob) pairsOf(t int) []int32 {
	return j.pairs[2*t*pairsPerTask : min(2*(t+1)*pairsPerTask, len(j.pairs))]
}

func (j *drawJob) NewWorker() task.Worker {
	slot := new(*seededSampler)
	if i := int(j.workers.Add(1)) - 1; i < len(j.samplers) {
		slot = &j.samplers[i]
	}
	if *slot == nil {
		*slot = newSeededSampler(j.g)
	}
	s := *slot

	return func(ctx context.Context, t int, _ []float64) (work int64, err error) {
		seeded(&s.source, j.seed, j.firstStream+uint64(t))
		s.work = 0
		out := new(pathList)
		for pair := range slices.Chunk(j.pairsOf(t), 2) {
			out.nodes, err = s.appendPath(out.nodes, pair[0], pair[1])
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return 0, err
			}
			out.ends = append(out.ends, int32(len(out.nodes)))
		}
		j.drawn.Store(t, out)
		return s.work, nil
	}
}

func (j *drawJob) take(t int) *pathList {
	part, _ := j.drawn.LoadAndDelete(t)
	return part.(*pathList)
}

func (l *pathList) fields() []state.Field {
	return []state.Field{state.Slice("ends", &l.ends), state.Slice("nodes", &l.nodes)}
}

// fits reports whether the list holds the given number of paths, at least one, in a graph of n nodes.
func (l *pathList) fits(paths, n int) bool {
	outside := func(v int32) bool { return v < 0 || int(v) >= n }
	return len(l.ends) == paths &&
		l.ends[0] >= 0 &&
		slices.IsSorted(l.ends) &&
		int(l.ends[paths-1]) == len(l.nodes) &&
		!slices.ContainsFunc(l.nodes, outside)
}

func (j *drawJob) TakePiece(t int) []byte { return state.Marshal(j.take(t).fields()) }

func (j *drawJob) PutPiece(t int, piece []byte) error {
	l := new(pathList)
	if err := state.Unmarshal(piece, l.fields()); err != nil {
		return err
	}
	if !l.fits(len(j.pairsOf(t))/2, j.g.packed.Nodes()) {
		return errors.New("the paths that came back do not fit their pairs")
	}
	j.drawn.Store(t, l)
	return nil
}
