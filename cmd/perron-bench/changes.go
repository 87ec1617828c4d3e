package main

import (
	"context"
	"errors"
	"math/rand/v2"

	"github.com/perron-graph/perron/algorithms/graph"
	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

const (
	// topRows is what each timed call asks for.
	topRows = 10
	// updates is how many changes of one edge are drawn for timing.
	updates = 100
	// newPairs is how many joins of random pairs are timed.
	newPairs = 20
)

// A changeSet has seeded changes of one edge each.
type changeSet struct {
	removals     []ingest.Change // Of random edges.
	restorations []ingest.Change // Of those edges, in another order.
	pairs        []ingest.Change // Joins of random nodes, with the weights of random edges.
}

// shuffledEdges returns the view, with weights if there are any, and its edges but for the loops.
func (l loaded) shuffledEdges(ctx context.Context, rng *rand.Rand) (*store.View, []graph.Edge, error) {
	view, err := l.view(ctx, store.Selection{Weight: store.WeightProperty})
	_, unweighted := errors.AsType[*store.UnknownError](err)
	if unweighted {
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
	rng.Shuffle(len(edges), func(i, j int) { edges[i], edges[j] = edges[j], edges[i] })
	return view, edges, nil
}

// drawChanges returns count pairs, and half as many removals.
func (l loaded) drawChanges(ctx context.Context, count int) (changeSet, error) {
	rng := rand.New(rand.NewPCG(1, 2))
	view, edges, err := l.shuffledEdges(ctx, rng)
	if err != nil {
		return changeSet{}, err
	}

	var changes changeSet
	chosen := edges[:min(count/2, len(edges))]
	for _, e := range chosen {
		changes.removals = append(changes.removals, removal(addition(view, e)))
	}
	for _, i := range rng.Perm(len(chosen)) {
		changes.restorations = append(changes.restorations, addition(view, chosen[i]))
	}

	n := int32(view.Graph().Nodes())
	drawn := map[[2]int32]bool{}
	for len(changes.pairs) < count {
		e := graph.Edge{From: rng.Int32N(n), To: rng.Int32N(n), Weight: edges[rng.IntN(len(edges))].Weight}
		ends := [2]int32{min(e.From, e.To), max(e.From, e.To)}
		_, joined := view.Graph().Find(e.From, e.To)
		if !joined && e.From != e.To && !drawn[ends] {
			changes.pairs = append(changes.pairs, addition(view, e))
			drawn[ends] = true
		}
	}
	return changes, nil
}

func addition(view *store.View, e graph.Edge) ingest.Change {
	change := ingest.Change{Source: view.Nodes()[e.From].String(), Target: view.Nodes()[e.To].String()}
	if view.Graph().Weighted() {
		change.Properties = []store.Property{{Name: store.WeightProperty, Value: store.Float(e.Weight)}}
	}
	return change
}

// removal undoes an addition.
func removal(added ingest.Change) ingest.Change {
	return ingest.Change{Remove: true, Source: added.Source, Target: added.Target}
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

// timeEach times an update for each change, and then checks the scores that they have led to.
func (l loaded) timeEach(ctx context.Context, call string, changes []ingest.Change) ([]float64, error) {
	var each []float64
	for _, change := range changes {
		seconds, err := l.timeUpdate(ctx, call, change)
		if err != nil {
			return nil, err
		}
		each = append(each, seconds)
	}
	return each, l.checkAgainstFresh(ctx, call)
}

// timeFresh returns the best of some fresh runs on a view that is already in memory.
func (b *bench) timeFresh(ctx context.Context, l loaded, call string) (float64, error) {
	if _, err := l.call(ctx, call, topRows); err != nil {
		return 0, err
	}
	best, err := b.best(func() (float64, error) { return l.timeUpdate(ctx, call+" fresh=true") })
	if err != nil {
		return 0, err
	}
	return best[0], nil
}
