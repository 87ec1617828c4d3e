package main

import (
	"context"
	"os"

	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/store"
)

// loadFlags are those of every command that reads a graph file.
type loadFlags struct {
	set  *pflag.FlagSet
	opts ingest.LoadOptions
}

func addLoadFlags(cmd *cobra.Command) *loadFlags {
	f := &loadFlags{set: pflag.NewFlagSet("load", pflag.ContinueOnError)}
	f.opts.Spelling = flagSpelling
	f.set.StringVar(&f.opts.Predicate, "predicate",
		"", "put the edges in this predicate (default the file's, or \"edge\")")
	f.set.BoolVar(&f.opts.Undirected, "undirected", false, "take the edges as undirected, whatever the file says")
	f.set.StringVar(&f.opts.Format, "input-format",
		"", "read the file as "+strings.Join(ingest.Formats(), ", ")+" (default detected)")
	f.set.StringVar(&f.opts.Encoding, "encoding", "", "the file's encoding, such as windows-1252, if it is not Unicode")
	f.set.StringSliceVar(&f.opts.Columns, "columns",
		nil, "what a table's columns hold, such as source,target,time; - skips one")
	f.set.TextVar(&f.opts.Repeats, "repeats",
		store.LastRepeat, "the `rule` for the weight of an edge that a file repeats: last, sum, min or max")
	f.set.BoolVar(&f.opts.SkipBad, "skip-bad", false, "skip and count lines that cannot be read")
	f.set.StringVar(&f.opts.Dates, "dates",
		"", "read a date such as 01/02/2024 as day-first or month-first (default as the file shows)")
	f.set.StringVar(&f.opts.Decimal, "decimal",
		"", "the decimal mark in a table, point or comma, for a number such as 1,200")
	f.set.StringVar(&f.opts.Sheet, "sheet", "", "the sheet to read of a workbook")
	f.set.BoolVar(&f.opts.Strict, "strict", false, "hold N-Quads and N-Triples to the W3C grammar")
	cmd.Flags().AddFlagSet(f.set)
	completeFlag(cmd, "input-format", ingest.Formats())
	completeFlag(cmd, "dates", []string{"day-first", "month-first"})
	completeFlag(cmd, "decimal", []string{"point", "comma"})
	completeFlag(cmd, "repeats", []string{"last", "sum", "min", "max"})
	return f
}

// addSync adds the flags of a command that can replace what a predicate has.
func (f *loadFlags) addSync(cmd *cobra.Command, help string) {
	cmd.Flags().BoolVar(&f.opts.Sync, "sync", false, help)
	cmd.Flags().TextVar(&f.opts.MaxRemoved, "max-removed", ingest.RemovalLimit{},
		"with --sync, refuse to remove more than `N` edges, or N% of those that the predicate has")
}

// anyGiven returns the name of one that is on the command line, or "".
func (f *loadFlags) anyGiven() (name string) {
	f.set.VisitAll(func(flag *pflag.Flag) {
		if flag.Changed {
			name = flag.Name
		}
	})
	return name
}

func (f *loadFlags) options(a *app) (ingest.LoadOptions, error) {
	f.opts.Progress = func(done float64) { a.status.progress("reading", done) }
	if err := f.opts.Check(); err != nil {
		return f.opts, usageError{err}
	}
	return f.opts, nil
}

func (a *app) input(path string) ingest.Input {
	if path == "-" {
		return ingest.Stream(ingest.StandardInput, a.stdin)
	}
	return ingest.File(path)
}

func (a *app) inputs(paths []string) (inputs []ingest.Input) {
	for _, path := range paths {
		inputs = append(inputs, a.input(path))
	}
	return inputs
}

func (a *app) load(ctx context.Context, s *store.Store, paths []string, flags *loadFlags) (ingest.Loaded, error) {
	opts, err := flags.options(a)
	if err != nil {
		return ingest.Loaded{}, err
	}
	loaded, err := ingest.Load(ctx, s, a.inputs(paths), opts)
	a.status.warn(loaded.Warnings)
	return loaded, err
}

func (a *app) loadCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "load FILE...",
		Short: "Load graph files into the store, as one commit",
		Long: "Load graph files into the store, as one atomic commit. " +
			"A FILE may be compressed; - is standard input.",
		Example: "  perron load edges.csv nodes.csv\n  perron load today.txt.gz --sync --max-removed 10%",
		Args:    argumentCount(1, -1),
	}
	flags := addLoadFlags(cmd)
	flags.addSync(cmd, "make the predicate equal to the files, removing the edges that they lack")
	dryRun := cmd.Flags().Bool("dry-run", false, "show how the files would be read, and leave the store alone")
	cmd.RunE = a.action(func(ctx context.Context, paths []string) error {
		// These would fail anyway, but only after making an empty store.
		if _, err := flags.options(a); err != nil {
			return err
		}
		for _, path := range paths {
			if _, err := os.Stat(path); err != nil && path != "-" {
				return err
			}
		}
		if *dryRun {
			return withScratchStore(ctx, func(s *store.Store) error {
				loaded, err := a.load(ctx, s, paths, flags)
				if err != nil {
					return err
				}
				return a.printReading(loaded)
			})
		}
		return a.loadIntoStore(ctx, paths, flags.opts)
	})
	return cmd
}

func (a *app) loadIntoStore(ctx context.Context, paths []string, opts ingest.LoadOptions) error {
	inputs := a.inputs(paths)
	if opts.Sync && a.server == "" { // A server spools every upload itself.
		spooled, release, err := a.spoolInputs(ctx, paths)
		if err != nil {
			return err
		}
		defer release()
		inputs = spooled
	}
	return a.printWritten(a.backend().Load(ctx, inputs, opts))
}
