package cluster

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"github.com/perron-graph/perron/algorithms/task"
)

const (
	// mostRefills bounds how often lost parcels are queued again with none finishing in between.
	mostRefills = 8
	// mostMisses is how often an outcome may be unreadable, as on a replica that lags, before it counts as lost.
	mostMisses = 20
	missPause  = 50 * time.Millisecond
	// eventBuffer holds an event for every parcel, and an answer from every worker.
	eventBuffer = 4096
)

// A caller sees one job through.
type caller struct {
	*streams
	task.Shipment
	id       jobID
	view     string
	viewData func() []byte
	events   chan *nats.Msg

	done       []bool        // By parcel: an outcome is said to be stored.
	merged     int           // Parcels taken so far.
	refills    int           // Since a parcel last finished.
	unanswered time.Duration // A beat for each ping since a worker of this version spoke, so an outage does not count.
	others     []string      // The versions of other workers.
}

// Run implements [task.Cluster]. If it fails or is cancelled, the workers stop,
// and the finished parcels stay for the next call with the same input.
func (c *Client) Run(
	ctx context.Context,
	shipment task.Shipment,
	take func(outcome []byte) error,
) (release func(), err error) {
	s, err := c.open(ctx)
	if err != nil {
		return nil, err
	}
	j := &caller{
		streams:  s,
		Shipment: shipment,
		events:   make(chan *nats.Msg, eventBuffer),
		done:     make([]bool, shipment.Parcels),
	}
	j.view, j.viewData = c.sent.name(shipment.View)
	j.id = newJobID(c.version, shipment.Kind, j.view, shipment.Input)
	subscription, err := c.conn.ChanSubscribe(j.id.events(), j.events)
	if err != nil {
		return nil, err
	}
	defer func() { _ = subscription.Unsubscribe() }() // It fails only if the connection is gone.

	// A worker that finds its order gone stops, so this both cancels and clears away repeats.
	defer c.purge(s.tasks, c.orders(j.id, "*"))
	if err := j.collect(ctx, take); err != nil {
		return nil, err
	}
	all := j.id.data(">") // So that release does not keep the shipment alive.
	return func() { c.purge(s.jobs, all) }, nil
}

// purge works after a call's context has ended. What it fails to remove expires.
func (c *Client) purge(stream jetstream.Stream, subjects string) {
	ctx, cancel := context.WithTimeout(context.Background(), c.limits.request)
	defer cancel()
	_ = stream.Purge(ctx, jetstream.WithPurgeSubject(subjects))
}

func (j *caller) collect(ctx context.Context, take func([]byte) error) error {
	if err := j.check(ctx); err != nil {
		return err
	}
	beat := time.NewTicker(j.limits.beat)
	defer beat.Stop()
	for j.merged < j.Parcels {
		var err error
		if j.done[j.merged] {
			err = j.merge(ctx, take)
		} else {
			select {
			case message := <-j.events:
				err = j.hear(message)
			case <-beat.C:
				err = j.check(ctx)
			case <-ctx.Done():
				err = ctx.Err()
			}
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// merge takes the next outcome, or finds that it must be made again.
func (j *caller) merge(ctx context.Context, take func([]byte) error) error {
	subject := j.id.outcome(j.merged)
	for range mostMisses {
		outcome, err := j.get(ctx, j.id, subject)
		if errors.Is(err, errMissing) {
			sleep(ctx, missPause)
			continue
		}
		if err != nil {
			return err
		}
		if err := take(outcome); err != nil {
			j.purge(j.jobs, subject)
			return fmt.Errorf("a worker sent a malformed outcome for %s: %w", j.describe(j.merged), err)
		}
		j.merged, j.refills = j.merged+1, 0
		return nil
	}
	j.purge(j.jobs, subject)
	clear(j.done) // Others have probably gone the same way; the next check lists what is left.
	return nil
}

func (j *caller) describe(parcel int) string {
	return fmt.Sprintf("parcel %d of %d", parcel+1, j.Parcels)
}

func (j *caller) hear(message *nats.Msg) error {
	var e event
	if json.Unmarshal(message.Data, &e) != nil {
		return nil // The server's word that nobody listens, which time will tell too.
	}
	if e.Version != j.version {
		if !slices.Contains(j.others, e.Version) {
			j.others = append(j.others, e.Version)
		}
		return nil
	}
	j.unanswered = 0
	switch {
	case e.Parcel == nil || *e.Parcel < j.merged || *e.Parcel >= j.Parcels || j.done[*e.Parcel]:
	case e.Failure != "":
		return fmt.Errorf("%s failed on the cluster: %w", j.describe(*e.Parcel), e.err())
	default:
		j.done[*e.Parcel] = true
	}
	return nil
}

// check makes sure that every parcel is queued or done, and that somebody is there to run it.
func (j *caller) check(ctx context.Context) error {
	for len(j.events) > 0 {
		if err := j.hear(<-j.events); err != nil {
			return err
		}
	}
	if j.unanswered >= j.limits.absence && len(j.others) > 0 {
		slices.Sort(j.others)
		return fmt.Errorf("this is version %s, and the cluster's workers are of another: %s",
			j.version, strings.Join(j.others, ", "))
	}
	if j.unanswered >= j.limits.absence {
		return fmt.Errorf(
			`no worker has answered for %v; start one with "perron worker --cluster URL"`,
			j.limits.absence,
		)
	}
	if err := j.refill(ctx); err != nil {
		return err
	}
	j.unanswered += j.limits.beat
	return j.conn.PublishRequest(pingSubject, j.id.events(), nil)
}

// refill queues the parcels that are neither queued nor done: at first, all that an earlier caller did not get.
func (j *caller) refill(ctx context.Context) error {
	// A parcel moves from the queue to the outcomes, so in this order it cannot be missed.
	queued, err := j.list(ctx, j.tasks, j.orders(j.id, "*"))
	if err != nil {
		return err
	}
	stored, err := j.list(ctx, j.jobs, j.id.data("outcome.*"))
	if err != nil {
		return err
	}
	var lost []int
	for parcel := j.merged; parcel < j.Parcels; parcel++ {
		j.done[parcel] = j.done[parcel] || stored[parcel]
		if !j.done[parcel] && !queued[parcel] {
			lost = append(lost, parcel)
		}
	}
	if len(lost) == 0 {
		return nil
	}
	j.refills++
	if j.refills > mostRefills {
		return fmt.Errorf("%s was queued %d times and left no outcome; JetStream may be short of storage",
			j.describe(lost[0]), mostRefills)
	}
	// Workers drop an order whose view they cannot read, so a view that keeps losing orders is replaced.
	if err := j.putView(ctx, j.view, j.viewData, j.refills == mostRefills/2); err != nil {
		return err
	}
	if _, err := j.put(ctx, j.id, j.id.data("input"), j.Input); err != nil {
		return fmt.Errorf("storing the job in the cluster: %w", err)
	}
	for _, parcel := range lost {
		data, err := json.Marshal(order{Kind: j.Kind, View: j.view, Job: j.id, Parcel: parcel, Parcels: j.Parcels})
		if err == nil {
			err = j.publish(ctx, &nats.Msg{Subject: j.orders(j.id, strconv.Itoa(parcel)), Data: data})
		}
		if err != nil {
			return fmt.Errorf("queueing %s: %w", j.describe(parcel), err)
		}
	}
	return nil
}

// list reports, by parcel, whether a stream has a message under a subject that ends in *.
func (j *caller) list(ctx context.Context, stream jetstream.Stream, subjects string) ([]bool, error) {
	present := make([]bool, j.Parcels)
	return present, j.persist(ctx, j.limits.request, func(ctx context.Context) error {
		info, err := stream.Info(ctx, jetstream.WithSubjectFilter(subjects))
		if err != nil {
			return err
		}
		for parcel := range present {
			present[parcel] = info.State.Subjects[strings.TrimSuffix(subjects, "*")+strconv.Itoa(parcel)] > 0
		}
		return nil
	})
}
