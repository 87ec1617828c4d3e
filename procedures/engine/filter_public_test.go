package engine_test

import (
	"fmt"
	"testing"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures/engine"
	"github.com/perron-graph/perron/procedures/internal/enginetest"
)

// expectTop compares the view's size and the first rows, with six digits of each number.
func (w town) expectTop(call string, top int, want string) {
	w.T.Helper()
	request := requestOf(call)
	request.Top = top
	r, err := w.Engine.Call(w.T.Context(), request)
	w.Must(err)

	got := fmt.Sprintf("%d nodes, %d edges:", r.Meta.Nodes, r.Meta.Edges)
	for _, row := range r.Rows {
		got += fmt.Sprintf(" %.6g %v", row[1].Float(), row[2:])
	}
	if got != want {
		w.T.Errorf("%s:\ngot  %s\nwant %s", call, got, want)
	}
}

// The betweenness is igraph's, and the rest NetworkX's, on graphs filtered in Python.
func TestViewsOfTheAirRoutes(t *testing.T) {
	nodes := ingest.File(enginetest.DataPath(t, "formats/csv/air-routes-nodes.csv.gz"))
	edges := ingest.File(enginetest.DataPath(t, "formats/csv/air-routes-edges.csv.gz"))
	w := town{enginetest.Open(t, "")}
	_, err := ingest.Load(t.Context(), w.Store, []ingest.Input{nodes, edges}, ingest.LoadOptions{})
	w.Must(err)

	w.expectTop("betweenness predicate=route show=code,city", 3,
		"3476 nodes, 50637 edges: 779321 [ANC Anchorage] 666756 [DXB Dubai] 646570 [LAX Los Angeles]")
	w.expectTop("shortest_path predicate=route key=code source=AUS target=WLG weight=dist", 0,
		"3476 nodes, 50637 edges: 0 [AUS] 142 [IAH] 7558 [AKL] 7856 [WLG]")
	w.expectTop("pagerank predicate=route show=code tolerance=1e-12 | node_where=country = 'US' | where=dist < 500", 5,
		"564 nodes, 2778 edges: 0.0224402 [DEN] 0.0198609 [ORD] 0.0185542 [DFW] 0.0168083 [ATL] 0.01664 [CLT]")

	groups := enginetest.ColumnOf(w.call("leiden predicate=route name=groups"), "community")
	within := w.Expect(engine.Computed, "betweenness predicate=route node_where=perron.score('groups')=3")
	members := enginetest.ColumnOf(within, "score")
	for node, group := range groups {
		if _, isMember := members[node]; isMember != (group == 3) {
			t.Errorf("%s is in the community %v, and in the view: %t", node, group, isMember)
		}
	}
}

// The counts were taken in Python, from every pair of performances in each film.
func TestCoStarsOfTheFilmSample(t *testing.T) {
	w := town{enginetest.Load(t, "formats/nquads/30kmoviedata.nq.gz", ingest.LoadOptions{})}
	const call = "degree show=name " +
		"via=^/film/performance/actor,^/film/film/starring,/film/film/starring,/film/performance/actor"
	w.expectTop(call, 3,
		"36785 nodes, 403056 edges: 509 [Samuel L. Jackson] 433 [Robin Williams] 430 [Christopher Walken]")
	w.expectTop(call+" weight=paths", 3,
		"36785 nodes, 403056 edges: 1380 [Moe Howard] 1373 [Larry Fine] 764 [Oliver Hardy]")
}
