package server

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// savePatience is how long an answer waits to be saved while the graph is being written.
const savePatience = 100 * time.Millisecond

// states is the engine's state store. It tells the server of names, and keeps calls from waiting for a long write.
type states struct {
	procedures.StateStore
	server *Server
	naming sync.Mutex // Keeps the server's names in step with the store's.
	// pending holds a token for each save under way that nobody may be waiting for, and so bounds their memory.
	pending chan struct{}
}

func newStates(s *Server) *states {
	return &states{StateStore: s.store, server: s, pending: make(chan struct{}, 2*s.opts.MaxCalls)}
}

// RelaysTo lets the engine put off the saves that give no name.
func (s *states) RelaysTo() *store.Store { return s.server.store }

func (s *states) SaveResult(ctx context.Context, r store.Result, state []store.Section) error {
	isCache := r.Names == nil && (!r.History || state == nil)
	if isCache {
		return s.saveSoon(ctx, r, state)
	}

	s.naming.Lock()
	defer s.naming.Unlock()
	save := func() error { return s.save(ctx, r, state, isRefresh(ctx)) }
	if r.Names == nil {
		return save()
	}
	if err := countNaming(ctx, save); err != nil {
		return err
	}
	for _, name := range r.Names {
		s.server.follow(name.Name)
	}
	return nil
}

// save tells the named results if a caller has computed a saved result afresh. Its rows may
// then be other ones, as a partition's ids are, although the graph has not changed.
func (s *states) save(ctx context.Context, r store.Result, state []store.Section, byRefresh bool) error {
	isAfresh := false
	if buildsOnNothing := r.Serial == 0; buildsOnNothing && !byRefresh {
		saved, _ := s.Results(ctx) // Saving reports what is wrong with the store.
		isAfresh = slices.ContainsFunc(saved, func(old store.Result) bool {
			return old.Key == r.Key && old.Version == r.Version
		})
	}
	err := s.StateStore.SaveResult(ctx, r, state)
	if err == nil && isAfresh {
		s.server.named.computedAfresh()
	}
	return err
}

// saveSoon is for state that is only a cache: it may be saved after the call has returned, or not at all.
func (s *states) saveSoon(ctx context.Context, r store.Result, state []store.Section) error {
	select {
	case s.pending <- struct{}{}:
	default:
		return nil
	}

	saved := make(chan error, 1)
	s.server.background.Go(func() {
		saved <- s.save(s.server.life, r, state, isRefresh(ctx))
		<-s.pending
	})

	patience := time.Tick(savePatience)
	for {
		select {
		case err := <-saved:
			return err
		case <-ctx.Done():
			return ctx.Err()
		case <-patience:
			if s.server.writes.inUse() > 0 {
				return nil
			}
		}
	}
}

func (s *states) DropResult(ctx context.Context, nameOrKey string) error {
	s.naming.Lock()
	defer s.naming.Unlock()
	if err := s.StateStore.DropResult(ctx, nameOrKey); err != nil {
		return err
	}
	s.server.named.replace(nameOrKey, nil)
	return nil
}
