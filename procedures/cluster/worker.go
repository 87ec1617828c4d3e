package cluster

import (
	"cmp"
	"context"
	"encoding/json"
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
	// mostFailures is the delivery from which an error is final; another worker might not have it.
	mostFailures = 3
	// mostDeliveries stops a parcel that kills each worker that takes it.
	mostDeliveries = 6
	// mostThreads is how many threads, over all workers, may wait for an order at once.
	mostThreads = 1 << 16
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
	cache  cache
	report func(Report)
}

// Work runs parcels on some threads (0 for every core) until the context ends, and
// then hands back those under way and returns nil. It waits out any outage.
// Calls of report do not overlap.
func (c *Client) Work(ctx context.Context, threads int, report func(Report)) error {
	pings, err := c.conn.Subscribe(pingSubject, func(ping *nats.Msg) { c.tell(ping.Reply, event{}) })
	if err != nil {
		return err
	}
	defer func() { _ = pings.Unsubscribe() }() // It fails only if the connection is gone.

	var reporting sync.Mutex
	w := &worker{cache: cache{turn: make(chan struct{}, 1)}, report: func(r Report) {
		reporting.Lock()
		defer reporting.Unlock()
		report(r)
	}}
	group, working := errgroup.WithContext(ctx)
	all := make([]thread, cmp.Or(max(threads, 0), runtime.GOMAXPROCS(0)))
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
	if ctx.Err() == nil {
		return err
	}
	return nil
}

// tell sends an event. If it is lost, the caller finds out by itself.
func (c *Client) tell(subject string, e event) {
	e.Version = c.version
	if data, err := json.Marshal(e); err == nil {
		_ = c.conn.Publish(subject, data)
	}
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
		case c.conn.IsClosed() || errors.Is(c.conn.LastError(), nats.ErrPermissionViolation):
			return fmt.Errorf("the cluster shut this worker out: %w", cmp.Or(c.conn.LastError(), err))
		case t.queue == nil && isFinal(err):
			return err
		case isIdle(err) && time.Since(t.joined) < c.limits.outage:
			t.job, t.run = "", nil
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

func (t *thread) next(ctx context.Context, c *Client) (_ jetstream.Msg, err error) {
	if t.queue == nil {
		if t.streams, err = c.open(ctx); err != nil {
			return nil, err
		}
		if t.queue, err = t.join(ctx); err != nil {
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
	err = s.persist(ctx, s.limits.request, func(ctx context.Context) (err error) {
		queue, err = s.tasks.Consumer(ctx, s.queueName())
		if errors.Is(err, jetstream.ErrConsumerNotFound) {
			queue, err = s.tasks.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
				Durable: s.queueName(), Description: s.version, FilterSubject: s.orders("*", "*"),
				AckWait: s.limits.silence, MaxAckPending: -1, MaxWaiting: mostThreads, InactiveThreshold: orderExpiry,
			})
		}
		return err
	})
	return queue, err
}

// handle settles one order. Every acknowledgement may be lost: the order then comes again.
func (t *thread) handle(ctx context.Context, message jetstream.Msg) {
	var o order
	meta, err := message.Metadata()
	err = cmp.Or(err, json.Unmarshal(message.Data(), &o))
	if err != nil || !isHash(string(o.Job)) || !isHash(o.View) {
		_ = message.Ack()
		t.report(
			Report{Err: fmt.Errorf("a malformed order was dropped: %w", cmp.Or(err, errors.New("it names no job")))},
		)
		return
	}

	r, began := Report{Kind: o.Kind, Parcel: o.Parcel, Parcels: o.Parcels}, time.Now()
	running, stop := t.keepAlive(ctx, message, meta.Sequence.Stream)
	attempt := o.Attempts + meta.NumDelivered
	if attempt > mostDeliveries {
		r.Err = fmt.Errorf("%d workers took it and none finished; they may be running out of memory", mostDeliveries)
	} else if r.Err = t.fulfil(running, o, &r); r.Err != nil {
		r.Err = cmp.Or(context.Cause(running), r.Err)
	}
	stop()

	switch {
	case r.Err == nil:
		t.tell(o.Job.events(), event{Parcel: &o.Parcel})
		_ = message.Ack()
	// A caller that still wants it will queue it again.
	case errors.Is(r.Err, errWithdrawn) || errors.Is(r.Err, errMissing):
		_ = message.Ack()
	case ctx.Err() != nil:
		o.Attempts = attempt - 1
		t.held = append(t.held, unfinished{message, o})
	case attempt < mostFailures:
		_ = message.Nak()
	default:
		t.tell(o.Job.events(), failureEvent(o.Parcel, r.Err))
		_ = message.Ack()
	}
	r.Elapsed = time.Since(began)
	if ctx.Err() == nil || r.Err == nil {
		t.report(r)
	}
}

var errWithdrawn = errors.New("it is no longer wanted")

// keepAlive tells the server that an order is being worked on, and ends the context if the order goes from the queue.
func (t *thread) keepAlive(
	ctx context.Context,
	message jetstream.Msg,
	sequence uint64,
) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	var beating sync.WaitGroup
	beating.Go(func() {
		for sleep(ctx, t.limits.beat) {
			_ = message.InProgress()
			asking, done := context.WithTimeout(ctx, t.limits.beat)
			if _, err := t.tasks.GetMsg(asking, sequence); errors.Is(err, jetstream.ErrMsgNotFound) {
				cancel(errWithdrawn)
			}
			done()
		}
	})
	return ctx, func() {
		cancel(nil)
		beating.Wait()
	}
}

func (t *thread) fulfil(ctx context.Context, o order, r *Report) error {
	if t.job != o.Job {
		t.job, t.run = "", nil
		newWorker, err := t.cache.job(ctx, t.streams, o, &r.Received)
		if err != nil {
			return err
		}
		t.job, t.run = o.Job, newWorker()
	}
	began := time.Now()
	outcome, err := t.run(ctx, o.Parcel)
	r.Computing = time.Since(began)
	if err != nil {
		return err
	}
	if r.Sent, err = t.put(ctx, o.Job, o.Job.outcome(o.Parcel), outcome); err != nil {
		return fmt.Errorf("storing its outcome: %w", err)
	}
	return nil
}
