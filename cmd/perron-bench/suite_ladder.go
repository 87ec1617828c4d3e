package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/dustin/go-humanize"
)

const ladderSuite = "ladder"

func init() { suites[ladderSuite] = benchLadder }

// leastLadderEdges leaves enough edges to remove, and enough pairs to join.
const leastLadderEdges = 10_000

func parseSizes(list string) (sizes []int, err error) {
	for text := range strings.SplitSeq(list, ",") {
		size, err := strconv.Atoi(text)
		if err != nil || size < leastLadderEdges {
			return nil, fmt.Errorf("-edges takes whole numbers of at least %d, and %q is none", leastLadderEdges, text)
		}
		sizes = append(sizes, size)
	}
	slices.Sort(sizes)
	return slices.Compact(sizes), nil
}

// A ladder has the same work on ever larger graphs, to show what its cost grows with.
type ladder struct {
	*bench
	updates, reads, memory, processes table
	onSmallest                        map[string]updateTimes // By call.
}

// A rung is one size of graph.
type rung struct {
	*ladder
	graph   generated
	edits   []editRound
	loaded  build  // It stays as it was loaded. Work is done on copies.
	release *build // Nil if it is left out.
}

func benchLadder(ctx context.Context, b *bench) error {
	l := &ladder{
		bench:      b,
		updates:    table{columns: updateColumns},
		reads:      table{columns: readColumns},
		memory:     table{columns: memoryColumns},
		processes:  table{columns: processColumns},
		onSmallest: map[string]updateTimes{},
	}
	// Also after a failure, since the rows before it took minutes.
	defer printGrouped(&l.updates, &l.reads, &l.memory, &l.processes)
	for _, edges := range b.ladderEdges {
		r := &rung{ladder: l, graph: generated{edges: edges, seed: 1}}
		if err := r.climb(ctx); err != nil {
			return fmt.Errorf("%s: %w", r.graph, err)
		}
	}
	return nil
}

func (r *rung) size() string { return humanize.Comma(int64(r.graph.edges)) }

// chosen returns the calls that -only selects for a part of the suite, as in "serve wcc".
func (r *rung) chosen(part string, calls []string) []string {
	return slices.DeleteFunc(slices.Clone(calls), func(call string) bool {
		return !r.wants(part+" "+call, r.graph.String())
	})
}

func (r *rung) announce(work string) { fmt.Fprintf(os.Stderr, "%s edges: %s\n", r.size(), work) }

func (r *rung) climb(ctx context.Context) error {
	served := r.chosen("serve", servedCalls)
	processed := r.chosen("process", processCalls)
	wantsUpdates := len(served) > 0 || r.wants("serve write", r.graph.String())
	wantsReads := r.wants("reads and memory", r.graph.String())
	if !wantsUpdates && !wantsReads && len(processed) == 0 {
		return nil
	}

	if err := r.load(ctx, r.withRelease && (wantsUpdates || len(processed) > 0)); err != nil {
		return err
	}
	if wantsUpdates {
		if err := r.benchUpdates(ctx, served); err != nil {
			return err
		}
	}
	if wantsReads {
		r.announce("reads and memory")
		if err := r.serveCopy(ctx, func(s *service) error { return r.benchReads(ctx, s) }); err != nil {
			return fmt.Errorf("reads and memory: %w", err)
		}
	}
	for _, call := range processed {
		r.announce("process " + call)
		if err := r.withCopy(func(ours build) error { return r.benchProcesses(ctx, ours, call) }); err != nil {
			return fmt.Errorf("process %s: %w", call, err)
		}
	}
	return nil
}

func (r *rung) load(ctx context.Context, withRelease bool) (err error) {
	r.announce("loading")
	arcs := r.graph.arcs()
	r.edits = r.graph.drawEdits(arcs, 1+editRounds)
	for i, a := range arcs {
		arcs[i] = a.spaced()
	}
	path := filepath.Join(r.scratch, "rung.txt")
	if err := writeArcs(path, arcs); err != nil {
		return err
	}
	loadWith := func(compile func(context.Context) (string, error)) (b build, err error) {
		b.binary, err = compile(ctx)
		if err == nil {
			b.dir, err = r.folder()
		}
		if err == nil {
			_, _, err = b.run(ctx, "load", path)
		}
		return b, err
	}

	r.loaded, err = loadWith(r.command)
	if err != nil || !withRelease {
		return err
	}
	release, err := loadWith(r.buildRelease)
	r.release = &release
	return err
}

// withCopy gives some work a store of its own, as it was loaded.
func (r *rung) withCopy(use func(build) error) (err error) {
	dir, err := r.folder()
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(dir)) }()
	if err := os.CopyFS(dir, os.DirFS(r.loaded.dir)); err != nil {
		return err
	}
	if err := filepath.WalkDir(dir, syncFile); err != nil {
		return err
	}
	return use(build{r.loaded.binary, dir})
}

// syncFile keeps the writing of a copy from falling on the commits that are timed.
func syncFile(path string, entry fs.DirEntry, err error) error {
	if err != nil || entry.IsDir() {
		return err
	}
	file, err := os.OpenFile(path, os.O_WRONLY, 0)
	if err != nil {
		return err
	}
	return errors.Join(file.Sync(), file.Close())
}

func (r *rung) serveCopy(ctx context.Context, use func(*service) error) error {
	return r.withCopy(func(ours build) error { return ours.withServer(ctx, use) })
}

// faster returns the lesser of our time and the first release's, which is 0 if it was left out.
func faster(ours, release float64) float64 {
	if release == 0 {
		return ours
	}
	return min(ours, release)
}

// medianTime times some work in each of up to most rounds, and starts no round after the seconds given.
func medianTime(most int, within float64, work trial) (float64, error) {
	var each []float64
	err := repeat(most, within, func() error {
		seconds, err := work()
		each = append(each, seconds)
		return err
	})
	return median(each), err
}
