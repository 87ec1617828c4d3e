package main

import (
	"context"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
)

// A writeFlag is run's --write.
type writeFlag struct {
	cmd      *cobra.Command
	property string
}

func (a *app) addWriteFlag(cmd *cobra.Command) *writeFlag {
	f := &writeFlag{cmd: cmd}
	cmd.Flags().StringVar(&f.property, "write", "",
		"store the first value column on each node as this `property`, and clear it from nodes with no row")
	cobra.CheckErr(cmd.RegisterFlagCompletionFunc("write", cobra.NoFileCompletions))
	return f
}

// answerAndWrite is [app.answer], unless the flag is given.
func (a *app) answerAndWrite(
	ctx context.Context,
	request procedures.Request,
	files []string,
	load *loadFlags,
	flag *writeFlag,
) (*procedures.Result, error) {
	if !flag.cmd.Flags().Changed("write") {
		return a.answer(ctx, request, files, load)
	}
	if len(files) > 0 || load.anyGiven() != "" {
		return nil, usage("--write changes the store, so it takes no FILE and no flag for one; load the file first")
	}
	write := procedures.PropertyWrite{Request: request, Property: flag.property}
	if err := write.Check(); err != nil {
		return nil, err
	}
	return a.backend().WriteProperty(ctx, write)
}
