package server

import (
	"context"
	"encoding/json"
	"errors"
	"maps"
	"net/http"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/store"
)

// pollEvery is how soon a write is noticed that a Go program made past the server.
const pollEvery = time.Second

// namedResults keep each named result in memory, and bring it up to date after
// writes. Writes that arrive during a refresh are taken together by the next.
type namedResults struct {
	version atomic.Uint64 // Of the graph, as last seen.
	namings atomic.Uint64 // Counts the names given and dropped, and the results computed afresh.
	afresh  atomic.Uint64 // That count, when a result was last computed afresh.
	unsure  atomic.Bool   // The store could not say its version when last asked.

	mu     sync.RWMutex
	byName map[string]*namedResult
}

type namedResult struct {
	wake    chan struct{}
	stop    context.CancelFunc
	current atomic.Pointer[edition]
}

// An edition is a named result at one version. It never changes.
type edition struct {
	version uint64
	namings uint64              // The count of them when it was begun.
	result  *procedures.Edition // Nil before the first refresh, and after one that failed.
	err     error
	meta    json.RawMessage
	// superseded is closed when there is a later edition, or the name has been dropped or given anew.
	superseded chan struct{}
}

// followNamed starts to keep the store's named results current.
func (s *Server) followNamed() error {
	s.named.byName = map[string]*namedResult{}
	counts, err := s.counts(s.life)
	if err != nil {
		return err
	}
	s.named.version.Store(counts.Version)

	saved, err := s.engine.Results(s.life)
	if err != nil {
		return err
	}
	for _, r := range saved {
		if r.Pinned {
			s.follow(r.Name)
		}
	}
	s.background.Go(s.pollWrites)
	return nil
}

func (s *Server) pollWrites() {
	ticker := time.NewTicker(pollEvery)
	defer ticker.Stop()
	for s.life.Err() == nil {
		select {
		case <-s.life.Done():
		case <-ticker.C:
			s.noticeWrites()
		}
	}
}

// noticeWrites asks the store for its version. If it cannot say, no result is known to be current.
func (s *Server) noticeWrites() {
	counts, err := s.counts(s.life)
	s.named.unsure.Store(err != nil)
	s.named.written(counts.Version)
}

// needsRefresh is also true after a failure of the store that may pass without any write.
func (n *namedResults) needsRefresh(last *edition) bool {
	mayPass := fault.Status(last.err) > http.StatusInternalServerError || errors.Is(last.err, store.ErrUncertain)
	return !n.isReady(last, n.version.Load()) || n.unsure.Load() || mayPass
}

// written says that the graph has reached a version.
func (n *namedResults) written(version uint64) {
	// Writers report in any order, and the version must only rise.
	for {
		seen := n.version.Load()
		if seen >= version || n.version.CompareAndSwap(seen, version) {
			break
		}
	}

	n.mu.RLock()
	defer n.mu.RUnlock()
	n.wakeLocked()
}

// computedAfresh has every result read again. Those that it does not concern are found cached.
func (n *namedResults) computedAfresh() {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.afresh.Store(n.namings.Add(1))
	n.wakeLocked()
}

func (n *namedResults) wakeLocked() {
	for _, r := range n.byName {
		select {
		case r.wake <- struct{}{}:
		default:
		}
	}
}

// follow starts on a name afresh, since it may now stand for another call.
func (s *Server) follow(name string) {
	ctx, stop := context.WithCancel(s.life)
	r := &namedResult{wake: make(chan struct{}, 1), stop: stop}
	r.current.Store(&edition{superseded: make(chan struct{})})
	s.named.replace(name, r)
	s.background.Go(func() { s.keepCurrent(ctx, name, r) })
}

// keepCurrent is the only writer of r.current.
func (s *Server) keepCurrent(ctx context.Context, name string, r *namedResult) {
	defer func() { close(r.current.Load().superseded) }()
	for ctx.Err() == nil {
		last := r.current.Load()
		if s.named.needsRefresh(last) {
			next := s.refresh(ctx, name, last)
			if ctx.Err() != nil {
				return
			}
			r.current.Store(next)
			close(last.superseded)
		}

		select {
		case <-r.wake:
		case <-ctx.Done():
		}
	}
}

// replace drops a name if r is nil.
func (n *namedResults) replace(name string, r *namedResult) {
	n.mu.Lock()
	defer n.mu.Unlock()
	n.namings.Add(1)
	old := n.byName[name]
	n.byName[name] = r
	if r == nil {
		delete(n.byName, name)
	}
	if old != nil {
		old.stop()
	}
	n.wakeLocked()
}

type refreshKey struct{}

// isRefresh tells the server's own calls from its clients'.
func isRefresh(ctx context.Context) bool { return ctx.Value(refreshKey{}) != nil }

func (s *Server) refresh(ctx context.Context, name string, last *edition) *edition {
	ctx = context.WithValue(ctx, refreshKey{}, true)
	e := &edition{version: s.named.version.Load(), namings: s.named.namings.Load(), superseded: make(chan struct{})}
	result, err := s.engine.Edition(ctx, name, procedures.Observer{})
	if err == nil {
		e.meta, err = json.Marshal(result.Meta)
	}
	if err != nil {
		isRepeat := last.err != nil && last.err.Error() == err.Error()
		if ctx.Err() == nil && !isRepeat {
			s.opts.Logger.Warn("a named result cannot be refreshed", "name", name, "error", err)
		}
		e.err = err
		return e
	}

	s.metrics.called(result.Meta)
	e.version = result.Meta.Version
	e.result = result
	return e
}

// edition returns a named result's latest edition, waiting only for a first one, or for one of at least some version.
func (n *namedResults) edition(ctx context.Context, name string, version uint64) (*edition, error) {
	for {
		e, err := n.latest(name)
		if err != nil || n.isReady(e, version) {
			return e, err
		}
		select {
		case <-e.superseded:
		case <-ctx.Done():
		}
		if ctx.Err() != nil {
			return nil, context.Cause(ctx)
		}
	}
}

// isReady is false for a result that may read another by name, if any name has been given or dropped since.
func (n *namedResults) isReady(e *edition, version uint64) bool {
	if (e.result == nil && e.err == nil) || e.namings < n.afresh.Load() {
		return false
	}
	mayReadOthers := e.err != nil || e.result.ReadsResults()
	return e.version >= version && (!mayReadOthers || e.namings == n.namings.Load())
}

func (n *namedResults) latest(name string) (*edition, error) {
	n.mu.RLock()
	defer n.mu.RUnlock()
	r, found := n.byName[name]
	if !found {
		names := slices.Sorted(maps.Keys(n.byName))
		return nil, problem(http.StatusNotFound, "%v", store.Unknown("named result", name, slices.Values(names)))
	}
	return r.current.Load(), nil
}
