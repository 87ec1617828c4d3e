package store

import (
	"context"
	"fmt"
	"maps"
	"sync"
	"time"

	"golang.org/x/sync/semaphore"
)

// checkpointAfter is the longest that a save is put off.
const checkpointAfter = 30 * time.Second

// A StateFunc returns a result and its state as they are when it is called, or no state if there is
// none to save any more. It may be called from any goroutine, and must not use the store.
type StateFunc func() (Result, []Section)

// SaveResultLater puts off a save for up to 30 seconds, or until the store is backed up or closed. Meanwhile
// [Store.Results] and [Store.LoadResult] answer as if it had been made. A crash loses it, and leaves the last.
//
// It is only for a result that is saved already under the same Stamp, and is no history; it gives no names.
// The checkpoint is asked for the state when the time comes. A nil one is like nil state in [Store.SaveResult].
func (s *Store) SaveResultLater(r Result, checkpoint StateFunc) {
	u := &s.unsaved
	u.mu.Lock()
	defer u.mu.Unlock()
	earlier := u.byKey[r.Key]
	if u.stopped || (checkpoint == nil && earlier.follows(r) && earlier.checkpoint != nil) {
		return
	}
	u.byKey = maps.Clone(u.byKey)
	if u.byKey == nil {
		u.byKey = map[string]*unsavedResult{}
	}
	u.byKey[r.Key] = &unsavedResult{r, checkpoint}
	if u.timer == nil {
		u.timer = time.AfterFunc(checkpointAfter, s.checkpointOnTime)
	}
}

// unsavedResults are those whose saves have been put off.
type unsavedResults struct {
	saving *semaphore.Weighted // Held from asking for a checkpoint until it is saved, so that they land in order.

	mu      sync.Mutex                // Guards the rest.
	byKey   map[string]*unsavedResult // Replaced, and never changed in place.
	timer   *time.Timer
	stopped bool
}

type unsavedResult struct {
	Result
	checkpoint StateFunc
}

func (u *unsavedResults) all() map[string]*unsavedResult {
	u.mu.Lock()
	defer u.mu.Unlock()
	return u.byKey
}

func (u *unsavedResults) stopTimer(forGood bool) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.timer != nil {
		u.timer.Stop()
	}
	u.timer, u.stopped = nil, u.stopped || forGood
}

// forget leaves a later save under the same key.
func (u *unsavedResults) forget(done *unsavedResult) {
	u.mu.Lock()
	defer u.mu.Unlock()
	if u.byKey[done.Key] == done {
		u.byKey = maps.Clone(u.byKey)
		delete(u.byKey, done.Key)
	}
}

// follows reports whether saving u would move a stored result on.
func (u *unsavedResult) follows(stored Result) bool {
	return u != nil && u.Stamp == stored.Stamp && u.Version >= stored.Version &&
		(u.checkpoint != nil || u.Serial == stored.Serial)
}

// over returns the stored result as it will be. State that is not stored yet has no serial.
func (u *unsavedResult) over(stored Result) Result {
	r := u.Result
	r.Names, r.Bytes, r.Serial = stored.Names, stored.Bytes, stored.Serial
	if u.checkpoint != nil {
		r.Serial = 0
	}
	return r
}

// load returns what is to be saved. With a checkpoint and no state, that is nothing.
func (u *unsavedResult) load() (*unsavedResult, []Section) {
	if u.checkpoint == nil {
		return new(*u), nil
	}
	r, state := u.checkpoint()
	return &unsavedResult{r, u.checkpoint}, state
}

// Checkpoint makes the saves that were put off, unless ctx ends first.
// A failure loses nothing but time, and goes to [Options.Warn].
func (s *Store) Checkpoint(ctx context.Context) {
	for key := range s.unsaved.all() {
		s.checkpoint(ctx, key)
	}
}

func (s *Store) checkpointOnTime() {
	s.unsaved.stopTimer(false) // The next save that is put off starts a new wait.
	s.Checkpoint(context.Background())
}

// checkpoint makes one, unless ctx ends first.
func (s *Store) checkpoint(ctx context.Context, key string) {
	if s.unsaved.all()[key] == nil || s.unsaved.saving.Acquire(ctx, 1) != nil {
		return
	}
	defer s.unsaved.saving.Release(1)
	later := s.unsaved.all()[key]
	if later == nil {
		return
	}

	err := s.saveUnsaved(ctx, later)
	if ctx.Err() != nil {
		return
	}
	s.unsaved.forget(later)
	if err != nil {
		s.opts.Warn(fmt.Errorf("a result of %s could not be saved, and will resume from its last save: %w",
			later.Procedure, err))
	}
}

func (s *Store) saveUnsaved(ctx context.Context, later *unsavedResult) (err error) {
	defer func() { // A procedure's fault must not end the process from a timer.
		if cause := recover(); cause != nil {
			err = fmt.Errorf("making its state panicked: %v", cause)
		}
	}()
	r, state := later.load()
	if state == nil && later.checkpoint != nil {
		return nil
	}
	r.Names = nil
	return s.saveResult(ctx, r.Result, state, true)
}
