package main

import (
	"context"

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
	set := pflag.NewFlagSet("load", pflag.ContinueOnError)
	f := &loadFlags{set: set}
	opts := &f.opts
	opts.Spelling = flagSpelling

	// Where the edges go.
	set.StringVar(&opts.Predicate, "predicate", "", `put the edges in this predicate (default the file's, or "edge")`)
	set.BoolVar(&opts.Undirected, "undirected", false, "take the edges as undirected, whatever the file says")
	set.TextVar(&opts.RepeatRule, "repeats", store.RepeatRule{},
		"the `rule` for a pair that a file repeats: keep its edges apart, or make one whose weight is the "+
			"last, sum, min, max or mean; min:length,fare names other columns "+
			"(default keep, but last for a plain weight)")

	// How the files are read.
	addTextFlags(set, &opts.ReadOptions)
	set.StringVar(&opts.Format, "input-format", "",
		"read the file as "+strings.Join(ingest.Formats(), ", ")+" (default detected)")
	set.StringSliceVar(&opts.Columns, "columns", nil,
		"what a table's columns hold, such as source,target,time; - skips one")
	set.StringVar(
		&opts.Header,
		"header",
		"",
		"whether a table's first row names its columns: yes or no (default detected)",
	)
	set.StringVar(&opts.Comments, "comments", "", "the `marks` that start a comment in a table, or none (default #%)")
	set.BoolVar(&opts.TwoMode, "two-mode", false, "keep a table's sources and targets apart, as left:ID and right:ID")
	set.StringVar(&opts.Dates, "dates", "",
		"read a date such as 01/02/2024 as day-first or month-first (default as the file shows)")
	set.StringVar(&opts.Decimal, "decimal", "",
		"the decimal mark in a table, point or comma, for a number such as 1,200")
	set.StringVar(&opts.Sheet, "sheet", "", "the sheet to read of a workbook")
	set.BoolVar(&opts.Strict, "strict", false, "hold N-Quads and N-Triples to the W3C grammar")

	cmd.Flags().AddFlagSet(set)
	completeFlag(cmd, "input-format", ingest.Formats())
	completeFlag(cmd, "header", []string{"yes", "no"})
	completeFlag(cmd, "dates", []string{"day-first", "month-first"})
	completeFlag(cmd, "decimal", []string{"point", "comma"})
	completeFlag(cmd, "repeats", []string{"keep", "last", "sum", "min", "max", "mean"})
	return f
}

// addTextFlags adds the flags for any file of lines, be it a graph or a list of changes.
func addTextFlags(set *pflag.FlagSet, opts *ingest.ReadOptions) {
	set.StringVar(&opts.Encoding, "encoding", "", "the file's encoding, such as windows-1252, if it is not Unicode")
	set.BoolVar(&opts.SkipBad, "skip-bad", false, "skip and count lines that cannot be read")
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
			if _, err := a.stat(path); err != nil {
				return err
			}
		}
		if *dryRun {
			return a.dryRun(ctx, paths, flags)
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
