package server

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"log/slog"
	"net/http"
	"os"
	"runtime/debug"
	"time"

	"github.com/perron-graph/perron/procedures/internal/fault"
)

// An exchange is one request and its response.
type exchange struct {
	http.ResponseWriter
	*Server
	request   *http.Request
	query     queryParameters
	granted   access
	bodyBegun bool
	deadline  time.Time // Of the work that is writing the response, if any.
	status    int       // 0 until the response has begun.
}

func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

// WriteHeader gives the whole response one deadline, so that a client who reads slowly holds nothing for long.
func (x *exchange) WriteHeader(status int) {
	x.status = status
	deadline := x.deadline
	if deadline.IsZero() {
		deadline = time.Now().Add(x.opts.Timeout)
	}

	control := http.NewResponseController(x)
	_ = control.SetWriteDeadline(deadline) // Not every writer has one.
	if x.request.ContentLength != 0 && !x.bodyBegun {
		// Before it answers, net/http waits for a body that nobody has read.
		_ = control.SetReadDeadline(time.Now().Add(min(headerTimeout, x.opts.Timeout/2)))
	}
	x.ResponseWriter.WriteHeader(status)
}

func (x *exchange) Write(data []byte) (int, error) {
	if x.status == 0 {
		x.WriteHeader(http.StatusOK)
	}
	return x.ResponseWriter.Write(data)
}

// guarded does for a route what all have in common: access, errors, the log and metrics.
func (s *Server) guarded(r route) http.Handler {
	observe := s.metrics.observer(r)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		began := time.Now()
		x := &exchange{ResponseWriter: w, Server: s, request: request}
		w.Header()["X-Content-Type-Options"] = noSniff

		err := x.run(r)
		cutShort := err != nil && x.status != 0
		if err != nil && !cutShort {
			x.refuse(r, err)
		}

		took := time.Since(began)
		observe(x.status, took)
		x.log(took, err)
		if cutShort {
			panic(http.ErrAbortHandler) // The one way to tell the client that the body is not whole.
		}
	})
}

var noSniff = []string{"nosniff"}

// recoverAs, when deferred, keeps a bug from ending more than the request that met it.
func (s *Server) recoverAs(err *error) {
	if cause := recover(); cause != nil {
		s.opts.Logger.Error("panic", "fault", cause, "stack", string(debug.Stack()))
		*err = fmt.Errorf("%w: %v", fault.ErrInternal, cause)
	}
}

func (x *exchange) run(r route) (err error) {
	defer x.recoverAs(&err)
	x.granted, err = x.admit(x.request, r.needs)
	if err != nil {
		return err
	}
	if r.static {
		return r.handle(x)
	}

	x.query, err = parseQuery(x.request.URL.RawQuery)
	if err != nil {
		return err
	}
	if err := x.query.check(r.query); err != nil {
		return err
	}
	return r.handle(x)
}

func (x *exchange) log(took time.Duration, err error) {
	level := slog.LevelDebug
	if x.status >= http.StatusInternalServerError {
		level = slog.LevelError
	} else if err != nil {
		level = slog.LevelInfo
	}

	ctx := x.request.Context()
	if !x.opts.Logger.Enabled(ctx, level) {
		return
	}
	x.opts.Logger.Log(ctx, level, "request",
		"method", x.request.Method,
		"path", x.request.URL.Path,
		"status", x.status,
		"took", took,
		"error", err,
	)
}

// limited returns the request's context with the timeout.
func (x *exchange) limited() (context.Context, context.CancelFunc) {
	tooSlow := problem(http.StatusGatewayTimeout,
		"the request took over the limit of %v; a job, from /v1/jobs, has no limit", x.opts.Timeout)
	return context.WithTimeoutCause(x.request.Context(), x.opts.Timeout, tooSlow)
}

// timed does work within the timeout. That ends the sending too, if the work begins the response.
func (x *exchange) timed(work func(context.Context) error) error {
	ctx, cancel := x.limited()
	defer cancel()
	x.deadline, _ = ctx.Deadline()
	defer func() { x.deadline = time.Time{} }() // A problem has time of its own.

	err := work(ctx)
	switch {
	case err == nil || fault.Status(err) != 0:
		return err // The timeout must not hide a commit, nor a failure that may be one.
	case errors.Is(err, os.ErrDeadlineExceeded) && x.status != 0:
		return fmt.Errorf("the client did not read the response within %v", x.opts.Timeout)
	}
	return cmp.Or(context.Cause(ctx), err)
}

func send[T any](x *exchange, status int, body T) error {
	var encoded bytes.Buffer
	if err := json.NewEncoder(&encoded).Encode(body); err != nil {
		return err
	}
	return x.sendJSON(status, encoded.Bytes())
}

var jsonType = []string{"application/json"}

func (x *exchange) sendJSON(status int, body []byte) error {
	if x.Header()["Content-Type"] == nil {
		x.Header()["Content-Type"] = jsonType
	}
	x.WriteHeader(status)
	_, err := x.Write(body)
	return err
}
