// Package queries declares a query and its answer, for packages extension and client. They are here so that
// the client need not import extension, which replaces Cayley's query languages for the whole process.
package queries

import (
	"encoding/json"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

// A Query is text in a query language.
type Query struct {
	// Language is "call", "cypher", "gizmo", "graphql" or "mql". If it is empty,
	// text that CALL accepts is CALL, and any other is Cypher, which may write.
	Language string
	Text     string
	// Parameters are the $names of CALL and Cypher, and in Gizmo variables of the same spelling.
	Parameters procedures.Arguments
	// Values are further $names for Cypher alone, and may be maps. They replace Parameters of the same name.
	Values cypher.Map
	// MaxMemory, if set, ends a query whose answer would take about that many bytes.
	MaxMemory int64
	procedures.Observer
}

// An Answer has the JSON of a call's result, whatever the language.
type Answer struct {
	Rows json.RawMessage `json:"rows"` // An array.
	// Meta sums up the procedures that the query called. If there were none, it names the language.
	Meta    procedures.Meta `json:"meta"`
	Columns []string        `json:"-"` // In order; only CALL and Cypher have them.
	// Cypher is set for a query in that language, and is then what JSON has for meta.
	Cypher *cypher.Meta `json:"-"`
}

// MarshalJSON implements [json.Marshaler].
func (a Answer) MarshalJSON() ([]byte, error) {
	return json.Marshal(wire.Answer{Rows: a.Rows, Meta: wire.Meta{Meta: a.Meta, Cypher: a.Cypher}})
}
