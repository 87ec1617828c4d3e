package main

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["streams"] = benchStreams }

// Of each stream, this many stretches of this many steps are timed.
const (
	stretchCount  = 3
	stretchLength = 6
)

// allPairsCalls search from every node.
var allPairsCalls = []string{"closeness scaled=false", "harmonic", "betweenness"}

var streamCalls = slices.Concat([]string{"pagerank", "wcc", "leiden", sampledCall(coarseEpsilon)}, allPairsCalls)

type period struct {
	name    string
	seconds float64
}

var periods = []period{{"hour", hour}, {"day", day}, {"week", week}}

// A streamFile is one of the public histories.
type streamFile struct {
	graphFile
	read    func(ctx context.Context, path string) (stream, error)
	periods []period
	// isLarge leaves out what takes many seconds a step: exact betweenness, and igraph's searches from every node.
	isLarge bool
}

func benchStreams(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Stream", "Procedure", "Changes a step, median", "Steps resumed", "Median", "Fresh", "igraph",
		"Total", "Fresh / ours, in total", "igraph / ours, in total")
	for _, file := range []streamFile{
		{graphFile: graphFile{path: "evolving/CollegeMsg.txt.gz"}, read: readMessages, periods: periods},
		{graphFile: graphFile{path: "evolving/as-733"}, read: readSnapshots, periods: periods[1:]},
		{graphFile: graphFile{path: "evolving/sx-mathoverflow.txt.gz"}, read: readMessages, periods: periods, isLarge: true},
	} {
		for _, p := range file.periods {
			if err := b.benchStream(ctx, file, p); err != nil {
				return fmt.Errorf("%s by the %s: %w", file, p.name, err)
			}
		}
	}
	return nil
}

func (b *bench) benchStream(ctx context.Context, file streamFile, p period) error {
	name := fmt.Sprintf("%s by the %s", file, p.name)
	calls := slices.DeleteFunc(slices.Clone(streamCalls), func(call string) bool {
		return !b.wants(call, name) || (file.isLarge && call == "betweenness")
	})
	if len(calls) == 0 {
		return nil
	}
	history, err := file.read(ctx, filepath.Join(b.data, file.path))
	if err != nil {
		return err
	}
	steps := history.steps(p.seconds)
	if len(steps) < 2 {
		return fmt.Errorf("it has only %d steps", len(steps))
	}
	stretches := spread(steps, stretchCount, stretchLength)

	var reruns map[string]rerun
	if b.withIgraph {
		affordable := slices.DeleteFunc(slices.Clone(calls), func(call string) bool {
			return file.isLarge && slices.Contains(allPairsCalls, call)
		})
		reruns, err = b.igraphOnSteps(ctx, affordable, stretches)
		if err != nil {
			return err
		}
	}

	for _, call := range calls {
		var run streamRun
		err := b.withTwins(ctx, call, func(t *twins) error { return run.feed(ctx, t, stretches) })
		igraph, hasIgraph := reruns[igraphMeasure(call)]
		if err == nil && hasIgraph {
			err = igraph.check(call, run.last)
		}
		if err != nil {
			return fmt.Errorf("%s: %w", call, err)
		}
		run.print(name, call, igraph.seconds)
	}
	return nil
}

// A streamRun has a figure for each step that was timed.
type streamRun struct {
	sizes, ours, fresh []float64
	resumed            int
	last               reading
}

func (r *streamRun) feed(ctx context.Context, t *twins, stretches []stretch) (err error) {
	for _, s := range stretches {
		if _, _, err := t.step(ctx, s.leadIn); err != nil {
			return err
		}
		for _, changes := range s.steps {
			resuming, fresh, err := t.step(ctx, changes)
			if err != nil {
				return err
			}
			r.sizes = append(r.sizes, float64(len(changes)))
			r.ours = append(r.ours, resuming.whole())
			r.fresh = append(r.fresh, fresh.whole())
			if resuming.mode != procedures.Computed {
				r.resumed++
			}
		}
		r.last, err = t.check(ctx)
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *streamRun) print(name, call string, igraph []float64) {
	igraphMedian := ""
	if len(igraph) > 0 {
		igraphMedian = duration(median(igraph))
	}
	printRow(
		name,
		code(call),
		fmt.Sprintf("%.0f", median(r.sizes)),
		outOf(r.resumed, len(r.ours)),
		duration(median(r.ours)),
		duration(median(r.fresh)),
		igraphMedian,
		duration(total(r.ours)),
		times(total(r.fresh)/total(r.ours)),
		timesIf(total(igraph), total(r.ours)),
	)
}

// igraphOnSteps gives igraph the graph as it stands after each step.
func (b *bench) igraphOnSteps(ctx context.Context, calls []string, stretches []stretch) (map[string]rerun, error) {
	var graphs []rivalGraph
	var view *store.View
	err := b.withEmpty(ctx, func(l loaded) (err error) {
		for _, s := range stretches {
			if _, err := ingest.Commit(ctx, l.store, s.leadIn...); err != nil {
				return err
			}
			for _, changes := range s.steps {
				if _, err := ingest.Commit(ctx, l.store, changes...); err != nil {
					return err
				}
				view, err = l.view(ctx, store.Selection{})
				if err != nil {
					return err
				}
				written, err := b.forRivals(fmt.Sprint("step", len(graphs)), view.Graph())
				if err != nil {
					return err
				}
				graphs = append(graphs, written)
			}
		}
		return nil
	})
	if err != nil {
		return nil, err
	}
	return b.igraphReruns(ctx, calls, graphs, view.Nodes())
}
