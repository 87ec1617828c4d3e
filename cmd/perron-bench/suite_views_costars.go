package main

import (
	"context"
	"fmt"
	"strings"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

var films = graphFile{path: "formats/nquads/30kmoviedata.nq.gz"}

// In Cayley's sample a film has performances, and each of those an actor.
const (
	starring = "/film/film/starring"
	playedBy = "/film/performance/actor"
)

var costars = []string{"^" + playedBy, "^" + starring, starring, playedBy}

type projection struct {
	Seconds      float64
	WithBuilding float64 // Its graph too, from numbered pairs.
	Edges        int
}

func (b *bench) benchCostars(ctx context.Context) error {
	defer oneThread()()
	return b.with(ctx, films, func(l loaded) error {
		casts, err := readCasts(ctx, l)
		if err != nil {
			return err
		}
		var ours *store.View
		var theirs projection
		seconds, err := b.best(
			func() (float64, error) {
				return timed(func() (err error) {
					ours, err = l.view(ctx, store.Selection{Via: costars, Weight: "paths"})
					return err
				})
			},
			func() (_ float64, err error) {
				theirs, err = peer[projection](ctx, b, "projection.py", casts)
				return theirs.Seconds, err
			},
			func() (float64, error) { return theirs.WithBuilding, nil },
		)
		if err != nil {
			return err
		}
		if edges := ours.Graph().Edges(); edges != theirs.Edges {
			return fmt.Errorf("there are %d pairs of co-stars, and igraph has %d", edges, theirs.Edges)
		}

		update, err := timeCasting(ctx, l, casts)
		if err != nil {
			return err
		}
		printHeader("Co-stars", "Time", "Against ours")
		printRow("Our view of "+humanize.Comma(int64(theirs.Edges))+" edges, from the store", duration(seconds[0]), "")
		printRow("igraph's projection alone", duration(seconds[1]), atLeast(seconds[1]/seconds[0], 1))
		printRow("That, with building its graph", duration(seconds[2]), times(seconds[2]/seconds[0]))
		printRow("From a new performance to the top 10 by `degree`", duration(update), times(update/seconds[0]))
		return nil
	})
}

// readCasts joins each film to its actors. A node that is both comes once as each.
func readCasts(ctx context.Context, l loaded) (casts peerGraph, err error) {
	performances, err := l.view(ctx, store.Selection{Predicates: []string{starring}})
	if err != nil {
		return casts, err
	}
	actors, err := l.view(ctx, store.Selection{Predicates: []string{playedBy}})
	if err != nil {
		return casts, err
	}
	filmsAt, actorsAt := map[store.Term]int32{}, map[store.Term]int32{}
	place := func(places map[store.Term]int32, node store.Term) int32 {
		if _, known := places[node]; !known {
			places[node] = int32(len(casts.Names))
			casts.Names = append(casts.Names, node.String())
		}
		return places[node]
	}

	seen := map[[2]int32]bool{}
	for _, e := range performances.Graph().All() {
		performance, isPlayed := actors.Index(performances.Nodes()[e.To])
		if !isPlayed {
			continue
		}
		for _, actor := range actors.Graph().Out(performance) {
			part := [2]int32{place(filmsAt, performances.Nodes()[e.From]), place(actorsAt, actors.Nodes()[actor])}
			if !seen[part] {
				seen[part] = true
				casts.Edges = append(casts.Edges, part)
			}
		}
	}
	return casts, nil
}

// timeCasting returns the median time from a write of a performance to the top 10 of its version.
func timeCasting(ctx context.Context, l loaded, casts peerGraph) (float64, error) {
	call := "degree weight=paths via=" + strings.Join(costars, ",")
	if _, err := l.call(ctx, call, topRows); err != nil {
		return 0, err
	}
	parts, names := casts.Edges, casts.Names
	round := 0
	return medianTime(readRounds, readSeconds, func() (float64, error) {
		round++
		const stride = 7919 // A prime, so that the films are spread over the list.
		film, actor := names[parts[round*stride%len(parts)][0]], names[parts[round*stride*stride%len(parts)][1]]
		performance := fmt.Sprint("new performance ", round)
		return timed(func() error {
			_, err := ingest.Commit(ctx, l.store,
				ingest.Change{Source: film, Predicate: starring, Target: performance},
				ingest.Change{Source: performance, Predicate: playedBy, Target: actor},
			)
			if err != nil {
				return err
			}
			result, err := l.call(ctx, call, topRows)
			if err == nil && result.Meta.Reason != "" {
				err = fmt.Errorf("co-stars did not resume: %s", result.Meta.Reason)
			}
			return err
		})
	})
}
