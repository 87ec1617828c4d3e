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
	b := new(bench)
	python := cmp.Or(os.Getenv("PERRON_PYTHON"), "python3")
	flag.StringVar(&b.data, "data", os.Getenv("PERRON_DATA"), "the `folder` of public graphs")
	flag.StringVar(&b.python, "python", python, "a Python `interpreter` that has igraph and NetworkX")
	flag.IntVar(&b.rounds, "rounds", 3, "time each side this often, in turn, and keep the best")
	only := flag.String("only", "", "measure only the rows whose work and graph match this `regexp`")
	flag.BoolVar(&b.withRelease, "release", true, "in ladder, time the first release too")
	flag.BoolVar(&b.withIgraph, "igraph", true, "in ladder and streams, time igraph too")
	edges := flag.String(
		"edges",
		"100000,1000000,10000000",
		"the `sizes` of graph in ladder and cypher, with commas between",
	)
	profile := flag.String("cpuprofile", "", "write a profile of this process to a `file`")
	flag.Usage = usage
	flag.Parse()

	chosen, err := chooseSuites(flag.Args())
	if err != nil {
		return err
	}
	needsData := slices.ContainsFunc(
		chosen,
		func(name string) bool { return name != faultsSuite && name != ladderSuite },
	)
	if needsData && b.data == "" {
		return errors.New("-data or $PERRON_DATA must name the folder of public graphs")
	}
	if b.rounds < 1 {
		return errors.New("-rounds must be at least 1")
	}
	b.only, err = regexp.Compile(*only)
	if err != nil {
		return err
	}
	b.ladderEdges, err = parseSizes(*edges)
	if err != nil {
		return err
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

	b.scratch, err = os.MkdirTemp("", "perron-bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.scratch)) }()
	return runSuites(ctx, b, chosen)
}

func suiteNames() []string { return slices.Sorted(maps.Keys(suites)) }

func usage() {
	fmt.Fprintln(os.Stderr, "usage: perron-bench [flags] [SUITE...]")
	fmt.Fprintln(os.Stderr, "suites:", strings.Join(suiteNames(), ", "))
	fmt.Fprintln(os.Stderr, "with none named, it runs all but", faultsSuite)
	flag.PrintDefaults()
}

func chooseSuites(named []string) ([]string, error) {
	if len(named) == 0 {
		return slices.DeleteFunc(suiteNames(), func(name string) bool { return name == faultsSuite }), nil
	}
	for _, name := range named {
		if suites[name] == nil {
			return nil, store.Unknown("suite", name, slices.Values(suiteNames()))
		}
	}
	return named, nil
}

func runSuites(ctx context.Context, b *bench, names []string) error {
	set, err := paths.SIMD()
	if err != nil {
		return err
	}
	fmt.Printf("%s, %s/%s, %d cores, PERRON_SIMD=%s\n",
		runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), set)

	for _, name := range names {
		fmt.Printf("\n## %s\n", name)
		if err := suites[name](ctx, b); err != nil {
			return fmt.Errorf("%s: %w", name, err)
		}
	}
	return nil
}
