package main

import (
	"context"
	"time"

	"github.com/spf13/cobra"
)

// completionPatience keeps a busy store or a silent server from holding up the shell.
const completionPatience = time.Second

// completeFromBackend offers the names that list finds, or none if it fails.
func (a *app) completeFromBackend(
	cmd *cobra.Command,
	list func(context.Context, backend) []string,
) ([]string, cobra.ShellCompDirective) {
	if cmd.Flags().Changed("db") && !cmd.Flags().Changed("server") {
		a.server = ""
	}
	ctx, cancel := context.WithTimeout(cmd.Context(), completionPatience)
	defer cancel()
	return list(ctx, a.backend()), cobra.ShellCompDirectiveNoFileComp
}

func (a *app) completeProperty(cmd *cobra.Command, _ []string, _ string) ([]string, cobra.ShellCompDirective) {
	return a.completeFromBackend(cmd, func(ctx context.Context, b backend) (names []string) {
		inventory, _ := b.Inventory(ctx)
		for _, property := range inventory.NodeProperties {
			names = append(names, printable(property.Name))
		}
		return names
	})
}

func (a *app) completeResult(cmd *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return a.completeFromBackend(cmd, func(ctx context.Context, b backend) (names []string) {
		saved, _ := b.Results(ctx)
		for _, s := range saved {
			if s.Pinned {
				names = append(names, s.Name+"\t"+s.Procedure)
			}
		}
		return names
	})
}
