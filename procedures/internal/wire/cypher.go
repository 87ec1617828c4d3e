package wire

import (
	"encoding/json"
	"fmt"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
)

// Cypher is the name of that language.
const Cypher = "cypher"

// A Meta is that of a call or, if Cypher is set, is written as that alone.
type Meta struct {
	procedures.Meta
	Cypher *cypher.Meta
}

// CypherMeta fills in the fields that all languages share too.
func CypherMeta(m cypher.Meta) Meta {
	shared := procedures.Meta{
		Procedure: Cypher,
		Version:   m.Version,
		Seconds:   m.Seconds,
		Warnings:  m.Warnings,
		Calls:     m.Calls,
	}
	return Meta{shared, &m}
}

// MarshalJSON implements [json.Marshaler].
func (m Meta) MarshalJSON() ([]byte, error) {
	if m.Cypher != nil {
		return json.Marshal(m.Cypher)
	}
	return json.Marshal(m.Meta)
}

// UnmarshalJSON implements [json.Unmarshaler].
func (m *Meta) UnmarshalJSON(data []byte) error {
	var ofCypher cypher.Meta
	if err := json.Unmarshal(data, &ofCypher); err != nil {
		return err
	}
	if ofCypher.Columns != nil {
		*m = CypherMeta(ofCypher)
		return nil
	}
	*m = Meta{}
	return json.Unmarshal(data, &m.Meta)
}

// CypherAnswer reads all of a query's rows.
func CypherAnswer(rows *cypher.Rows, maxMemory int64) (answer Answer, err error) {
	result, err := rows.Collect()
	if err == nil {
		answer.Rows, err = result.RowsJSON(maxMemory)
	}
	rows.Close()
	summary := rows.Summary()
	if err != nil && summary.Changes != (cypher.Changes{}) {
		return answer, fmt.Errorf("the changes were committed as version %d, but %w", summary.Version, err)
	}
	if err != nil {
		return answer, err
	}
	answer.Meta = CypherMeta(result.Meta())
	return answer, nil
}
