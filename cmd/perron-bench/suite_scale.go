package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os/exec"
	"path/filepath"
	"time"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

func init() { suites["scale"] = benchScale }

func benchScale(ctx context.Context, b *bench) error {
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

// A scaleRun is one whole process of perron.
type scaleRun struct {
	dir     string
	out     []byte
	seconds float64
	peak    int64 // Resident bytes, or 0 if the system does not say.
}

func (b *bench) runAtScale(ctx context.Context, dir string, args ...string) (scaleRun, error) {
	binary, err := b.command(ctx)
	if err != nil {
		return scaleRun{}, err
	}
	cmd := exec.CommandContext(ctx, binary, append(args, "--db", dir, "--threads", "1", "--format", "json")...)

	forgetOwnPeak()
	began := time.Now()
	out, err := output(cmd)
	seconds := time.Since(began).Seconds()
	if err != nil {
		return scaleRun{}, err
	}
	return scaleRun{dir: dir, out: out, seconds: seconds, peak: peakOfChild(cmd.ProcessState)}, nil
}

func (b *bench) loadAtScale(ctx context.Context, path string, edges int) (scaleRun, error) {
	dir, err := b.folder()
	if err != nil {
		return scaleRun{}, err
	}
	r, err := b.runAtScale(ctx, dir, "load", path)
	if err != nil {
		return scaleRun{}, err
	}

	var counts store.Counts
	if err := json.Unmarshal(r.out, &counts); err != nil {
		return scaleRun{}, err
	}
	if counts.Edges != int64(edges) {
		return scaleRun{}, fmt.Errorf("%d edges were loaded, of %d", counts.Edges, edges)
	}
	return r, nil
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
	load := func(g generated) trial {
		return func() (float64, error) {
			path, err := b.generate(g)
			if err != nil {
				return 0, err
			}
			r, err := b.loadAtScale(ctx, path, g.edges)
			dir = r.dir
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
	if err != nil {
		return err
	}
	printRow("check", name, duration(r.seconds), "", "")
	return nil
}

// benchAddAtScale comes straight after the load, which leaves the most to compact.
func benchAddAtScale(ctx context.Context, b *bench, dir string) error {
	const commands = 100
	var arcs []arc
	for a := range tenMillion.draws(1) {
		arcs = append(arcs, a)
		if len(arcs) == commands {
			break
		}
	}
	return b.timeAdds(ctx, tenMillion.String(), dir, arcs)
}

const singleChanges = 100_000

// benchChurn compares a much changed store with a fresh load of the edges that it ends with.
func benchChurn(ctx context.Context, b *bench, g generated) error {
	path, err := b.generate(g)
	if err != nil {
		return err
	}
	changed, err := b.loadAtScale(ctx, path, g.edges)
	if err != nil {
		return err
	}

	s, err := store.Open(ctx, changed.dir, store.Options{})
	if err != nil {
		return err
	}
	arcs := g.arcs()
	seconds, err := timed(func() error { return churn(ctx, s, g, arcs) })
	err = errors.Join(err, s.Check(ctx), s.Close())
	if err != nil {
		return err
	}

	path = filepath.Join(b.scratch, "churned.txt")
	if err := writeArcs(path, arcs); err != nil {
		return err
	}
	fresh, err := b.loadAtScale(ctx, path, len(arcs))
	if err != nil {
		return err
	}

	var sizes [2]int64
	var digests [2]uint64
	for i, dir := range []string{changed.dir, fresh.dir} {
		sizes[i], err = folderSize(dir)
		if err != nil {
			return err
		}
		digests[i], err = digestOfStore(ctx, dir)
		if err != nil {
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
			a = newArc(a>>32, arc(g.nodes()+done))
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
	err = errors.Join(err, s.Close())
	if err != nil {
		return 0, err
	}
	return view.Digest(), nil
}
