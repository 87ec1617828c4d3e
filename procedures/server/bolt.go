package server

import (
	"context"
	"errors"
	"net"
	"net/http"
	"sync"
	"time"

	"github.com/perron-graph/perron/procedures/bolt"
	"github.com/perron-graph/perron/procedures/cypher"
)

const (
	// maxSlotWait is how long a Bolt request may wait for a slot. A driver's pool
	// is larger than the limit on calls, and it does not repeat an auto-commit query.
	maxSlotWait = 5 * time.Second
	// acceptPause follows a failure to accept, such as for want of a descriptor.
	acceptPause = 100 * time.Millisecond
)

// startBolt answers [Options.Bolt], under HTTP's cap on connections. Once ctx
// ends or stop is called, transactions under way have their grace, and stop waits for them.
func (s *Server) startBolt(ctx context.Context, capped *cappedListener) (stop func(), err error) {
	l := s.opts.Bolt
	if l == nil {
		return func() {}, nil
	}
	if err := s.opts.CheckAddress(l.Addr()); err != nil {
		return nil, errors.Join(err, l.Close())
	}

	accepting, drain := context.WithCancel(ctx)
	serving, end := context.WithCancel(s.life)
	context.AfterFunc(serving, drain)
	opts := s.boltOptions(accepting.Done())

	var connections sync.WaitGroup
	connections.Go(func() {
		for conn := s.acceptBolt(accepting, capped); conn != nil; conn = s.acceptBolt(accepting, capped) {
			connections.Add(1)
			s.background.Go(func() {
				defer connections.Done()
				s.serveBolt(serving, conn, capped, opts)
			})
		}
	})

	var stopping sync.WaitGroup
	stopping.Go(func() {
		defer end()
		<-accepting.Done()
		_ = l.Close() // Its owner may have done so.
		grace := time.AfterFunc(shutdownGrace, func() {
			s.opts.Logger.Warn("ending Bolt transactions that are still under way")
			end()
		})
		defer grace.Stop()
		connections.Wait()
	})
	return func() {
		drain()
		stopping.Wait()
	}, nil
}

// acceptBolt returns the next client once there is room for it, or nil if there will be no more.
func (s *Server) acceptBolt(ctx context.Context, capped *cappedListener) net.Conn {
	conn, err := s.opts.Bolt.Accept()
	for ; err != nil; conn, err = s.opts.Bolt.Accept() {
		if ctx.Err() != nil || errors.Is(err, net.ErrClosed) {
			return nil
		}
		s.opts.Logger.Warn("accepting a Bolt client", "error", err)
		time.Sleep(acceptPause)
	}

	for wait := capped.makeRoom(); wait > 0; wait = capped.makeRoom() {
		select {
		case <-capped.changed:
		case <-time.After(wait):
		case <-ctx.Done():
			_ = conn.Close() // It has been told nothing.
			return nil
		}
	}
	capped.track(conn, http.StateNew)
	return conn
}

func (s *Server) serveBolt(ctx context.Context, conn net.Conn, capped *cappedListener, opts bolt.Options) {
	defer capped.track(conn, http.StateClosed)
	opts.Idle = func(idle bool) {
		if idle {
			capped.track(conn, http.StateIdle)
		} else {
			capped.track(conn, http.StateActive)
		}
	}
	bolt.Serve(ctx, conn, s.database(), opts)
}

func (s *Server) boltOptions(draining <-chan struct{}) bolt.Options {
	patience := min(maxSlotWait, s.opts.Timeout/2)
	return bolt.Options{
		Authorize:     s.opts.cypherAccess,
		MaxMessage:    s.opts.MaxBody,
		MaxMemory:     s.opts.Engine.MaxMemory,
		Timeout:       s.opts.Timeout,
		Queries:       s.calls.within(patience),
		LargeMessages: s.largeBodies.within(patience),
		Draining:      draining,
		Answered:      s.metrics.boltObserver(),
		Finished: func(summary cypher.Summary) {
			for _, meta := range summary.Calls {
				s.metrics.called(meta)
			}
		},
		Logger: s.opts.Logger,
	}
}

// cypherAccess returns what a token allows. With no tokens no web page need be kept out, since none can speak Bolt.
func (o Options) cypherAccess(token string) (_ cypher.Access, known bool) {
	granted := o.grantedBy(token)
	if granted == writing || !o.hasTokens() {
		return cypher.ReadWrite, true
	}
	return cypher.ReadOnly, granted == reading
}

// within returns a limit that waits a while for a slot before it refuses.
func (s slots) within(patience time.Duration) bolt.Limit {
	return func(ctx context.Context) (release func(), err error) {
		select {
		case s.taken <- struct{}{}:
			return s.release, nil
		case <-ctx.Done():
			return nil, ctx.Err()
		case <-time.After(patience):
			return s.release, s.take()
		}
	}
}
