package cypher

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/store"
)

// A Tx sees one version of the graph, and its own writes. Neither it nor its rows are safe for concurrent use.
type Tx struct {
	db       *Database
	snapshot *store.Snapshot
	graph    *graph.Graph
	open     []*Rows
	unusable error // Why it is, once it has failed or ended.
}

var errEnded = errors.New("the transaction has ended")

// Begin starts a transaction, which blocks nobody. End it with Commit or Rollback.
func (db *Database) Begin(ctx context.Context) (*Tx, error) {
	tx, err := db.begin(ctx)
	if err != nil {
		return nil, coded(err, ReadWrite)
	}
	tx.graph.ExpectOthers()
	return tx, nil
}

func (db *Database) begin(ctx context.Context) (*Tx, error) {
	snapshot, err := db.store.Snapshot(ctx)
	if err != nil {
		return nil, err
	}
	g, err := graph.New(ctx, snapshot, &db.cache)
	if err != nil {
		snapshot.Close()
		return nil, err
	}
	return &Tx{db: db, snapshot: snapshot, graph: g}, nil
}

func (tx *Tx) engine() *procedures.Engine { return tx.db.engine.At(tx.snapshot) }

// Run starts a query. Several may be open at once. After one has failed, the transaction can only be rolled back.
func (tx *Tx) Run(ctx context.Context, q Query) (*Rows, error) {
	if tx.unusable != nil {
		return nil, tx.unusable
	}
	rows, err := tx.run(ctx, q)
	err = coded(err, q.Access)
	tx.noteFailure(err)
	return rows, err
}

func (tx *Tx) noteFailure(err error) {
	if err != nil && tx.unusable == nil {
		tx.unusable = fmt.Errorf("the transaction can only be rolled back, since a query failed: %w", err)
	}
}

func (tx *Tx) run(ctx context.Context, q Query) (*Rows, error) {
	j, err := newJob(ctx, q)
	if err != nil {
		return nil, err
	}
	held := tx.graph.Size()
	for _, rows := range slices.Clone(tx.open) {
		if j.writes() { // An earlier query must not see it.
			if err := rows.readAhead(); err != nil {
				return nil, err
			}
		}
		held += rows.job.held()
	}
	if err := j.shareWith(held); err != nil {
		return nil, err
	}
	if j.statement.UsesEngine {
		tx.graph.DependOnAll()
	}

	start := j.stream
	if j.writes() {
		start = j.finish
	}
	rows, err := start(tx.graph, tx.engine())
	if err != nil {
		return nil, err
	}
	tx.track(rows)
	return rows, nil
}

func (tx *Tx) track(rows *Rows) {
	tx.open = append(tx.open, rows)
	rows.afterClose = func() {
		tx.open = slices.DeleteFunc(tx.open, func(open *Rows) bool { return open == rows })
		tx.noteFailure(rows.err)
	}
}

// Commit closes any open rows, stores the writes as one commit, and returns the version of the graph.
// The transaction has then ended, even if that failed.
func (tx *Tx) Commit(ctx context.Context) (version uint64, err error) {
	defer tx.Rollback()
	tx.closeRows()
	if tx.unusable != nil {
		return 0, tx.unusable
	}
	version, err = tx.commit(ctx)
	return version, coded(err, ReadWrite)
}

func (tx *Tx) commit(ctx context.Context) (version uint64, err error) {
	if !tx.graph.HasWrites() {
		return tx.snapshot.Version(), nil
	}
	summary, err := tx.db.store.Update(ctx, func(update *store.Tx) (err error) {
		defer recoverFault(&err)
		return tx.graph.Commit(ctx, update)
	})
	return summary.Version, err
}

// Rollback closes any open rows, and forgets the writes. It does nothing once the transaction has ended.
func (tx *Tx) Rollback() {
	tx.closeRows()
	tx.unusable = errEnded
	tx.snapshot.Close()
}

func (tx *Tx) closeRows() {
	open := tx.open
	tx.open = nil
	for _, rows := range open {
		rows.Close()
	}
}
