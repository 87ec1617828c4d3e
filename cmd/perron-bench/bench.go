package main

import (
	"bytes"
	"context"
	"embed"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strings"
	"time"
)

//go:embed peers/*.py
var peerScripts embed.FS

// A bench is what suites share.
type bench struct {
	data    string
	python  string
	scratch string
	rounds  int
	only    *regexp.Regexp
	binary  string // perron, once built.

	releaseBinary string // The first release's, once built.
	withRelease   bool
	withIgraph    bool
	ladderEdges   []int
}

// wants reports whether -only selects a row.
func (b *bench) wants(work, graph string) bool { return b.only.MatchString(work + " " + graph) }

// folder makes an empty one.
func (b *bench) folder() (string, error) { return os.MkdirTemp(b.scratch, "") }

// output runs a program to its end.
func output(cmd *exec.Cmd) ([]byte, error) {
	out, err := cmd.Output()
	exit, failed := errors.AsType[*exec.ExitError](err)
	if failed {
		err = fmt.Errorf("%s: %w\n%s", cmd.Args[0], err, exit.Stderr)
	}
	return out, err
}

// repository returns the folder of the module that the benchmark runs in.
func repository(ctx context.Context) (string, error) {
	root, err := output(exec.CommandContext(ctx, "go", "list", "-m", "-f", "{{.Dir}}"))
	return strings.TrimSpace(string(root)), err
}

// build compiles the command in a folder of the repository.
func (b *bench) build(ctx context.Context, folder string) (string, error) {
	root, err := repository(ctx)
	if err != nil {
		return "", err
	}
	binary := filepath.Join(b.scratch, filepath.Base(folder)+".exe")
	_, err = output(exec.CommandContext(ctx, "go", "build", "-C", filepath.Join(root, folder), "-o", binary, "."))
	return binary, err
}

// command returns the path of perron, which it builds once in a run.
func (b *bench) command(ctx context.Context) (_ string, err error) {
	if b.binary == "" {
		b.binary, err = b.build(ctx, "cmd/perron")
	}
	return b.binary, err
}

// perron runs the command, and returns its output and the seconds that the whole process took.
func (b *bench) perron(ctx context.Context, args ...string) (out []byte, seconds float64, err error) {
	if _, err := b.command(ctx); err != nil {
		return nil, 0, err
	}
	seconds, err = timed(func() error {
		out, err = output(exec.CommandContext(ctx, b.binary, args...))
		return err
	})
	return out, seconds, err
}

// peer runs a script in peers/ on one thread, with JSON in and out.
func peer[Out, In any](ctx context.Context, b *bench, script string, input In) (answer Out, err error) {
	source, err := peerScripts.ReadFile("peers/" + script)
	if err != nil {
		return answer, err
	}
	data, err := json.Marshal(input)
	if err != nil {
		return answer, err
	}
	cmd := exec.CommandContext(ctx, b.python, "-c", string(source))
	cmd.Stdin = bytes.NewReader(data)
	cmd.Env = append(os.Environ(), "OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1")
	out, err := output(cmd)
	if err != nil {
		return answer, err
	}
	err = json.Unmarshal(out, &answer)
	return answer, err
}

func timed(do func() error) (seconds float64, err error) {
	began := time.Now()
	err = do()
	return time.Since(began).Seconds(), err
}

// oneThread keeps this process, its garbage collector included, to one core until restore is called.
func oneThread() (restore func()) {
	was := runtime.GOMAXPROCS(1)
	return func() { runtime.GOMAXPROCS(was) }
}

// A trial does some work once, and returns the time that counts.
type trial func() (seconds float64, err error)

// best times the sides in turn, so that a slow spell of the machine falls on all, and returns each one's least seconds.
func (b *bench) best(sides ...trial) ([]float64, error) {
	least := slices.Repeat([]float64{math.Inf(1)}, len(sides))
	for range b.rounds {
		for i, side := range sides {
			seconds, err := side()
			if err != nil {
				return nil, err
			}
			least[i] = min(least[i], seconds)
		}
	}
	return least, nil
}

// repeat does some work up to most times, but starts it again only within a number of seconds.
func repeat(most int, within float64, do func() error) error {
	began := time.Now()
	for range most {
		if err := do(); err != nil {
			return err
		}
		if time.Since(began).Seconds() > within {
			break
		}
	}
	return nil
}
