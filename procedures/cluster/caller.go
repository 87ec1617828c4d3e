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
	// maxRefills bounds how often lost parcels are queued again with none finishing in between.
	maxRefills = 8
	// maxMisses is how often an outcome may be unreadable, as on a replica that lags, before it counts as lost.
	maxMisses = 20
	missPause = 50 * time.Millisecond
	// eventBuffer holds an event for every parcel, and an answer from every worker.
	eventBuffer = 4096
)

// A caller queues one job, and collects its outcomes.
type caller struct {
	*streams
	task.Shipment
	id       jobID
	view     string
	viewData func() []byte
	events   chan *nats.Msg

	done    []bool // By parcel: an outcome is said to be stored.
	merged  int    // Parcels taken so far.
	refills int    // Since a parcel last finished.

	// unanswered grows by a heartbeat with each ping, until a worker of this version replies.
	// It is not read from the clock, so that an outage does not count.
	unanswered    time.Duration
	otherVersions []string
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
	heartbeat := time.NewTicker(j.limits.beat)
	defer heartbeat.Stop()

	for j.merged < j.Parcels {
		var err error
		if j.done[j.merged] {
			err = j.merge(ctx, take)
		} else {
			err = j.wait(ctx, heartbeat.C)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// wait handles the next event or heartbeat.
func (j *caller) wait(ctx context.Context, heartbeat <-chan time.Time) error {
	select {
	case message := <-j.events:
		return j.handleEvent(message)
	case <-heartbeat:
		return j.check(ctx)
	case <-ctx.Done():
		return ctx.Err()
	}
}

// merge takes the next outcome, or finds that it must be made again.
func (j *caller) merge(ctx context.Context, take func([]byte) error) error {
	subject := j.id.outcome(j.merged)
	for range maxMisses {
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
		j.merged++
		j.refills = 0
		return nil
	}

	j.purge(j.jobs, subject)
	clear(j.done) // Others have probably gone the same way; the next check lists what is left.
	return nil
}

func (j *caller) describe(parcel int) string {
	return fmt.Sprintf("parcel %d of %d", parcel+1, j.Parcels)
}

func (j *caller) handleEvent(message *nats.Msg) error {
	var e event
	if err := json.Unmarshal(message.Data, &e); err != nil {
		return nil // The server says that nobody listens, which the unanswered pings will show too.
	}
	if e.Version != j.version {
		if !slices.Contains(j.otherVersions, e.Version) {
			j.otherVersions = append(j.otherVersions, e.Version)
		}
		return nil
	}

	j.unanswered = 0
	if e.Parcel == nil || !j.awaits(*e.Parcel) {
		return nil
	}
	if e.Failure != "" {
		return fmt.Errorf("%s failed on the cluster: %w", j.describe(*e.Parcel), e.err())
	}
	j.done[*e.Parcel] = true
	return nil
}

func (j *caller) awaits(parcel int) bool {
	return parcel >= j.merged && parcel < j.Parcels && !j.done[parcel]
}

// check makes sure that every parcel is queued or done, and that somebody is there to run it.
func (j *caller) check(ctx context.Context) error {
	for len(j.events) > 0 {
		if err := j.handleEvent(<-j.events); err != nil {
			return err
		}
	}
	if j.unanswered >= j.limits.absence {
		return j.explainAbsence()
	}
	if err := j.refill(ctx); err != nil {
		return err
	}

	j.unanswered += j.limits.beat
	return j.conn.PublishRequest(pingSubject, j.id.events(), nil)
}

func (j *caller) explainAbsence() error {
	if len(j.otherVersions) == 0 {
		return fmt.Errorf(`no worker has answered for %v; start one with "perron worker --cluster URL"`,
			j.limits.absence)
	}
	slices.Sort(j.otherVersions)
	return fmt.Errorf("this is version %s, and the cluster's workers are of another: %s",
		j.version, strings.Join(j.otherVersions, ", "))
}

// refill queues the parcels that are neither queued nor done: at first, all that an earlier caller did not get.
func (j *caller) refill(ctx context.Context) error {
	lost, err := j.lostParcels(ctx)
	if err != nil || len(lost) == 0 {
		return err
	}
	j.refills++
	if j.refills > maxRefills {
		return fmt.Errorf("%s was queued %d times and left no outcome; JetStream may be short of storage",
			j.describe(lost[0]), maxRefills)
	}

	// Workers drop an order whose view they cannot read, so a view that keeps losing orders is replaced.
	replaceView := j.refills == maxRefills/2
	if err := j.putView(ctx, j.view, j.viewData, replaceView); err != nil {
		return err
	}
	if _, err := j.put(ctx, j.id, j.id.data("input"), j.Input); err != nil {
		return fmt.Errorf("storing the job in the cluster: %w", err)
	}

	for _, parcel := range lost {
		if err := j.enqueue(ctx, parcel); err != nil {
			return fmt.Errorf("queueing %s: %w", j.describe(parcel), err)
		}
	}
	return nil
}

// lostParcels notes the outcomes that are stored, and returns the parcels that are neither queued nor done.
func (j *caller) lostParcels(ctx context.Context) ([]int, error) {
	// A parcel moves from the queue to the outcomes, so in this order it cannot be missed.
	queued, err := j.list(ctx, j.tasks, j.orders(j.id, "*"))
	if err != nil {
		return nil, err
	}
	stored, err := j.list(ctx, j.jobs, j.id.data("outcome.*"))
	if err != nil {
		return nil, err
	}

	var lost []int
	for parcel := j.merged; parcel < j.Parcels; parcel++ {
		j.done[parcel] = j.done[parcel] || stored[parcel]
		if !j.done[parcel] && !queued[parcel] {
			lost = append(lost, parcel)
		}
	}
	return lost, nil
}

func (j *caller) enqueue(ctx context.Context, parcel int) error {
	data, err := json.Marshal(order{Kind: j.Kind, View: j.view, Job: j.id, Parcel: parcel, Parcels: j.Parcels})
	if err != nil {
		return err
	}
	return j.publish(ctx, &nats.Msg{Subject: j.orders(j.id, strconv.Itoa(parcel)), Data: data})
}

// list reports, by parcel, whether a stream has a message under a subject that ends in *.
func (j *caller) list(ctx context.Context, stream jetstream.Stream, subjects string) ([]bool, error) {
	var info *jetstream.StreamInfo
	err := j.retry(ctx, j.limits.request, func(ctx context.Context) (err error) {
		info, err = stream.Info(ctx, jetstream.WithSubjectFilter(subjects))
		return err
	})
	if err != nil {
		return nil, err
	}

	prefix := strings.TrimSuffix(subjects, "*")
	present := make([]bool, j.Parcels)
	for parcel := range present {
		present[parcel] = info.State.Subjects[prefix+strconv.Itoa(parcel)] > 0
	}
	return present, nil
}
