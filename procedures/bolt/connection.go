package bolt

import (
	"context"
	"errors"
	"fmt"
	"io"
	"log/slog"
	"net"
	"runtime/debug"
	"syscall"
	"time"

	"github.com/perron-graph/perron/procedures/internal/fault"
)

// The ways in which a connection ends that need no mention in the log.
var (
	errGoodbye = errors.New("the client said goodbye")
	errDrained = errors.New("the server is stopping")
	errRefused = errors.New("a request failed")
)

// serve returns why the connection ended.
func (s *session) serve(ctx context.Context) (err error) {
	defer s.recoverAs(&err)
	defer context.AfterFunc(ctx, s.close)()

	ctx, hangUp := context.WithCancelCause(ctx)
	in := newInbox(s.conn, s.opts, &s.activity)
	stopped := make(chan struct{})
	go func() {
		defer close(stopped)
		hangUp(s.receive(ctx, in))
		if errors.Is(context.Cause(ctx), errRefused) {
			_, _ = io.Copy(io.Discard, s.conn)
		}
		s.close() // This ends any write to a client that has gone.
	}()
	defer func() {
		hangUp(err)
		if errors.Is(err, errRefused) {
			s.linger(stopped)
		}
		s.close()
		<-stopped
		in.empty()
	}()

	defer s.endTransaction()
	return s.answerAll(ctx, in.queue)
}

func (s *session) receive(ctx context.Context, in *inbox) (err error) {
	defer s.recoverAs(&err)
	if s.minor, err = handshake(s.conn); err != nil {
		return err
	}
	return in.fill(ctx)
}

// answerAll takes requests in order, and keeps the time between them.
func (s *session) answerAll(ctx context.Context, queue <-chan *request) error {
	alarm := time.NewTimer(logonTimeout)
	defer alarm.Stop()
	draining := s.opts.Draining
	isDraining := false

	for !isDraining || !s.activity.isIdle() {
		alarm.Stop()
		if due := s.due(); !due.IsZero() {
			alarm.Reset(time.Until(due))
		}

		var err error
		select {
		case r := <-queue:
			err = s.take(r)
		case <-alarm.C:
			err = s.checkTime()
		case <-draining:
			draining = nil
			isDraining = true
		case <-ctx.Done():
			err = context.Cause(ctx)
		}
		if err != nil {
			return err
		}
	}
	return errDrained
}

// due returns when the client will have taken too long, or zero if it may rest for ever.
func (s *session) due() time.Time {
	switch {
	case s.stage()&loggedOn == 0:
		return s.logonDue
	case s.tx != nil && s.tx.expired == nil:
		return s.tx.due()
	}
	return time.Time{}
}

// checkTime acts on what is overdue. An error ends the connection.
func (s *session) checkTime() error {
	due := s.due()
	switch {
	case due.IsZero() || time.Now().Before(due):
		return nil
	case s.tx == nil:
		return fmt.Errorf("the client did not log on within %v", logonTimeout)
	}
	s.expire()
	return nil
}

// linger lets the client read the last failure. To close with its requests unread would reset the connection.
func (s *session) linger(stopped <-chan struct{}) {
	if conn, ok := s.conn.(interface{ CloseWrite() error }); ok && conn.CloseWrite() == nil {
		select {
		case <-stopped:
		case <-time.After(lingerTime):
		}
	}
}

func (s *session) close() { _ = s.conn.Close() } // Nobody is left to tell.

// recoverAs, when deferred, keeps a bug from ending more than the connection that met it.
func (s *session) recoverAs(err *error) {
	if cause := recover(); cause != nil {
		s.log.Error("panic", "fault", cause, "stack", string(debug.Stack()))
		*err = fmt.Errorf("%w: %v", fault.ErrInternal, cause)
	}
}

func (s *session) logEnd(reason error) {
	level := slog.LevelInfo
	ordinary := []error{errGoodbye, errDrained, errRefused, io.EOF, net.ErrClosed, syscall.ECONNRESET, context.Canceled}
	for _, err := range ordinary {
		if errors.Is(reason, err) {
			level = slog.LevelDebug
		}
	}
	s.log.Log(context.Background(), level, "bolt connection ended", "reason", reason)
}
