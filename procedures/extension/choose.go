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

	callReadAll := wellFormed && !isOnlyCyphers(callFault, q)
	if !callReadAll && readsPast(q.Text, cypherFault, callFault) {
		return wire.Cypher, cypherErr
	}
	return "call", callErr
}

// readsPast reports whether Cypher, which found a fault in the text, read past the place of CALL's.
func readsPast(text string, fault *cypher.Error, ofCall *call.Error) bool {
	lead := func(f *cypher.Error) int { return cmp.Or(f.Line-ofCall.Line, f.Column-ofCall.Column) }
	refusedByName := strings.Contains(fault.Err.Error(), "not supported")
	if lead(fault) > 0 || (lead(fault) == 0 && refusedByName) {
		return true
	}
	// A fault of meaning has the place of a name, but is found after parsing. A stray mark shows where that stops.
	_, err := cypher.Check(text + "]")
	stop, refused := errors.AsType[*cypher.Error](err)
	return refused && lead(stop) > 0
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
