package main

import (
	"context"
	"fmt"
)

func init() { suites["resume"] = benchResume }

// A work is a call on a graph.
type work struct {
	call  string
	graph graphFile
}

// benchResume joins random pairs, which are shortcuts more often than the edges that a network has or gains.
func benchResume(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Procedure", "Graph", "Fresh", "New pair: median, mean", "Ratio of the median", "Ratio of the mean")
	for _, w := range []work{
		{"betweenness", pgp},
		{"betweenness", astro},
		{"betweenness", enron},
		{"betweenness weight=weight", rome},
		{"closeness", astro},
		{"closeness", enron},
		{"harmonic", astro},
		{"harmonic", enron},
		{"pagerank", slashdot},
	} {
		if !b.wants(w.call, w.graph.String()) {
			continue
		}
		err := b.with(ctx, w.graph, func(l loaded) error { return b.joinPairs(ctx, l, w) })
		if err != nil {
			return fmt.Errorf("%s on %s: %w", w.call, w.graph, err)
		}
	}
	return nil
}

func (b *bench) joinPairs(ctx context.Context, l loaded, w work) error {
	changes, err := l.drawChanges(ctx, updates)
	if err != nil {
		return err
	}
	fresh, err := b.timeFresh(ctx, l, w.call)
	if err != nil {
		return err
	}
	joined, err := l.timeEach(ctx, w.call, changes.pairs[:newPairs])
	if err != nil {
		return err
	}
	printRow(w.call, w.graph.String(), duration(fresh), medianAndMean(joined),
		times(fresh/median(joined)), times(fresh/mean(joined)))
	return nil
}
