// Package task runs a kernel's work in parallel without letting the number of
// threads change its answer, and counts that work.
package task

import (
	"context"
	"runtime"
	"sync"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/perron-graph/perron/algorithms/state"
)

// A Job is a vector sum cut into independent tasks. The cut depends on the
// input alone, and the job's fields hold all of that input, so any task can run
// on any thread or in another process.
type Job interface {
	state.Holder
	// Tasks returns the number of tasks.
	Tasks() int
	// Width returns the length of the sum.
	Width() int
	// NewWorker allocates what one thread needs to run tasks.
	NewWorker() Worker
}

// A Worker adds one task's share to sum, which is zero on entry, and returns
// the number of edge visits that it made.
type Worker func(ctx context.Context, task int, sum []float64) (work int64, err error)

// A Runner carries one call's threads, progress and work count through its
// kernels. The zero Runner uses every core and reports nothing.
type Runner struct {
	// Threads limits the parallelism; 0 means GOMAXPROCS.
	Threads int
	// Progress, if set, is told what share of the present stage is done, from 0
	// to 1. Calls do not overlap.
	Progress func(done float64)

	work atomic.Int64
}

// AddWork counts edge visits.
func (r *Runner) AddWork(visits int64) { r.work.Add(visits) }

// Work returns the edge visits so far.
func (r *Runner) Work() int64 { return r.work.Load() }

// Report passes the share done to Progress. Call it from one goroutine at a time.
func (r *Runner) Report(done float64) {
	if r.Progress != nil {
		r.Progress(done)
	}
}

// Parallelism returns how many threads would share the given number of tasks.
func (r *Runner) Parallelism(tasks int) int {
	threads := r.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return max(1, min(threads, tasks))
}

// Each calls do for every task from 0 to tasks-1, until one fails. The thread,
// below Parallelism(tasks), lets do keep scratch space; the outcome must not
// depend on it.
func (r *Runner) Each(ctx context.Context, tasks int, do func(ctx context.Context, thread, task int) error) error {
	var next atomic.Int64
	drain := func(ctx context.Context, thread int) error {
		for {
			task := int(next.Add(1)) - 1
			if err := ctx.Err(); err != nil || task >= tasks {
				return err
			}
			if err := do(ctx, thread, task); err != nil {
				return err
			}
		}
	}
	threads := r.Parallelism(tasks)
	if threads == 1 {
		return drain(ctx, 0)
	}
	group, ctx := errgroup.WithContext(ctx)
	for thread := range threads {
		group.Go(func() error { return drain(ctx, thread) })
	}
	return group.Wait()
}

// Sum runs a job and adds up its tasks' shares in task order, so the result is
// the same to the last bit however the tasks were spread.
func (r *Runner) Sum(ctx context.Context, job Job) ([]float64, error) {
	tasks := job.Tasks()
	workers := make([]Worker, r.Parallelism(tasks))
	m := merger{total: make([]float64, job.Width()), waiting: map[int][]float64{}}
	err := r.Each(ctx, tasks, func(ctx context.Context, thread, task int) error {
		if workers[thread] == nil {
			workers[thread] = job.NewWorker()
		}
		share := m.buffer()
		work, err := workers[thread](ctx, task, share)
		if err != nil {
			return err
		}
		r.AddWork(work)
		m.deliver(task, share, func() { r.Report(float64(m.merged) / float64(tasks)) })
		return nil
	})
	return m.total, err
}

// A merger holds back a share until those of all earlier tasks are in.
type merger struct {
	mu      sync.Mutex
	total   []float64
	merged  int
	waiting map[int][]float64
	spare   [][]float64
}

func (m *merger) buffer() []float64 {
	m.mu.Lock()
	defer m.mu.Unlock()
	if last := len(m.spare) - 1; last >= 0 {
		share := m.spare[last]
		m.spare = m.spare[:last]
		return share
	}
	return make([]float64, len(m.total))
}

func (m *merger) deliver(task int, share []float64, report func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.waiting[task] = share
	for {
		share, ok := m.waiting[m.merged]
		if !ok {
			break
		}
		total := m.total[:len(share)]
		for i, x := range share {
			total[i] += x
		}
		clear(share)
		delete(m.waiting, m.merged)
		m.spare = append(m.spare, share)
		m.merged++
	}
	report()
}

// maxTasks bounds what merging costs, and still gives smooth progress.
const maxTasks = 1024

// A Cut divides items into tasks, each a whole number of batches.
type Cut struct {
	Items int
	Batch int
}

func (c Cut) itemsPerTask() int {
	batches := (c.Items + c.Batch - 1) / c.Batch
	return c.Batch * max(1, (batches+maxTasks-1)/maxTasks)
}

// Tasks returns the number of tasks.
func (c Cut) Tasks() int { return (c.Items + c.itemsPerTask() - 1) / c.itemsPerTask() }

// Batches calls do with the bounds of each batch in a task, and adds up the
// work that it returns.
func (c Cut) Batches(ctx context.Context, task int, do func(first, end int) (work int64, err error)) (int64, error) {
	var total int64
	size := c.itemsPerTask()
	for first, end := task*size, min((task+1)*size, c.Items); first < end; first += c.Batch {
		if err := ctx.Err(); err != nil {
			return total, err
		}
		work, err := do(first, min(first+c.Batch, end))
		if err != nil {
			return total, err
		}
		total += work
	}
	return total, nil
}
