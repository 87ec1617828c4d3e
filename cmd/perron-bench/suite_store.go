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
	"strconv"

	"github.com/perron-graph/perron/store"
)

func init() {
	suites["store"] = func(ctx context.Context, b *bench) error {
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
}

// loadByCommand runs "perron load" into a new store.
func (b *bench) loadByCommand(
	ctx context.Context,
	g graphFile,
) (dir string, counts store.Counts, seconds float64, err error) {
	if dir, err = b.folder(); err != nil {
		return dir, counts, 0, err
	}
	out, seconds, err := b.perron(
		ctx,
		append([]string{"load", "--db", dir, "--threads", "1", "--format", "json"}, b.arguments(g)...)...)
	if err == nil {
		err = json.Unmarshal(out, &counts)
	}
	return dir, counts, seconds, err
}

func benchLoad(ctx context.Context, b *bench) error {
	bolt, err := b.build(ctx, "cmd/perron-bench/cayleybolt")
	if err != nil {
		return err
	}
	var dir string
	var ours store.Counts
	seconds, err := b.best(func() (seconds float64, err error) {
		dir, ours, seconds, err = b.loadByCommand(ctx, slashdot)
		return seconds, err
	}, func() (float64, error) {
		var theirs struct {
			Seconds float64
			Quads   int64
		}
		boltDir, err := b.folder()
		if err != nil {
			return 0, err
		}
		out, err := output(exec.CommandContext(ctx, bolt, filepath.Join(b.data, slashdot.path), boltDir))
		if err == nil {
			err = json.Unmarshal(out, &theirs)
		}
		if err == nil && theirs.Quads != ours.Edges {
			err = fmt.Errorf("bolt stored %d quads, and Perron %d", theirs.Quads, ours.Edges)
		}
		return theirs.Seconds, err
	})
	if err != nil {
		return err
	}
	printRow("load", slashdot.String(), duration(seconds[0]),
		"Cayley on bolt: "+duration(seconds[1]), atLeast(seconds[1]/seconds[0], 20))

	size, err := folderSize(dir)
	if err != nil {
		return err
	}
	perEdge := float64(size) / float64(ours.Edges)
	printRow(
		"size on disk",
		slashdot.String(),
		figure(perEdge)+" bytes an edge",
		"",
		limit("at most 30", perEdge <= 30),
	)
	return nil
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

// benchAdd takes a mean, over enough commands to include those that compact the store.
func benchAdd(ctx context.Context, b *bench) error {
	const commands = 50
	var dirs [2]string
	var seconds [2][]float64
	for i, g := range []graphFile{slashdot, karate} {
		var err error
		if dirs[i], _, _, err = b.loadByCommand(ctx, g); err != nil {
			return err
		}
	}
	for command := range commands {
		for i, dir := range dirs {
			_, took, err := b.perron(ctx, "add", strconv.Itoa(1+command*1601), strconv.Itoa(2+command*1499),
				"--db", dir, "--threads", "1")
			if err != nil {
				return err
			}
			seconds[i] = append(seconds[i], took)
		}
	}
	large, small := mean(seconds[0]), mean(seconds[1])
	printRow("add", slashdot.String(), duration(large), "karate: "+duration(small), atMost(large/small, 3))
	return nil
}
