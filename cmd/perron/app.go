package main

import (
	"cmp"
	"context"
	"errors"
	"io"
	"os"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
	"golang.org/x/term"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/algorithms/task"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// An app holds the flags that all commands share, and where their output goes.
type app struct {
	db, server   string
	threads      int
	format       string
	resultBudget byteSize
	cluster      task.Cluster // Set by joinCluster.

	stdin      *os.File
	stdout     io.Writer
	toTerminal bool
	status     *status
	started    bool // The command line has been understood.

	nextInterrupt atomic.Pointer[context.CancelFunc]
}

var outputFormats = []string{"table", "csv", "json"}

func newApp() *app {
	return &app{
		resultBudget: 1 << 30,
		stdin:        os.Stdin,
		stdout:       os.Stdout,
		toTerminal:   isTerminal(os.Stdout),
		status:       &status{out: os.Stderr, live: isTerminal(os.Stderr)},
	}
}

func isTerminal(file *os.File) bool { return term.IsTerminal(int(file.Fd())) }

func (a *app) rootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "perron",
		Short: "Graph analytics that resume instead of restarting",
		Example: `  perron run betweenness edges.csv --top 10   # straight from a file
  perron load edges.csv --undirected          # or keep the graph in a store,
  perron run betweenness --top 10             # where each result is saved
  perron add alice bob
  perron run betweenness --top 10             # and resumed after a change`,
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	flags := root.PersistentFlags()
	defaultDB := cmp.Or(os.Getenv("PERRON_DB"), "perron.db")
	flags.StringVar(&a.db, "db", defaultDB, "the store's `folder`; $PERRON_DB sets the default")
	flags.StringVar(&a.server, "server", os.Getenv("PERRON_SERVER"),
		"work through the \"perron serve\" at this `URL`; $PERRON_SERVER sets the default")
	flags.IntVar(&a.threads, "threads", 0, "use at most `N` threads (default all cores)")
	flags.StringVar(&a.format, "format", "table", "print results as table, csv or json")
	flags.Var(&a.resultBudget, "result-budget", "evict unnamed results past this total size")
	completeFlag(root, "format", outputFormats)
	root.SetFlagErrorFunc(suggestFlag)
	root.AddCommand(
		a.runCommand(),
		a.plotCommand(),
		a.queryCommand(),
		a.loadCommand(),
		a.addCommand(),
		a.removeCommand(),
		a.setCommand(),
		a.getCommand(),
		a.applyCommand(),
		a.replayCommand(),
		a.proceduresCommand(),
		a.resultsCommand(),
		a.statsCommand(),
		a.versionCommand(),
		a.replCommand(),
		a.serveCommand(),
		a.workerCommand(),
		a.exportCommand(),
		a.checkCommand(),
		a.backupCommand(),
		a.restoreCommand(),
	)
	return root
}

// action wraps what a command does, once its flags and the number of its arguments have been checked.
func (a *app) action(run func(ctx context.Context, args []string) error) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, args []string) error {
		if cmd.Flags().Changed("db") && !cmd.Flags().Changed("server") {
			a.server = ""
		}
		switch {
		case cmd.Flags().Changed("db") && a.server != "":
			return usage("give either --db or --server")
		case !slices.Contains(outputFormats, a.format):
			return store.Unknown("format", a.format, slices.Values(outputFormats))
		case a.threads < 0:
			return usage("--threads cannot be negative")
		case a.threads > 0:
			runtime.GOMAXPROCS(min(a.threads, runtime.NumCPU()))
		}
		if _, err := paths.SIMD(); err != nil {
			return err
		}
		for i := range args {
			args[i] = strings.TrimPrefix(args[i], hidden)
		}
		a.started = true
		defer a.status.clear()
		return run(cmd.Context(), args)
	}
}

// argumentCount is like cobra.RangeArgs, with a message that shows the right form. A most of -1 is no limit.
func argumentCount(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || (most >= 0 && len(args) > most) {
			return usage("wrong number of arguments; the form is: %s", strings.TrimSuffix(cmd.UseLine(), " [flags]"))
		}
		return nil
	}
}

func suggestFlag(cmd *cobra.Command, err error) error {
	missing, ok := errors.AsType[*pflag.NotExistError](err)
	if !ok || missing.GetSpecifiedShortnames() != "" {
		return err
	}
	name := missing.GetSpecifiedName()
	if name == "version" && !cmd.HasParent() {
		return errors.New(`unknown flag "--version"; "perron version" prints it`)
	}
	p, err := procedures.Lookup(cmd.Flags().Arg(0))
	if err == nil {
		if _, err := p.Parameter(name); err == nil {
			return usage("%s is a parameter of %s, and not a flag; write %[1]s=VALUE", name, p.Name)
		}
	}
	var names []string
	cmd.Flags().VisitAll(func(f *pflag.Flag) { names = append(names, "--"+f.Name) })
	return store.Unknown("flag", "--"+name, slices.Values(names))
}

func completeFlag(cmd *cobra.Command, flag string, choices []string) {
	complete := cobra.FixedCompletions(choices, cobra.ShellCompDirectiveNoFileComp)
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc(flag, complete))
}

func (a *app) engineOptions() procedures.Options {
	return procedures.Options{Threads: a.threads, Cluster: a.cluster}
}

func (a *app) observer() procedures.Observer {
	return procedures.Observer{
		Progress: a.status.progress,
		Notice:   func(message string) { a.status.say("%s", message) },
	}
}

// A byteSize is a flag such as 500MB.
type byteSize uint64

func (b *byteSize) String() string { return humanize.IBytes(uint64(*b)) }
func (*byteSize) Type() string     { return "size" }

func (b *byteSize) Set(text string) error {
	n, err := humanize.ParseBytes(text)
	if err != nil || n >= 1<<62 {
		return errors.New("expected a size such as 500MB or 2GiB")
	}
	*b = byteSize(n)
	return nil
}
