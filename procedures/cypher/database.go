package cypher

import (
	"context"

	"golang.org/x/sync/semaphore"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher/internal/graph"
	"github.com/perron-graph/perron/procedures/cypher/internal/status"
	"github.com/perron-graph/perron/store"
)

// A Database runs queries on a store. It is safe for concurrent use. Keep one: it remembers where labels are.
type Database struct {
	store  procedures.WritableStore
	engine *procedures.Engine
	cache  graph.Cache
	turn   *semaphore.Weighted // For a query that both calls procedures and writes.
}

// New returns a database whose procedures are called with an engine that reads s.
func New(s procedures.WritableStore, e *procedures.Engine) *Database {
	return &Database{store: s, engine: e, turn: semaphore.NewWeighted(1)}
}

// An Access says whether a query may write.
type Access uint8

// The kinds of access.
const (
	ReadWrite Access = iota
	ReadMode         // The caller said that it would not write.
	ReadOnly         // The caller may not write, nor name a result.
)

// A Query is text with what it needs to run.
type Query struct {
	Text       string
	Parameters Map
	Access     Access
	// MaxMemory ends a query whose rows, values and writes would take about that many bytes.
	// The default, and the most, is 1 GiB.
	MaxMemory int64
	procedures.Observer
}

// Run starts a query in a transaction of its own. One that writes has been committed by the time
// Run returns, and never fails as [Outdated]. The context must last until the rows are closed.
func (db *Database) Run(ctx context.Context, q Query) (*Rows, error) {
	j, err := newJob(ctx, q)
	if err != nil {
		return nil, coded(err, q.Access)
	}
	var rows *Rows
	switch {
	case !j.writes():
		rows, err = db.read(j)
	case j.statement.UsesEngine:
		rows, err = db.writeAfterCalls(j)
	default:
		rows, err = db.write(j)
	}
	return rows, coded(err, q.Access)
}

func (db *Database) read(j *job) (*Rows, error) {
	tx, err := db.begin(j.ctx)
	if err != nil {
		return nil, err
	}
	rows, err := j.stream(tx.graph, tx.engine())
	if err != nil {
		tx.Rollback()
		return nil, err
	}
	rows.afterClose = tx.Rollback
	return rows, nil
}

// write keeps the store's other writers waiting, so that none can make it outdated.
func (db *Database) write(j *job) (rows *Rows, err error) {
	summary, err := db.store.Update(j.ctx, func(update *store.Tx) (err error) {
		defer recoverFault(&err)
		g, err := graph.New(j.ctx, update.Before(), &db.cache)
		if err != nil {
			return err
		}
		if rows, err = j.finish(g, db.engine); err != nil {
			return err
		}
		return g.Commit(j.ctx, update)
	})
	if err != nil {
		return nil, err
	}
	j.end(summary.Version)
	return rows, nil
}

// writeAfterCalls cannot keep writers waiting, since a procedure is one when it
// saves its state. So it runs again whenever another commit has come between.
func (db *Database) writeAfterCalls(j *job) (*Rows, error) {
	if err := db.turn.Acquire(j.ctx, 1); err != nil {
		return nil, err
	}
	defer db.turn.Release(1)
	for {
		rows, err := db.tryWrite(j)
		if status.Of(err) != status.Outdated {
			return rows, err
		}
		if j, err = j.again(); err != nil {
			return nil, err
		}
	}
}

func (db *Database) tryWrite(j *job) (*Rows, error) {
	tx, err := db.begin(j.ctx)
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	tx.graph.ExpectOthers()
	rows, err := j.finish(tx.graph, tx.engine())
	if err != nil {
		return nil, err
	}
	version, err := tx.commit(j.ctx)
	if err != nil {
		return nil, err
	}
	j.end(version)
	return rows, nil
}
