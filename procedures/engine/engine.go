package engine

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/procedures/internal/relay"
	"github.com/perron-graph/perron/store"
)

// Options tune an engine.
type Options struct {
	// Threads limits each call's parallelism; 0 means every core. It never changes an answer.
	Threads int
	// MaxMemory, if set, is how many bytes the calls under way may need together, by their
	// estimates. A call waits its turn for its share, and is refused if it would not fit alone.
	MaxMemory int64
	// Cluster, if set, runs the heavy procedures' tasks in other processes; see package cluster.
	Cluster task.Cluster
}

// An Engine answers calls. It is safe for concurrent use, and quicker from its
// second call on, because it keeps views in memory and patches them.
type Engine struct {
	source Source
	states StateStore // Nil if nothing is saved.
	// store is set if one of ours is both of those. It then keeps previews and images, and can put off a save.
	store  *store.Store
	opts   Options
	views  *viewCache
	busy   *keyLocks
	memory *semaphore.Weighted // Nil if there is no limit.

	pinned   Snapshot // If set, the one version that calls see.
	opened   *reading // If set, the reading for its one call.
	readOnly bool
	insist   bool
}

// New returns an engine that reads a store, and saves results in it.
func New(s *store.Store, opts Options) *Engine { return NewOver(StoreSource(s), s, opts) }

// NewOver returns an engine that reads any source. With nil for states, it saves nothing.
func NewOver(source Source, states StateStore, opts Options) *Engine {
	e := &Engine{source: source, states: states, opts: opts, views: new(viewCache), busy: new(keyLocks)}
	if own, isOurs := source.(storeSource); isOurs && storeBehind(states) == own.store {
		e.store = own.store
	}
	if opts.MaxMemory > 0 {
		e.memory = semaphore.NewWeighted(opts.MaxMemory)
	}
	return e
}

// storeBehind returns the store that a state store is, or passes all its state to unchanged.
func storeBehind(states StateStore) *store.Store {
	switch states := states.(type) {
	case *store.Store:
		return states
	case relay.Relay:
		return states.RelaysTo()
	}
	return nil
}

// At returns an engine whose calls all see one snapshot of this one's source. The caller closes the snapshot.
func (e *Engine) At(s Snapshot) *Engine {
	derived := *e
	derived.pinned = s
	return &derived
}

// ErrReadOnly is the error of a [Engine.ReadOnly] engine for a call that names its result.
var ErrReadOnly = errors.New("naming a result needs leave to write")

// ReadOnly returns an engine for callers who may not write. Its calls cannot name
// a result, nor replace saved state by fresh=true. They do save, as a cache would.
func (e *Engine) ReadOnly() *Engine {
	derived := *e
	derived.readOnly = true
	return &derived
}

// IsReadOnly reports whether the engine came from [Engine.ReadOnly].
func (e *Engine) IsReadOnly() bool { return e.readOnly }

// Insisting returns an engine that sets [graph.Delta.Insist], so that procedures resume even where
// starting again would be cheaper. It is for testing them on small graphs.
func (e *Engine) Insisting() *Engine {
	derived := *e
	derived.insist = true
	return &derived
}

// A Request is one call of a procedure.
type Request struct {
	Procedure string
	Arguments Arguments
	// Parameters are the values of any $names in the arguments' expressions.
	Parameters Arguments
	Top        int // Return only this many rows; 0 for all.
	Observer

	// It reads a result that has a name already, and must not give the name back if that is dropped meanwhile.
	byName bool
	// Its edition is handed out, and so must be able to make any row after the call has ended.
	lasting bool
	// Another run wants its values, and not what it would show beside them.
	showsNothing bool
}

// An Observer follows a call while it runs. Either function may be nil, and may be called from any goroutine.
type Observer struct {
	// Progress is told what share of the present stage is done, from 0 to 1.
	Progress func(procedure string, done float64)
	// Notice is told what should not wait for the result, such as that it is minutes away.
	Notice func(message string)
}

// Call answers one request.
func (e *Engine) Call(ctx context.Context, r Request) (*Result, error) {
	results, err := e.CallAll(ctx, r)
	if err != nil {
		return nil, err
	}
	return results[0], nil
}

// CallAll answers several requests from one version of the graph. All reading is
// done before any computing, so the store is free while kernels run.
func (e *Engine) CallAll(ctx context.Context, requests ...Request) ([]*Result, error) {
	results := make([]*Result, len(requests))
	err := e.answerAll(ctx, requests, func(i int, answer *Edition) (_ *Meta, err error) {
		if results[i], err = answer.first(requests[i].Top); err != nil {
			return nil, err
		}
		return &results[i].Meta, nil
	})
	if err != nil {
		return nil, err
	}
	return results, nil
}

// answerAll passes each request's edition to take, which says where its time is to be noted.
func (e *Engine) answerAll(
	ctx context.Context,
	requests []Request,
	take func(i int, answer *Edition) (*Meta, error),
) (err error) {
	defer recoverFault(&err)
	began := time.Now()
	reading := e.newReading()
	defer reading.close()
	runs, keys, err := e.newRuns(ctx, requests, reading)
	if err != nil {
		return err
	}
	// A call that waits here for an identical one then finds that one's result saved.
	unlock, err := e.busy.lock(ctx, keys)
	if err != nil {
		return err
	}
	defer unlock()
	if err := reading.open(ctx); err != nil {
		return err
	}

	for _, r := range runs {
		defer r.end()
		if err := r.read(ctx); err != nil {
			return fmt.Errorf("%s: %w", r.procedure.Name, err)
		}
	}
	// An edition outlasts the snapshot, and another's state store may not be able to save while one is open.
	if e.store == nil || slices.ContainsFunc(requests, func(r Request) bool { return r.lasting }) {
		if err := reading.letGo(ctx); err != nil {
			return err
		}
	}

	for i, r := range runs {
		answer, err := r.answer(ctx)
		var meta *Meta
		if err == nil {
			meta, err = take(i, answer)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", r.procedure.Name, err)
		}
		meta.Seconds, began = time.Since(began).Seconds(), time.Now()
	}
	return nil
}

// recoverFault, when deferred, turns a panic into an error. A fault in one procedure must not end a server.
func recoverFault(err *error) {
	if cause := recover(); cause != nil {
		*err = fmt.Errorf("%w: %v\n%s", fault.ErrInternal, cause, debug.Stack())
	}
}

// newRuns also returns the keys that they must hold.
func (e *Engine) newRuns(
	ctx context.Context,
	requests []Request,
	from *reading,
) (runs []*run, keys []string, err error) {
	for _, request := range requests {
		r, err := e.newRun(ctx, request, from, lineage{})
		if err != nil {
			return nil, nil, err
		}
		runs = append(runs, r)
		keys = append(keys, r.keys()...)
	}
	if e.isNested(ctx) {
		keys = nil // Their holder may be waiting for the outer call's memory.
	}
	return runs, keys, nil
}

// keyLocks are mutexes by name, which give up when a context ends.
type keyLocks struct {
	mu   sync.Mutex
	held map[string]chan struct{} // Closed on release.
}

// lock takes all the keys at once, so that two callers cannot each hold what the other wants.
func (l *keyLocks) lock(ctx context.Context, keys []string) (unlock func(), err error) {
	for {
		l.mu.Lock()
		taken := slices.IndexFunc(keys, func(key string) bool { return l.held[key] != nil })
		if taken < 0 {
			break
		}
		released := l.held[keys[taken]]
		l.mu.Unlock()
		select {
		case <-released:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	defer l.mu.Unlock()
	if l.held == nil {
		l.held = map[string]chan struct{}{}
	}
	released := make(chan struct{})
	for _, key := range keys {
		l.held[key] = released
	}
	return func() {
		l.mu.Lock()
		defer l.mu.Unlock()
		for _, key := range keys {
			delete(l.held, key)
		}
		close(released)
	}, nil
}
