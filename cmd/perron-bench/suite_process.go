package main

import (
	"context"
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

func init() { suites["threads"] = benchThreads }

// A fileRun is a whole process of perron, from a file to the rows.
type fileRun struct {
	call    string
	graph   graphFile
	threads int
	flags   []string
	scores  scores // Of the latest trial.
}

func (r *fileRun) arguments(b *bench) []string {
	words := strings.Fields(r.call)
	command := []string{"run", words[0], "--format", "json", "--threads", strconv.Itoa(r.threads)}
	return slices.Concat(command, b.arguments(r.graph), words[1:], r.flags)
}

func (r *fileRun) trial(ctx context.Context, b *bench) trial {
	return func() (float64, error) {
		out, seconds, err := b.perron(ctx, r.arguments(b)...)
		if err != nil {
			return 0, err
		}

		var result struct {
			Rows []struct {
				Node  string
				Score float64
			}
		}
		if err := json.Unmarshal(out, &result); err != nil {
			return 0, err
		}
		r.scores = scores{}
		for _, row := range result.Rows {
			r.scores[row.Node] = row.Score
		}
		return seconds, nil
	}
}

func benchThreads(ctx context.Context, b *bench) error {
	two := fileRun{call: "betweenness", graph: astro, threads: 2}
	one := fileRun{call: "betweenness", graph: astro, threads: 1}
	seconds, err := b.best(two.trial(ctx, b), one.trial(ctx, b))
	if err != nil {
		return err
	}
	if err := agree(two.scores, one.scores, 0); err != nil {
		return err
	}

	printHeader("Work", "Graph", "Two threads", "One", "Ratio (target)")
	printRow(
		"betweenness",
		astro.String(),
		duration(seconds[0]),
		duration(seconds[1]),
		atLeast(seconds[1]/seconds[0], 1.7),
	)
	return nil
}

type topTenTask struct {
	Procedure string `json:"procedure"`
	Path      string `json:"path"`
	Directed  bool   `json:"directed"`
}

// benchTopTen adds rows to the table of peers.
func benchTopTen(ctx context.Context, b *bench) error {
	for _, c := range []struct {
		procedure string
		settings  string
		graph     graphFile
		directed  bool
	}{
		{procedure: "betweenness", graph: karate},
		{procedure: "pagerank", settings: peerTolerance, graph: slashdot, directed: true},
	} {
		work := c.procedure + ", file to top 10"
		if !b.wants(work, c.graph.String()) {
			continue
		}

		ours := fileRun{
			call:    c.procedure + " " + c.settings,
			graph:   c.graph,
			threads: 1,
			flags:   []string{"--top", "10"},
		}
		task := topTenTask{Procedure: c.procedure, Path: filepath.Join(b.data, c.graph.path), Directed: c.directed}
		var theirs scores
		script := func() (err error) {
			theirs, err = peer[scores](ctx, b, "top_ten.py", task)
			return err
		}
		seconds, err := b.best(ours.trial(ctx, b), func() (float64, error) { return timed(script) })
		if err != nil {
			return err
		}
		if err := agreeWithPeer(c.procedure, ours.scores, theirs); err != nil {
			return fmt.Errorf("%s: %w", work, err)
		}

		printRow(
			work,
			c.graph.String(),
			duration(seconds[0]),
			duration(seconds[1]),
			"",
			"",
			atLeast(seconds[1]/seconds[0], 2),
		)
	}
	return nil
}

// benchWholeProcess sets our process, from the file to every row, against the calls that igraph has just made.
func benchWholeProcess(ctx context.Context, b *bench, igraph map[job]answer) error {
	printHeader("Work", "Graph", "Perron, whole process", "igraph, call alone", "Ratio (target)")
	for _, c := range []struct {
		procedure string
		graph     graphFile
		target    float64
	}{
		{"betweenness", facebook, 7},
		{"betweenness", mit, 7},
		{"betweenness", astro, 7},
		{"betweenness", pgp, 20},
		{"harmonic", mit, 20},
		{"harmonic", astro, 20},
		{"harmonic", enron, 20},
	} {
		theirs, measured := igraph[job{c.procedure, c.graph}]
		if !measured {
			continue
		}

		ours := fileRun{call: c.procedure, graph: c.graph, threads: 1}
		best, err := b.best(ours.trial(ctx, b))
		if err != nil {
			return err
		}
		if err := agreeWithPeer(c.procedure, ours.scores, theirs.Scores); err != nil {
			return fmt.Errorf("%s on %s: %w", c.procedure, c.graph, err)
		}

		ratio := atLeast(theirs.Seconds/best[0], c.target)
		printRow(c.procedure, c.graph.String(), duration(best[0]), duration(theirs.Seconds), ratio)
	}
	return nil
}
