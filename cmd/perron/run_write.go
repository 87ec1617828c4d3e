package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
)

func addWriteFlag(cmd *cobra.Command) *string {
	property := cmd.Flags().String("write", "",
		"store the first value column on each node as this `property`, and clear it from nodes with no row")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("write", cobra.NoFileCompletions))
	return property
}

// write answers run --write.
func (a *app) write(ctx context.Context, w procedures.PropertyWrite, readsFile bool) (*procedures.Result, error) {
	if readsFile {
		return nil, usage("--write changes the store, so it takes no FILE and no flag for one; load the file first")
	}
	if err := w.Check(); err != nil {
		return nil, err
	}
	return a.backend().WriteProperty(ctx, w)
}
