package extension

import (
	"cmp"
	"context"
	"errors"
	"regexp"
	"strings"

	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
	"github.com/perron-graph/perron/store"
)

// LanguageOf returns the language in which [Graph.Query] would run a query, and runs nothing. If the query names
// none, that is "call" for text that CALL accepts, and otherwise "cypher". If both refuse the text, the language
// and the error are of the one that read further, or of CALL on a tie.
func LanguageOf(ctx context.Context, q Query) (string, error) {
	if q.Language != "" {
		return q.Language, nil
	}
	wellFormed, callErr := call.Check(ctx, q.Text, q.Parameters)
	callFault, refused := errors.AsType[*call.Error](callErr)
	if !refused {
		return "call", callErr
	}
	_, cypherErr := cypher.Check(q.Text)
	cypherFault, refused := errors.AsType[*cypher.Error](cypherErr)
	if !refused || callsNeo4j.MatchString(q.Text) {
		return wire.Cypher, cypherErr
	}

	// A fault of meaning has the place of a name, though CALL has read to the end by then.
	if wellFormed && !isOnlyCyphers(callFault, q) {
		return "call", callErr
	}
	if cmp.Or(cypherFault.Line-callFault.Line, cypherFault.Column-callFault.Column) > 0 {
		return wire.Cypher, cypherErr
	}
	return "call", callErr
}

// callsNeo4j knows the procedures that only Cypher has, or can say what to use in place of.
var callsNeo4j = regexp.MustCompile(`(?i)\bCALL\s+(apoc|db|dbms|gds)\.`)

// isOnlyCyphers reports whether CALL stopped at a name that Cypher may know.
func isOnlyCyphers(fault *call.Error, q Query) bool {
	if unknown, ok := errors.AsType[*store.UnknownError](fault); ok && unknown.Kind == "query parameter" {
		_, isGiven := q.Values[unknown.Name]
		return isGiven
	}
	message := fault.Err.Error()
	return strings.HasPrefix(message, "unknown function") || strings.Contains(message, "only for Cypher")
}
