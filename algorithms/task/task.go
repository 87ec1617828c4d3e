// Package task runs a kernel's work in parallel without letting the number of
// threads change its answer, and counts that work.
package task

import (
	"context"
	"fmt"
	"path"
	"runtime"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"
)

// A Runner carries one call's threads, progress and work count through its
// kernels. The zero Runner uses every core and reports nothing.
type Runner struct {
	// Threads limits the parallelism; 0 means GOMAXPROCS.
	Threads int
	// Progress, if set, is told what share of the present stage is done, from 0
	// to 1. Calls do not overlap.
	Progress func(done float64)
	// Cluster, if set, runs the [Portable] jobs that have more than one task.
	Cluster Cluster

	work     atomic.Int64
	releases []func()
}

// AddWork counts edge visits.
func (r *Runner) AddWork(visits int64) { r.work.Add(visits) }

// Work returns the edge visits so far.
func (r *Runner) Work() int64 { return r.work.Load() }

// Report passes the share done to Progress. Call it from one goroutine at a time.
func (r *Runner) Report(done float64) {
	if r.Progress != nil {
		r.Progress(done)
	}
}

// Parallelism returns how many threads would share the given number of tasks.
func (r *Runner) Parallelism(tasks int) int {
	threads := r.Threads
	if threads <= 0 {
		threads = runtime.GOMAXPROCS(0)
	}
	return max(1, min(threads, tasks))
}

// Each calls do for every task from 0 to tasks-1, until one fails or panics. The
// thread, below Parallelism(tasks), lets do keep scratch space; the outcome must
// not depend on it.
func (r *Runner) Each(ctx context.Context, tasks int, do func(ctx context.Context, thread, task int) error) error {
	var next atomic.Int64
	drain := func(ctx context.Context, thread int) (err error) {
		defer catch(&err)
		for {
			task := int(next.Add(1)) - 1
			if err := ctx.Err(); err != nil || task >= tasks {
				return err
			}
			if err := do(ctx, thread, task); err != nil {
				return err
			}
		}
	}

	threads := r.Parallelism(tasks)
	if threads == 1 {
		return drain(ctx, 0)
	}
	group, ctx := errgroup.WithContext(ctx)
	for thread := range threads {
		group.Go(func() error { return drain(ctx, thread) })
	}
	return group.Wait()
}

// A PanicError says that a task panicked. That is a bug in its kernel, whatever the input.
type PanicError struct {
	// Message says where the panic began, and with what value.
	Message string
}

func (e *PanicError) Error() string { return e.Message }

// catch, when deferred, turns a panic into a [*PanicError].
// No caller could do so for a goroutine that it did not start.
func catch(err *error) {
	cause := recover()
	if cause == nil {
		return
	}

	// The first frame outside the runtime is the one that panicked.
	callers := make([]uintptr, 16)
	frames := runtime.CallersFrames(callers[:runtime.Callers(2, callers)])
	frame, more := frames.Next()
	for more && strings.HasPrefix(frame.Function, "runtime.") {
		frame, more = frames.Next()
	}
	*err = &PanicError{Message: fmt.Sprintf("a task panicked at %s:%d: %v", path.Base(frame.File), frame.Line, cause)}
}
