package main

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

func init() {
	suites["sampled"] = func(ctx context.Context, b *bench) error {
		defer oneThread()()
		return b.with(ctx, slashdot, func(l loaded) error { return benchSampled(ctx, b, l) })
	}
}

// benchSampled makes its changes first, so that one exact run can judge every estimate.
func benchSampled(ctx context.Context, b *bench, l loaded) error {
	const (
		changes = 1000
		exact   = "betweenness normalized=true"
		coarse  = exact + " epsilon=0.01"
	)
	existing, pairs, err := l.singleChanges(ctx, changes)
	if err != nil {
		return err
	}
	if _, err := l.call(ctx, coarse, 1); err != nil {
		return err
	}
	resumes := 0
	for _, change := range slices.Concat(existing[:changes/2], pairs[:changes/2]) { // Removals, then new pairs.
		if _, err := ingest.Commit(ctx, l.store, change); err != nil {
			return err
		}
		if r, err := l.call(ctx, coarse, 1); err != nil {
			return err
		} else if r.Meta.Mode == procedures.Resumed {
			resumes++
		}
	}

	var results [3]*procedures.Result
	for i, call := range []string{coarse, exact, exact + " epsilon=0.001"} {
		if results[i], err = l.call(ctx, call, 0); err != nil {
			return err
		}
	}
	kept, truth, fine := results[0], results[1], results[2]
	quick, err := b.best(func() (float64, error) { return l.timeUpdate(ctx, coarse+" fresh=true") })
	if err != nil {
		return err
	}
	found := 0
	for _, row := range fine.Rows[:100] {
		if slices.ContainsFunc(truth.Rows[:100], func(other []procedures.Value) bool {
			return other[0].String() == row[0].String()
		}) {
			found++
		}
	}

	printHeader("Sampled betweenness on "+slashdot.String(), "Measured (target)")
	printRow(
		fmt.Sprintf("epsilon 0.01 in %s, against exact in %s", duration(quick[0]), duration(truth.Meta.Seconds)),
		atLeast(truth.Meta.Seconds/quick[0], 100),
	)
	off := worstError(kept, truth)
	printRow(
		fmt.Sprintf("its worst error after %d changes, of which %d resumed", changes, resumes),
		verdict(figure(off), "at most 0.01", off <= 0.01),
	)
	printRow(
		fmt.Sprintf("epsilon 0.001 in %s, with its first %s ranks certain: the exact top 100 found",
			duration(fine.Meta.Seconds), fine.Meta.Summary["certain_ranks"]),
		verdict(fmt.Sprint(found), "90", found >= 90),
	)
	return nil
}

func worstError(got, want *procedures.Result) (worst float64) {
	right := scoresOf(want)
	for node, score := range scoresOf(got) {
		worst = max(worst, math.Abs(score-right[node]))
	}
	return worst
}
