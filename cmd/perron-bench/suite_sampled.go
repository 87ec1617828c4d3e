package main

import (
	"context"
	"fmt"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
)

func init() {
	suites["sampled"] = func(ctx context.Context, b *bench) error {
		defer oneThread()()
		return b.with(ctx, slashdot, func(l loaded) error { return benchSampled(ctx, b, l) })
	}
}

const (
	exactBetweenness = "betweenness normalized=true"
	coarseEpsilon    = 0.01
	fineEpsilon      = 0.001
	sampledChanges   = 1000
)

func sampledCall(epsilon float64) string { return fmt.Sprint(exactBetweenness, " epsilon=", epsilon) }

// benchSampled makes its changes first, so that one exact run can judge every estimate.
func benchSampled(ctx context.Context, b *bench, l loaded) error {
	resumes, err := countResumes(ctx, l, sampledCall(coarseEpsilon))
	if err != nil {
		return err
	}
	truth, err := l.call(ctx, exactBetweenness, 0)
	if err != nil {
		return err
	}
	_, worst, err := estimate(ctx, l, coarseEpsilon, truth)
	if err != nil {
		return err
	}
	fine, _, err := estimate(ctx, l, fineEpsilon, truth)
	if err != nil {
		return err
	}
	quick, err := b.timeFresh(ctx, l, sampledCall(coarseEpsilon))
	if err != nil {
		return err
	}

	exact := truth.Meta.Seconds
	found := sharedNodes(fine.Rows[:100], truth.Rows[:100])
	printHeader("Sampled betweenness on "+slashdot.String(), "Measured (target)")
	printRow(
		fmt.Sprintf("epsilon %g in %s, against exact in %s", coarseEpsilon, duration(quick), duration(exact)),
		atLeast(exact/quick, 100),
	)
	printRow(
		fmt.Sprintf("its worst error after %d changes, of which %d resumed", sampledChanges, resumes),
		figure(worst),
	)
	printRow(
		fmt.Sprintf("epsilon %g in %s, with its first %s ranks certain: the exact top 100 found",
			fineEpsilon, duration(fine.Meta.Seconds), fine.Meta.Summary["certain_ranks"]),
		verdict(strconv.Itoa(found), "90", found >= 90),
	)
	return nil
}

// countResumes removes edges and then joins new pairs, with a call after each change.
func countResumes(ctx context.Context, l loaded, call string) (int, error) {
	changes, err := l.drawChanges(ctx, sampledChanges)
	if err != nil {
		return 0, err
	}
	if _, err := l.call(ctx, call, 1); err != nil {
		return 0, err
	}

	resumes := 0
	for _, change := range slices.Concat(changes.removals, changes.pairs[:sampledChanges/2]) {
		if _, err := ingest.Commit(ctx, l.store, change); err != nil {
			return 0, err
		}
		result, err := l.call(ctx, call, 1)
		if err != nil {
			return 0, err
		}
		if result.Meta.Mode == procedures.Resumed {
			resumes++
		}
	}
	return resumes, nil
}

// estimate returns sampled scores with their worst error, and fails if that is over epsilon.
func estimate(
	ctx context.Context,
	l loaded,
	epsilon float64,
	truth *procedures.Result,
) (*procedures.Result, float64, error) {
	result, err := l.call(ctx, sampledCall(epsilon), 0)
	if err != nil {
		return nil, 0, err
	}
	off, err := gapBetween(scoresOf(result), scoresOf(truth))
	if err != nil {
		return nil, 0, err
	}
	if off.worst > epsilon {
		return nil, 0, fmt.Errorf("node %s is off by %g, with epsilon %g", off.node, off.worst, epsilon)
	}
	return result, off.worst, nil
}

func sharedNodes(rows, others [][]procedures.Value) int {
	inOthers := map[string]bool{}
	for _, row := range others {
		inOthers[row[0].String()] = true
	}
	shared := 0
	for _, row := range rows {
		if inOthers[row[0].String()] {
			shared++
		}
	}
	return shared
}
