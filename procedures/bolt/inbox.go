package bolt

import (
	"bytes"
	"context"
	"io"
	"net"
	"time"

	"github.com/dustin/go-humanize"
	"golang.org/x/sync/semaphore"

	"github.com/perron-graph/perron/procedures/bolt/internal/chunk"
	"github.com/perron-graph/perron/procedures/bolt/internal/packstream"
)

const (
	// The inbox reads no further ahead than these.
	queueLength = 256
	queueBytes  = 1 << 20
	// largeWeight is what a large message counts for, so that only one is ever queued.
	largeWeight = queueBytes/2 + 1
)

// A request is a message that has been read, but not decoded.
type request struct {
	// ctx ends when a later RESET is read, or the connection drops.
	ctx     context.Context
	tag     byte
	data    []byte
	refusal error // Why it has no data.

	releases []func()      // Of the room that data takes.
	answered chan struct{} // Closed once it has been answered, if it bears on who is logged on.
}

// drop lets go of the request's data. It may be called again.
func (r *request) drop() {
	for _, release := range r.releases {
		release()
	}
	r.data = nil
	r.releases = nil
}

// An inbox reads a connection's requests ahead of its session.
type inbox struct {
	conn     net.Conn
	messages *chunk.Reader
	opts     Options
	activity *activity

	queue     chan *request
	room      *semaphore.Weighted
	lastLogon *request // The last HELLO, LOGON or LOGOFF that was queued.
}

func newInbox(conn net.Conn, opts Options, a *activity) *inbox {
	return &inbox{
		conn:     conn,
		messages: chunk.NewReader(conn),
		opts:     opts,
		activity: a,
		queue:    make(chan *request, queueLength),
		room:     semaphore.NewWeighted(queueBytes),
	}
}

// fill queues requests until the connection fails or ctx ends.
func (in *inbox) fill(ctx context.Context) error {
	for {
		if err := in.fillUntilReset(ctx); err != nil {
			return err
		}
	}
}

// fillUntilReset queues requests under one context, which it ends when it meets RESET.
func (in *inbox) fillUntilReset(ctx context.Context) error {
	untilReset, interrupt := context.WithCancelCause(ctx)
	defer interrupt(errInterrupted)
	for {
		r := &request{ctx: untilReset}
		if err := in.read(r); err != nil {
			r.drop()
			return err
		}
		switch r.tag {
		case resetTag:
			interrupt(errInterrupted)
		case helloTag, logonTag, logoffTag:
			r.answered = make(chan struct{})
			in.lastLogon = r
		}

		select {
		case in.queue <- r:
		case <-ctx.Done():
			r.drop()
			return ctx.Err()
		}
		if r.tag == resetTag {
			return nil
		}
	}
}

func (in *inbox) read(r *request) (err error) {
	_ = in.conn.SetReadDeadline(time.Time{}) // If these fail, so does the read.
	if err := in.messages.Next(); err != nil {
		return err
	}
	in.activity.begin()
	_ = in.conn.SetReadDeadline(time.Now().Add(in.opts.Timeout))

	r.data, err = io.ReadAll(io.LimitReader(in.messages, smallMessage+1))
	if err != nil {
		return err
	}
	r.tag = packstream.Tag(r.data)
	if len(r.data) > smallMessage {
		return in.readLarge(r)
	}
	if err := in.reserve(r, int64(cap(r.data))); err != nil {
		return err
	}
	return in.checkSize(r)
}

// readLarge reads the rest of a message.
func (in *inbox) readLarge(r *request) error {
	if err := in.reserve(r, largeWeight); err != nil {
		return err
	}
	if in.lastLogon != nil {
		select {
		case <-in.lastLogon.answered:
		case <-r.ctx.Done():
			return r.ctx.Err()
		}
	}
	if !in.activity.isLoggedOn() {
		r.refusal = failure(invalidRequest, "before logon a message may be at most %s", humanize.IBytes(smallMessage))
		return nil // The session will end the connection.
	}

	release, err := in.opts.LargeMessages.take(r.ctx)
	_ = in.conn.SetReadDeadline(time.Now().Add(in.opts.Timeout)) // The wait was not the client's doing.
	if err != nil {
		return in.refuse(r, err)
	}
	r.releases = append(r.releases, release)

	whole := io.MultiReader(bytes.NewReader(r.data), in.messages)
	r.data, err = io.ReadAll(io.LimitReader(whole, in.opts.MaxMessage+1))
	if err != nil {
		return err
	}
	return in.checkSize(r)
}

func (in *inbox) checkSize(r *request) error {
	if int64(len(r.data)) <= in.opts.MaxMessage {
		return nil
	}
	limit := humanize.IBytes(uint64(in.opts.MaxMessage))
	return in.refuse(r, failure(invalidRequest, "the message is over the limit of %s", limit))
}

// refuse passes over the rest of a message, so that the connection can go on.
func (in *inbox) refuse(r *request, refusal error) error {
	r.refusal = refusal
	r.drop()
	_, err := io.Copy(io.Discard, in.messages)
	return err
}

func (in *inbox) reserve(r *request, weight int64) error {
	if err := in.room.Acquire(r.ctx, weight); err != nil {
		return err
	}
	r.releases = append(r.releases, func() { in.room.Release(weight) })
	return nil
}

// empty drops what was never answered. The inbox must have stopped.
func (in *inbox) empty() {
	for len(in.queue) > 0 {
		(<-in.queue).drop()
	}
}
