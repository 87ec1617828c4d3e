package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"iter"
	"math"
	"os/exec"
	"path/filepath"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func init() {
	suites["scale"] = func(ctx context.Context, b *bench) error {
		printHeader("Work", "Graph", "Perron", "Against", "Ratio (target)")
		large := tenMillion.String()
		if b.wants("load", large) || b.wants("pagerank", large) || b.wants("add", large) {
			if err := benchTenMillion(ctx, b); err != nil {
				return err
			}
		}
		if b.wants("single changes", million.String()) {
			return benchChurn(ctx, b, million)
		}
		return nil
	}
}

// A scaleRun is one whole process of perron.
type scaleRun struct {
	out     []byte
	seconds float64
	peak    int64 // Resident bytes, or 0 if the system does not say.
}

func (b *bench) runAtScale(ctx context.Context, dir string, args ...string) (r scaleRun, err error) {
	if _, _, err = b.perron(ctx, "version"); err != nil { // Builds it.
		return r, err
	}
	cmd := exec.CommandContext(ctx, b.binary, append(args, "--db", dir, "--threads", "1", "--format", "json")...)
	forgetOwnPeak()
	r.seconds, err = timed(func() (err error) { r.out, err = output(cmd); return err })
	if err == nil {
		r.peak = peakOfChild(cmd.ProcessState)
	}
	return r, err
}

func (b *bench) loadAtScale(ctx context.Context, path string, edges int) (dir string, r scaleRun, err error) {
	if dir, err = b.folder(); err != nil {
		return dir, r, err
	}
	if r, err = b.runAtScale(ctx, dir, "load", path); err != nil {
		return dir, r, err
	}
	var counts store.Counts
	err = json.Unmarshal(r.out, &counts)
	if err == nil && counts.Edges != int64(edges) {
		err = fmt.Errorf("%d edges were loaded, of %d", counts.Edges, edges)
	}
	return dir, r, err
}

func printPeak(work string, peak int64, mostGigabytes float64) {
	work += ", peak memory"
	if peak == 0 {
		printRow(work, tenMillion.String(), "not measured on this system", "", "")
		return
	}
	gigabytes := float64(peak) / 1e9
	target := limit(fmt.Sprintf("under %g GB", mostGigabytes), gigabytes < mostGigabytes)
	printRow(work, tenMillion.String(), figure(gigabytes)+" GB", "", target)
}

func benchTenMillion(ctx context.Context, b *bench) error {
	var dir string
	var peak int64
	load := func(g generated) func() (float64, error) {
		return func() (float64, error) {
			path, err := b.generate(g)
			if err != nil {
				return 0, err
			}
			var r scaleRun
			dir, r, err = b.loadAtScale(ctx, path, g.edges)
			peak = max(peak, r.peak)
			return r.seconds, err
		}
	}
	seconds, err := b.best(load(million), load(tenMillion))
	if err != nil {
		return err
	}
	name := tenMillion.String()
	small := float64(million.edges) / seconds[0]
	large := float64(tenMillion.edges) / seconds[1]
	rate := func(perSecond float64) string { return figure(perSecond/1e6) + " million edges a second" }
	printRow("load", name, rate(large), "1 million: "+rate(small), atLeast(large/small, 0.7))
	printPeak("load", peak, 2)

	if b.wants("add", name) {
		if err := benchAddAtScale(ctx, b, dir); err != nil {
			return err
		}
	}
	if b.wants("pagerank", name) {
		r, err := b.runAtScale(ctx, dir, "run", "pagerank", "--top", "10")
		if err != nil {
			return err
		}
		printPeak("pagerank", r.peak, 1.5)
	}
	r, err := b.runAtScale(ctx, dir, "check")
	if err == nil {
		printRow("check", name, duration(r.seconds), "", "")
	}
	return err
}

// benchAddAtScale takes a mean from straight after the load, so that it includes the commands that compact.
func benchAddAtScale(ctx context.Context, b *bench, large string) error {
	const commands = 100
	small, _, _, err := b.loadByCommand(ctx, karate)
	if err != nil {
		return err
	}
	next, stop := iter.Pull(tenMillion.draws(1))
	defer stop()
	var seconds [2][]float64
	for range commands {
		a, _ := next()
		source, target := a.ends()
		for i, dir := range []string{large, small} {
			_, took, err := b.perron(ctx, "add", source, target, "--db", dir, "--threads", "1")
			if err != nil {
				return err
			}
			seconds[i] = append(seconds[i], took)
		}
	}
	ours, theirs := mean(seconds[0]), mean(seconds[1])
	printRow("add", tenMillion.String(), duration(ours), "karate: "+duration(theirs), atMost(ours/theirs, 3))
	return nil
}

const singleChanges = 100_000

// benchChurn compares a much changed store with a fresh load of the edges that it ends with.
func benchChurn(ctx context.Context, b *bench, g generated) error {
	path, err := b.generate(g)
	if err != nil {
		return err
	}
	dir, _, err := b.loadAtScale(ctx, path, g.edges)
	if err != nil {
		return err
	}
	s, err := store.Open(ctx, dir, store.Options{})
	if err != nil {
		return err
	}
	arcs := g.arcs()
	seconds, err := timed(func() error { return churn(ctx, s, g, arcs) })
	if err = errors.Join(err, s.Check(ctx), s.Close()); err != nil {
		return err
	}
	path = filepath.Join(b.scratch, "churned.txt")
	if err := writeArcs(path, arcs); err != nil {
		return err
	}
	fresh, _, err := b.loadAtScale(ctx, path, len(arcs))
	if err != nil {
		return err
	}
	var sizes [2]int64
	var digests [2]uint64
	for i, dir := range []string{dir, fresh} {
		if sizes[i], err = folderSize(dir); err != nil {
			return err
		}
		if digests[i], err = digestOfStore(ctx, dir); err != nil {
			return err
		}
	}
	if digests[0] != digests[1] {
		return errors.New("the changed store and the fresh load hold different graphs")
	}
	work := humanize.Comma(singleChanges) + " single changes"
	size := func(i int) string { return figure(float64(sizes[i])/1e6) + " MB" }
	printRow("size after "+work, g.String(), size(0),
		"a fresh load: "+size(1), atMost(float64(sizes[0])/float64(sizes[1]), 2))
	printRow("each of "+work, g.String(), duration(seconds/singleChanges), "", "")
	return nil
}

// churn removes an edge and adds another in turn, each in its own commit, and keeps arcs equal to the store.
// Every other addition brings a new node.
func churn(ctx context.Context, s *store.Store, g generated, arcs []arc) error {
	present := make(map[arc]bool, len(arcs))
	for _, a := range arcs {
		present[a] = true
	}
	done := 0
	for a := range g.draws(1) {
		if done%2 == 1 {
			a = a&^math.MaxUint32 | arc(g.nodes()+done)
		}
		if present[a] {
			continue
		}
		for _, change := range []arc{arcs[done], a} {
			source, target := change.ends()
			_, err := ingest.Commit(ctx, s, ingest.Change{Source: source, Target: target, Remove: present[change]})
			if err != nil {
				return fmt.Errorf("after %d changes: %w", 2*done, err)
			}
			present[change] = !present[change]
		}
		arcs[done] = a
		done++
		if 2*done == singleChanges {
			break
		}
	}
	return nil
}

func digestOfStore(ctx context.Context, dir string) (uint64, error) {
	s, err := store.Open(ctx, dir, store.Options{})
	if err != nil {
		return 0, err
	}
	view, err := loaded{store: s}.view(ctx, store.Selection{})
	if err = errors.Join(err, s.Close()); err != nil {
		return 0, err
	}
	return view.Digest(), nil
}
