package server

import (
	"context"
	"errors"
	"net/http"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/store"
)

// writeWork is a call whose values are then stored on the nodes.
func (x *exchange) writeWork(w procedures.PropertyWrite) (work, error) {
	if x.granted < writing {
		return work{}, problem(http.StatusForbidden, "writing a property needs the write token")
	}
	request, err := checked(w.Request)
	if err != nil {
		return work{}, err
	}
	w.Request = request
	if err := w.Check(); err != nil {
		return work{}, err
	}

	s := x.Server // The work may outlast the exchange.
	run := func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		w.Observer = observer
		return outcomeOf(w.Run(ctx, servedStore{s.store, s}, s.engine))
	}
	return work{run: run}, nil
}

// A servedStore makes the commit of a call or a query count as one of the server's writes.
type servedStore struct {
	*store.Store
	server *Server
}

func (s servedStore) Update(ctx context.Context, change func(*store.Tx) error) (summary store.Summary, err error) {
	commit := func() (err error) {
		summary, err = s.Store.Update(ctx, change)
		return err
	}
	err = s.server.writes.hold(func() error { return countNaming(ctx, commit) })
	if err == nil {
		s.server.named.written(summary.Version)
	} else if errors.Is(err, store.ErrUncertain) {
		s.server.noticeWrites()
	}
	return summary, err
}
