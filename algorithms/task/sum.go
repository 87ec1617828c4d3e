package task

import (
	"context"
	"sync"
)

// A Job is a vector sum cut into independent tasks. An implementation must see to it that:
//
//   - Tasks and Width depend on the input alone, never on the threads or the machine, and do not change during a run;
//   - a task's share depends only on the input and the task's number, not on what its worker ran before;
//   - workers write to nothing that they share, unless each task has its own part of it.
//
// Then any task can run on any thread, and the sum is the same to the last bit.
type Job interface {
	// Tasks returns the number of tasks, which may be 0. [Cut] gives a suitable one.
	Tasks() int
	// Width returns the length of the sum.
	Width() int
	// NewWorker allocates what one thread needs to run tasks. Several threads may call it at once.
	NewWorker() Worker
}

// A Worker adds one task's share to sum, which is zero on entry, and returns
// the number of edge visits that it made. It is given one task at a time, in any
// order, and must not keep sum. A long task should return the context's error once
// there is one. A worker that has failed is not used again.
type Worker func(ctx context.Context, task int, sum []float64) (work int64, err error)

// Sum runs a job. It adds up the shares of each chunk of consecutive tasks in order, and then
// the chunks in order, so the result is the same to the last bit however the tasks were spread.
func (r *Runner) Sum(ctx context.Context, job Job) ([]float64, error) {
	tasks := job.Tasks()
	if portable, ok := job.(Portable); ok && r.Cluster != nil && portable.Kind() != "" && tasks > 1 {
		return r.ship(ctx, portable)
	}

	workers := make([]Worker, r.Parallelism(tasks))
	m := merger{chunks: chunksOf(job), total: make([]float64, job.Width()), waiting: map[int][]float64{}}
	report := func() { r.Report(float64(m.merged) / float64(tasks)) }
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
		m.deliver(task, share, report)
		return nil
	})
	return m.total, err
}

// A merger holds back a share until those of all earlier tasks are in.
type merger struct {
	chunks chunks

	mu      sync.Mutex
	total   []float64
	chunk   []float64 // The sum so far of the chunk being merged; nil between chunks.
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
		delete(m.waiting, m.merged)

		if m.chunk == nil {
			m.chunk = share
		} else {
			m.spare = append(m.spare, drainInto(m.chunk, share))
		}

		m.merged++
		if m.merged%m.chunks.size == 0 || m.merged == m.chunks.tasks {
			m.spare = append(m.spare, drainInto(m.total, m.chunk))
			m.chunk = nil
		}
	}
	report()
}

// drainInto adds share to total, and returns share emptied.
func drainInto(total, share []float64) []float64 {
	total = total[:len(share)]
	for i, x := range share {
		total[i] += x
	}
	clear(share)
	return share
}
