package extension

import (
	"context"
	"errors"
	"fmt"

	"github.com/cayleygraph/cayley/graph"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// A mirror is the source for another backend. That has no change log, so each
// snapshot makes one of our stores equal to it, and the commit is the difference.
type mirror struct {
	from graph.QuadStore
	to   *store.Store
}

func (m *mirror) Snapshot(ctx context.Context) (procedures.Snapshot, error) {
	_, err := m.to.Update(ctx, func(tx *store.Tx) error {
		if err := tx.ReplaceAll(); err != nil {
			return err
		}
		return m.copyQuads(ctx, tx)
	})
	if err != nil {
		return nil, fmt.Errorf("reading the Cayley store: %w", err)
	}
	return procedures.StoreSource(m.to).Snapshot(ctx)
}

func (m *mirror) copyQuads(ctx context.Context, tx *store.Tx) (err error) {
	quads := m.from.QuadsAllIterator().Iterate()
	defer func() { err = errors.Join(err, quads.Close()) }()
	for ctx.Err() == nil && quads.Next(ctx) {
		q, err := m.from.Quad(quads.Result())
		if err != nil {
			return err
		}
		if !q.IsValid() { // Some backends list a deleted quad as an empty one.
			continue
		}
		if err := tx.Add(store.QuadOf(q)); err != nil {
			return err
		}
	}
	return errors.Join(quads.Err(), ctx.Err())
}
