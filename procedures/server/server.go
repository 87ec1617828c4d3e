// Package server serves a store over HTTP: the /v1 API, Cayley's /api/v2, and the
// explorer page. docs/service.md describes the routes, the limits and who may do what.
package server

import (
	"cmp"
	"context"
	"errors"
	"log/slog"
	"net"
	"net/http"
	"time"

	"golang.org/x/sync/semaphore"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/cypher"
	"github.com/perron-graph/perron/store"
)

// Options set up a server. The zero value of each is its default.
type Options struct {
	Engine procedures.Options
	// Token lets a request do anything. ReadToken does not let it write, name a
	// result or run Gizmo. With neither, only programs on this machine are served.
	Token, ReadToken string
	// Gizmo allows queries in that language, which is JavaScript and no sandbox.
	Gizmo bool

	MaxBody   int64         // Of a JSON body. The default is 16 MiB.
	MaxUpload int64         // Of the files of one load. The default is 1 GiB.
	MaxCalls  int           // That run at once, jobs included. The default is 16.
	Timeout   time.Duration // Of a request; jobs have none. The default is 5 minutes.

	Logger *slog.Logger // The default is slog's.
}

func (o Options) withDefaults() Options {
	o.MaxBody = cmp.Or(o.MaxBody, 16<<20)
	o.MaxUpload = cmp.Or(o.MaxUpload, 1<<30)
	o.MaxCalls = cmp.Or(o.MaxCalls, 16)
	o.Timeout = cmp.Or(o.Timeout, 5*time.Minute)
	o.Logger = cmp.Or(o.Logger, slog.Default())
	return o
}

const (
	// maxWrites counts those that wait their turn, each holding its body.
	maxWrites = 256
	// headerTimeout is how long a client has to send a request's headers.
	headerTimeout = 10 * time.Second
	// shutdownGrace is how long requests under way have to finish.
	shutdownGrace = 10 * time.Second
)

// A Server is an [http.Handler].
type Server struct {
	store   *store.Store
	engine  *procedures.Engine
	cypher  *cypher.Database
	opts    Options
	mux     *http.ServeMux
	metrics *metrics

	// life ends with Close, which waits for the background.
	life       context.Context
	end        context.CancelFunc
	background background
	// draining ends when streams and long polls should, because no new request will be taken.
	draining context.Context
	drain    context.CancelFunc

	maxConnections int
	calls          slots
	largeBodies    slots
	writes         slots
	watches        slots
	// decoding weighs the bodies of the writes that have been decoded and not yet committed.
	decoding *semaphore.Weighted

	flights flights
	jobs    jobs
	named   namedResults
}

// New returns a server, and starts to keep the store's named results current. Close it before the store.
func New(s *store.Store, opts Options) (*Server, error) {
	if opts.Token != "" && opts.Token == opts.ReadToken {
		return nil, errors.New("the read token is the same as the write token")
	}
	opts = opts.withDefaults()

	connections := connectionLimit(descriptorLimit())
	server := &Server{
		store:          s,
		opts:           opts,
		mux:            http.NewServeMux(),
		maxConnections: connections,
		calls:          newSlots("calls", opts.MaxCalls),
		largeBodies:    newSlots("large bodies", opts.MaxCalls),
		writes:         newSlots("writes", maxWrites),
		watches:        newSlots("watches", min(maxWatches, connections/2)), // They never give a connection back.
		decoding:       semaphore.NewWeighted(opts.MaxBody),
		flights:        flights{byKey: map[flightKey]*flight{}},
	}
	server.life, server.end = context.WithCancel(context.Background())
	server.draining, server.drain = context.WithCancel(server.life)
	server.engine = procedures.NewOver(procedures.StoreSource(s), newStates(server), opts.Engine)
	server.cypher = cypher.New(servedStore{s, server}, server.engine)
	server.metrics = newMetrics(server)

	if err := server.followNamed(); err != nil {
		server.Close()
		return nil, err
	}

	for _, r := range routes() {
		server.mux.Handle(r.method+" "+r.path, server.guarded(r))
	}
	server.mux.Handle("/", server.guarded(route{path: "other", static: true, handle: server.noRoute}))
	return server, nil
}

// ServeHTTP implements [http.Handler].
func (s *Server) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	s.mux.ServeHTTP(w, withWholeID(r))
}

// Serve answers a listener until ctx ends, and then gives requests under way ten
// seconds to finish. The listener must pass [Options.CheckAddress].
//
// It keeps its connections well below the limit on open files. At that cap, a new
// client waits until a connection ends, or has been idle long enough to be closed.
func (s *Server) Serve(ctx context.Context, l net.Listener) error {
	if err := s.opts.CheckAddress(l.Addr()); err != nil {
		return errors.Join(err, l.Close())
	}
	capped := newCappedListener(l, s.maxConnections)
	web := &http.Server{
		Handler:           s,
		ConnContext:       withConnection,
		ConnState:         capped.track,
		ReadHeaderTimeout: headerTimeout,
		IdleTimeout:       2 * time.Minute,
		MaxHeaderBytes:    64 << 10,
		ErrorLog:          slog.NewLogLogger(s.opts.Logger.Handler(), slog.LevelWarn),
	}

	failed := make(chan error, 1)
	go func() { failed <- web.Serve(capped) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}

	s.drain()
	grace, cancel := context.WithTimeout(context.WithoutCancel(ctx), shutdownGrace)
	defer cancel()
	if err := web.Shutdown(grace); err != nil {
		s.opts.Logger.Warn("ending requests that are still under way")
	}
	return web.Close()
}

// Close cancels calls and jobs, and waits for them. Later ones are refused.
func (s *Server) Close() {
	s.end()
	s.background.Wait()
}

// database runs all of the server's Cypher, so that its writes take turns and keep named results current.
func (s *Server) database() *cypher.Database { return s.cypher }

// counts returns the present version and size of the graph.
func (s *Server) counts(ctx context.Context) (store.Counts, error) {
	snapshot, err := s.store.Snapshot(ctx)
	if err != nil {
		return store.Counts{}, err
	}
	defer snapshot.Close()
	return snapshot.Counts(), nil
}
