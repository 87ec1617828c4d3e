package main

import (
	"context"
	"encoding/json"
	"slices"
	"strconv"

	"github.com/perron-graph/perron/store"
)

func init() { suites["paths"] = benchPaths }

func benchPaths(ctx context.Context, b *bench) error {
	printHeader("Work", "Graph", "Perron, whole process", "igraph, call alone", "Ratio (target)")
	for _, c := range []struct {
		procedure string
		graph     graphFile
		target    float64
	}{
		{"betweenness", facebook, 7}, {"betweenness", mit, 7}, {"betweenness", astro, 7}, {"betweenness", pgp, 20},
		{"harmonic", mit, 20}, {"harmonic", astro, 20}, {"harmonic", enron, 20},
	} {
		if !b.wants(c.procedure, c.graph.String()) {
			continue
		}
		seconds, err := againstIgraph(ctx, b, c.procedure, c.graph)
		if err != nil {
			return err
		}
		printRow(c.procedure, c.graph.String(), duration(seconds[0]), duration(seconds[1]), atLeast(seconds[1]/seconds[0], c.target))
	}

	if !b.wants("threads", astro.String()) {
		return nil
	}
	withThreads := func(n int) func() (float64, error) {
		return func() (float64, error) {
			_, seconds, err := b.runOnFile(ctx, "betweenness", astro, n)
			return seconds, err
		}
	}
	seconds, err := b.best(withThreads(2), withThreads(1))
	if err == nil {
		printHeader("Work", "Graph", "Two threads", "One", "Ratio (target)")
		printRow("betweenness", astro.String(), duration(seconds[0]), duration(seconds[1]), atLeast(seconds[1]/seconds[0], 1.7))
	}
	return err
}

// runOnFile times a process from the file to every row.
func (b *bench) runOnFile(ctx context.Context, procedure string, g graphFile, threads int, more ...string) (map[string]float64, float64, error) {
	out, seconds, err := b.perron(ctx, slices.Concat([]string{"run", procedure, "--format", "json", "--threads", strconv.Itoa(threads)}, b.arguments(g), more)...)
	if err != nil {
		return nil, 0, err
	}
	var result struct {
		Rows []struct {
			Node  string
			Score float64
		}
	}
	err = json.Unmarshal(out, &result)
	scores := map[string]float64{}
	for _, row := range result.Rows {
		scores[row.Node] = row.Score
	}
	return scores, seconds, err
}

type igraphTask struct {
	Procedure string    `json:"procedure"`
	Graph     peerGraph `json:"graph"`
}

type igraphAnswer struct {
	Seconds float64
	Scores  map[string]float64
}

func againstIgraph(ctx context.Context, b *bench, procedure string, g graphFile) ([]float64, error) {
	task := igraphTask{Procedure: procedure}
	err := b.with(ctx, g, func(l loaded) error {
		view, err := l.view(ctx, store.Selection{})
		if err == nil {
			task.Graph = forPeer(view)
		}
		return err
	})
	if err != nil {
		return nil, err
	}
	var ours map[string]float64
	return b.best(func() (seconds float64, err error) {
		ours, seconds, err = b.runOnFile(ctx, procedure, g, 1)
		return seconds, err
	}, func() (float64, error) {
		theirs, err := peer[igraphTask, igraphAnswer](ctx, b, "igraph_call.py", task)
		if err != nil {
			return 0, err
		}
		return theirs.Seconds, agree(ours, theirs.Scores, 1e-9)
	})
}
