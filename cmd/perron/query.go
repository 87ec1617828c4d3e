package main

import (
	"context"
	"encoding/json"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/store"
)

var queryLanguages = []string{"call"}

func (a *app) queryCommand() *cobra.Command {
	var language string
	var parameters []string
	cmd := &cobra.Command{
		Use:     "query TEXT",
		Short:   "Run a query",
		Example: `  perron query 'CALL pagerank({damping: $d}) YIELD node, score ORDER BY score DESC LIMIT 5' --param d=0.9`,
		Args:    argumentCount(1, 1),
	}
	cmd.Flags().StringVar(&language, "lang", "call", "the query's language")
	cmd.Flags().StringArrayVar(&parameters, "param", nil, "give $name a value, as `name=value`; the value is JSON, or else text")
	completeFlag(cmd, "lang", queryLanguages)
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		if !slices.Contains(queryLanguages, language) {
			return usageError{store.Unknown("language", language, slices.Values(queryLanguages))}
		}
		values, err := parseQueryParameters(parameters)
		if err != nil {
			return err
		}
		result, err := ask(ctx, a, func(e *procedures.Engine) (*procedures.Result, error) {
			return call.Run(ctx, e, args[0], call.Options{Parameters: values, Observer: a.observer()})
		})
		if err != nil {
			return err
		}
		return a.printResult(result)
	})
	return cmd
}

func parseQueryParameters(pairs []string) (procedures.Arguments, error) {
	values := procedures.Arguments{}
	for _, pair := range pairs {
		name, text, ok := strings.Cut(pair, "=")
		if !ok {
			return nil, usage("--param takes name=value, not %q", pair)
		}
		var v procedures.Value
		if json.Unmarshal([]byte(text), &v) != nil {
			v = procedures.Text(text)
		}
		values[name] = v
	}
	return values, nil
}
