package cypher

import (
	"context"
	"errors"

	"github.com/perron-graph/perron/procedures"
)

// A Database runs queries on a store. It is safe for concurrent use. Keep one: it remembers queries by their text.
type Database struct{}

// New returns a database whose procedures are called with an engine that reads s.
func New(s procedures.WritableStore, e *procedures.Engine) *Database { return &Database{} }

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

var errUnbuilt = errors.New("not built yet")

// Check reads a query without running it. A fault is an [*Error].
func Check(text string) (Kind, error) { return Reads, errUnbuilt }

// Run starts a query in a transaction of its own. One that writes has been committed by the time
// Run returns, and never fails as [Outdated]. The context must last until the rows are closed.
func (db *Database) Run(ctx context.Context, q Query) (*Rows, error) { return nil, errUnbuilt }

// Begin starts a transaction, which blocks nobody. End it with Commit or Rollback.
func (db *Database) Begin(ctx context.Context) (*Tx, error) { return nil, errUnbuilt }

// A Tx sees one version of the graph, and its own writes. Neither it nor its rows are safe for concurrent use.
type Tx struct{}

// Run starts a query. Several may be open at once. After one has failed, the transaction can only be rolled back.
func (tx *Tx) Run(ctx context.Context, q Query) (*Rows, error) { return nil, errUnbuilt }

// Commit closes any open rows, stores the writes as one commit, and returns the version of the graph.
func (tx *Tx) Commit(ctx context.Context) (version uint64, err error) { return 0, errUnbuilt }

// Rollback closes any open rows, and forgets the writes. It does nothing once the transaction has ended.
func (tx *Tx) Rollback() {}

// Rows are the answer to a query. Those of one that only reads are made as they are asked for.
type Rows struct{}

// Columns returns their names, in order.
func (r *Rows) Columns() []string { return nil }

// Next moves to the next row. When it returns false the rows are closed; see [Rows.Err].
func (r *Rows) Next() bool { return false }

// Row returns the present row, which the caller may keep.
func (r *Rows) Row() []Value { return nil }

// Err returns what ended the rows early.
func (r *Rows) Err() error { return nil }

// Close drops the rows that are left. It may be called again.
func (r *Rows) Close() {}

// Summary is whole once the rows are closed.
func (r *Rows) Summary() Summary { return Summary{} }

// A Result is all the rows of a query.
type Result struct {
	Columns []string
	Rows    [][]Value
	Summary Summary
}

// Collect reads the rows that are left, and charges them to the query's limit on memory.
func (r *Rows) Collect() (*Result, error) { return nil, errUnbuilt }
