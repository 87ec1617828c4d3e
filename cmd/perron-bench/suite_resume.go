package main

import (
	"context"
	"fmt"
	"slices"
)

func init() { suites["resume"] = benchResume }

const (
	// updates is how many removals and restorations are timed, in all.
	updates = 100
	// newPairs is how many joins of random pairs are timed.
	newPairs = 20
)

// A resumeCase has targets for edges removed and put back.
type resumeCase struct {
	call         string
	graph        graphFile
	medianTarget float64
	meanTarget   float64
}

func benchResume(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Procedure", "Graph", "Fresh", "New pair, median",
		"Removed or put back, median", "Its ratio (target)", "Ratio of the mean (target)")
	for _, c := range []resumeCase{
		{"betweenness", pgp, 20, 4},
		{"betweenness", astro, 20, 4},
		{"betweenness", enron, 20, 4},
		{"betweenness weight=weight", rome, 5, 2},
		{"closeness", astro, 10, 5},
		{"closeness", enron, 10, 5},
		{"harmonic", astro, 10, 5},
		{"harmonic", enron, 10, 5},
		{"pagerank", slashdot, 5, 4},
	} {
		if !b.wants(c.call, c.graph.String()) {
			continue
		}
		err := b.with(ctx, c.graph, func(l loaded) error { return c.run(ctx, b, l) })
		if err != nil {
			return fmt.Errorf("%s on %s: %w", c.call, c.graph, err)
		}
	}
	return nil
}

func (c resumeCase) run(ctx context.Context, b *bench, l loaded) error {
	changes, err := l.drawChanges(ctx, updates)
	if err != nil {
		return err
	}
	fresh, err := b.timeFresh(ctx, l, c.call)
	if err != nil {
		return err
	}

	// Each kind is checked by itself, since putting an edge back could undo a wrong removal.
	removed, err := l.timeEach(ctx, c.call, changes.removals)
	if err != nil {
		return err
	}
	restored, err := l.timeEach(ctx, c.call, changes.restorations)
	if err != nil {
		return err
	}
	joined, err := l.timeEach(ctx, c.call, changes.pairs[:newPairs])
	if err != nil {
		return err
	}

	existing := slices.Concat(removed, restored)
	printRow(
		c.call,
		c.graph.String(),
		duration(fresh),
		times(fresh/median(joined)),
		duration(median(existing)),
		atLeast(fresh/median(existing), c.medianTarget),
		atLeast(fresh/mean(existing), c.meanTarget),
	)
	return nil
}
