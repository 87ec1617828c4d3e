package server

import (
	"context"
	"errors"
	"fmt"
	"github.com/perron-graph/perron/procedures/cypher"
	"io/fs"
	"net/http"
	"os"
	"strings"
	"syscall"

	"github.com/dustin/go-humanize"

	"github.com/perron-graph/perron/procedures"
	"github.com/perron-graph/perron/procedures/call"
	"github.com/perron-graph/perron/procedures/internal/fault"
	"github.com/perron-graph/perron/procedures/internal/wire"
)

func problem(status int, format string, args ...any) *wire.Problem {
	return &wire.Problem{Title: http.StatusText(status), Status: status, Detail: fmt.Sprintf(format, args...)}
}

func badRequest(err error) error { return problem(http.StatusBadRequest, "%v", err) }

func is[E error](err error) bool {
	_, ok := errors.AsType[E](err)
	return ok
}

// problemOf gives an error its status. Most are of a request that is well formed but does not fit the graph.
func problemOf(err error) *wire.Problem {
	status := fault.Status(err) // First, since anything may have wrapped it.
	if status != 0 {
		return problem(status, "%v", err)
	}
	if p, ok := errors.AsType[*wire.Problem](err); ok {
		return p
	}
	if ofQuery, ok := errors.AsType[*cypher.Error](err); ok {
		return cypherProblem(err, ofQuery)
	}
	if tooLarge, ok := errors.AsType[*http.MaxBytesError](err); ok {
		return problem(http.StatusRequestEntityTooLarge, "the body is over the limit of %s",
			humanize.IBytes(uint64(tooLarge.Limit)))
	}

	status = http.StatusUnprocessableEntity
	switch {
	case is[*procedures.ArgumentError](err), is[*call.Error](err):
		status = http.StatusBadRequest
	case errors.Is(err, procedures.ErrReadOnly):
		return problem(http.StatusForbidden, "naming a result needs the write token")
	case errors.Is(err, os.ErrDeadlineExceeded):
		return problem(http.StatusRequestTimeout, "the body did not arrive in time")
	case errors.Is(err, context.Canceled):
		return problem(http.StatusServiceUnavailable, "the request was cancelled, or the server is stopping")
	case errors.Is(err, syscall.ENOSPC):
		status = http.StatusInsufficientStorage
	case is[*fs.PathError](err):
		status = http.StatusInternalServerError
	}
	return problem(status, "%v", err)
}

func (x *exchange) refuse(r route, err error) {
	p := problemOf(err)
	switch p.Status {
	case http.StatusUnauthorized:
		x.Header().Set("WWW-Authenticate", "Bearer")
		coded := *p
		coded.Code = unauthorized
		p = &coded
	case http.StatusTooManyRequests:
		x.Header().Set("Retry-After", "1")
	}
	x.Header().Set("Content-Type", "application/problem+json")
	for _, ofTheAnswer := range []string{"Content-Disposition", "Content-Encoding", "Trailer"} {
		x.Header().Del(ofTheAnswer)
	}

	if strings.HasPrefix(r.path, cayleyPrefix) {
		_ = send(x, p.Status, cayleyProblem{p, p.Detail})
		return
	}
	_ = send(x, p.Status, p) // The client may have gone.
}

// noRoute tells a wrong method from a wrong path.
func (s *Server) noRoute(x *exchange) error {
	var allowed []string
	for _, method := range []string{http.MethodGet, http.MethodPost, http.MethodDelete} {
		probe := *x.request
		probe.Method = method
		_, pattern := s.mux.Handler(&probe)
		if pattern != "/" {
			allowed = append(allowed, method)
		}
	}
	if allowed == nil {
		return problem(http.StatusNotFound, "there is no such route; /openapi.json lists them")
	}
	x.Header().Set("Allow", strings.Join(allowed, ", "))
	return problem(http.StatusMethodNotAllowed, "this route takes %s", strings.Join(allowed, " or "))
}
