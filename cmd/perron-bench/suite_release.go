package main

import (
	"context"
	"errors"
	"fmt"
	"iter"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

const (
	// firstRelease is the commit that the store's speed is held to.
	firstRelease = "84826eb"
	slowestRatio = 1.2
	smallCommits = 10_000
)

func init() { suites["release"] = benchRelease }

func benchRelease(ctx context.Context, b *bench) error {
	released, err := b.buildRelease(ctx)
	if err != nil {
		return err
	}
	ours, err := b.command(ctx)
	if err != nil {
		return err
	}

	printHeader("Work", "Graph", "Perron", "First release", "Time taken (target)")
	for _, g := range []generated{{edges: 10_000, seed: 1}, million, tenMillion} {
		if !b.wants("release", g.String()) {
			continue
		}
		r := &race{bench: b, graph: g, sides: [2]*side{{build: build{binary: ours}}, {build: build{binary: released}}}}
		if err := r.run(ctx); err != nil {
			return err
		}
	}
	return nil
}

// buildRelease needs the repository's history. It builds once in a run.
func (b *bench) buildRelease(ctx context.Context) (string, error) {
	if b.releaseBinary != "" {
		return b.releaseBinary, nil
	}
	root, err := repository(ctx)
	if err != nil {
		return "", err
	}
	clone := filepath.Join(b.scratch, "release")
	binary := filepath.Join(b.scratch, "release.exe")
	for _, args := range [][]string{
		{"git", "clone", "--quiet", "--no-checkout", root, clone},
		{"git", "-C", clone, "checkout", "--quiet", firstRelease},
		{"go", "build", "-C", clone, "-o", binary, "./cmd/perron"},
	} {
		if _, err := output(exec.CommandContext(ctx, args[0], args[1:]...)); err != nil {
			return "", err
		}
	}
	b.releaseBinary = binary
	return binary, nil
}

// A race gives two builds the same work in turn, each on a store of its own.
type race struct {
	*bench
	graph generated
	sides [2]*side
}

type side struct {
	build
	newEdge func() (arc, bool)
	server  *service
}

// time runs a command on the side's store.
func (s *side) time(ctx context.Context, args ...string) (float64, error) {
	_, seconds, err := s.run(ctx, args...)
	return seconds, err
}

// inTurn returns each side's times. A turn is long enough for work that a side puts off to fall within it.
func (r *race) inTurn(
	turns, each int,
	work func(*side) (seconds float64, err error),
) (seconds [2][]float64, err error) {
	for range turns {
		for i, s := range r.sides {
			for range each {
				took, err := work(s)
				if err != nil {
					return seconds, err
				}
				seconds[i] = append(seconds[i], took)
			}
		}
	}
	return seconds, nil
}

func (r *race) report(work string, seconds [2][]float64, summary func([]float64) float64) {
	ours := summary(seconds[0])
	theirs := summary(seconds[1])
	printRow(work, r.graph.String(), duration(ours), duration(theirs), atMost(ours/theirs, slowestRatio))
}

func (r *race) run(ctx context.Context) error {
	for _, s := range r.sides {
		var stop func()
		s.newEdge, stop = iter.Pull(r.graph.draws(1))
		defer stop()
	}
	for _, step := range []func() error{
		func() error { return r.loadNew(ctx) },
		func() error { return r.commands(ctx, "") },
		func() error { return r.commits(ctx) },
		func() error { return r.commands(ctx, ", after them") },
		func() error { return r.loadMore(ctx) },
		func() error { return r.compareStores(ctx) },
	} {
		if err := step(); err != nil {
			return err
		}
	}
	return nil
}

func (r *race) loadNew(ctx context.Context) error {
	path, err := r.generate(r.graph)
	if err != nil {
		return err
	}
	seconds, err := r.inTurn(r.rounds, 1, func(s *side) (_ float64, err error) {
		s.dir, err = r.folder()
		if err != nil {
			return 0, err
		}
		return s.time(ctx, "load", path)
	})
	if err != nil {
		return err
	}
	r.report("`load`", seconds, median)
	return nil
}

// loadMore adds a tenth as many edges in each round.
func (r *race) loadMore(ctx context.Context) error {
	loads := map[*side]uint64{}
	seconds, err := r.inTurn(r.rounds, 1, func(s *side) (float64, error) {
		loads[s]++
		path, err := r.generate(generated{edges: r.graph.edges / 10, seed: 1 + loads[s]})
		if err != nil {
			return 0, err
		}
		return s.time(ctx, "load", path)
	})
	if err != nil {
		return err
	}
	r.report("`load` of a tenth more, after them", seconds, mean)
	return nil
}

// commands takes a mean of add, over enough commands to include those that reclaim space.
func (r *race) commands(ctx context.Context, when string) error {
	opens, err := r.inTurn(50, 1, func(s *side) (float64, error) { return s.time(ctx, "stats") })
	if err != nil {
		return err
	}
	r.report("`stats`"+when, opens, median)

	adds, err := r.inTurn(200, 1, func(s *side) (float64, error) {
		edge, _ := s.newEdge()
		source, target := edge.ends()
		return s.time(ctx, "add", source, target)
	})
	if err != nil {
		return err
	}
	r.report("`add`"+when, adds, mean)
	return nil
}

func (r *race) commits(ctx context.Context) (err error) {
	for _, s := range r.sides {
		s.server, err = s.serve(ctx)
		if err != nil {
			return err
		}
		defer func() { err = errors.Join(err, s.server.stop()) }()
	}
	const turn = 1000
	seconds, err := r.inTurn(smallCommits/turn+1, turn, func(s *side) (float64, error) {
		edge, _ := s.newEdge()
		source, target := edge.ends()
		return timed(func() error {
			_, err := s.server.Commit(ctx, ingest.Change{Source: source, Target: target})
			return err
		})
	})
	if err != nil {
		return err
	}
	r.report(
		"10,000 commits to `serve`, mean",
		[2][]float64{seconds[0][:smallCommits], seconds[1][:smallCommits]},
		mean,
	)
	r.report("a commit, after them", [2][]float64{seconds[0][smallCommits:], seconds[1][smallCommits:]}, median)
	return nil
}

// compareStores makes sure that both sides did the same work.
func (r *race) compareStores(ctx context.Context) error {
	var counts []store.Counts
	for _, s := range r.sides {
		opened, err := store.Open(ctx, s.dir, store.Options{})
		if err != nil {
			return err
		}
		snapshot, err := opened.Snapshot(ctx)
		if err == nil {
			counts = append(counts, snapshot.Counts())
			err = snapshot.Check(ctx)
		}
		if err := errors.Join(err, opened.Close()); err != nil {
			return err
		}
	}
	if len(slices.Compact(counts)) > 1 {
		return fmt.Errorf("the stores differ: %+v", counts)
	}
	return nil
}
