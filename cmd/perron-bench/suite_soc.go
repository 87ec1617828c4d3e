package main

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func init() { suites["soc"] = benchSOC }

var socMinnesota = graphFile{path: "papers/minnesota.smat"}

// socNodes lists the ids that a rule keeps.
func socNodes(v *store.View, keep func(id int) bool) []string {
	var ids []string
	for _, node := range v.Nodes() {
		id, err := strconv.Atoi(node.String())
		if err == nil && keep(id) {
			ids = append(ids, node.String())
		}
	}
	return ids
}

func multiplesOf(k int) func(id int) bool {
	return func(id int) bool { return id%k == 0 }
}

// socRefill is the argument that makes the nodes refill that a rule keeps.
func socRefill(v *store.View, keep func(id int) bool) string {
	return " refill=" + strings.Join(socNodes(v, keep), ",")
}

func benchSOC(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Work on Minnesota", "Perron", "Against", "Ratio (target)")
	return b.with(ctx, socMinnesota, func(l loaded) error {
		view, err := l.view(ctx, store.Selection{})
		if err != nil {
			return err
		}
		if b.wants("soc.betweenness soc.place igraph", socMinnesota.String()) {
			if err := socAgainstIgraph(ctx, b, view); err != nil {
				return err
			}
		}
		if b.wants("soc.betweenness resumed", socMinnesota.String()) {
			return socResumed(ctx, b, l, view)
		}
		return nil
	})
}

// socResumed undoes each change at once, so that every change is to the graph that the fresh run saw.
func socResumed(ctx context.Context, b *bench, l loaded, view *store.View) error {
	call := "soc.betweenness capacity=10" + socRefill(view, multiplesOf(50))
	changes, err := l.drawChanges(ctx, updates)
	if err != nil {
		return err
	}
	fresh, err := b.timeFresh(ctx, l, call)
	if err != nil {
		return err
	}

	var existing []float64
	for _, edge := range changes.restorations {
		for _, change := range []ingest.Change{removal(edge), edge} {
			seconds, err := l.timeEach(ctx, call, []ingest.Change{change})
			if err != nil {
				return err
			}
			existing = append(existing, seconds...)
		}
	}

	var joined []float64
	for _, pair := range changes.pairs[:newPairs] {
		seconds, err := l.timeEach(ctx, call, []ingest.Change{pair})
		if err != nil {
			return err
		}
		joined = append(joined, seconds...)
		if _, err := l.timeUpdate(ctx, call, removal(pair)); err != nil {
			return err
		}
	}

	against := "fresh, " + duration(fresh)
	printRow("soc.betweenness after a new pair, median", duration(median(joined)), against, times(median(joined)/fresh))
	printRow("soc.betweenness after an edge is removed or put back, median",
		duration(median(existing)), against, atMost(median(existing)/fresh, 0.5))
	return nil
}

type socIgraphTask struct {
	Graph    peerGraph `json:"graph"`
	Capacity int       `json:"capacity"`
	Refill   []string  `json:"refill"`
}

func socAgainstIgraph(ctx context.Context, b *bench, view *store.View) error {
	call := "soc.betweenness capacity=20 endpoints=target" + socRefill(view, multiplesOf(5))
	ours := fileRun{call: call, graph: socMinnesota, threads: 1}
	place := fileRun{call: "soc.place capacity=20 count=5", graph: socMinnesota, threads: 1}
	task := socIgraphTask{Graph: forPeer(view), Capacity: 20, Refill: socNodes(view, multiplesOf(5))}
	igraph := func() (float64, error) {
		theirs, err := peer[answer](ctx, b, "soc_igraph.py", task)
		if err != nil {
			return 0, err
		}
		return theirs.Seconds, agree(ours.scores, theirs.Scores, exactShare)
	}
	seconds, err := b.best(ours.trial(ctx, b), place.trial(ctx, b), igraph)
	if err != nil {
		return err
	}
	megabytes, err := peer[float64](ctx, b, "soc_memory.py", slices.Concat([]string{b.binary}, ours.arguments(b)))
	if err != nil {
		return err
	}

	against := "igraph's call alone, " + duration(seconds[2])
	printRow("soc.betweenness, whole process", duration(seconds[0]), against, atLeast(seconds[2]/seconds[0], 15))
	printRow("its peak memory", figure(megabytes)+" MB", "", "")
	// igraph places no chargers, so there is nothing to set this against.
	printRow("soc.place count=5, whole process", duration(seconds[1]), "", "")
	return nil
}
