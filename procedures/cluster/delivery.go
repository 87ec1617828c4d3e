package cluster

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"sync"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A delivery is an order as one thread received it.
type delivery struct {
	order
	message  jetstream.Msg
	sequence uint64 // Of the message, in the queue.
	attempt  uint64 // From 1, over all workers.
}

func parseDelivery(message jetstream.Msg) (delivery, error) {
	meta, err := message.Metadata()
	if err != nil {
		return delivery{}, err
	}
	var o order
	if err := json.Unmarshal(message.Data(), &o); err != nil {
		return delivery{}, err
	}
	if !isHash(string(o.Job)) || !isHash(o.View) {
		return delivery{}, errors.New("it names no job")
	}

	return delivery{
		order:    o,
		message:  message,
		sequence: meta.Sequence.Stream,
		attempt:  o.Attempts + meta.NumDelivered,
	}, nil
}

// handle runs one order, settles it and reports on it.
func (t *thread) handle(ctx context.Context, message jetstream.Msg) {
	d, err := parseDelivery(message)
	if err != nil {
		_ = message.Ack()
		t.report(Report{Err: fmt.Errorf("a malformed order was dropped: %w", err)})
		return
	}

	began := time.Now()
	r := Report{Kind: d.Kind, Parcel: d.Parcel, Parcels: d.Parcels}
	r.Err = t.attempt(ctx, d, &r)
	t.settle(ctx, d, r.Err)
	r.Elapsed = time.Since(began)

	if ctx.Err() == nil || r.Err == nil {
		t.report(r)
	}
}

// attempt runs a parcel for as long as its order is wanted.
func (t *thread) attempt(ctx context.Context, d delivery, r *Report) error {
	if d.attempt > maxDeliveries {
		return fmt.Errorf("%d workers took it and none finished; they may be running out of memory", maxDeliveries)
	}
	ctx, stop := t.keepAlive(ctx, d)
	defer stop()
	if err := t.runParcel(ctx, d.order, r); err != nil {
		return cmp.Or(context.Cause(ctx), err)
	}
	return nil
}

// settle tells the queue and the caller how an attempt ended. If an acknowledgement is lost, the order comes again.
func (t *thread) settle(ctx context.Context, d delivery, err error) {
	switch {
	case err == nil:
		t.sendEvent(d.Job.events(), event{Parcel: &d.Parcel})
		_ = d.message.Ack()
	case errors.Is(err, errWithdrawn) || errors.Is(err, errMissing):
		_ = d.message.Ack() // A caller that still wants it will queue it again.
	case ctx.Err() != nil:
		d.Attempts = d.attempt - 1 // Being stopped is no failure.
		t.held = append(t.held, unfinished{d.message, d.order})
	case d.attempt < maxFailures:
		_ = d.message.Nak()
	default:
		t.sendEvent(d.Job.events(), failureEvent(d.Parcel, err))
		_ = d.message.Ack()
	}
}

var errWithdrawn = errors.New("it is no longer wanted")

// keepAlive tells the server that an order is being worked on, and ends the context if the order goes from the queue.
func (t *thread) keepAlive(ctx context.Context, d delivery) (_ context.Context, stop func()) {
	ctx, cancel := context.WithCancelCause(ctx)
	var heartbeat sync.WaitGroup
	heartbeat.Go(func() {
		for sleep(ctx, t.limits.beat) {
			_ = d.message.InProgress()
			if t.isWithdrawn(ctx, d) {
				cancel(errWithdrawn)
			}
		}
	})
	return ctx, func() {
		cancel(nil)
		heartbeat.Wait()
	}
}

func (t *thread) isWithdrawn(ctx context.Context, d delivery) bool {
	ctx, cancel := context.WithTimeout(ctx, t.limits.beat)
	defer cancel()
	_, err := t.tasks.GetMsg(ctx, d.sequence)
	return errors.Is(err, jetstream.ErrMsgNotFound)
}

// runParcel computes an outcome and stores it, and notes the costs in r.
func (t *thread) runParcel(ctx context.Context, o order, r *Report) error {
	if t.job != o.Job {
		t.dropScratch()
		newWorker, err := t.cache.job(ctx, t.streams, o, &r.Received)
		if err != nil {
			return err
		}
		t.job = o.Job
		t.run = newWorker()
	}

	began := time.Now()
	outcome, err := t.run(ctx, o.Parcel)
	r.Computing = time.Since(began)
	if err != nil {
		return err
	}

	r.Sent, err = t.put(ctx, o.Job, o.Job.outcome(o.Parcel), outcome)
	if err != nil {
		return fmt.Errorf("storing its outcome: %w", err)
	}
	return nil
}

func (t *thread) dropScratch() {
	t.job = ""
	t.run = nil
}
