package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"sync"
	"sync/atomic"
	"time"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
)

// answer brings the state up to date, checks its rows, and only then saves it, so a failure changes nothing.
func (r *run) answer(ctx context.Context) (*Result, error) {
	if err := r.answerNeeds(ctx); err != nil {
		return nil, err
	}
	defer r.releaseMemory()
	mode, err := r.update(ctx)
	if err != nil {
		return nil, err
	}
	table, err := r.procedure.rows(r.Call, r.state)
	if err == nil {
		err = table.check(r.procedure, r.Graph.Nodes())
	}
	if err == nil {
		err = r.save(ctx, mode)
	}
	if err != nil {
		return nil, err
	}
	r.Runner.Release()

	result := r.present(table, r.request.Top)
	result.Meta = Meta{
		Procedure:  r.procedure.Name,
		Parameters: r.args,
		Mode:       mode,
		Reason:     r.reason,
		Version:    r.version,
		Nodes:      r.Graph.Nodes(),
		Edges:      r.view.Graph().DistinctEdges(),
		Work:       r.Runner.Work(),
		Warnings:   append([]string{}, r.warnings...),
		Notes:      r.notes,
		Summary:    map[string]Value{},
	}
	result.Meta.Warnings = append(result.Meta.Warnings, table.warnings...)
	if r.procedure.Edges == SeparateLengths {
		result.Meta.Edges = r.Graph.Edges()
	}
	maps.Copy(result.Meta.Summary, table.summary)
	return result, nil
}

func (r *run) update(ctx context.Context) (mode Mode, err error) {
	if r.state != nil {
		mode, err := r.reuse(ctx)
		restart, declined := errors.AsType[*state.RestartError](err)
		if !declined || r.procedure.History {
			return mode, err
		}
		r.reason = restart.Reason
	}
	ctx, err = r.reserveMemory(ctx)
	if err != nil {
		return "", err
	}
	stop := r.observe()
	defer stop()
	r.state, err = r.procedure.compute(ctx, r.Call)
	return Computed, err
}

func (r *run) reuse(ctx context.Context) (mode Mode, err error) {
	var d *graph.Delta
	if !r.procedure.History {
		d, err = r.delta()
		if err != nil {
			return "", err
		}
		if d.Empty() && r.inputs == r.header.Inputs {
			return Cached, nil
		}
	}
	if !r.procedure.Resumes() {
		return "", state.Restart("the graph or an input has changed, and %s does not resume", r.procedure.Name)
	}
	if r.rereadsHistory() {
		_, err = r.checkMemory()
	} else {
		ctx, err = r.reserveMemory(ctx)
	}
	if err != nil {
		return "", err
	}
	stop := r.observe()
	defer stop()
	err = r.procedure.resume(ctx, r.Call, r.state, d)
	if r.unchanged {
		return Cached, err
	}
	if r.Bool("fresh") { // Only a history gets here.
		r.Recomputed("fresh=true was given; the history was kept")
	}
	if r.recomputed != "" {
		r.reason = r.recomputed
		return Computed, err
	}
	return Resumed, err
}

const (
	// adviceAfter is how long a call runs before its pace is judged.
	adviceAfter = 3 * time.Second
	slowCall    = 2 * time.Minute
)

// observe connects the run to its observer, until stop is called.
func (r *run) observe() (stop func()) {
	var done atomic.Uint64
	observer := r.request.Observer
	r.Runner.Progress = func(share float64) {
		done.Store(math.Float64bits(share))
		if observer.Progress != nil {
			observer.Progress(r.procedure.Name, share)
		}
	}
	if observer.Notice == nil || r.procedure.SlowAdvice == "" {
		return func() {}
	}

	var watcher sync.WaitGroup
	stopped := make(chan struct{})
	began := time.Now()
	watcher.Go(func() {
		select {
		case <-stopped:
		case <-time.After(adviceAfter):
			notice := slowNotice(r.procedure, time.Since(began), math.Float64frombits(done.Load()))
			if notice != "" {
				observer.Notice(notice)
			}
		}
	})
	return func() {
		close(stopped)
		watcher.Wait()
	}
}

// slowNotice is empty if, at its pace so far, the call will end soon enough.
func slowNotice(p *Procedure, elapsed time.Duration, done float64) string {
	switch {
	case done == 0:
		return fmt.Sprintf("%s cannot tell yet how long it needs, which may be many minutes; %s", p.Name, p.SlowAdvice)
	case elapsed.Seconds()/done >= slowCall.Seconds():
		return fmt.Sprintf("%s will take about %.0f minutes; %s", p.Name, elapsed.Minutes()/done, p.SlowAdvice)
	}
	return ""
}
