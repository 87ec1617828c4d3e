// Command perron-bench measures Perron side by side with its peers and with
// itself, checks that the answers agree, and prints the ratios as Markdown.
// docs/benchmarks.md gives the method. Run it inside the repository, on a quiet machine:
//
//	go run ./cmd/perron-bench -data DIR [SUITE...]
package main

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"regexp"
	"runtime"
	"runtime/pprof"
	"slices"
	"strings"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/store"
)

// suites is filled by the init function of each suite's file.
var suites = map[string]func(context.Context, *bench) error{}

func main() {
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "perron-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context) (err error) {
	b, all := new(bench), slices.Sorted(maps.Keys(suites))
	flag.StringVar(&b.data, "data", os.Getenv("PERRON_DATA"), "the `folder` of public graphs")
	flag.StringVar(&b.python, "python",
		cmp.Or(os.Getenv("PERRON_PYTHON"), "python3"), "a Python `interpreter` that has igraph")
	flag.IntVar(&b.rounds, "rounds", 3, "time each side this often, in turn, and keep the best")
	only := flag.String("only", "", "measure only the rows whose work and graph match this `regexp`")
	profile := flag.String("cpuprofile", "", "write a profile of this process to a `file`")
	flag.Usage = func() {
		fmt.Fprintf(os.Stderr, "usage: perron-bench [flags] [SUITE...]\nsuites: %s\n", strings.Join(all, ", "))
		flag.PrintDefaults()
	}
	flag.Parse()
	if b.data == "" || b.rounds < 1 {
		return errors.New("-data or $PERRON_DATA must name the folder of public graphs, and -rounds be at least 1")
	}
	if b.only, err = regexp.Compile(*only); err != nil {
		return err
	}
	chosen := flag.Args()
	for _, name := range chosen {
		if suites[name] == nil {
			return store.Unknown("suite", name, slices.Values(all))
		}
	}
	if len(chosen) == 0 {
		chosen = all
	}

	if *profile != "" {
		var samples bytes.Buffer
		if err := pprof.StartCPUProfile(&samples); err != nil {
			return err
		}
		defer func() {
			pprof.StopCPUProfile()
			err = errors.Join(err, os.WriteFile(*profile, samples.Bytes(), 0o600))
		}()
	}
	if b.scratch, err = os.MkdirTemp("", "perron-bench"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	set, err := paths.SIMD()
	if err != nil {
		return err
	}
	fmt.Printf("%s, %s/%s, %d cores, PERRON_SIMD=%s\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), set)
	for _, name := range chosen {
		fmt.Printf("\n## %s\n", name)
		if err := suites[name](ctx, b); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
