package server

import (
	"cmp"
	"context"
	"crypto/sha256"
	"errors"
	"sync"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/fault"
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
	run func(context.Context, procedures.Observer) (*outcome, error)
	// isCypher keeps equal requests from sharing the work, since it may write, or draw a random number.
	isCypher bool
}

// A plan decodes and checks a request. It runs only once the request has a slot.
type plan func() (work, error)

// A flightKey is equal for requests that can share an answer. It has the graph's
// version and the count of namings, so that nobody is answered from before a write that they saw.
type flightKey struct {
	uri             string
	body            [sha256.Size]byte
	granted         access
	version, naming uint64
}

func (x *exchange) keyOf(body []byte) flightKey {
	return flightKey{uri: x.request.URL.RequestURI(), body: sha256.Sum256(body), granted: x.granted}
}

// A flight is work under way, which equal requests share, as in package singleflight.
// It is cancelled when the last who waits for it leaves.
type flight struct {
	key     flightKey
	cancel  context.CancelFunc
	waiters int // Guarded by flights.mu.

	planned  chan struct{} // Closed if the request proves to be well formed.
	isCypher bool          // Set before that.
	names    namingCount

	done    chan struct{} // Closed once the next two are set.
	outcome *outcome
	err     error

	mu       sync.Mutex // Guards the rest.
	stage    string
	progress float64
	notice   string
}

type flights struct {
	mu    sync.Mutex
	byKey map[flightKey]*flight
}

// join returns the flight that does some work, and starts it if there is none. Leave it afterwards.
func (s *Server) join(ctx context.Context, key flightKey, prepare plan) (*flight, error) {
	if err := s.life.Err(); err != nil {
		return nil, err
	}
	counts, err := s.counts(ctx)
	if err != nil {
		return nil, cmp.Or(s.life.Err(), err)
	}
	key.version = counts.Version
	key.naming = s.named.namings.Load()

	for {
		f, isNew, err := s.joinOrStart(key, prepare)
		if err != nil || isNew || !f.provesCypher() {
			return f, err
		}
		s.flights.leave(f) // By now it has given up its key.
	}
}

func (s *Server) joinOrStart(key flightKey, prepare plan) (_ *flight, isNew bool, _ error) {
	s.flights.mu.Lock()
	defer s.flights.mu.Unlock()
	if f, running := s.flights.byKey[key]; running {
		f.waiters++
		return f, false, nil
	}
	if err := s.calls.take(); err != nil {
		return nil, false, err
	}

	// It may outlast this request, since others can join.
	ctx, cancel := context.WithCancel(s.life)
	f := &flight{key: key, cancel: cancel, waiters: 1, planned: make(chan struct{}), done: make(chan struct{})}
	s.flights.byKey[key] = f
	s.background.Go(func() { s.runFlight(ctx, f, prepare) })
	return f, true, nil
}

// provesCypher waits for the flight's plan.
func (f *flight) provesCypher() bool { return f.refusal() == nil && f.isCypher }

// awaitCypher is for one who has left a flight. If that is Cypher it has now been
// cancelled, and this waits for its end, which says whether it had committed.
func (f *flight) awaitCypher() (isCypher bool) {
	if !f.provesCypher() {
		return false
	}
	<-f.done
	return true
}

// runFlight sets a flight's outcome or error, and gives back its slot.
func (s *Server) runFlight(ctx context.Context, f *flight, prepare plan) {
	defer close(f.done)
	defer s.calls.release()

	f.outcome, f.err = s.planAndRun(f.names.counting(ctx), f, prepare)
	if f.err == nil {
		s.metrics.called(f.outcome.Meta.Meta)
	} else {
		f.err = f.names.explain(f.err)
	}

	s.flights.mu.Lock()
	defer s.flights.mu.Unlock()
	s.flights.end(f)
}

func (s *Server) planAndRun(ctx context.Context, f *flight, prepare plan) (_ *outcome, err error) {
	defer s.recoverAs(&err)
	w, err := prepare()
	if err != nil {
		return nil, err
	}
	if w.isCypher {
		f.isCypher = true
		s.flights.mu.Lock()
		s.flights.seal(f)
		s.flights.mu.Unlock()
	}
	close(f.planned)
	return w.run(ctx, f.observer())
}

// refusal waits for the flight's plan, and returns its error.
func (f *flight) refusal() error {
	select {
	case <-f.planned:
	case <-f.done:
	}
	if isClosed(f.planned) {
		return nil
	}
	return f.err
}

func isClosed(signal <-chan struct{}) bool {
	select {
	case <-signal:
		return true
	default:
		return false
	}
}

// end cancels a flight, and lets no more join it. It needs mu.
func (fs *flights) end(f *flight) {
	f.cancel()
	fs.seal(f)
}

// seal lets no more join a flight. It needs mu.
func (fs *flights) seal(f *flight) {
	if fs.byKey[f.key] == f {
		delete(fs.byKey, f.key)
	}
}

func (fs *flights) leave(f *flight) {
	fs.mu.Lock()
	defer fs.mu.Unlock()
	f.waiters--
	if f.waiters == 0 {
		fs.end(f)
	}
}

func (f *flight) observer() procedures.Observer {
	return procedures.Observer{
		Progress: func(stage string, done float64) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.stage = stage
			f.progress = done
		},
		Notice: func(message string) {
			f.mu.Lock()
			defer f.mu.Unlock()
			f.notice = message
		},
	}
}

// await does some work for as long as the request lasts.
func (x *exchange) await(body []byte, prepare plan) (*outcome, error) {
	ctx, cancel := x.limited()
	defer cancel()
	f, err := x.join(ctx, x.keyOf(body), prepare)
	if err != nil {
		return nil, err
	}

	select {
	case <-f.done:
	case <-ctx.Done():
	}
	x.flights.leave(f)
	isCypher := f.awaitCypher()

	// The end of the request must hide neither an answer nor a failure of the store.
	if isClosed(f.done) && (f.err == nil || ctx.Err() == nil || fault.Status(f.err) != 0) {
		return f.outcome, f.err
	}
	cause := context.Cause(ctx)
	if tooSlow, ok := errors.AsType[*wire.Problem](cause); ok && isCypher {
		tooSlow.Code = cypher.TimedOut
	}
	return nil, f.names.explain(cause)
}

// planFor returns a plan that decodes a JSON body.
func planFor[T any](data []byte, workFor func(T) (work, error)) plan {
	return func() (work, error) {
		body, err := decodeBody[T](data)
		if err != nil {
			return work{}, err
		}
		return workFor(body)
	}
}

// awaitBody does the work that the request's JSON body asks for.
func awaitBody[T any](x *exchange, workFor func(T) (work, error)) (*outcome, error) {
	data, err := x.callBody()
	if err != nil {
		return nil, err
	}
	return x.await(data, planFor(data, workFor))
}
