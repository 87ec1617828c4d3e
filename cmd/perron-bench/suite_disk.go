package main

import (
	"context"
	"iter"
	"slices"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func init() { suites["disk"] = benchDisk }

// benchDisk rewrites a store steadily: each commit adds one edge and removes the oldest that was added.
func benchDisk(ctx context.Context, b *bench) error {
	printHeader("Commits", "Most on disk", "Against the backup at the end")
	return b.with(
		ctx,
		graphFile{generated: million},
		func(l loaded) error { return rewriteSteadily(ctx, l.store, l.dir) },
	)
}

func rewriteSteadily(ctx context.Context, s *store.Store, dir string) error {
	const (
		stages      = 4
		stageLength = 10_000
		window      = 1000
		sampleEvery = 20
	)

	draw, stop := iter.Pull(million.draws(1))
	defer stop()
	var added []ingest.Change
	var most [stages]int64
	for commit := 0; commit < stages*stageLength; {
		edge, _ := draw()
		source, target := edge.ends()
		changes := []ingest.Change{{Source: source, Target: target}}
		if slices.ContainsFunc(added, func(c ingest.Change) bool { return c.Source == source && c.Target == target }) {
			continue
		}
		added = append(added, ingest.Change{Source: source, Target: target, Remove: true})
		if len(added) > window {
			changes = append(changes, added[0])
			added = added[1:]
		}
		if _, err := ingest.Commit(ctx, s, changes...); err != nil {
			return err
		}
		if commit%sampleEvery == 0 {
			size, err := folderSize(dir)
			if err != nil {
				return err
			}
			most[commit/stageLength] = max(most[commit/stageLength], size)
		}
		commit++
	}

	var backup byteCounter
	if err := s.Backup(ctx, &backup); err != nil {
		return err
	}
	report := func(when string, size int64) {
		printRow(when, humanize.Bytes(uint64(size)), times(float64(size)/float64(backup)))
	}
	for stage, size := range most {
		report("up to "+humanize.Comma(int64(stage+1)*stageLength), size)
	}
	if err := s.Close(); err != nil {
		return err
	}
	size, err := folderSize(dir)
	if err != nil {
		return err
	}
	report("closed", size)
	return nil
}

type byteCounter int64

func (c *byteCounter) Write(data []byte) (int, error) {
	*c += byteCounter(len(data))
	return len(data), nil
}
