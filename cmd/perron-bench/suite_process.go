package main

import (
	"context"
	"encoding/json"
	"path/filepath"
	"slices"
	"strconv"
)

func init() { suites["threads"] = benchThreads }

func benchThreads(ctx context.Context, b *bench) error {
	withThreads := func(n int) func() (float64, error) {
		return func() (float64, error) {
			_, seconds, err := b.runOnFile(ctx, "betweenness", astro, n)
			return seconds, err
		}
	}
	seconds, err := b.best(withThreads(2), withThreads(1))
	if err == nil {
		printHeader("Work", "Graph", "Two threads", "One", "Ratio (target)")
		printRow("betweenness", astro.String(), duration(seconds[0]),
			duration(seconds[1]), atLeast(seconds[1]/seconds[0], 1.7))
	}
	return err
}

// runOnFile times a process from the file to the rows.
func (b *bench) runOnFile(
	ctx context.Context,
	procedure string,
	g graphFile,
	threads int,
	more ...string,
) (map[string]float64, float64, error) {
	out, seconds, err := b.perron(
		ctx,
		slices.Concat(
			[]string{"run", procedure, "--format", "json", "--threads", strconv.Itoa(threads)},
			b.arguments(g),
			more,
		)...)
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

// benchTopTen adds rows to the table of peers.
func benchTopTen(ctx context.Context, b *bench) error {
	type task struct {
		Procedure string `json:"procedure"`
		Path      string `json:"path"`
		Directed  bool   `json:"directed"`
	}
	for _, c := range []struct {
		graph graphFile
		task
	}{{karate, task{Procedure: "betweenness"}}, {slashdot, task{Procedure: "pagerank", Directed: true}}} {
		work := c.Procedure + ", file to top 10"
		if !b.wants(work, c.graph.String()) {
			continue
		}
		c.Path = filepath.Join(b.data, c.graph.path)
		var ours, theirs map[string]float64
		seconds, err := b.best(func() (seconds float64, err error) {
			ours, seconds, err = b.runOnFile(ctx, c.Procedure, c.graph, 1, "--top", "10")
			return seconds, err
		}, func() (float64, error) {
			return timed(func() (err error) {
				theirs, err = peer[map[string]float64](ctx, b, "top_ten.py", c.task)
				return err
			})
		})
		if err == nil {
			err = agree(ours, theirs, 1e-3)
		}
		if err != nil {
			return err
		}
		printRow(work, c.graph.String(), duration(seconds[0]), duration(seconds[1]),
			"", "", atLeast(seconds[1]/seconds[0], 2))
	}
	return nil
}

// benchWholeProcess sets our process, from the file to every row, against the times
// that igraph's calls alone have just taken.
func benchWholeProcess(ctx context.Context, b *bench, igraph map[string]float64) error {
	printHeader("Work", "Graph", "Perron, whole process", "igraph, call alone", "Ratio (target)")
	for _, c := range []struct {
		procedure string
		graph     graphFile
		target    float64
	}{
		{"betweenness", facebook, 7}, {"betweenness", mit, 7}, {"betweenness", astro, 7}, {"betweenness", pgp, 20},
		{"harmonic", mit, 20}, {"harmonic", astro, 20}, {"harmonic", enron, 20},
	} {
		theirs := igraph[c.procedure+" "+c.graph.String()]
		if theirs == 0 {
			continue
		}
		ours, err := b.best(func() (float64, error) {
			_, seconds, err := b.runOnFile(ctx, c.procedure, c.graph, 1)
			return seconds, err
		})
		if err != nil {
			return err
		}
		printRow(c.procedure, c.graph.String(), duration(ours[0]), duration(theirs), atLeast(theirs/ours[0], c.target))
	}
	return nil
}
