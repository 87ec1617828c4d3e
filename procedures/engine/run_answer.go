package engine

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/algorithms/state"
	"github.com/perron-graph/perron/store"
)

// answer brings the state up to date, checks its rows, and only then saves it, so a failure changes nothing.
func (r *run) answer(ctx context.Context) (*Edition, error) {
	if err := r.answerNeeds(ctx); err != nil {
		return nil, err
	}
	defer r.releaseMemory()
	mode, err := r.update(ctx)
	if err != nil {
		return nil, err
	}
	warned := len(r.warnings)
	e, err := r.makeEdition(ctx)
	if err != nil {
		return nil, err
	}
	checked := 0
	if r.kept != nil { // Its rows are checked as they are made, and the first has the greatest score.
		checked = min(1, e.rows.len())
	}
	head, err := e.rows.first(checked) // It has the summary and warnings.
	if err != nil {
		return nil, err
	}
	e.shown.Warnings = slices.Concat(e.shown.Warnings, r.warnings[warned:], head.warnings)
	r.warnings = r.warnings[:warned]

	if err := r.save(ctx, mode, e); err != nil {
		return nil, err
	}
	r.saveImage(ctx)
	r.Runner.Release()

	e.Meta = Meta{
		Procedure:  r.procedure.Name,
		Parameters: r.given,
		Mode:       mode,
		Reason:     r.reason,
		Version:    r.version,
		Nodes:      e.shown.Nodes,
		Edges:      e.shown.Edges,
		Work:       r.Runner.Work() + r.othersWork,
		Warnings:   append(append([]string{}, r.warnings...), e.shown.Warnings...),
		Notes:      r.notes,
		Summary:    map[string]Value{},
	}
	maps.Copy(e.Meta.Summary, head.summary)
	return e, nil
}

// makeEdition takes the rows from wherever the run has its answer.
func (r *run) makeEdition(ctx context.Context) (*Edition, error) {
	e := &Edition{columns: r.shownColumns, valuesOf: r.valueSource(ctx), readsResults: len(r.prior) > 0}
	if r.preview != nil {
		e.rows, e.shown = r.preview, r.preview.Shown
		return e, nil
	}

	if r.kept == nil {
		if err := r.startFollowing(); err != nil {
			return nil, err
		}
	}
	e.view = r.view
	e.shown = shown{By: r.shownBy(), Nodes: r.view.Len(), Edges: r.view.Graph().DistinctEdges()}
	if r.kept != nil {
		e.rows = r.kept.rows(r.Call)
		return e, nil
	}

	if r.procedure.Edges == SeparateLengths {
		e.shown.Edges = r.Graph.Edges()
	}
	table, err := r.procedure.rows(r.Call, r.state)
	if err != nil {
		return nil, err
	}
	e.rows = &tableRows{procedure: r.procedure, table: table, view: r.view}
	return e, table.check(r.procedure, r.Graph.Nodes())
}

// valueSource keeps no hold on the context or the snapshot, once that has been let go.
func (r *run) valueSource(ctx context.Context) func(string, []store.Term) (*nodeValues, error) {
	results, all := r.shownValues, r.reading.all
	var readOpen func(name string, nodes []store.Term) (*nodeValues, error)
	if reading := r.reading; all == nil {
		readOpen = func(name string, nodes []store.Term) (*nodeValues, error) {
			return reading.valuesOf(ctx, name, nodes)
		}
	}
	return func(name string, nodes []store.Term) (*nodeValues, error) {
		set := results[name]
		if set == nil && all == nil {
			return readOpen(name, nodes)
		}
		if set == nil {
			return all[name], nil
		}
		values := &nodeValues{edits: make(map[store.Term]store.Term, len(nodes))}
		for _, node := range nodes {
			values.edits[node] = set.of(node)
		}
		return values, nil
	}
}

func (r *run) update(ctx context.Context) (mode Mode, err error) {
	switch {
	case r.preview != nil:
		return Cached, ctx.Err()
	case r.kept != nil:
		return r.follow(ctx)
	case r.state != nil:
		mode, err := r.reuse(ctx)
		restart, declined := errors.AsType[*state.RestartError](err)
		if !declined || r.procedure.History {
			return mode, err
		}
		r.reason = restart.Reason
	}
	if err := r.reading.letGo(ctx); err != nil {
		return "", err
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
		if d.Empty() && r.inputs == r.header.Inputs && !r.unfinished {
			return Cached, nil
		}
	}
	if !r.procedure.Resumes() {
		return "", state.Restart("the graph or an input has changed, and %s does not resume", r.procedure.Name)
	}
	if err := r.reading.letGo(ctx); err != nil {
		return "", err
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
