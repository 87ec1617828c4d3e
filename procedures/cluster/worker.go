package cluster

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
	"golang.org/x/sync/errgroup"

	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// maxFailures is the delivery from which an error is final; another worker might not have it.
	maxFailures = 3
	// maxDeliveries stops a parcel that kills each worker that takes it.
	maxDeliveries = 6
	// maxThreads is how many threads, over all workers, may wait for an order at once.
	maxThreads = 1 << 16
)

// A Report tells of one parcel that a worker took.
type Report struct {
	Kind            string
	Parcel, Parcels int // From 0, and how many the job has.
	// Received counts the bytes of a view and an input fetched for it, and Sent those of its outcome.
	Received, Sent int
	// Computing is the time in the kernel, and Elapsed all from the order to its acknowledgement.
	Computing, Elapsed time.Duration
	Err                error
}

// A worker is what the threads of one process share.
type worker struct {
	cache cache

	reporting sync.Mutex // Keeps calls of onReport apart.
	onReport  func(Report)
}

func (w *worker) report(r Report) {
	w.reporting.Lock()
	defer w.reporting.Unlock()
	w.onReport(r)
}

// Work runs parcels on some threads (0 for every core) until the context ends, and
// then hands back those under way and returns nil. It waits out any outage.
// Calls of report do not overlap.
func (c *Client) Work(ctx context.Context, threads int, report func(Report)) error {
	pings, err := c.conn.Subscribe(pingSubject, func(ping *nats.Msg) { c.sendEvent(ping.Reply, event{}) })
	if err != nil {
		return err
	}
	defer func() { _ = pings.Unsubscribe() }() // It fails only if the connection is gone.

	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	w := &worker{cache: cache{turn: make(chan struct{}, 1)}, onReport: report}
	group, working := errgroup.WithContext(ctx)
	all := make([]thread, threads)
	for i := range all {
		all[i].worker = w
		group.Go(func() error { return all[i].serve(working, c) })
	}
	err = group.Wait()

	var held []unfinished
	for i := range all {
		held = append(held, all[i].held...)
	}
	c.handBack(ctx, held)
	if ctx.Err() != nil {
		return nil
	}
	return err
}

// A thread runs one parcel at a time.
type thread struct {
	*worker
	*streams
	queue  jetstream.Consumer // Nil until joined, and after trouble.
	joined time.Time
	held   []unfinished // When it stopped.

	job jobID // The one that run has scratch space for.
	run task.ParcelWorker
}

func (t *thread) serve(ctx context.Context, c *Client) error {
	for ctx.Err() == nil {
		message, err := t.next(ctx, c)
		switch {
		case err == nil:
			t.handle(ctx, message)
		case c.isShutOut():
			return fmt.Errorf("the cluster shut this worker out: %w", cmp.Or(c.conn.LastError(), err))
		case t.queue == nil && isFinal(err):
			return err
		case isIdle(err) && time.Since(t.joined) < c.limits.outage:
			t.dropScratch()
		default: // Joining again finds out whether the streams are still there.
			t.queue = nil
			sleep(ctx, retryPause)
		}
	}
	return nil
}

func isIdle(err error) bool {
	return errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded)
}

// next waits for an order, and first joins the queue if need be.
func (t *thread) next(ctx context.Context, c *Client) (_ jetstream.Msg, err error) {
	if t.queue == nil {
		t.streams, err = c.open(ctx)
		if err != nil {
			return nil, err
		}
		t.queue, err = t.join(ctx)
		if err != nil {
			return nil, err
		}
		t.joined = time.Now()
	}

	ctx, cancel := context.WithTimeout(ctx, c.limits.request)
	defer cancel()
	return t.queue.Next(jetstream.FetchContext(ctx))
}

// join returns the consumer that all workers of this version share.
func (s *streams) join(ctx context.Context) (queue jetstream.Consumer, err error) {
	config := jetstream.ConsumerConfig{
		Durable:           s.queueName(),
		Description:       s.version,
		FilterSubject:     s.orders("*", "*"),
		AckWait:           s.limits.silence,
		MaxAckPending:     -1,
		MaxWaiting:        maxThreads,
		InactiveThreshold: orderExpiry,
	}
	err = s.retry(ctx, s.limits.request, func(ctx context.Context) (err error) {
		queue, err = s.tasks.Consumer(ctx, config.Durable)
		if errors.Is(err, jetstream.ErrConsumerNotFound) {
			queue, err = s.tasks.CreateOrUpdateConsumer(ctx, config)
		}
		return err
	})
	return queue, err
}
