package main

import (
	"context"
	"errors"
	"math/rand/v2"
	"slices"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func init() { suites["resume"] = benchResume }

const (
	// updates is how many single changes are timed.
	updates = 100
	// topRows is what each timed call asks for.
	topRows = 10
)

func benchResume(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Procedure", "Graph", "Fresh", "Resumed, median",
		"Median (target)", "Mean (target)", "Median for a random new pair")
	for _, c := range []struct {
		call         string
		graph        graphFile
		median, mean float64
		agreement    float64
	}{
		{"betweenness", pgp, 20, 4, 1e-9}, {"betweenness", astro, 20, 4, 1e-9}, {"betweenness", enron, 20, 4, 1e-9},
		{"betweenness weight=weight", rome, 5, 2, 1e-9},
		{"closeness", astro, 10, 5, 1e-9}, {"closeness", enron, 10, 5, 1e-9},
		{"harmonic", astro, 10, 5, 1e-9}, {"harmonic", enron, 10, 5, 1e-9},
		{"pagerank", slashdot, 5, 4, 1e-3},
	} {
		if !b.wants(c.call, c.graph.String()) {
			continue
		}
		err := b.with(ctx, c.graph, func(l loaded) error {
			existing, pairs, err := l.singleChanges(ctx, updates)
			if err != nil {
				return err
			}
			fresh, resumed, err := b.timeUpdates(ctx, l, c.call, slices.Concat(existing, pairs[:updates/5]))
			if err != nil {
				return err
			}
			printRow(c.call, c.graph.String(), duration(fresh), duration(median(resumed[:updates])),
				atLeast(fresh/median(resumed[:updates]), c.median), atLeast(fresh/mean(resumed[:updates]), c.mean),
				figure(fresh/median(resumed[updates:]))+"x")
			return l.checkAgainstFresh(ctx, c.call, c.agreement)
		})
		if err != nil {
			return err
		}
	}
	return nil
}

// singleChanges returns two lists of count changes. In the first, random edges
// are removed, and then put back in another order. The second joins random pairs.
func (l loaded) singleChanges(ctx context.Context, count int) (existing, pairs []ingest.Change, err error) {
	view, err := l.view(ctx, store.Selection{Weight: store.WeightProperty})
	if _, unweighted := errors.AsType[*store.UnknownError](err); unweighted {
		view, err = l.view(ctx, store.Selection{})
	}
	if err != nil {
		return nil, nil, err
	}
	var edges []graph.Edge
	for _, e := range view.Graph().All() {
		if e.From != e.To {
			edges = append(edges, e)
		}
	}
	change := func(e graph.Edge, remove bool) ingest.Change {
		c := ingest.Change{Remove: remove, Source: view.Nodes()[e.From].String(), Target: view.Nodes()[e.To].String()}
		if view.Graph().Weighted() && !remove {
			c.Properties = []store.Property{{Name: store.WeightProperty, Value: store.Float(e.Weight)}}
		}
		return c
	}
	rng := rand.New(rand.NewPCG(1, 2))
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	chosen := edges[:min(count/2, len(edges))]
	for _, e := range chosen {
		existing = append(existing, change(e, true))
	}
	for _, i := range rng.Perm(len(chosen)) {
		existing = append(existing, change(chosen[i], false))
	}
	drawn := map[[2]int32]bool{}
	for n := int32(view.Graph().Nodes()); len(pairs) < count; {
		e := graph.Edge{From: rng.Int32N(n), To: rng.Int32N(n), Weight: edges[rng.IntN(len(edges))].Weight}
		ends := [2]int32{min(e.From, e.To), max(e.From, e.To)}
		if _, joined := view.Graph().Find(e.From, e.To); !joined && e.From != e.To && !drawn[ends] {
			pairs = append(pairs, change(e, false))
			drawn[ends] = true
		}
	}
	return existing, pairs, nil
}

// timeUpdate times from the write to the answer, with storage included.
func (l loaded) timeUpdate(ctx context.Context, call string, changes ...ingest.Change) (float64, error) {
	return timed(func() error {
		if _, err := ingest.Commit(ctx, l.store, changes...); err != nil {
			return err
		}
		_, err := l.call(ctx, call, topRows)
		return err
	})
}

// timeUpdates times each change, and the best of some fresh runs on a view that is already in memory.
func (b *bench) timeUpdates(
	ctx context.Context,
	l loaded,
	call string,
	changes []ingest.Change,
) (fresh float64, resumed []float64, err error) {
	if _, err := l.call(ctx, call, topRows); err != nil {
		return 0, nil, err
	}
	best, err := b.best(func() (float64, error) { return l.timeUpdate(ctx, call+" fresh=true") })
	if err != nil {
		return 0, nil, err
	}
	for _, change := range changes {
		seconds, err := l.timeUpdate(ctx, call, change)
		if err != nil {
			return 0, nil, err
		}
		resumed = append(resumed, seconds)
	}
	return best[0], resumed, nil
}

// checkAgainstFresh compares the saved scores with a fresh run's, to a share of the top score.
func (l loaded) checkAgainstFresh(ctx context.Context, call string, share float64) error {
	saved, err := l.call(ctx, call, 0)
	if err != nil {
		return err
	}
	fresh, err := l.call(ctx, call+" fresh=true save=false", 0)
	if err != nil {
		return err
	}
	return agree(scoresOf(saved), scoresOf(fresh), share)
}
