package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"log/slog"
	"maps"
	"net/http"
	"runtime/debug"
	"slices"
	"strconv"
	"time"

	"github.com/perron-graph/perron/procedures/internal/nesting"
	"github.com/perron-graph/perron/store"
)

const maxJSONDepth = 16

// An exchange is one request and its response.
type exchange struct {
	http.ResponseWriter
	*Server
	request *http.Request
	query   queryParameters
	granted access
	status  int // 0 until the response has begun.
}

func (x *exchange) Unwrap() http.ResponseWriter { return x.ResponseWriter }

func (x *exchange) WriteHeader(status int) {
	x.status = status
	x.ResponseWriter.WriteHeader(status)
}

// Write gives each part of a response the timeout, so that a reader who stops holds nothing for long.
func (x *exchange) Write(data []byte) (int, error) {
	if x.status == 0 {
		x.WriteHeader(http.StatusOK)
	}
	_ = http.NewResponseController(x).SetWriteDeadline(time.Now().Add(x.opts.Timeout)) // Not every writer has one.
	return x.ResponseWriter.Write(data)
}

// guarded does for a route what all have in common: access, errors, the log and metrics.
func (s *Server) guarded(r route) http.Handler {
	observe := s.metrics.observer(r)
	return http.HandlerFunc(func(w http.ResponseWriter, request *http.Request) {
		began := time.Now()
		x := &exchange{ResponseWriter: w, Server: s, request: request, query: queryParameters(request.URL.Query())}
		w.Header()["X-Content-Type-Options"] = noSniff
		err := x.run(r)
		cutShort := err != nil && x.status != 0
		if err != nil && !cutShort {
			x.refuse(r, err)
		}
		observe(x.status, time.Since(began))
		x.log(time.Since(began), err)
		if cutShort {
			panic(http.ErrAbortHandler) // The one way to tell the client that the body is not whole.
		}
	})
}

var noSniff = []string{"nosniff"}

// recoverAs, when deferred, keeps a bug from ending more than the request that met it.
func (s *Server) recoverAs(err *error) {
	if fault := recover(); fault != nil {
		s.opts.Logger.Error("panic", "fault", fault, "stack", string(debug.Stack()))
		*err = problem(http.StatusInternalServerError, "internal error: %v", fault)
	}
}

func (x *exchange) run(r route) (err error) {
	defer x.recoverAs(&err)
	if x.granted, err = x.admit(x.request, r.needs); err != nil {
		return err
	}
	for name := range x.query {
		if _, known := r.query[name]; !known && r.response != nil {
			return badRequest(store.Unknown("query parameter", name, slices.Values(slices.Sorted(maps.Keys(r.query)))))
		}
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
	if ctx := x.request.Context(); x.opts.Logger.Enabled(ctx, level) {
		x.opts.Logger.Log(ctx, level, "request", "method", x.request.Method, "path", x.request.URL.Path, "status", x.status, "took", took, "error", err)
	}
}

// limited returns the request's context with the timeout.
func (x *exchange) limited() (context.Context, context.CancelFunc) {
	return context.WithTimeoutCause(x.request.Context(), x.opts.Timeout,
		problem(http.StatusGatewayTimeout, "the request took over the limit of %v; a job, from /v1/jobs, has no limit", x.opts.Timeout))
}

// readBody lets read take up to limit bytes, within the timeout.
func (x *exchange) readBody(limit int64, read func(io.Reader) error) error {
	if x.request.ContentLength > limit {
		return &http.MaxBytesError{Limit: limit}
	}
	control := http.NewResponseController(x)
	_ = control.SetReadDeadline(time.Now().Add(x.opts.Timeout)) // Not every writer has one.
	x.request.Body = http.MaxBytesReader(x.ResponseWriter, x.request.Body, limit)
	if err := read(x.request.Body); err != nil {
		return err
	}
	_ = control.SetReadDeadline(time.Time{})
	return nil
}

func (x *exchange) bytes() (data []byte, err error) {
	err = x.readBody(x.opts.MaxBody, func(body io.Reader) (err error) {
		data, err = io.ReadAll(body)
		return err
	})
	return data, err
}

// receive decodes the body. An empty one is the zero value.
func receive[T any](x *exchange) (body T, err error) {
	data, err := x.bytes()
	if err != nil || len(bytes.TrimSpace(data)) == 0 {
		return body, err
	} else if err := nesting.Check(data, maxJSONDepth); err != nil {
		return body, badRequest(err)
	}
	decoder := json.NewDecoder(bytes.NewReader(data))
	decoder.DisallowUnknownFields()
	if err = decoder.Decode(&body); err == nil && len(bytes.TrimSpace(data[decoder.InputOffset():])) > 0 {
		err = errors.New("more follows its end")
	}
	if err != nil {
		return body, problem(http.StatusBadRequest, "the body is not the JSON expected: %v", err)
	}
	return body, nil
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

type queryParameters map[string][]string

func (q queryParameters) text(name string) string {
	if values := q[name]; len(values) > 0 {
		return values[0]
	}
	return ""
}

// count returns 0 for a parameter that is not there.
func (q queryParameters) count(name string) (int, error) {
	if q[name] == nil {
		return 0, nil
	}
	n, err := strconv.Atoi(q.text(name))
	if err != nil || n < 0 {
		return 0, problem(http.StatusBadRequest, "%s must be a whole number, 0 or more, not %q", name, q.text(name))
	}
	return n, nil
}
