package engine

import (
	"context"
	"fmt"

	"github.com/dustin/go-humanize"
)

// Calls under way share Options.MaxMemory, by their estimates. The semaphore serves them
// in order of arrival, so small calls cannot starve a large one. There is no deadlock,
// because a run that holds memory never waits for more, nor for a key:
//
//   - It takes its keys before its memory.
//   - The runs of one CallAll, and the needs of a run, hold memory one after another.
//   - A call that a procedure makes while it computes counts within that procedure's
//     estimate, and takes neither.

// withinCall is the context key that marks a running procedure's context. Its value is the engine's semaphore.
type withinCall struct{}

func (e *Engine) isNested(ctx context.Context) bool {
	return e.memory != nil && ctx.Value(withinCall{}) == e.memory
}

// reserveMemory waits until the run's estimate fits beside those of others.
// The context that it returns is the one to compute with.
func (r *run) reserveMemory(ctx context.Context) (context.Context, error) {
	need, err := r.checkMemory()
	memory := r.engine.memory
	if err != nil || memory == nil || r.engine.isNested(ctx) {
		return ctx, err
	}
	if r.reserved == 0 { // A resume that declined has reserved it already.
		if !memory.TryAcquire(need) {
			r.announceWait(need)
			if err := memory.Acquire(ctx, need); err != nil {
				return ctx, err
			}
		}
		r.reserved = need
	}
	return context.WithValue(ctx, withinCall{}, memory), nil
}

func (r *run) announceWait(need int64) {
	if notice := r.request.Notice; notice != nil {
		notice(fmt.Sprintf("%s needs about %s of memory, and waits for other calls to free it",
			r.procedure.Name, humanize.IBytes(uint64(need))))
	}
}

func (r *run) releaseMemory() {
	if r.reserved > 0 {
		r.engine.memory.Release(r.reserved)
		r.reserved = 0
	}
}

// checkMemory returns the run's estimate, or an error if that would not fit even alone.
func (r *run) checkMemory() (need int64, err error) {
	limit := r.engine.opts.MaxMemory
	r.maxMemory = limit
	if limit == 0 {
		return 0, nil
	}
	need = 64*int64(r.Graph.Nodes()) + 16*int64(r.Graph.Arcs())
	if r.procedure.Memory != nil {
		need = r.procedure.Memory(r.Call)
	}
	if need > limit {
		return 0, fmt.Errorf("the call would need about %s of memory, and the limit is %s",
			humanize.IBytes(uint64(need)), humanize.IBytes(uint64(limit)))
	}
	return max(1, need), nil
}

// rereadsHistory reports whether a history is asked for with nothing new to record.
// Only its Resume can call that cached, and it should not have to queue to say so.
func (r *run) rereadsHistory() bool {
	noNewInput := r.inputs == r.header.Inputs || r.inputs == r.procedure.encode(nil, Input)
	return r.procedure.History && noNewInput && r.header.Digest == r.view.Digest() && !r.Bool("fresh")
}
