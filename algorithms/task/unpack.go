package task

import (
	"cmp"
	"context"
	"fmt"
	"sync"

	"github.com/perron-graph/perron/algorithms/state"
)

// A ParcelWorker runs parcels on one thread, and returns their outcomes encoded. A panic becomes an error.
type ParcelWorker func(ctx context.Context, parcel int) (outcome []byte, err error)

// Unpack rebuilds the job, and returns a function that makes a worker for each thread.
func (s Shipment) Unpack() (newWorker func() ParcelWorker, err error) {
	defer catch(&err)
	blank := blanks[s.Kind]
	if blank == nil {
		return nil, fmt.Errorf("this program has no job of the kind %q", s.Kind)
	}
	job := blank(s.View)
	if err := state.Unmarshal(s.Input, job.Fields()); err != nil {
		return nil, fmt.Errorf("the input is malformed: %w", err)
	}
	u := &unpacked{job: job, parcels: parcelsOf(job)}
	if u.parcels.count() != s.Parcels {
		return nil, fmt.Errorf("the input makes %d parcels, not %d", u.parcels.count(), s.Parcels)
	}
	u.running = make([]sync.Mutex, s.Parcels)
	return u.newWorker, nil
}

type unpacked struct {
	job     Portable
	parcels parcels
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
			worker, sum, share = u.job.NewWorker(), make([]float64, u.job.Width()), make([]float64, u.job.Width())
		}

		clear(sum)
		o := outcome{sum: sum}
		for task, end := u.parcels.span(parcel); task < end; task++ {
			work, err := worker(ctx, task, share)
			if err = cmp.Or(err, ctx.Err()); err != nil {
				return nil, err
			}
			o.work += work
			pour(sum, share)
			if piecewise != nil {
				o.pieces = append(o.pieces, piecewise.TakePiece(task))
			}
		}
		return state.Marshal(o.fields()), nil
	}
}
