// Package queries declares a query and its answer, for packages extension and client. They are here so that
// the client need not import extension, which replaces Cayley's query languages for the whole process.
package queries

import (
	"encoding/json"

	"github.com/perron-graph/perron/procedures"
)

// A Query is text in a query language.
type Query struct {
	Language string // "call" if empty; or "gizmo", "graphql" or "mql".
	Text     string
	// Parameters are CALL's $names, and in Gizmo variables of the same spelling.
	Parameters procedures.Arguments
	// MaxMemory, if set, ends a query whose answer would take about that many bytes.
	MaxMemory int64
	procedures.Observer
}

// An Answer has the JSON of a call's result, whatever the language.
type Answer struct {
	Rows json.RawMessage `json:"rows"` // An array.
	// Meta sums up the procedures that the query called. If there were none, it names the language.
	Meta    procedures.Meta `json:"meta"`
	Columns []string        `json:"-"` // In order; only CALL has them.
}
