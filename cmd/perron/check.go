package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/store"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify the store's indexes, counts, log and saved results",
		Long: "Read the whole store, and compare its indexes, counts, log and saved results with each other. " +
			"Faults are listed, and the exit status is 1.",
		Args: argumentCount(0, 0),
		RunE: a.action(func(ctx context.Context, _ []string) error {
			counts, err := a.backend().Check(ctx)
			if err != nil {
				return err
			}
			return a.printMaintained("no faults", counts)
		}),
	}
}

func (a *app) printMaintained(outcome string, counts store.Counts) error {
	a.status.clear()
	switch a.format {
	case "json":
		return printJSON(a, counts)
	case "csv":
		return a.printCounts(counts)
	}
	return a.printText("%s: %s\n", outcome, describeCounts(counts))
}
