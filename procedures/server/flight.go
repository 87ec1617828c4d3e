package server

import (
	"cmp"
	"context"
	"sync"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/procedures/picture"
)

// An outcome is an answer, with what its JSON does not say.
type outcome struct {
	wire.Answer
	columns []string
	total   int
	picture *picture.Picture
}

// A work is a call or a query, ready to run.
type work struct {
	key flightKey
	run func(context.Context, procedures.Observer) (*outcome, error)
}

// A flightKey is equal for requests that can share an answer. It has the graph's
// version and the count of namings, so that nobody is answered from before a write that they saw.
type flightKey struct {
	request         string
	granted         access
	version, naming uint64
}

// A flight is work under way. It is cancelled when the last who waits for it leaves.
type flight struct {
	key     flightKey
	cancel  context.CancelFunc
	waiters int // Guarded by flights.mu.

	landed  chan struct{} // Closed once the next two are set.
	outcome *outcome
	err     error

	mu            sync.Mutex
	stage, notice string
	progress      float64
}

type flights struct {
	mu    sync.Mutex
	byKey map[flightKey]*flight
}

// join returns the flight that does some work, and starts it if there is none. Leave it afterwards.
func (s *Server) join(ctx context.Context, w work) (*flight, error) {
	counts, err := s.counts(ctx)
	if err = cmp.Or(s.life.Err(), err); err != nil {
		return nil, err
	}
	w.key.version, w.key.naming = counts.Version, s.named.namings.Load()
	s.flights.mu.Lock()
	defer s.flights.mu.Unlock()
	if f := s.flights.byKey[w.key]; f != nil {
		f.waiters++
		return f, nil
	}
	if err := s.calls.take(); err != nil {
		return nil, err
	}
	ctx, cancel := context.WithCancel(s.life)
	f := &flight{key: w.key, cancel: cancel, waiters: 1, landed: make(chan struct{})}
	if s.flights.byKey == nil {
		s.flights.byKey = map[flightKey]*flight{}
	}
	s.flights.byKey[w.key] = f
	s.background.Go(func() {
		defer close(f.landed)
		defer s.calls.release()
		if f.outcome, f.err = s.fly(ctx, w, f.observer()); f.err == nil {
			s.metrics.called(f.outcome.Meta)
		}
		s.flights.mu.Lock()
		defer s.flights.mu.Unlock()
		s.flights.end(f)
	})
	return f, nil
}

func (s *Server) fly(ctx context.Context, w work, observer procedures.Observer) (_ *outcome, err error) {
	defer s.recoverAs(&err)
	return w.run(ctx, observer)
}

// end needs mu.
func (fs *flights) end(f *flight) {
	if f.cancel(); fs.byKey[f.key] == f {
		delete(fs.byKey, f.key)
	}
}

func (fs *flights) leave(f *flight) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	if f.waiters--; f.waiters == 0 {
		fs.end(f)
	}
}

func (f *flight) observer() procedures.Observer {
	return procedures.Observer{
		Progress: func(stage string, done float64) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.stage, f.progress = stage, done
		},
		Notice: func(message string) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.notice = message
		},
	}
}

// await does some work for as long as the request lasts.
func (x *exchange) await(w work) (*outcome, error) {
	ctx, cancel := x.limited()
	defer cancel()
	f, err := x.join(ctx, w)
	if err != nil {
		return nil, err
	}
	defer x.flights.leave(f)
	select {
	case <-f.landed:
		return f.outcome, f.err
	case <-ctx.Done():
		return nil, context.Cause(ctx)
	}
}
