package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"

	"github.com/perron-graph/perron/store"
)

func init() { suites["store"] = benchStore }

func benchStore(ctx context.Context, b *bench) error {
	printHeader("Work", "Graph", "Perron", "Against", "Ratio (target)")
	if b.wants("load", slashdot.String()) {
		if err := benchLoad(ctx, b); err != nil {
			return err
		}
	}
	if b.wants("add", slashdot.String()) {
		return benchAdd(ctx, b)
	}
	return nil
}

// A commandLoad is what "perron load" made of a graph.
type commandLoad struct {
	dir     string
	counts  store.Counts
	seconds float64
}

func (b *bench) loadByCommand(ctx context.Context, g graphFile) (commandLoad, error) {
	dir, err := b.folder()
	if err != nil {
		return commandLoad{}, err
	}
	command := []string{"load", "--db", dir, "--threads", "1", "--format", "json"}
	out, seconds, err := b.perron(ctx, slices.Concat(command, b.arguments(g))...)
	if err != nil {
		return commandLoad{}, err
	}
	load := commandLoad{dir: dir, seconds: seconds}
	err = json.Unmarshal(out, &load.counts)
	return load, err
}

func benchLoad(ctx context.Context, b *bench) error {
	bolt, err := b.build(ctx, "cmd/perron-bench/cayleybolt")
	if err != nil {
		return err
	}
	var ours commandLoad
	perron := func() (_ float64, err error) {
		ours, err = b.loadByCommand(ctx, slashdot)
		return ours.seconds, err
	}
	cayley := func() (float64, error) { return b.loadIntoBolt(ctx, bolt, ours.counts.Edges) }
	seconds, err := b.best(perron, cayley)
	if err != nil {
		return err
	}
	printRow("load", slashdot.String(), duration(seconds[0]),
		"Cayley on bolt: "+duration(seconds[1]), atLeast(seconds[1]/seconds[0], 20))

	size, err := folderSize(ours.dir)
	if err != nil {
		return err
	}
	perEdge := float64(size) / float64(ours.counts.Edges)
	target := limit("at most 30", perEdge <= 30)
	printRow("size on disk", slashdot.String(), figure(perEdge)+" bytes an edge", "", target)
	return nil
}

// loadIntoBolt fails unless Cayley stores as many edges as we did.
func (b *bench) loadIntoBolt(ctx context.Context, binary string, edges int64) (seconds float64, err error) {
	dir, err := b.folder()
	if err != nil {
		return 0, err
	}
	out, err := output(exec.CommandContext(ctx, binary, filepath.Join(b.data, slashdot.path), dir))
	if err != nil {
		return 0, err
	}

	var theirs struct {
		Seconds float64
		Quads   int64
	}
	if err := json.Unmarshal(out, &theirs); err != nil {
		return 0, err
	}
	if theirs.Quads != edges {
		return 0, fmt.Errorf("bolt stored %d quads, and Perron %d", theirs.Quads, edges)
	}
	return theirs.Seconds, nil
}

// folderSize counts once a file that has several names. Files may go meanwhile.
func folderSize(dir string) (size int64, err error) {
	var seen []fs.FileInfo
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		var info fs.FileInfo
		if err == nil {
			info, err = entry.Info()
		}
		if errors.Is(err, fs.ErrNotExist) {
			return nil
		}
		if err != nil || info.IsDir() {
			return err
		}
		if !slices.ContainsFunc(seen, func(other fs.FileInfo) bool { return os.SameFile(info, other) }) {
			seen = append(seen, info)
			size += info.Size()
		}
		return nil
	})
	return size, err
}

func benchAdd(ctx context.Context, b *bench) error {
	large, err := b.loadByCommand(ctx, slashdot)
	if err != nil {
		return err
	}
	var arcs []arc
	for i := range arc(50) {
		arcs = append(arcs, newArc(1+i*1601, 2+i*1499))
	}
	return b.timeAdds(ctx, slashdot.String(), large.dir, arcs)
}

// timeAdds sets a large store against karate's. It takes a mean, so that the commands that compact are included.
func (b *bench) timeAdds(ctx context.Context, graph, dir string, arcs []arc) error {
	club, err := b.loadByCommand(ctx, karate)
	if err != nil {
		return err
	}

	var seconds [2][]float64
	for _, a := range arcs {
		source, target := a.ends()
		for i, db := range []string{dir, club.dir} {
			_, took, err := b.perron(ctx, "add", source, target, "--db", db, "--threads", "1")
			if err != nil {
				return err
			}
			seconds[i] = append(seconds[i], took)
		}
	}

	large := mean(seconds[0])
	small := mean(seconds[1])
	printRow("add", graph, duration(large), "karate: "+duration(small), atMost(large/small, 3))
	return nil
}
