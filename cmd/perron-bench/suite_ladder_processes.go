package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/procedures"
)

const (
	processRounds  = 21
	processSeconds = 2
)

var processCalls = []string{"wcc", "leiden", "pagerank tolerance=1e-4"}

var processColumns = []string{
	"New process", "Edges", "`stats`", "`stats`, first release", "Cached", "Cached / `stats`",
	"After one edge: median, mean", "Runs resumed", "Fresh", "Fresh, first release", "Fresh / median",
}

// call is "perron run". A top of 0 is every row.
func (b build) call(ctx context.Context, call string, top int) (reading, float64, error) {
	args := slices.Concat(
		[]string{"run"},
		strings.Fields(call),
		[]string{"--format", "json", "--top", strconv.Itoa(top)},
	)
	out, seconds, err := b.run(ctx, args...)
	if err != nil {
		return reading{}, 0, err
	}
	got, err := reply(out).reading()
	return got, seconds, err
}

func (b build) read(ctx context.Context, call string) (reading, error) {
	got, _, err := b.call(ctx, call, 0)
	return got, err
}

// timeCall fails if the answers do not come about in the given mode.
func (b build) timeCall(ctx context.Context, call string, mode procedures.Mode) (float64, error) {
	return medianTime(processRounds, processSeconds, func() (float64, error) {
		got, seconds, err := b.call(ctx, call, topRows)
		if err == nil && got.meta.Mode != mode {
			err = fmt.Errorf("%s was %s, and should be %s", call, got.meta.Mode, mode)
		}
		return seconds, err
	})
}

// A processBaseline is what a build takes to open its store, and to compute afresh and save.
type processBaseline struct{ stats, fresh float64 }

func (b build) timeBaseline(ctx context.Context, call string) (base processBaseline, err error) {
	base.stats, err = medianTime(processRounds, processSeconds, func() (float64, error) {
		_, seconds, err := b.run(ctx, "stats")
		return seconds, err
	})
	if err == nil {
		base.fresh, err = b.timeCall(ctx, call+" fresh=true", procedures.Computed)
	}
	return base, err
}

func (r *rung) benchProcesses(ctx context.Context, ours build, call string) error {
	if _, _, err := ours.call(ctx, call, topRows); err != nil {
		return err
	}
	cached, err := ours.timeCall(ctx, call, procedures.Cached)
	if err != nil {
		return err
	}
	edited, resumed, err := r.timeEditedRuns(ctx, ours, call)
	if err != nil {
		return err
	}

	base, err := ours.timeBaseline(ctx, call)
	if err != nil {
		return err
	}
	var released processBaseline
	if r.release != nil {
		released, err = r.release.timeBaseline(ctx, call)
		if err != nil {
			return err
		}
	}

	r.processes.add(
		code(call),
		r.size(),
		duration(base.stats),
		durationIf(released.stats),
		duration(cached),
		times(cached/faster(base.stats, released.stats)),
		medianAndMean(edited),
		outOf(resumed, len(edited)),
		duration(base.fresh),
		durationIf(released.fresh),
		times(faster(base.fresh, released.fresh)/median(edited)),
	)
	return nil
}

// timeEditedRuns times a run after each edit, which another process makes. It then checks every row.
func (r *rung) timeEditedRuns(ctx context.Context, ours build, call string) (each []float64, resumed int, err error) {
	var last reading
	err = repeat(processRounds/editKinds, processSeconds, func() error {
		for _, change := range r.edits[len(each)/editKinds] {
			command := "add"
			if change.Remove {
				command = "remove"
			}
			if _, _, err := ours.run(ctx, command, change.Source, change.Target); err != nil {
				return err
			}
			got, seconds, err := ours.call(ctx, call, topRows)
			if err != nil {
				return err
			}
			last = got
			each = append(each, seconds)
			if got.meta.Mode != procedures.Computed {
				resumed++
			}
		}
		return nil
	})
	if err != nil {
		return nil, 0, err
	}

	all, err := ours.read(ctx, call)
	if err != nil {
		return nil, 0, err
	}
	if err := checkTop(call, last.scores, all.scores); err != nil {
		return nil, 0, err
	}
	return each, resumed, checkPromise(ctx, call, all, ours.read)
}
