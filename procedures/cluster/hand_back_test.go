package cluster

import (
	"context"
	"errors"
	"testing"

	"github.com/perron-graph/perron/algorithms/task"
)

// workHere runs a worker in this process, on which parcel 3 first calls hitch. It stops cleanly when ctx ends.
func (s *site) workHere(ctx context.Context, threads int, hitch func(context.Context) error) {
	c := must(dial(s.t.Context(), s.url))
	defer c.Close()
	c.unpack = func(shipment task.Shipment) (func() task.ParcelWorker, error) {
		newWorker, err := shipment.Unpack()
		return func() task.ParcelWorker {
			run := newWorker()
			return func(ctx context.Context, parcel int) ([]byte, error) {
				if parcel == 3 {
					if err := hitch(ctx); err != nil {
						return nil, err
					}
				}
				return run(ctx, parcel)
			}
		}, err
	}
	if err := c.Work(ctx, threads, func(Report) {}); err != nil {
		s.t.Error(err)
	}
}

// restartMidParcel starts a worker, and stops it cleanly while it holds parcel 3.
func (s *site) restartMidParcel(threads int) {
	s.t.Helper()
	ctx, stop := context.WithTimeout(s.t.Context(), patience)
	defer stop()
	s.workHere(ctx, threads, func(ctx context.Context) error {
		stop()
		<-ctx.Done()
		return ctx.Err()
	})
	if !errors.Is(ctx.Err(), context.Canceled) {
		s.t.Fatal("the parcel was not offered again")
	}
}

func TestCleanRestartsDoNotFailACall(t *testing.T) {
	t.Parallel()
	for _, threads := range []int{1, 4} { // Idle threads must not swallow what a busy one hands back.
		s := newSite(t)
		wait := s.ask(t.Context())
		for range maxDeliveries {
			s.restartMidParcel(threads)
		}
		startWorker(t, workerRole{URL: s.url})
		succeeds(t, wait())
	}
}

func TestRestartsNeitherAddToNorClearFailures(t *testing.T) {
	t.Parallel()
	s := newSite(t)
	wait := s.ask(t.Context())
	failures := 0
	for range maxFailures - 1 {
		ctx, stop := context.WithTimeout(t.Context(), patience)
		failedHere := false
		s.workHere(ctx, 1, func(ctx context.Context) error {
			if failedHere {
				stop()
				return ctx.Err()
			}
			failedHere = true
			failures++
			return errors.New("the kernel gave up")
		})
		stop()
	}
	last := startWorker(t, workerRole{URL: s.url, Fault: "fail"})
	failsWith(t, wait(), "the kernel gave up")
	if got := failures + len(last.await("failed the kernel gave up", 1)); got != maxFailures {
		t.Errorf("the parcel failed %d times, want %d", got, maxFailures)
	}
}
