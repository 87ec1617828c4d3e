package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/client"
	"github.com/perron-graph/perron/store"
)

func (a *app) statsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "stats",
		Short: "Count the store's nodes, edges and node properties",
		Args:  argumentCount(0, 0),
		RunE: a.action(func(ctx context.Context, _ []string) error {
			inventory, err := a.backend().Inventory(ctx)
			if err != nil {
				return err
			}
			return a.printStats(inventory)
		}),
	}
}

func (a *app) printStats(inventory client.Inventory) error {
	switch a.format {
	case "json":
		return printJSON(a, inventory)
	case "csv":
		return a.printCounts(inventory.Counts)
	}
	if err := a.printText("%s\n", describeCounts(inventory.Counts)); err != nil {
		return err
	}
	if err := a.printPredicates(inventory.Predicates); err != nil {
		return err
	}
	return a.printNodeProperties(inventory.NodeProperties)
}

// printPredicates leaves out those with no edges, such as one that only declares nodes.
func (a *app) printPredicates(predicates []store.Predicate) error {
	var rows []row
	for _, p := range predicates {
		if p.Edges == 0 {
			continue
		}
		rows = append(rows, row{
			procedures.Text(p.Name),
			procedures.Text(directionName(p.Undirected)),
			procedures.Int(p.Edges),
			procedures.Text(strings.Join(p.Properties, ", ")),
		})
	}
	if rows == nil {
		return nil
	}
	return a.printRows([]string{"predicate", "direction", "edges", "properties"}, rows)
}

func (a *app) printNodeProperties(properties []store.PropertyCount) error {
	if len(properties) == 0 {
		return nil
	}
	rows := make([]row, len(properties))
	for i, p := range properties {
		rows[i] = row{procedures.Text(p.Name), procedures.Int(p.Values)}
	}
	if err := a.printText("\n"); err != nil {
		return err
	}
	return a.printRows([]string{"node property", "values"}, rows)
}

type version struct {
	Version string `json:"version"`
	Go      string `json:"go"`
	SIMD    string `json:"simd"`
}

func (a *app) versionCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "version",
		Short: "Print the version, and the vector instructions in use",
		Long: "Print the version, and the vector instructions in use. " +
			"PERRON_SIMD=avx512, avx2 or off forces a choice.",
		Args: argumentCount(0, 0),
		RunE: a.action(func(context.Context, []string) (err error) {
			v := version{Version: "(devel)", Go: runtime.Version()}
			info, ok := debug.ReadBuildInfo()
			if ok && info.Main.Version != "" {
				v.Version = info.Main.Version
			}
			if v.SIMD, err = paths.SIMD(); err != nil {
				return err
			}
			if a.format == "json" {
				return printJSON(a, v)
			}
			return a.printText("perron %s, %s %s/%s, simd %s\n", v.Version, v.Go, runtime.GOOS, runtime.GOARCH, v.SIMD)
		}),
	}
}
