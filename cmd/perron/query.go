package main

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

func (a *app) queryCommand() *cobra.Command {
	var language string
	var parameters []string
	cmd := &cobra.Command{
		Use:   "query TEXT",
		Short: "Run a query in CALL, Gizmo, GraphQL or MQL",
		Example: `  perron query 'CALL pagerank({damping: $d}) YIELD node, score ORDER BY score DESC LIMIT 5'` +
			" --param d=0.9\n" +
			`  perron query --lang gizmo 'g.V().has("<perron:pagerank>", gt(0.01)).all()'`,
		Args: argumentCount(1, 1),
	}
	addLanguageFlag(cmd, &language)
	cmd.Flags().StringArrayVar(&parameters, "param", nil,
		"give $name a value, as `name=value`; the value is JSON, or else text")
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		values, err := parseQueryParameters(parameters)
		if err != nil {
			return err
		}
		if err := checkLanguage(language); err != nil {
			return err
		}
		if language == "call" && strings.HasPrefix(args[0], "g.") {
			return usage("this query looks like Gizmo, which needs --lang gizmo")
		}
		return a.query(ctx, extension.Query{Language: language, Text: args[0], Parameters: values})
	})
	return cmd
}

func addLanguageFlag(cmd *cobra.Command, language *string) {
	cmd.Flags().StringVar(language, "lang", "call", "the language: "+strings.Join(extension.Languages(), ", "))
	completeFlag(cmd, "lang", extension.Languages())
}

func checkLanguage(name string) error {
	if !slices.Contains(extension.Languages(), name) {
		return usageError{store.Unknown("language", name, slices.Values(extension.Languages()))}
	}
	return nil
}

func (a *app) query(ctx context.Context, q extension.Query) error {
	q.Observer = a.observer()
	answer, err := a.backend().Query(ctx, q)
	if err != nil {
		return err
	}
	if a.format == "json" {
		a.status.warn(answer.Meta.Warnings)
		return printJSON(a, answer)
	}
	table, err := answer.Table()
	if err != nil {
		return err
	}
	return a.printResult(table)
}

func parseQueryParameters(pairs []string) (procedures.Arguments, error) {
	values := procedures.Arguments{}
	for _, pair := range pairs {
		name, text, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, usage("--param takes name=value, not %q", pair)
		}
		var v procedures.Value
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			v = procedures.Text(text)
		}
		values[name] = v
	}
	return values, nil
}
