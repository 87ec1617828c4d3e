package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func init() { suites["communities"] = benchCommunities }

// leidenUpdates is how many single changes come before quality is compared with a fresh run's.
const leidenUpdates = 1000

func benchCommunities(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader(
		"Graph",
		"Leiden",
		"igraph, call alone",
		"Ratio (target)",
		"Modularity, Perron - igraph (target)",
		"Resumed, median",
		"Ratio (target)",
		"Updates after which 99% of nodes keep their id",
		"Modularity after 1,000 updates / fresh (target)",
	)
	for _, g := range []graphFile{astro, condMat, enron, slashdot} {
		if !b.wants("leiden", g.String()) {
			continue
		}
		err := b.with(ctx, g, func(l loaded) error {
			fresh, against, err := leidenAgainstIgraph(ctx, b, l)
			if err != nil {
				return err
			}
			resumed, err := leidenUnderChange(ctx, l, fresh)
			if err != nil {
				return err
			}
			printRow(slices.Concat([]string{g.String()}, against, resumed)...)
			return nil
		})
		if err != nil {
			return err
		}
	}
	return nil
}

func summaryModularity(r *procedures.Result) float64 { return r.Meta.Summary["modularity"].Float() }

type leidenTask struct {
	Graph peerGraph `json:"graph"`
	Seed  int       `json:"seed"`
}

type leidenAnswer struct{ Seconds, Modularity float64 }

// leidenAgainstIgraph gives each round another seed, and compares the best times and the mean modularities.
func leidenAgainstIgraph(ctx context.Context, b *bench, l loaded) (fresh float64, cells []string, err error) {
	view, err := l.view(ctx, store.Selection{})
	if err != nil {
		return 0, nil, err
	}
	// This reads the view, and saves what the updates resume from.
	if _, err := l.call(ctx, "leiden", topRows); err != nil {
		return 0, nil, err
	}

	var ours, theirs []float64
	perron := func() (float64, error) {
		r, err := l.call(ctx, fmt.Sprint("leiden fresh=true seed=", len(ours)), topRows)
		if err != nil {
			return 0, err
		}
		ours = append(ours, summaryModularity(r))
		return r.Meta.Seconds, nil
	}
	igraph := func() (float64, error) {
		a, err := peer[leidenAnswer](ctx, b, "leiden.py", leidenTask{Graph: forPeer(view), Seed: len(theirs)})
		theirs = append(theirs, a.Modularity)
		return a.Seconds, err
	}
	seconds, err := b.best(perron, igraph)
	if err != nil {
		return 0, nil, err
	}

	modularities := fmt.Sprintf("%.4f - %.4f", mean(ours), mean(theirs))
	cells = []string{
		duration(seconds[0]),
		duration(seconds[1]),
		atLeast(seconds[1]/seconds[0], 2),
		verdict(modularities, "-0.002", mean(ours)-mean(theirs) >= -0.002),
	}
	return seconds[0], cells, nil
}

// leidenUnderChange removes random edges and joins random pairs in turn, so the
// graph never comes back to where it began.
func leidenUnderChange(ctx context.Context, l loaded, fresh float64) ([]string, error) {
	changes, err := l.drawChanges(ctx, leidenUpdates+updates)
	if err != nil {
		return nil, err
	}
	last, err := l.call(ctx, "leiden", 0)
	if err != nil {
		return nil, err
	}
	update := func(i int) (float64, error) {
		if i%2 == 0 {
			return l.timeUpdate(ctx, "leiden", changes.removals[i/2])
		}
		return l.timeUpdate(ctx, "leiden", changes.pairs[i/2])
	}

	steady := 0
	for i := range leidenUpdates {
		if _, err := update(i); err != nil {
			return nil, err
		}
		now, err := l.call(ctx, "leiden", 0)
		if err != nil {
			return nil, err
		}
		if shareWithSameID(last, now) >= 0.99 {
			steady++
		}
		last = now
	}
	again, err := l.call(ctx, "leiden fresh=true save=false", topRows)
	if err != nil {
		return nil, err
	}

	// Timing has updates of its own, since reading every row between them would disturb it.
	var seconds []float64
	for i := range updates {
		took, err := update(leidenUpdates + i)
		if err != nil {
			return nil, err
		}
		seconds = append(seconds, took)
	}

	quality := summaryModularity(last) / summaryModularity(again)
	return []string{
		duration(median(seconds)),
		atLeast(fresh/median(seconds), 10),
		fmt.Sprintf("%d of %d", steady, leidenUpdates),
		verdict(fmt.Sprintf("%.4f", quality), "0.99", quality >= 0.99),
	}, nil
}

func shareWithSameID(before, after *procedures.Result) float64 {
	was := scoresOf(before)
	same := 0.0
	for _, row := range after.Rows {
		id, had := was[row[0].String()]
		if had && id == row[1].Float() {
			same++
		}
	}
	return same / float64(len(after.Rows))
}
