package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// Slow work gets fewer rounds: none is started after the seconds given here.
const (
	editRounds   = 100
	editSeconds  = 4
	freshSeconds = 2
)

// The alpha is under one over the spectral radius of each default graph.
var servedCalls = []string{
	"degree",
	"wcc",
	"leiden",
	"pagerank tolerance=1e-4",
	"katz alpha=0.002 tolerance=1e-4",
	"pagerank",
	sampledCall(coarseEpsilon),
}

var updateColumns = []string{
	"Named result", "Edges", "Added: median, mean", "Removed", "With a new node", "Updates resumed",
	"Median / on the smallest graph", "Median / the write", "Fresh", "Fresh, first release", "igraph",
	"Fresh / median", "Fresh / mean",
}

// updateTimes are of one named result, or of the write alone.
type updateTimes struct {
	seconds [editKinds][]float64
	resumed int
	version uint64 // After the last edit.
	top     reading
}

func (u updateTimes) cells() (cells []string) {
	for _, seconds := range u.seconds {
		cells = append(cells, medianAndMean(seconds))
	}
	return cells
}

// slowest returns the greatest average among the kinds of edit.
func (u updateTimes) slowest(average func([]float64) float64) (seconds float64) {
	for _, each := range u.seconds {
		seconds = max(seconds, average(each))
	}
	return seconds
}

// against returns the greatest ratio of medians, among the kinds of edit and the baselines.
func (u updateTimes) against(baselines ...updateTimes) string {
	ratio := 0.0
	for _, baseline := range baselines {
		for kind, seconds := range u.seconds {
			ratio = max(ratio, median(seconds)/median(baseline.seconds[kind]))
		}
	}
	return times(ratio)
}

// timeEdits times from sending each edit to having the top rows of all the named results.
// The first round is not timed, since it pays for what a server does only once.
func (r *rung) timeEdits(ctx context.Context, s *service, names ...string) (u updateTimes, err error) {
	rounds := r.edits
	nextRound := func() error {
		for kind, change := range rounds[0] {
			seconds, err := u.update(ctx, s, change, names)
			if err != nil {
				return err
			}
			u.seconds[kind] = append(u.seconds[kind], seconds)
		}
		rounds = rounds[1:]
		return nil
	}
	if err := nextRound(); err != nil {
		return u, err
	}
	u = updateTimes{}
	err = repeat(len(rounds), editSeconds, nextRound)
	return u, err
}

func (u *updateTimes) update(ctx context.Context, s *service, change ingest.Change, names []string) (float64, error) {
	var answer reply
	seconds, err := timed(func() (err error) {
		u.version, err = s.edit(ctx, change)
		for _, name := range names {
			if err == nil {
				answer, err = s.named(ctx, name, topRows, u.version)
			}
		}
		return err
	})
	if err != nil || len(names) == 0 {
		return seconds, err
	}
	u.top, err = answer.top(u.version)
	if u.top.meta.Mode != procedures.Computed {
		u.resumed++
	}
	return seconds, err
}

// baselines are what a rung's updates are set against.
type baselines struct {
	release *service      // Nil if it is left out.
	writes  []updateTimes // Ours, and the first release's.
	igraph  map[string]rerun
}

func (r *rung) benchUpdates(ctx context.Context, calls []string) (err error) {
	var base baselines
	if r.withIgraph && slices.ContainsFunc(calls, func(call string) bool { return igraphMeasure(call) != "" }) {
		r.announce("igraph")
		base.igraph, err = r.igraphOnRung(ctx, calls)
		if err != nil {
			return err
		}
	}

	r.announce("serve write")
	timeWrites := func(title string, s *service) error {
		u, err := r.timeEdits(ctx, s)
		if err != nil {
			return err
		}
		base.writes = append(base.writes, u)
		row := slices.Concat([]string{title, r.size()}, u.cells(), []string{"", r.growth(title, u)})
		r.updates.add(slices.Concat(row, make([]string, len(updateColumns)-len(row)))...)
		return nil
	}
	if err := r.serveCopy(ctx, func(s *service) error { return timeWrites("the write alone", s) }); err != nil {
		return err
	}
	if r.release != nil {
		base.release, err = r.release.serve(ctx)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, base.release.stop()) }()
		if err := timeWrites("the first release's write", base.release); err != nil {
			return err
		}
	}

	for _, call := range calls {
		r.announce("serve " + call)
		if err := r.serveCopy(ctx, func(s *service) error { return r.updateRow(ctx, s, call, base) }); err != nil {
			return fmt.Errorf("serve %s: %w", call, err)
		}
	}
	return nil
}

func (r *rung) igraphOnRung(ctx context.Context, calls []string) (_ map[string]rerun, err error) {
	s, err := store.Open(ctx, r.loaded.dir, store.Options{})
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	view, err := loaded{store: s}.view(ctx, store.Selection{})
	if err != nil {
		return nil, err
	}
	written, err := r.forRivals("rung", view.Graph())
	if err != nil {
		return nil, err
	}
	return r.igraphReruns(ctx, calls, []rivalGraph{written}, view.Nodes())
}

// growth sets a row against its like on the smallest graph.
func (r *rung) growth(title string, u updateTimes) string {
	smallest, known := r.onSmallest[title]
	if !known {
		r.onSmallest[title] = u
		return ""
	}
	return u.against(smallest)
}

func (r *rung) updateRow(ctx context.Context, s *service, call string, base baselines) error {
	const name = "kept"
	answer, err := s.call(ctx, call+" name="+name, topRows)
	if err != nil {
		return err
	}
	igraph, hasIgraph := base.igraph[igraphMeasure(call)]
	if hasIgraph {
		first, err := answer.reading()
		if err := cmp.Or(err, igraph.check(call, first)); err != nil {
			return err
		}
	}

	u, err := r.timeEdits(ctx, s, name)
	if err != nil {
		return err
	}
	if err := checkNamed(ctx, s, name, call, u); err != nil {
		return err
	}
	ours, err := r.timeFreshOn(ctx, s, call)
	if err != nil {
		return err
	}
	var released float64
	if base.release != nil {
		if err := warmUp(ctx, base.release, call, ours); err != nil {
			return err
		}
		released, err = r.timeFreshOn(ctx, base.release, call)
		if err != nil {
			return err
		}
	}

	fresh := faster(ours, released)
	r.updates.add(slices.Concat([]string{code(call), r.size()}, u.cells(), []string{
		outOf(u.resumed, editKinds*len(u.seconds[0])),
		r.growth(call, u),
		u.against(base.writes...),
		duration(ours),
		durationIf(released),
		durationIf(total(igraph.seconds)),
		times(fresh / u.slowest(median)),
		times(fresh / u.slowest(mean)),
	})...)
	return nil
}

// checkNamed holds every row of a named result to a fresh run, and the top rows last read to those.
func checkNamed(ctx context.Context, s *service, name, call string, u updateTimes) error {
	answer, err := s.named(ctx, name, 0, u.version)
	if err != nil {
		return err
	}
	all, err := answer.reading()
	if err != nil {
		return err
	}
	if err := checkTop(call, u.top.scores, all.scores); err != nil {
		return err
	}
	return checkPromise(ctx, call, all, s.read)
}

// timeFreshOn times fresh runs that save nothing.
func (r *rung) timeFreshOn(ctx context.Context, s *service, call string) (float64, error) {
	return medianTime(r.rounds, freshSeconds, func() (float64, error) {
		return timed(func() error {
			_, err := s.call(ctx, call+" fresh=true save=false", topRows)
			return err
		})
	})
}

// warmUp puts a call's view in a server's memory. For a long call, quick ones read both views in its place.
func warmUp(ctx context.Context, s *service, call string, seconds float64) error {
	calls := []string{call}
	if seconds > freshSeconds {
		calls = []string{"degree", "wcc"}
	}
	for _, call := range calls {
		if _, err := s.call(ctx, call+" save=false", topRows); err != nil {
			return err
		}
	}
	return nil
}
