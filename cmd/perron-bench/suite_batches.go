package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/perron-graph/perron/ingest"
)

func init() { suites["batches"] = benchBatches }

// benchBatches looks for the batch size at which trying to resume costs most over starting again.
func benchBatches(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Procedure", "Graph", "Time against a fresh run, by edges changed", "Worst (target)")
	for _, c := range []struct {
		call  string
		graph graphFile
	}{
		{"betweenness", pgp},
		{"betweenness", facebook},
		{"betweenness weight=weight", rome},
		{"closeness", astro},
		{"harmonic", pgp},
		{"pagerank", slashdot},
	} {
		if !b.wants(c.call, c.graph.String()) {
			continue
		}
		err := b.with(ctx, c.graph, func(l loaded) error { return b.batchRow(ctx, l, c.call, c.graph) })
		if err != nil {
			return fmt.Errorf("%s on %s: %w", c.call, c.graph, err)
		}
	}
	return nil
}

func (b *bench) batchRow(ctx context.Context, l loaded, call string, g graphFile) error {
	var ratios []string
	worst := 0.0
	for _, size := range []int{3, 10, 30, 100, 1000, 20_000} {
		ratio, err := b.batchRatio(ctx, l, call, size)
		if err != nil {
			return err
		}
		ratios = append(ratios, fmt.Sprintf("%d: %.2f", size, ratio))
		worst = max(worst, ratio)
	}
	printRow(call, g.String(), strings.Join(ratios, "; "), atMost(worst, 1.3))
	return nil
}

// batchRatio times a call after random pairs are joined, against a fresh one after the same commit.
func (b *bench) batchRatio(ctx context.Context, l loaded, call string, size int) (float64, error) {
	changes, err := l.drawChanges(ctx, size)
	if err != nil {
		return 0, err
	}
	var undo []ingest.Change
	for _, pair := range changes.pairs {
		undo = append(undo, removal(pair))
	}
	if _, err := l.call(ctx, call, topRows); err != nil {
		return 0, err
	}

	afterBatch := func(arguments string) trial {
		return func() (float64, error) {
			if _, err := ingest.Commit(ctx, l.store, changes.pairs...); err != nil {
				return 0, err
			}
			seconds, err := l.timeUpdate(ctx, call+arguments)
			if err != nil {
				return 0, err
			}
			if err := l.checkAgainstFresh(ctx, call); err != nil {
				return 0, err
			}
			_, err = l.timeUpdate(ctx, call+" fresh=true", undo...)
			return seconds, err
		}
	}
	seconds, err := b.best(afterBatch(""), afterBatch(" fresh=true"))
	if err != nil {
		return 0, err
	}
	return seconds[0] / seconds[1], nil
}
