package main

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/perron-graph/perron/store"
)

func init() { suites["soc"] = benchSOC }

var socMinnesota = graphFile{path: "papers/minnesota.smat"}

// socNodes lists the ids that a rule keeps.
func socNodes(v *store.View, keep func(id int) bool) (ids []string) {
	for _, node := range v.Nodes() {
		if id, err := strconv.Atoi(node.String()); err == nil && keep(id) {
			ids = append(ids, node.String())
		}
	}
	return ids
}

// socEvery is the argument that makes every node refill whose id k divides.
func socEvery(v *store.View, k int) string {
	return " refill=" + strings.Join(socNodes(v, func(id int) bool { return id%k == 0 }), ",")
}

func benchSOC(ctx context.Context, b *bench) error {
	defer oneThread()()
	printHeader("Work on Minnesota", "Perron", "Against", "Ratio (target)")
	return b.with(ctx, socMinnesota, func(l loaded) error {
		view, err := l.view(ctx, store.Selection{})
		if err == nil && b.wants("soc.betweenness soc.place igraph", socMinnesota.String()) {
			err = socAgainstIgraph(ctx, b, l, view)
		}
		if err != nil || !b.wants("soc.betweenness resumed", socMinnesota.String()) {
			return err
		}
		call := "soc.betweenness capacity=10" + socEvery(view, 50)
		changes, _, err := l.singleChanges(ctx, 2*updates)
		if err != nil {
			return err
		}
		// Each edge is put back at once, so that every change is to the graph that the fresh run saw.
		changes = changes[:updates/2]
		for i := len(changes) - 1; i >= 0; i-- {
			back := changes[i]
			back.Remove = false
			changes = slices.Insert(changes, i+1, back)
		}
		fresh, resumed, err := b.timeUpdates(ctx, l, call, changes)
		if err != nil {
			return err
		}
		printRow("soc.betweenness resumed after one edge, median", duration(median(resumed)),
			"fresh, "+duration(fresh), atMost(median(resumed)/fresh, 0.5))
		return l.checkAgainstFresh(ctx, call, 1e-9)
	})
}

type igraphAnswer struct {
	Seconds float64
	Scores  map[string]float64
}

type socIgraphTask struct {
	Graph    peerGraph `json:"graph"`
	Capacity int       `json:"capacity"`
	Refill   []string  `json:"refill"`
}

func socAgainstIgraph(ctx context.Context, b *bench, l loaded, view *store.View) error {
	call := "soc.betweenness capacity=20 endpoints=target" + socEvery(view, 5)
	ours, err := l.call(ctx, call, 0)
	if err != nil {
		return err
	}
	command := func(call string) []string {
		words := strings.Fields(call)
		return slices.Concat([]string{"run", words[0], "--threads", "1"}, b.arguments(socMinnesota), words[1:])
	}
	process := func(call string) func() (float64, error) {
		return func() (float64, error) {
			_, seconds, err := b.perron(ctx, command(call)...)
			return seconds, err
		}
	}
	task := socIgraphTask{forPeer(view), 20, socNodes(view, func(id int) bool { return id%5 == 0 })}
	seconds, err := b.best(process(call), process("soc.place capacity=20 count=5"), func() (float64, error) {
		theirs, err := peer[igraphAnswer](ctx, b, "soc_igraph.py", task)
		if err != nil {
			return 0, err
		}
		return theirs.Seconds, agree(scoresOf(ours), theirs.Scores, 1e-9)
	})
	if err != nil {
		return err
	}
	megabytes, err := peer[float64](ctx, b, "soc_memory.py", append([]string{b.binary}, command(call)...))
	if err != nil {
		return err
	}
	baseline := "igraph's call alone, " + duration(seconds[2])
	printRow("soc.betweenness, whole process", duration(seconds[0]), baseline, atLeast(seconds[2]/seconds[0], 15))
	printRow("its peak memory", figure(megabytes)+" MB", "200 MB", atMost(megabytes/200, 1))
	printRow("soc.place count=5, whole process", duration(seconds[1]), baseline, atLeast(seconds[2]/seconds[1], 1))
	return nil
}
