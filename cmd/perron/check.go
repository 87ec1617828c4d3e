package main

import (
	"context"
	"errors"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/store"
)

func (a *app) checkCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "check",
		Short: "Verify the store's indexes, counts, log and saved results",
		Long:  "Read the whole store, and compare its indexes, counts, log and saved results with each other. Faults are listed, and the exit status is 1.",
		Args:  argumentCount(0, 0),
		RunE: a.action(func(ctx context.Context, _ []string) error {
			counts, err := a.maintain(ctx, false, func(s *store.Store) error { return s.Check(ctx) })
			if err != nil {
				return err
			}
			return a.printMaintained("no faults", counts)
		}),
	}
}

// maintain holds the store throughout some work on all of it, and returns the counts that it leaves.
func (a *app) maintain(ctx context.Context, create bool, work func(*store.Store) error) (counts store.Counts, err error) {
	s, err := store.Open(ctx, a.db, store.Options{Create: create, Progress: a.status.progress})
	if err != nil {
		return counts, err
	}
	defer func() { err = errors.Join(err, s.Close()) }()
	if err := work(s); err != nil {
		return counts, err
	}
	snapshot, err := s.Snapshot(ctx)
	if err != nil {
		return counts, err
	}
	defer snapshot.Close()
	return snapshot.Counts(), nil
}

func (a *app) printMaintained(outcome string, counts store.Counts) error {
	a.status.clear()
	switch a.format {
	case "json":
		return printJSON(a, counts)
	case "csv":
		return a.printRows([]string{"version", "nodes", "edges"}, []row{countsRow(counts)})
	}
	return a.printText("%s: %s\n", outcome, describeCounts(counts))
}
