package main

import (
	"context"
	"runtime"
	"runtime/debug"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/algorithms/paths"
	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

type stats struct {
	store.Counts
	Predicates []store.Predicate `json:"predicates"`
}

func (a *app) statsCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "stats",
		Short: "Count the store's nodes and edges",
		Args:  argumentCount(0, 0),
		RunE: a.action(func(ctx context.Context, _ []string) error {
			counts, predicates, err := a.backend().Stats(ctx)
			if err != nil {
				return err
			}
			return a.printStats(stats{counts, predicates})
		}),
	}
}

func (a *app) printStats(st stats) error {
	switch a.format {
	case "json":
		return printJSON(a, st)
	case "csv":
		return a.printCounts(st.Counts)
	}
	if err := a.printText("%s\n", describeCounts(st.Counts)); err != nil || len(st.Predicates) == 0 {
		return err
	}
	var rows []row
	for _, p := range st.Predicates {
		rows = append(rows, row{
			procedures.Text(p.Name),
			procedures.Text(directionName(p.Undirected)),
			procedures.Int(p.Edges),
			procedures.Text(strings.Join(p.Properties, ", ")),
		})
	}
	return a.printRows([]string{"predicate", "direction", "edges", "properties"}, rows)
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
