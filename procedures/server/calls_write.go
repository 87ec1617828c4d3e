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
		return nil, problem(http.StatusForbidden, "writing a property needs the write token")
	}
	request, err := checked(w.Request)
	if err != nil {
		return nil, err
	}
	w.Request = request
	if err := w.Check(); err != nil {
		return nil, err
	}

	s := x.Server // The work may outlast the exchange.
	return func(ctx context.Context, observer procedures.Observer) (*outcome, error) {
		w.Observer = observer
		return outcomeOf(w.Run(ctx, flightStore{s.store, s}, s.engine))
	}, nil
}

// A flightStore makes a flight's commit count as one of the server's writes.
type flightStore struct {
	*store.Store
	server *Server
}

func (f flightStore) Update(ctx context.Context, change func(*store.Tx) error) (summary store.Summary, err error) {
	commit := func() (err error) {
		summary, err = f.Store.Update(ctx, change)
		return err
	}
	err = f.server.writes.hold(func() error { return countNaming(ctx, commit) })
	if err == nil {
		f.server.named.written(summary.Version)
	} else if errors.Is(err, store.ErrUncertain) {
		f.server.noticeWrites()
	}
	return summary, err
}
