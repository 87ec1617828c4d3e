package main

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
)

func (a *app) getCommand() *cobra.Command {
	var key string
	cmd := &cobra.Command{
		Use:   "get NODE [--key PROPERTY]",
		Short: "Print a node's properties, its score in each named result, and its degrees",
		Example: "  perron get 17\n" +
			"  perron get AUS --key code",
		Args:              argumentCount(1, 1),
		ValidArgsFunction: cobra.NoFileCompletions,
	}
	cmd.Flags().StringVar(&key, "key", "", "NODE is a value of this `property`, and not an id")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("key", a.completeProperty))
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		if args[0] == "" || (key == "" && cmd.Flags().Changed("key")) {
			return usage("a node or key cannot be empty")
		}
		report, err := a.backend().Node(ctx, procedures.NodeRequest{Node: args[0], Key: key, Observer: a.observer()})
		if err != nil {
			return err
		}
		return a.printNode(report)
	})
	return cmd
}

// printNode gives a row to each value, so a property with several has several rows.
func (a *app) printNode(report *procedures.NodeReport) error {
	a.status.warn(report.Warnings)
	if a.format == "json" {
		return printJSON(a, report)
	}
	var rows []row
	add := func(kind, name string, value procedures.Value) {
		if a.format == "table" { // The column mixes types, so it cannot line up on a decimal point.
			value = procedures.Text(value.String())
		}
		rows = append(rows, append(textRow(kind, name), value))
	}

	add("node", "id", procedures.Text(report.Node))
	for _, name := range slices.Sorted(maps.Keys(report.Properties)) {
		values := []procedures.Value{report.Properties[name]}
		if values[0].Type() == procedures.ListType {
			values = values[0].List()
		}
		for _, value := range values {
			add("property", name, value)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(report.Scores)) {
		score := report.Scores[name]
		if a.format == "table" && score.IsNumber() {
			score = procedures.Text(formatColumn([]row{{score}}, 0)[0])
		}
		add("score", name, score)
	}
	for _, predicate := range slices.Sorted(maps.Keys(report.Degree)) {
		add("out", predicate, procedures.Int(report.Degree[predicate].Out))
		add("in", predicate, procedures.Int(report.Degree[predicate].In))
	}
	return a.printRows([]string{"kind", "name", "value"}, rows)
}
