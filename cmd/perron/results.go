package main

import (
	"context"
	"maps"
	"slices"
	"strings"

	"github.com/dustin/go-humanize"
	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/client"
)

func (a *app) resultsCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "results",
		Short: "List saved results, and how many commits behind each is",
		Args:  argumentCount(0, 0),
		RunE: a.action(func(ctx context.Context, _ []string) error {
			saved, err := a.backend().Results(ctx)
			if err != nil {
				return err
			}
			return a.printSaved(saved)
		}),
	}
	cmd.AddCommand(a.showResultCommand(), &cobra.Command{
		Use:               "drop NAME",
		Short:             "Drop a saved result, by the name or :handle in the list",
		Args:              argumentCount(1, 1),
		ValidArgsFunction: a.completeResult,
		RunE: a.action(func(ctx context.Context, args []string) error {
			return a.backend().Drop(ctx, args[0])
		}),
	})
	return cmd
}

func (a *app) showResultCommand() *cobra.Command {
	var top int
	cmd := &cobra.Command{
		Use:               "show NAME [show=a,b]",
		Short:             "Print a named result, brought up to date",
		Example:           "  perron results show rank show=code,city --top 10",
		Args:              argumentCount(1, 2),
		ValidArgsFunction: a.completeResult,
	}
	cmd.Flags().IntVar(&top, "top", 0, topHelp)
	cmd.RunE = a.action(func(ctx context.Context, args []string) (err error) {
		if top < 0 || args[0] == "" {
			return usage("NAME cannot be empty, nor --top negative")
		}
		request := client.ResultRequest{Name: args[0], Observer: a.observer()}
		if len(args) > 1 {
			list, isShow := strings.CutPrefix(args[1], "show=")
			if !isShow {
				return usage(`a result takes only show=, and not %q; "perron run" makes another`, args[1])
			}
			if request.Show, err = parseList(ctx, list); err != nil {
				return err
			}
		}
		return a.printTop(cmd, top, func(top int) (*procedures.Result, error) {
			request.Top = top
			return a.backend().Result(ctx, request)
		})
	})
	return cmd
}

// A listing is how JSON gives any list.
type listing[T any] struct {
	Rows []T `json:"rows"`
}

func (a *app) printSaved(saved []procedures.Saved) error {
	if a.format == "json" {
		return printJSON(a, listing[procedures.Saved]{saved})
	}
	var rows []row
	for _, s := range saved {
		var arguments []string
		for _, name := range slices.Sorted(maps.Keys(s.Parameters)) {
			if name != "name" {
				arguments = append(arguments, name+"="+s.Parameters[name].String())
			}
		}
		size := procedures.Int(s.Bytes)
		if a.format == "table" {
			size = procedures.Text(humanize.IBytes(uint64(s.Bytes)))
		}
		rows = append(rows, row{
			procedures.Text(s.Name),
			procedures.Text(s.Procedure),
			procedures.Int(int64(s.Version)),
			procedures.Int(int64(s.Behind)),
			size,
			procedures.Text(strings.Join(arguments, " ")),
		})
	}
	return a.printRows([]string{"name", "procedure", "version", "behind", "size", "parameters"}, rows)
}
