package task

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/perron-graph/perron/algorithms/state"
)

// A ParcelWorker runs parcels on one thread, and returns their outcomes encoded. A panic becomes a [*PanicError].
type ParcelWorker func(ctx context.Context, parcel int) (outcome []byte, err error)

// Unpack rebuilds the job, and returns a function that makes a worker for each thread.
func (s Shipment) Unpack() (newWorker func() ParcelWorker, err error) {
	defer catch(&err)
	newJob := constructors[s.Kind]
	if newJob == nil {
		return nil, fmt.Errorf("this program has no job of the kind %q", s.Kind)
	}
	job := newJob(s.View)
	if err := state.Unmarshal(s.Input, job.Fields()); err != nil {
		return nil, fmt.Errorf("the input is malformed: %w", err)
	}

	u := &unpacked{job: job, chunks: chunksOf(job)}
	if u.chunks.count() != s.Parcels {
		return nil, fmt.Errorf("the input makes %d parcels, not %d", u.chunks.count(), s.Parcels)
	}
	u.running = make([]sync.Mutex, s.Parcels)
	return u.newWorker, nil
}

type unpacked struct {
	job     Portable
	chunks  chunks
	running []sync.Mutex // A parcel that arrives twice must not take the other's pieces.
}

func (u *unpacked) newWorker() ParcelWorker {
	var worker Worker
	var sum, share []float64
	piecewise, _ := u.job.(Piecewise)
	return func(ctx context.Context, parcel int) (data []byte, err error) {
		if parcel < 0 || parcel >= len(u.running) {
			return nil, fmt.Errorf("there is no parcel %d among %d", parcel, len(u.running))
		}
		u.running[parcel].Lock()
		defer u.running[parcel].Unlock()

		defer func() {
			if err != nil {
				worker = nil // A task that stops halfway leaves its scratch space dirty.
			}
		}()
		defer catch(&err)
		if worker == nil {
			worker = u.job.NewWorker()
			sum = make([]float64, u.job.Width())
			share = make([]float64, u.job.Width())
		}

		clear(sum)
		o := outcome{sum: sum}
		for task, end := u.chunks.span(parcel); task < end; task++ {
			work, err := worker(ctx, task, share)
			err = cmp.Or(err, ctx.Err())
			if err != nil {
				return nil, err
			}
			o.work += work
			drainInto(sum, share)
			if piecewise != nil {
				o.pieces = append(o.pieces, piecewise.TakePiece(task))
			}
		}
		return state.Marshal(o.fields()), nil
	}
}
