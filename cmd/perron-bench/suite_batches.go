package main

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["batches"] = benchBatches }

var batchSizes = []int{1, 10, 100, 1000, 10_000}

func benchBatches(ctx context.Context, b *bench) error {
	defer oneThread()()
	columns := []string{"Procedure", "Graph", "Fresh", "Edges are"}
	for _, size := range batchSizes {
		columns = append(columns, humanize.Comma(int64(size)))
	}
	printHeader(append(columns, "Worst")...)

	for _, w := range []work{
		{"pagerank", slashdot},
		{"katz", slashdot},
		{"eigenvector", slashdot},
		{"wcc", slashdot},
		{"wcc", enron},
		{"leiden", enron},
		{"closeness", astro},
		{"closeness", enron},
		{"harmonic", enron},
		{sampledCall(coarseEpsilon), slashdot},
		{sampledCall(coarseEpsilon), enron},
		{"betweenness", pgp},
		{"betweenness weight=weight", rome},
	} {
		if !b.wants(w.call, w.graph.String()) {
			continue
		}
		err := b.withTwins(ctx, w.call, func(t *twins) error { return b.batchRows(ctx, t, w.graph) })
		if err != nil {
			return fmt.Errorf("%s on %s: %w", w.call, w.graph, err)
		}
	}
	return nil
}

// A batchCell has the rounds of one size of batch, removed or put back.
type batchCell struct {
	shares []float64 // Of a fresh call's time.
	fresh  []float64
	modes  []procedures.Mode
}

func (c *batchCell) measure(ctx context.Context, t *twins, changes []ingest.Change) error {
	resuming, fresh, err := t.step(ctx, changes)
	if err != nil {
		return err
	}
	c.shares = append(c.shares, resuming.call/fresh.call)
	c.fresh = append(c.fresh, fresh.call)
	c.modes = append(c.modes, resuming.mode)
	if len(c.shares) == 1 {
		_, err = t.check(ctx)
	}
	return err
}

func (c *batchCell) String() string {
	var modes []string
	for _, mode := range slices.Compact(slices.Sorted(slices.Values(c.modes))) {
		modes = append(modes, string(mode))
	}
	return figure(median(c.shares)) + " " + strings.Join(modes, " or ")
}

func (b *bench) batchRows(ctx context.Context, t *twins, g graphFile) error {
	if err := errors.Join(b.load(ctx, g, t.resuming), b.load(ctx, g, t.fresh)); err != nil {
		return err
	}
	rng := rand.New(rand.NewPCG(1, 2))
	view, edges, err := t.fresh.shuffledEdges(ctx, rng)
	if err != nil {
		return err
	}
	if _, _, err := t.step(ctx, nil); err != nil {
		return err
	}

	var removed, restored []batchCell
	for _, size := range batchSizes {
		if size > len(edges)/2 {
			break
		}
		var out, back batchCell
		for range b.batchRounds(size) {
			removals, additions := drawBatch(rng, view, edges, size)
			if err := out.measure(ctx, t, removals); err != nil {
				return fmt.Errorf("%d removed: %w", size, err)
			}
			if err := back.measure(ctx, t, additions); err != nil {
				return fmt.Errorf("%d put back: %w", size, err)
			}
		}
		removed = append(removed, out)
		restored = append(restored, back)
	}
	printBatchRow(t.call, g, "removed", removed)
	printBatchRow(t.call, g, "put back", restored)
	return nil
}

// batchRounds gives single edges more, since they differ most from one another.
func (b *bench) batchRounds(size int) int {
	if size == 1 {
		return 2 * b.rounds
	}
	return b.rounds
}

func drawBatch(rng *rand.Rand, view *store.View, edges []graph.Edge, size int) (removals, additions []ingest.Change) {
	for _, i := range rng.Perm(len(edges))[:size] {
		added := addition(view, edges[i])
		removals = append(removals, removal(added))
		additions = append(additions, added)
	}
	return removals, additions
}

func printBatchRow(call string, g graphFile, how string, cells []batchCell) {
	bySize := make([]string, len(batchSizes))
	worst := 0.0
	for i, c := range cells {
		bySize[i] = c.String()
		worst = max(worst, median(c.shares))
	}
	first := []string{code(call), g.String(), duration(median(cells[0].fresh)), how}
	printRow(slices.Concat(first, bySize, []string{figure(worst)})...)
}
