package main

import (
	"context"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/store"
)

// igraphMeasure returns what igraph is asked in place of a call, or "" if it has nothing like it.
func igraphMeasure(call string) string {
	request := requestOf(call)
	measures := []string{"degree", "wcc", "leiden", "pagerank", "closeness", "harmonic", "betweenness"}
	if !slices.Contains(measures, request.Procedure) || numberArgument(request, "epsilon") > 0 {
		return ""
	}
	return request.Procedure
}

// A rerun has igraph's times on a series of graphs, and its answer on the last.
type rerun struct {
	seconds []float64
	scores  scores
}

// igraphReruns times igraph's calls alone, by measure. The nodes are those of the last graph.
func (b *bench) igraphReruns(
	ctx context.Context,
	calls []string,
	graphs []rivalGraph,
	nodes []store.Term,
) (map[string]rerun, error) {
	task := centralityTask{Library: "igraph", Graphs: graphs}
	for _, call := range calls {
		if measure := igraphMeasure(call); measure != "" {
			task.Procedures = append(task.Procedures, measure)
		}
	}
	if len(task.Procedures) == 0 {
		return nil, nil
	}
	timings, err := b.rivalTimings(ctx, task)
	if err != nil {
		return nil, err
	}

	reruns := map[string]rerun{}
	for measure, t := range timings {
		r := rerun{seconds: t.Each, scores: scores{}}
		for v, score := range t.Scores {
			r.scores[nodes[v].String()] = score
		}
		reruns[measure] = r
	}
	return reruns, nil
}

// check compares our rows, which may be only the first, with igraph's for those nodes.
func (r rerun) check(call string, ours reading) error {
	theirs := r.scores.of(ours.scores)
	if ours.meta.Nodes != len(r.scores) {
		return fmt.Errorf("igraph has %d nodes, and we have %d", len(r.scores), ours.meta.Nodes)
	}

	request := requestOf(call)
	var err error
	switch request.Procedure {
	case "leiden": // Partitions differ. The suite communities compares their quality.
	case "pagerank":
		err = agreeInTotal(ours.scores, theirs, numberArgument(request, "tolerance")+peerTotalGap)
	default:
		err = agree(ours.scores, theirs, exactShare)
	}
	if err != nil {
		return fmt.Errorf("against igraph: %w", err)
	}
	return nil
}
