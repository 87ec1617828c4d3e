package main

import (
	"bytes"
	"cmp"
	"context"
	"io"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures/export"
)

func (a *app) exportCommand() *cobra.Command {
	var opts export.Options
	cmd := &cobra.Command{
		Use:   "export FILE",
		Short: "Write the graph to a file, with chosen results as node columns",
		Long: "Write the graph to a file, with chosen results as node columns.\n\n" +
			"The extension gives the format: .csv, .graphml, .gexf, .json or .nq, with .gz if you like; " +
			"- is standard output.\n" +
			"CSV is two tables: the edges go in FILE, and any node columns and lone nodes in one beside it, " +
			"such as graph.nodes.csv.",
		Example: "  perron export graph.graphml --with pagerank,leiden\n" +
			"  perron export ranks.csv --table nodes --with rank",
		Args: argumentCount(1, 1),
	}
	flags := cmd.Flags()
	flags.StringSliceVar(&opts.With, "with", nil, "add these saved results or procedures as node columns")
	flags.StringSliceVar(&opts.Predicates, "predicate", nil, "write only the edges of these predicates")
	flags.StringVar(&opts.Format, "output-format", "",
		"write "+strings.Join(export.Formats(), ", ")+" (default by the extension)")
	flags.StringVar(&opts.Table, "table", "", "write only this table of CSV: edges or nodes")
	flags.BoolVar(&opts.Raw, "raw", false, "leave CSV text as it is, even if a spreadsheet would run it as a formula")
	completeFlag(cmd, "output-format", export.Formats())
	completeFlag(cmd, "table", []string{"edges", "nodes"})
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		path := args[0]
		opts.Observer = a.observer()
		opts.Format = cmp.Or(opts.Format, export.FormatOf(strings.TrimSuffix(path, ".gz")))
		if path == "-" && a.format != "table" {
			opts.Format = cmp.Or(opts.Format, a.format)
		}
		if opts.Format == "" {
			const advice = "end it with .csv, .graphml, .gexf, .json or .nq, or say --output-format"
			return usage("the name %q does not tell the format; %s", path, advice)
		}
		if err := opts.Check(); err != nil {
			return err
		}
		if path == "-" {
			return a.exportToStdout(ctx, opts)
		}
		return a.exportToFile(ctx, path, opts)
	})
	return cmd
}

func (a *app) export(ctx context.Context, w io.Writer, opts export.Options) (export.Written, error) {
	written, err := a.backend().Export(ctx, w, opts)
	a.status.warn(written.Warnings)
	return written, err
}

func (a *app) exportToStdout(ctx context.Context, opts export.Options) error {
	if !a.toTerminal {
		_, err := a.export(ctx, a.stdout, opts)
		return err
	}
	var text bytes.Buffer
	_, err := a.export(ctx, &text, opts)
	for line := range strings.Lines(text.String()) {
		err = cmp.Or(err, a.printText("%s\n", printable(strings.TrimSuffix(line, "\n"))))
	}
	return err
}

func (a *app) exportToFile(ctx context.Context, path string, opts export.Options) error {
	var files []*draft
	create := func(path string) (io.Writer, error) {
		d, err := newDraft(path, 0o666)
		if err != nil {
			return nil, err
		}
		if strings.HasSuffix(path, ".gz") {
			d.compress()
		}
		files = append(files, d)
		return d, nil
	}
	defer func() {
		for _, d := range files {
			d.discard()
		}
	}()
	w, err := create(path)
	if err != nil {
		return err
	}
	if !files[0].direct {
		opts.NodeTable = func() (io.Writer, error) { return create(nodeTablePath(path)) }
	}
	written, err := a.export(ctx, w, opts)
	// No file takes its name until all are written.
	var names []string
	for _, d := range files {
		names = append(names, d.path)
		if err == nil {
			err = d.publish()
		}
	}
	switch {
	case err != nil:
		return err
	case a.format == "json":
		return printJSON(a, struct {
			export.Written
			Files []string `json:"files"`
		}{written, names})
	}
	a.status.say("%s; written to %s", describeCounts(written.Counts), strings.Join(names, " and "))
	return nil
}

func nodeTablePath(path string) string {
	plain := strings.TrimSuffix(path, ".gz")
	stem := strings.TrimSuffix(plain, filepath.Ext(plain))
	return stem + ".nodes" + path[len(stem):]
}
