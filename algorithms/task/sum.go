package task

import (
	"context"
	"sync"
)

// A Job is a vector sum cut into independent tasks. The cut depends on the
// input alone, so any task can run on any thread.
type Job interface {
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

// Sum runs a job. It adds up the shares of each parcel of tasks in order, and then
// the parcels in order, so the result is the same to the last bit however the tasks were spread.
func (r *Runner) Sum(ctx context.Context, job Job) ([]float64, error) {
	tasks := job.Tasks()
	if portable, ok := job.(Portable); ok && r.Cluster != nil && portable.Kind() != "" && tasks > 1 {
		return r.ship(ctx, portable)
	}
	workers := make([]Worker, r.Parallelism(tasks))
	m := merger{parcels: parcelsOf(job), total: make([]float64, job.Width()), waiting: map[int][]float64{}}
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
	parcels parcels

	mu      sync.Mutex
	total   []float64
	parcel  []float64 // The sum so far of the parcel being merged; nil between parcels.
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
		if m.parcel == nil {
			m.parcel = share
		} else {
			m.spare = append(m.spare, pour(m.parcel, share))
		}
		m.merged++
		if m.merged%m.parcels.size == 0 || m.merged == m.parcels.tasks {
			m.spare, m.parcel = append(m.spare, pour(m.total, m.parcel)), nil
		}
	}
	report()
}

// pour adds share to total, and returns share emptied.
func pour(total, share []float64) []float64 {
	total = total[:len(share)]
	for i, x := range share {
		total[i] += x
	}
	clear(share)
	return share
}
