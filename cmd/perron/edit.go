package main

import (
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/ingest"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func (a *app) commit(ctx context.Context, change ingest.Change) error {
	summary, err := a.backend().Commit(ctx, change)
	return a.printWritten(ingest.Loaded{Summary: summary}, err)
}

// printWritten prints what a commit did, or returns its error.
func (a *app) printWritten(done ingest.Loaded, err error) error {
	a.status.warn(done.Warnings)
	switch {
	case err != nil:
		return err
	case a.format == "json":
		return printJSON(a, done)
	case a.format == "csv":
		figures := append(countsRow(done.Counts), procedures.Int(done.Added), procedures.Int(done.Removed))
		return a.printRows([]string{"version", "nodes", "edges", "added", "removed"}, []row{figures})
	}

	line := fmt.Sprintf(
		"%s; %s added, %d removed",
		describeCounts(done.Counts),
		plural(done.Added, "edge"),
		done.Removed,
	)
	if done.Updated > 0 {
		line += fmt.Sprintf(", %d updated", done.Updated)
	}
	if done.Duplicates > 0 {
		line += ", " + plural(done.Duplicates, "duplicate") + " merged"
	}
	return a.printText("%s%s\n", line, describeDestinations(done.Into))
}

// describeDestinations returns a clause for each, to end a line.
func describeDestinations(all []ingest.Destination) (clauses string) {
	for _, into := range all {
		clauses += "; " + printable(into.Predicate) + " is " + directionName(into.Undirected)
	}
	return clauses
}

func (a *app) printCounts(c store.Counts) error {
	return a.printRows([]string{"version", "nodes", "edges"}, []row{countsRow(c)})
}

func countsRow(c store.Counts) row {
	return row{procedures.Int(int64(c.Version)), procedures.Int(c.Nodes), procedures.Int(c.Edges)}
}

func directionName(undirected bool) string {
	if undirected {
		return "undirected"
	}
	return "directed"
}

func (a *app) addCommand() *cobra.Command {
	return a.changeCommand(ingest.Change{}, &cobra.Command{
		Use:   "add A [B [WEIGHT]]",
		Short: "Add an edge or give it a new weight, or add a lone node",
		Args:  argumentCount(1, 3),
	})
}

func (a *app) removeCommand() *cobra.Command {
	return a.changeCommand(ingest.Change{Remove: true}, &cobra.Command{
		Use:   "remove A [B]",
		Short: "Remove an edge, or a node with all its edges and properties",
		Args:  argumentCount(1, 2),
	})
}

const makeUndirectedHelp = "make the predicate undirected, if it has no edges yet"

func (a *app) changeCommand(change ingest.Change, cmd *cobra.Command) *cobra.Command {
	cmd.Flags().StringVar(&change.Predicate, "predicate", store.DefaultPredicate, "the edge's predicate")
	cmd.Flags().StringVar(&change.Label, "quad-label", "", "the edge's label")
	if !change.Remove {
		cmd.Flags().BoolVar(&change.Undirected, "undirected", false, makeUndirectedHelp)
	}
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		if slices.Contains(args, "") {
			return usage("an id or weight cannot be empty")
		}
		change.Source = args[0]
		if len(args) > 1 {
			change.Target = args[1]
		} else if change.Remove && cmd.Flags().Changed("predicate") {
			return usage("a node is removed from every predicate, so --predicate has no meaning here")
		}
		if len(args) > 2 {
			weight, err := ingest.ParseWeight(args[2])
			if err != nil {
				return usageError{err}
			}
			change.Properties = []store.Property{{Name: store.WeightProperty, Value: weight}}
		}
		return a.commit(ctx, change)
	})
	return cmd
}

func (a *app) setCommand() *cobra.Command {
	return &cobra.Command{
		Use:     "set A key=value...",
		Short:   "Set a node's properties; an empty value clears one",
		Example: "  perron set 17 label='Town hall' refill=true",
		Args:    argumentCount(2, -1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			var properties []store.Property
			for _, arg := range args[1:] {
				name, text, ok := strings.Cut(arg, "=")
				if !ok || name == "" {
					return usage("expected key=value, but found %q", arg)
				}
				properties = append(properties, ingest.NodeProperty(name, text))
			}
			return a.commit(ctx, ingest.Change{Source: args[0], Properties: properties, Existing: true})
		}),
	}
}

func (a *app) applyCommand() *cobra.Command {
	var opts ingest.LoadOptions
	opts.Spelling = flagSpelling
	cmd := &cobra.Command{
		Use:   "apply FILE",
		Short: "Apply a file of changes, as one commit",
		Long: `Apply a file of changes in order, as one atomic commit; - is standard input.

  + A B [WEIGHT]   adds an edge      + A   adds a lone node
  - A B            removes an edge   - A   removes a node with its edges

An id with spaces goes in double quotes.`,
		Args: argumentCount(1, 1),
		RunE: a.action(func(ctx context.Context, args []string) error {
			return a.printWritten(a.backend().Apply(ctx, a.input(args[0]), opts))
		}),
	}
	flags := cmd.Flags()
	flags.StringVar(&opts.Predicate, "predicate", store.DefaultPredicate, "the edges' predicate")
	flags.BoolVar(&opts.Undirected, "undirected", false, makeUndirectedHelp)
	addTextFlags(flags, &opts.ReadOptions)
	return cmd
}
