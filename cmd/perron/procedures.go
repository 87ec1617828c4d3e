package main

import (
	"context"
	"errors"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

func (a *app) proceduresCommand() *cobra.Command {
	return &cobra.Command{
		Use:               "procedures [NAME]",
		Short:             "List the procedures, or describe one",
		Args:              argumentCount(0, 1),
		ValidArgsFunction: completeProcedure,
		RunE: a.action(func(ctx context.Context, args []string) error {
			all, err := a.backend().Procedures(ctx)
			if err != nil {
				return err
			}
			if len(args) == 0 {
				return a.listProcedures(all)
			}
			var names []string
			for _, d := range all {
				names = append(names, d.Name)
				if d.Name == args[0] {
					return a.describeProcedure(d)
				}
			}
			return usageError{store.Unknown("procedure", args[0], slices.Values(names))}
		}),
	}
}

func (a *app) listProcedures(all []procedures.Description) error {
	var rows []row
	for _, d := range all {
		rows = append(rows, row{procedures.Text(d.Name), procedures.Bool(d.Resumes), procedures.Text(d.Summary)})
	}
	if a.format == "json" {
		return printJSON(a, listing[procedures.Description]{all})
	}
	return a.printRows([]string{"name", "resumes", "summary"}, rows)
}

func (a *app) describeProcedure(d procedures.Description) error {
	var parameters, columns []row
	for _, p := range d.Parameters {
		parameters = append(parameters, textRow(p.Name, p.Accepts, p.DefaultText(), p.Summary))
	}
	for _, c := range d.Columns {
		columns = append(columns, textRow(c.Name, c.Type.String(), c.Summary))
	}
	header := []string{"parameter", "takes", "default", "meaning"}
	switch a.format {
	case "json":
		return printJSON(a, d)
	case "csv":
		return a.printRows(header, parameters)
	}
	return errors.Join(
		a.printText("%s: %s.\n\n%s\n\n", d.Name, d.Summary, wrap(d.Details+" "+d.Saving)),
		a.printRows([]string{"column", "type", "meaning"}, columns),
		a.printText("\n"),
		a.printRows(header, parameters),
	)
}

func wrap(text string) string {
	const width = 90
	var wrapped strings.Builder
	column := 0
	for word := range strings.FieldsSeq(text) {
		if column > 0 && column+len(word) >= width {
			wrapped.WriteByte('\n')
			column = 0
		} else if column > 0 {
			wrapped.WriteByte(' ')
		}
		wrapped.WriteString(word)
		column += len(word) + 1
	}
	return wrapped.String()
}
