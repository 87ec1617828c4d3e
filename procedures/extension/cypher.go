package extension

import (
	"context"
	"errors"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/procedures/internal/queries"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

var errForeignBackend = errors.New("a query in Cypher needs a store of the backend perron, and this is another of " +
	"Cayley's; use call, gizmo, graphql or mql, or copy the quads into one")

func (g *Graph) runCypher(ctx context.Context, q Query, access cypher.Access) (*Answer, error) {
	if g.mirrored {
		return nil, &procedures.ArgumentError{Err: errForeignBackend}
	}
	if g.engine.IsReadOnly() {
		access = cypher.ReadOnly
	}
	rows, err := g.database.Run(ctx, cypher.Query{
		Text:       q.Text,
		Parameters: queries.MergedValues(q.Parameters, q.Values),
		Access:     access,
		MaxMemory:  q.MaxMemory,
		Observer:   q.Observer,
	})
	if err != nil {
		return nil, err
	}
	answer, err := wire.CypherAnswer(rows, q.MaxMemory)
	if err != nil {
		return nil, err
	}
	meta := answer.Meta
	return &Answer{Rows: answer.Rows, Meta: meta.Meta, Columns: meta.Cypher.Columns, Cypher: meta.Cypher}, nil
}
