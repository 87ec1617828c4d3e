package main

import (
	"context"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/extension"
	"github.com/perron-graph/perron/store"
)

func (a *app) queryCommand() *cobra.Command {
	var language string
	var parameters []string
	cmd := &cobra.Command{
		Use:   "query TEXT",
		Short: "Run a query in Cypher, CALL, Gizmo, GraphQL or MQL",
		Long: `Run a query. Without --lang, text that CALL accepts is CALL, and any other is Cypher.

With - for the text, it is read from standard input, and may be several statements of Cypher
separated by semicolons. Each is a commit of its own, and the first that fails ends the run.`,
		Example: `  perron query 'MATCH ({id: $id})-->(b) RETURN b.id' --param id=ann` + "\n" +
			`  perron query 'CALL pagerank({damping: $d}) YIELD node, score ORDER BY score DESC LIMIT 5'` +
			" --param d=0.9\n" +
			`  perron query --lang gizmo 'g.V().has("<perron:pagerank>", gt(0.01)).all()'` + "\n" +
			"  perron query - < script.cypher",
		Args: argumentCount(1, 1),
	}
	addLanguageFlag(cmd, &language)
	cmd.Flags().StringArrayVar(&parameters, "param", nil,
		"give $name a value, as `name=value`; the value is JSON, or else text")
	cmd.RunE = a.action(func(ctx context.Context, args []string) error {
		q := typedQuery{language: language, text: args[0], parameters: map[string]string{}}
		for _, pair := range parameters {
			name, value, ok := strings.Cut(pair, "=")
			if !ok {
				return usage("--param takes name=value, not %q", pair)
			}
			q.parameters[name] = value
		}
		if err := checkLanguage(language); err != nil {
			return err
		}
		if (language == "" || language == "call") && strings.HasPrefix(q.text, "g.") {
			return usage("this query looks like Gizmo, which needs --lang gizmo")
		}
		if q.text != "-" {
			return a.query(ctx, q)
		}
		script, err := io.ReadAll(a.stdin)
		if err != nil {
			return err
		}
		q.text = strings.TrimPrefix(string(script), "\ufeff")
		return a.queryEach(ctx, q)
	})
	return cmd
}

func addLanguageFlag(cmd *cobra.Command, language *string) {
	cmd.Flags().StringVar(language, "lang", "",
		"the language: "+strings.Join(extension.Languages(), ", ")+" (default call if it fits, or else cypher)")
	completeFlag(cmd, "lang", extension.Languages())
}

func checkLanguage(name string) error {
	if name != "" && !slices.Contains(extension.Languages(), name) {
		return usageError{store.Unknown("language", name, slices.Values(extension.Languages()))}
	}
	return nil
}

// A typedQuery is one as the user gave it.
type typedQuery struct {
	language, text string
	parameters     map[string]string
}

// queryEach runs the statements of a text in order, once it has found no fault in any.
func (a *app) queryEach(ctx context.Context, script typedQuery) error {
	statements := statementsOf(script.language, script.text)
	place := func(i int, err error) error {
		if len(statements) == 1 && statements[0].line == 1 {
			return err
		}
		return fmt.Errorf("statement %d, which starts on line %d: %w", i+1, statements[i].line, err)
	}

	queries := make([]extension.Query, len(statements))
	for i, s := range statements {
		var err error
		queries[i], err = a.prepareQuery(ctx, typedQuery{script.language, s.text, script.parameters})
		if err != nil {
			return place(i, err)
		}
	}
	for i, q := range queries {
		if err := a.runQuery(ctx, q); err != nil {
			return place(i, err)
		}
	}
	return nil
}

func (a *app) query(ctx context.Context, r typedQuery) error {
	q, err := a.prepareQuery(ctx, r)
	if err != nil {
		return err
	}
	return a.runQuery(ctx, q)
}

// prepareQuery chooses a query's language, and reads its parameters as that language does.
func (a *app) prepareQuery(ctx context.Context, r typedQuery) (extension.Query, error) {
	q := extension.Query{Language: r.language, Text: r.text, Observer: a.observer()}
	q.Parameters = parseArguments(r.parameters)
	language, err := extension.LanguageOf(ctx, q)
	if err == nil && language == cypherLanguage {
		_, err = cypher.Check(q.Text)
	}
	switch {
	case err == nil:
		q.Language = language
	case a.server == "" || !isOfProcedure(err): // A server may have other procedures.
		return q, err
	}
	if err != nil || language == cypherLanguage {
		q.Values, err = parseValues(r.parameters)
	}
	return q, err
}

func (a *app) runQuery(ctx context.Context, q extension.Query) error {
	answer, err := a.backend().Query(ctx, q)
	switch {
	case err != nil:
		return err
	case answer.Cypher != nil:
		return a.printCypher(answer)
	case a.format == "json":
		a.status.warn(answer.Meta.Warnings)
		return printJSON(a, answer)
	}
	table, err := answer.Table()
	if err != nil {
		return err
	}
	return a.printResult(table)
}

// parseArguments takes a map for text, since only Cypher has those.
func parseArguments(parameters map[string]string) procedures.Arguments {
	arguments := procedures.Arguments{}
	for name, text := range parameters {
		var v procedures.Value
		if err := json.Unmarshal([]byte(text), &v); err != nil {
			v = procedures.Text(text)
		}
		arguments[name] = v
	}
	return arguments
}

func parseValues(parameters map[string]string) (_ cypher.Map, err error) {
	values := cypher.Map{}
	for name, text := range parameters {
		values[name] = cypher.Text(text)
		if !json.Valid([]byte(text)) {
			continue
		}
		if values[name], err = cypher.ParseJSON([]byte(text)); err != nil {
			return nil, usage("--param %s: %v", name, err)
		}
	}
	return values, nil
}
