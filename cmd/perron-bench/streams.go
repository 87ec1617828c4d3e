package main

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/ingest"
)

// A stream is a real network's history, in time order. Every event changes the graph.
type stream []event

type event struct {
	time   float64 // Seconds.
	change ingest.Change
}

// The periods that streams are cut into, in seconds.
const (
	hour = 3600
	day  = 24 * hour
	week = 7 * day
)

// eventSink collects a file's edges, with their times if it has a column of them.
type eventSink struct{ events stream }

func (*eventSink) Node(ingest.Node) error { return nil }

func (s *eventSink) Edge(e ingest.Edge) error {
	read := event{change: ingest.Change{Source: e.Subject.String(), Target: e.Object.String()}}
	for _, p := range e.Properties {
		read.time, _ = p.Value.Number()
	}
	s.events = append(s.events, read)
	return nil
}

func readEvents(ctx context.Context, path string, columns ...string) (stream, error) {
	var sink eventSink
	_, err := ingest.Read(ctx, ingest.File(path), ingest.ReadOptions{Columns: columns}, &sink)
	return sink.events, err
}

func endsOfChange(c ingest.Change) [2]string { return [2]string{c.Source, c.Target} }

// readMessages reads directed edges with times. An edge is added when it is first seen.
func readMessages(ctx context.Context, path string) (stream, error) {
	messages, err := readEvents(ctx, path, "source", "target", "time")
	if err != nil {
		return nil, err
	}
	slices.SortStableFunc(messages, func(a, b event) int { return cmp.Compare(a.time, b.time) })
	return messages.without(nil), nil
}

// without leaves out the edges that another stream has, and repeats.
func (s stream) without(other stream) (rest stream) {
	seen := map[[2]string]bool{}
	for _, e := range other {
		seen[endsOfChange(e.change)] = true
	}
	for _, e := range s {
		if !seen[endsOfChange(e.change)] {
			rest = append(rest, e)
		}
		seen[endsOfChange(e.change)] = true
	}
	return rest
}

// readSnapshots reads a folder with an undirected graph for each day, in the order of the files' names.
func readSnapshots(ctx context.Context, folder string) (history stream, err error) {
	paths, _ := filepath.Glob(filepath.Join(folder, "*.txt"))
	if len(paths) == 0 {
		return nil, fmt.Errorf("%s has no snapshots", folder)
	}
	var before stream
	for i, path := range paths {
		now, err := readEvents(ctx, path)
		if err != nil {
			return nil, err
		}
		// PageRank counts an undirected loop once here and twice in igraph, so the two could not be compared.
		now = slices.DeleteFunc(now, func(e event) bool { return e.change.Source == e.change.Target })
		for j, e := range now {
			c := e.change
			now[j].change = ingest.Change{
				Source:     min(c.Source, c.Target),
				Target:     max(c.Source, c.Target),
				Undirected: true,
			}
		}
		for _, e := range before.without(now) {
			history = append(history, event{float64(i * day), removal(e.change)})
		}
		for _, e := range now.without(before) {
			history = append(history, event{float64(i * day), e.change})
		}
		before = now
	}
	return history, nil
}

// steps returns the changes of each period that has any.
func (s stream) steps(period float64) (steps [][]ingest.Change) {
	for i, e := range s {
		if i == 0 || math.Floor(e.time/period) != math.Floor(s[i-1].time/period) {
			steps = append(steps, nil)
		}
		steps[len(steps)-1] = append(steps[len(steps)-1], e.change)
	}
	return steps
}

// A stretch is some consecutive steps, with all the changes that lead to them from the stretch before.
type stretch struct {
	leadIn []ingest.Change
	steps  [][]ingest.Change
}

// spread cuts the steps after the first into count equal parts, and keeps up to length from the middle of each.
func spread(steps [][]ingest.Change, count, length int) (stretches []stretch) {
	rest := len(steps) - 1
	if rest <= count*length {
		return []stretch{{leadIn: steps[0], steps: steps[1:]}}
	}
	done := 0
	for i := range count {
		start := 1 + i*rest/count + (rest/count-length)/2
		stretches = append(stretches, stretch{slices.Concat(steps[done:start]...), steps[start : start+length]})
		done = start + length
	}
	return stretches
}
