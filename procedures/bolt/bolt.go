// Package bolt answers Neo4j's drivers, in versions 5.0 to 5.4 of their protocol.
// Most programs want [github.com/perron-graph/perron/procedures/server], which listens, and sets the limits.
//
// A connection has two goroutines. Its inbox reads requests ahead, so that RESET, or a client
// that has gone, can stop a query. Its session answers them in order, and alone touches the transaction.
package bolt

import (
	"cmp"
	"context"
	"log/slog"
	"net"
	"time"

	"github.com/perron-graph/perron/procedures/cypher"
)

// Options set up one connection. The zero value of each is its default.
type Options struct {
	// Authorize says what a token allows. It gets "" from a client that has none. By default all is allowed.
	Authorize func(token string) (access cypher.Access, known bool)

	MaxMessage int64         // After logon. The default is 16 MiB.
	MaxMemory  int64         // Of a query with its parameters. The default, and the most, is 1 GiB.
	Timeout    time.Duration // Of a query, an idle transaction, or a message on its way. The default is 5 minutes.

	// Queries is asked for room before a query is decoded, and it is held while the connection has a result open.
	// LargeMessages is asked once a message passes 64 KiB, and it is held until that has been decoded.
	Queries, LargeMessages Limit

	// Draining, once closed, ends the connection as soon as it has no request or transaction under way.
	Draining <-chan struct{}
	// Idle is told, from logon onwards, whether the connection could be closed with nothing lost.
	Idle func(bool)
	// Answered is told of each request that was not ignored. Its code is "" unless it failed.
	Answered func(request string, code cypher.Code, took time.Duration)
	// Finished is told of each query that ran to its end, or was discarded.
	Finished func(cypher.Summary)

	Logger *slog.Logger // The default is slog's.
}

// A Limit bounds what goes on at once, over all connections. It may wait for room until ctx ends.
// Drivers are told to try again after its error.
type Limit func(ctx context.Context) (release func(), err error)

const (
	// smallMessage is the most that one may be before logon, or without counting against a limit.
	smallMessage = 64 << 10
	maxMemory    = 1 << 30
	// maxOpenResults bounds those of one transaction.
	maxOpenResults = 256
	// lingerTime is how long a client has to read the failure that ends its connection.
	lingerTime = time.Second
	// logonTimeout is how long a client has to log on, from when it connects or logs off.
	logonTimeout = 10 * time.Second
)

func (o Options) withDefaults() Options {
	o.MaxMessage = cmp.Or(o.MaxMessage, 16<<20)
	o.MaxMemory = min(cmp.Or(o.MaxMemory, maxMemory), maxMemory)
	o.Timeout = cmp.Or(o.Timeout, 5*time.Minute)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	if o.Authorize == nil {
		o.Authorize = func(string) (cypher.Access, bool) { return cypher.ReadWrite, true }
	}
	if o.Idle == nil {
		o.Idle = func(bool) {}
	}
	if o.Answered == nil {
		o.Answered = func(string, cypher.Code, time.Duration) {}
	}
	if o.Finished == nil {
		o.Finished = func(cypher.Summary) {}
	}
	return o
}

func (l Limit) take(ctx context.Context) (release func(), err error) {
	if l == nil {
		return func() {}, nil
	}
	release, err = l(ctx)
	if err != nil {
		return nil, cmp.Or(context.Cause(ctx), error(&cypher.Error{Code: tooBusy, Err: err}))
	}
	return release, nil
}

// Serve answers a client until it leaves or ctx ends. It then rolls back any transaction, and closes conn.
func Serve(ctx context.Context, conn net.Conn, db *cypher.Database, opts Options) {
	s := newSession(conn, db, opts.withDefaults())
	s.logEnd(s.serve(ctx))
}
